package api

import (
	"cmp"
	"context"
	"net/http"

	"github.com/danielgtaylor/huma/v2"

	"github.com/vigie-pricing/vigie/internal/tail"
	"github.com/vigie-pricing/vigie/internal/warehouse"
	"github.com/vigie-pricing/vigie/schemas"
)

// ClaimChoice picks some claims.
type ClaimChoice struct {
	From     day      `query:"from" doc:"The first day of occurrence."`
	To       day      `query:"to" doc:"The day after the last."`
	Where    []string `query:"where,explode" doc:"NAME:VALUE, as in a report."`
	Standing []string `query:"standing" enum:"covered,uncovered,cover_not_held,vehicle_not_on_risk" doc:"With commas between; by default all but uncovered."`
	KnownAt  knownAt  `query:"known_at" doc:"Answer as Vigie would have at that time."`
}

type tailRequest struct {
	ClaimChoice
	Largest   int     `query:"largest" default:"2000" minimum:"20" maximum:"100000" doc:"How many of the largest claims to study."`
	Threshold float64 `query:"threshold" exclusiveMinimum:"0" doc:"In euros; by default where the Gerstengarbe curves of those claims cross, or else their median."`
}

func (s *server) registerClaims() {
	register(s, huma.Operation{OperationID: "list-claims", Method: http.MethodGet, Path: "/v1/claims", Summary: "List claims, the dearest first"},
		func(ctx context.Context, in *struct {
			ClaimChoice
			Page
		}) (*warehouse.ClaimList, error) {
			return s.claims(ctx, in.ClaimChoice, in.Page)
		})
	register(s, huma.Operation{
		OperationID: "get-tail", Method: http.MethodGet, Path: "/v1/tail", Summary: "Fit the book's largest claims",
		Description: "As `vigie tail` does for a file. Counts, quantiles and the price per claim are those of the claims studied.",
	}, s.tail)
}

func (s *server) claims(ctx context.Context, in ClaimChoice, page Page) (_ *warehouse.ClaimList, err error) {
	q := &warehouse.ClaimQuery{
		Period:  schemas.Period{From: cmp.Or(in.From.Date, schemas.FirstDate), To: cmp.Or(in.To.Date, schemas.LastDate)},
		KnownAt: in.KnownAt.time, Limit: page.Limit, Offset: page.Offset,
		Standings: []schemas.Standing{schemas.Covered, schemas.CoverNotHeld, schemas.VehicleNotOnRisk},
	}
	if q.Period.To < q.Period.From {
		return nil, badRequest("to: %s is before from, %s", q.Period.To, q.Period.From)
	}
	if len(in.Standing) > 0 {
		q.Standings = make([]schemas.Standing, len(in.Standing))
	}
	for i, name := range in.Standing {
		if err := q.Standings[i].UnmarshalText([]byte(name)); err != nil {
			return nil, badRequest("standing: %v", err)
		}
	}
	if q.Where, err = parseClaimFilters(in.Where, "claims"); err != nil {
		return nil, err
	} else if err := s.serving(ctx); err != nil {
		return nil, err
	}
	return s.Monitor.Warehouse.Claims(ctx, q)
}

func (s *server) tail(ctx context.Context, in *tailRequest) (*tail.Study, error) {
	list, err := s.claims(ctx, in.ClaimChoice, Page{Limit: in.Largest})
	if err != nil {
		return nil, err
	}
	var amounts []float64
	for _, claim := range list.Claims {
		if claim.Incurred > 0 {
			amounts = append(amounts, claim.Incurred.Euros())
		}
	}
	sample, err := tail.NewSample(amounts)
	if err != nil {
		return nil, problem(http.StatusUnprocessableEntity, "no such claim costs more than nothing")
	}
	threshold := in.Threshold
	if threshold == 0 {
		if plot, err := sample.Gerstengarbe(); err == nil && len(sample.Above(plot.Threshold)) >= tail.MinExceedances {
			threshold = plot.Threshold
		} else {
			threshold = sample.Quantile(0.5)
		}
	} else if len(sample) == in.Largest && threshold < sample[0] {
		return nil, problem(http.StatusUnprocessableEntity, "threshold: the %d largest claims start at %.2f; raise it, or largest", in.Largest, sample[0])
	}
	study, err := sample.Study(threshold)
	if err != nil {
		return nil, problem(http.StatusUnprocessableEntity, "%v", err)
	}
	return study, nil
}
