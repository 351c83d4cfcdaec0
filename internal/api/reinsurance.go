package api

import (
	"cmp"
	"context"
	"net/http"
	"slices"
	"time"

	"github.com/danielgtaylor/huma/v2"

	"github.com/vigie-pricing/vigie/internal/annuity"
	"github.com/vigie-pricing/vigie/internal/layerprice"
	"github.com/vigie-pricing/vigie/internal/measure"
	"github.com/vigie-pricing/vigie/internal/tariff"
	"github.com/vigie-pricing/vigie/internal/treaty"
	"github.com/vigie-pricing/vigie/internal/warehouse"
	"github.com/vigie-pricing/vigie/schemas"
)

type experienceRequest struct {
	Products []string `query:"product,explode"`
	Covers   []string `query:"cover,explode"`
	Starts   day      `query:"starts" doc:"A day on which a treaty year starts; by default 1 January."`
	Above    float64  `query:"above" minimum:"0" maximum:"1e15" doc:"Claims that never reached it, in euros, come as one bulk for each year."`
	Entity   string   `query:"entity" doc:"The attribute that names each claim's company."`
	By       string   `query:"by" doc:"The variable to allocate a cost by."`
}

// AnnuityList is the annuities in payment, the dearest first.
type AnnuityList struct {
	Annuities []ListedAnnuity `json:"annuities"`
	Reserve   schemas.Cents   `json:"reserve"`
	Restated  schemas.Cents   `json:"restated"`
}

// ListedAnnuity is one claim's, as last valued.
type ListedAnnuity struct {
	PolicyID string `json:"policy_id"`
	ClaimID  string `json:"claim_id"`
	Cover    string `json:"cover"`
	annuity.Booked
	Restated schemas.Cents `json:"restated" doc:"Its value at the rate asked for, if any."`
	Fault    string        `json:"unvalued,omitempty" doc:"Why it has no value."`
}

func (s *server) registerReinsuranceData() {
	register(s, huma.Operation{
		OperationID: "get-reinsurance-data", Method: http.MethodGet, Path: "/v1/reinsurance-data", Summary: "Get the large claims and premiums to price a treaty on",
		Description: "It is what vigie reinsure reads.",
	}, s.lossExperience)
	register(s, huma.Operation{OperationID: "list-annuities", Method: http.MethodGet, Path: "/v1/annuities", Summary: "List the annuities in payment, and restate them at another rate"}, s.annuities)
}

func (s *server) lossExperience(ctx context.Context, in *experienceRequest) (*layerprice.Experience, error) {
	by := slices.DeleteFunc([]string{in.By}, func(name string) bool { return name == "" })
	if err := cmp.Or(checkClaimNames(by), s.serving(ctx)); err != nil {
		return nil, err
	}
	w, today, t := s.Monitor.Warehouse, schemas.DateOf(time.Now()), &treaty.Treaty{Products: in.Products, Covers: in.Covers, Entity: in.Entity}
	if in.Starts.Date != 0 {
		year, _, _ := in.Starts.Civil()
		t.Days.From = in.Starts.AddYears(1901 - year)
	}
	claims, err := w.TreatyLosses(ctx, t, by)
	if err != nil {
		return nil, err
	}
	e := &layerprice.Experience{
		Losses: append([]treaty.Loss{}, treaty.Lump(claims.Losses(), schemas.Cents(100*in.Above))...), LastYear: t.YearOf(today) - 1, ReportedFrom: in.Above,
		Premiums: map[int]float64{}, Spread: map[string]float64{}, Warnings: claims.Warnings(),
	}
	t.Entity = ""
	bases, exposures, err := w.TreatyBases(ctx, t, today)
	if err != nil {
		return nil, err
	}
	for year, base := range bases {
		e.Premiums[year] = base[""].Euros()
	}
	q := &warehouse.Query{On: today, Where: warehouse.TreatyFilters(t)}
	for _, name := range []string{"units", "premium", "unmodelled_premium"} {
		q.Measures = append(q.Measures, measure.Find(measure.InForce, name))
	}
	protected, err := w.Report(ctx, q)
	if err != nil {
		return nil, err
	}
	e.Exposures, e.Units, e.InForce = exposures, float64(protected.Total.Get("units").Whole), float64(protected.Total.Get("premium").Whole)/100
	q.By, q.Where = []string{cmp.Or(in.By, "product")}, warehouse.TreatyFilters(&treaty.Treaty{Products: in.Products})
	whole, err := w.Report(ctx, q)
	for i := 0; err == nil && i < len(whole.Rows); i++ {
		row := whole.Rows[i]
		e.Spread[row.Key[0]] = float64(row.Figures.Get("premium").Whole-row.Figures.Get("unmodelled_premium").Whole) / 100
	}
	return e, err
}

func (s *server) annuities(ctx context.Context, in *struct {
	Rate float64 `query:"rate" default:"-1" minimum:"-1" maximum:"0.2" doc:"A rate to restate them at, such as 0.015; -1 is none."`
}) (*AnnuityList, error) {
	if err := s.serving(ctx); err != nil {
		return nil, err
	}
	details, err := s.Monitor.Warehouse.ClaimDetails(ctx, annuity.DetailOfAny)
	published, failure := s.Monitor.Tariffs(ctx)
	if err = cmp.Or(err, failure); err != nil {
		return nil, err
	}
	var tariffs tariff.Set
	for _, p := range published {
		tariffs = tariffs.With(p.Version)
	}
	list := &AnnuityList{Annuities: []ListedAnnuity{}}
	err = s.Monitor.Warehouse.EachClaim(ctx, nil, nil, func(policyID string, c *schemas.Claim) {
		own := details[warehouse.ClaimKey{PolicyID: policyID, ClaimID: c.ClaimID, Cover: c.Cover}]
		if own == nil {
			return
		}
		standing := annuity.StandingIn(own)
		a := ListedAnnuity{policyID, c.ClaimID, c.Cover, standing.Now, standing.Now.Value, standing.Fault}
		if version, _ := tariffs.On(c.Product, c.Valuations[len(c.Valuations)-1].Valued); in.Rate > -1 && a.Value > 0 && version.Tariff != nil && version.Annuities != nil {
			basis := version.Annuities.For(c.Occurred)
			basis.Rate = in.Rate
			worth, fault := basis.Value(a.Annuity)
			a.Restated, failure = worth.Value, cmp.Or(failure, fault)
		}
		if a.Amount > 0 {
			list.Annuities, list.Reserve, list.Restated = append(list.Annuities, a), list.Reserve+a.Value, list.Restated+a.Restated
		}
	})
	if failure != nil {
		return nil, badRequest("rate: %v", failure)
	}
	slices.SortFunc(list.Annuities, func(a, b ListedAnnuity) int {
		return cmp.Or(cmp.Compare(b.Value, a.Value), cmp.Compare(a.PolicyID, b.PolicyID), cmp.Compare(a.ClaimID, b.ClaimID), cmp.Compare(a.Cover, b.Cover))
	})
	return list, err
}
