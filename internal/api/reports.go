package api

import (
	"cmp"
	"context"
	"errors"
	"net/http"
	"slices"
	"time"

	"github.com/danielgtaylor/huma/v2"

	"github.com/vigie-pricing/vigie/internal/answer"
	"github.com/vigie-pricing/vigie/internal/book"
	"github.com/vigie-pricing/vigie/internal/monitor"
	"github.com/vigie-pricing/vigie/internal/retry"
	"github.com/vigie-pricing/vigie/internal/tariff"
	"github.com/vigie-pricing/vigie/internal/warehouse"
	"github.com/vigie-pricing/vigie/schemas"
)

func (s *server) registerReports() {
	register(s, huma.Operation{
		OperationID: "get-portfolio", Method: http.MethodGet, Path: "/v1/portfolio", Summary: "Report on the book",
		Description: "In force on a day (today by default), or earned from one day up to another.",
	}, s.portfolio)
	register(s, huma.Operation{OperationID: "get-policy", Method: http.MethodGet, Path: "/v1/policies/{id}", Summary: "Get a policy on a day"}, s.policy)
	register(s, huma.Operation{
		OperationID: "get-status", Method: http.MethodGet, Path: "/v1/status", Summary: "How fresh the answers are",
		Description: "With wait, it answers once all that the topics held at the time of asking shows in every query.",
	}, func(ctx context.Context, in *Waiting) (*monitor.Status, error) {
		if err := in.wait(ctx, "nothing is lost", s.Monitor.AwaitAll); err != nil {
			return nil, err
		}
		status, err := s.Monitor.Status(ctx)
		if err == nil {
			status.InMemory = s.Mirror.Loaded()
		}
		return status, err
	})
}

// serving refuses to answer from a database that is being rebuilt.
func (s *server) serving(ctx context.Context) error {
	if s.Monitor.Ready() {
		return nil
	}
	ctx, cancel := context.WithTimeout(ctx, 2*time.Second)
	defer cancel()
	if retry.Until(ctx, func(context.Context) (bool, error) { return s.Monitor.Ready(), nil }) != nil {
		return unavailable("ClickHouse is out of reach, or is catching up with the log")
	}
	return nil
}

func (s *server) portfolio(ctx context.Context, in *portfolioRequest) (*answer.Portfolio, error) {
	query, err := in.query()
	if err == nil {
		err = s.serving(ctx)
	}
	if err != nil {
		return nil, err
	}
	report, err := s.Monitor.Warehouse.Report(ctx, query)
	if err != nil {
		return nil, err
	}
	portfolio := &answer.Portfolio{RowCount: report.RowCount, Rows: make([]answer.PortfolioRow, len(report.Rows))}
	portfolio.Total.Figures = answer.Figures{Figures: report.Total}
	for i, row := range report.Rows {
		portfolio.Rows[i] = answer.PortfolioRow{Key: answer.Key{Names: query.By, Values: row.Key}, Figures: answer.Figures{Figures: row.Figures}}
	}
	return portfolio, nil
}

type policyRequest struct {
	ID      string  `path:"id"`
	On      day     `query:"on" doc:"The day; today by default."`
	KnownAt knownAt `query:"known_at" doc:"Answer as Vigie would have at that time."`
	Plate   string  `query:"plate" doc:"The vehicle of a fleet to explain."`
	Explain bool    `query:"explain" default:"true"`
}

func (s *server) policy(ctx context.Context, in *policyRequest) (*answer.Policy, error) {
	if err := s.serving(ctx); err != nil {
		return nil, err
	}
	on := cmp.Or(in.On.Date, in.KnownAt.today())
	units, err := s.Monitor.Warehouse.Units(ctx, in.ID, on, in.KnownAt.time)
	if errors.Is(err, warehouse.ErrUnknownPolicy) {
		return nil, unknownPolicy(in.ID)
	} else if err != nil {
		return nil, err
	}
	var snapshot book.Snapshot
	for i := range units {
		if snapshot.Tally.AddInterval(&units[i].Interval, 1); units[i].Key == "" {
			snapshot.Own = &units[i].Interval
		}
	}
	if snapshot.Own != nil {
		if snapshot.Experience, err = s.Monitor.Warehouse.Experience(ctx, in.ID, snapshot.Own.Product, in.KnownAt.time); err != nil {
			return nil, err
		}
	}
	policy, explained := answer.NewPolicy(in.ID, on, &snapshot), snapshot.Own
	if plate := schemas.NormalizePlate(in.Plate); plate != "" {
		at := slices.IndexFunc(units, func(u warehouse.Unit) bool { return u.Plate == plate || u.Key == plate })
		if at < 0 {
			return nil, problem(http.StatusNotFound, "policy %q has no vehicle %s on risk on %s", in.ID, plate, on)
		}
		explained = &units[at].Interval
	}
	if !in.Explain || explained == nil {
		return policy, nil
	}
	published, err := s.tariff(ctx, explained.Tariff)
	if err == nil && published.Number != explained.Tariff {
		err = unavailable("the tariff that priced this policy has not been stored yet")
	}
	if err == nil {
		policy.Explanation = answer.Explain(new(tariff.Rater), published.Version, explained)
	}
	return policy, err
}

func unknownPolicy(id string) error {
	return problem(http.StatusNotFound, "no policy %q has been issued", id)
}
