package api

import (
	"cmp"
	"context"
	"net/http"
	"slices"
	"time"

	"github.com/danielgtaylor/huma/v2"

	"github.com/vigie-pricing/vigie/internal/experience"
	"github.com/vigie-pricing/vigie/schemas"
)

type overridesRequest struct {
	Product   string  `query:"product" required:"true"`
	From      day     `query:"from" doc:"The first day of the renewals; by default 1 January of this year."`
	To        day     `query:"to" doc:"The day after the last; by default a year after from."`
	By        string  `query:"by" default:"underwriter" doc:"The policy's attribute that names who holds the account."`
	LossRatio float64 `query:"loss_ratio" minimum:"0" maximum:"10" doc:"The book's target: the most that the renewals may expect together. By default they must reach the product's floor."`
	Lines     bool    `query:"lines" doc:"Give each account's renewals."`
}

func (s *server) registerOverrides() {
	register(s, huma.Operation{
		OperationID: "get-overrides", Method: http.MethodGet, Path: "/v1/overrides", Summary: "Get the underwriters' override budgets, accounts and outcomes",
		Description: "The product needs credibility parameters in force.",
	}, s.overrides)
}

func (s *server) overrides(ctx context.Context, in *overridesRequest) (*experience.OverrideBudget, error) {
	today := schemas.DateOf(time.Now())
	year, _, _ := today.Civil()
	q := experience.OverrideQuery{LossRatio: in.LossRatio, Lines: in.Lines}
	q.From = cmp.Or(in.From.Date, schemas.NewDate(year, 1, 1))
	if q.To = cmp.Or(in.To.Date, q.From.AddYears(1)); q.To <= q.From {
		return nil, badRequest("to: %s is not after from, %s", q.To, q.From)
	}
	if slices.Contains([]string{"cover", "unpriced_reason", "year", "month"}, in.By) {
		return nil, badRequest("by: a policy has no single %s; give an attribute, such as underwriter", in.By)
	}
	model, err := s.model(ctx, in.Product)
	if err != nil {
		return nil, err
	}
	if q.AsOf, q.Developed, err = s.Monitor.Warehouse.Developed(ctx, in.Product, 0, today); err != nil {
		return nil, err
	}
	ledger := model.Ledger(q)
	if err := s.Monitor.Warehouse.Histories(ctx, in.Product, q.From.AddYears(-model.Years), in.By, ledger.Add); err != nil {
		return nil, err
	}
	return ledger.Close(), nil
}
