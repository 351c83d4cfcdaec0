// Package estimator closes the credibility loop: it estimates a product's
// parameters from ClickHouse and publishes them to the pricers, at once, after
// approval, or on a schedule. Estimates and approvals are kept in the control topic.
package estimator

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"math"
	"slices"
	"time"

	"github.com/vigie-pricing/vigie/internal/cluster"
	"github.com/vigie-pricing/vigie/internal/credibility"
	"github.com/vigie-pricing/vigie/internal/experience"
	"github.com/vigie-pricing/vigie/internal/monitor"
	"github.com/vigie-pricing/vigie/internal/records"
	"github.com/vigie-pricing/vigie/internal/warehouse"
	"github.com/vigie-pricing/vigie/schemas"
)

// EstimateRequest asks for an estimate.
type EstimateRequest struct {
	experience.Settings
	AsOf    schemas.Date `json:"as_of,omitempty" doc:"The last day of the history; by default that of the latest claim."`
	Approve bool         `json:"approve,omitempty" doc:"Put it in force at once."`
	// EveryDays repeats the request, approval and all, until the product gets another.
	EveryDays float64 `json:"every_days,omitempty" minimum:"0" maximum:"3660" doc:"Estimate again this often."`
}

// Estimate is one set of parameters, with how it was reached.
type Estimate struct {
	// Number is that of the estimate, and Published that under which it was last put in force.
	Number      int64           `json:"number"`
	Published   int64           `json:"published,omitempty"`
	Status      string          `json:"status" enum:"proposed,in_force,ended"`
	EstimatedAt schemas.Instant `json:"estimated_at"`
	experience.Parameters
	Policies  int      `json:"policies"`
	Claims    int      `json:"claims"`
	Warnings  []string `json:"warnings"`
	Approve   bool     `json:"approve,omitempty"`
	EveryDays float64  `json:"every_days,omitempty"`
}

// approval is the body of a credibility publication; pricers read its parameters only.
type approval struct {
	experience.Parameters
	Estimate int64 `json:"estimate"`
}

// ErrUnknown means that there is no such estimate, or none in force.
var ErrUnknown = errors.New("not found")

// RefusalError says why the request or the book allows no estimate.
type RefusalError struct{ error }

// Service estimates and publishes.
type Service struct {
	Monitor *monitor.Service
	Log     *slog.Logger
}

// Estimate estimates parameters and records them.
func (s *Service) Estimate(ctx context.Context, request EstimateRequest) (*Estimate, error) {
	published, err := s.Monitor.Tariffs(ctx)
	if err != nil {
		return nil, err
	}
	var covers []string
	for _, t := range published {
		if t.Product == request.Product && !t.Replaced {
			covers = append(covers, slices.DeleteFunc(t.Covers(), func(cover string) bool { return !t.Modelled(cover) })...)
		}
	}
	if slices.Sort(covers); len(covers) == 0 {
		return nil, RefusalError{fmt.Errorf("product %q has no tariff with a modelled cover, so nothing is expected of it", request.Product)}
	}
	estimate, err := Fit(ctx, s.Monitor.Warehouse, request, slices.Compact(covers))
	if err != nil {
		return nil, err
	}
	if estimate.Number, err = s.publish(ctx, records.KindEstimate, estimate); err != nil {
		return nil, err
	}
	if request.Approve {
		return s.Approve(ctx, estimate.Number)
	}
	return s.Get(ctx, estimate.Number)
}

// Fit estimates from the book, and stores nothing.
func Fit(ctx context.Context, store *warehouse.Warehouse, request EstimateRequest, covers []string) (*Estimate, error) {
	const defaultYears, defaultCapRule, mostCapEuros = 5, "quantile:0.98", 1e12
	e := &Estimate{Approve: request.Approve, EveryDays: request.EveryDays}
	e.Settings, e.Covers = request.Settings, covers
	e.Years, e.CapRule = cmp.Or(e.Years, defaultYears), cmp.Or(e.CapRule, defaultCapRule)
	rule, err := credibility.ParseCapRule(e.CapRule)
	if err != nil {
		return nil, RefusalError{fmt.Errorf("cap_rule: %w", err)}
	}
	last, developed, err := store.Developed(ctx, e.Product, request.AsOf, schemas.DateOf(time.Now()))
	if err != nil {
		return nil, err
	}
	if last <= schemas.FirstDate {
		return nil, RefusalError{fmt.Errorf("product %q has no claim yet", e.Product)}
	}
	if e.Until = last + 1; e.Until.AddYears(-e.Years) < schemas.FirstDate || e.Until > schemas.LastDate {
		return nil, RefusalError{fmt.Errorf("as_of: %d years up to %s are outside the years 1900 to 2299", e.Years, last)}
	}
	for _, share := range developed[:min(len(developed), 366*e.Years)] {
		e.Developed = append(e.Developed, math.Round(min(share, 1)*1e6)/1e6)
	}
	data, err := store.CredibilityData(ctx, experience.NewSet(0, e.Parameters))
	if err != nil {
		return nil, err
	}
	e.Policies, e.Claims = len(data.Weights)/data.Periods, len(data.Claims)
	if e.Claims == 0 {
		return nil, RefusalError{fmt.Errorf("product %q has no claim on a modelled cover in the %d years up to %s", e.Product, e.Years, last)}
	}
	capEuros, err := credibility.ChooseCap(data, rule)
	if err == nil && capEuros != 0 && (capEuros < 0.01 || capEuros > mostCapEuros) {
		err = fmt.Errorf("cap_rule: a cap of %g is not from 0.01 to %g", capEuros, mostCapEuros)
	}
	if err == nil {
		e.Cap = schemas.Cents(math.Round(100 * capEuros))
		e.Structure, e.Warnings, err = credibility.Estimate(data, e.Cap.Euros())
	}
	if e.Warnings = append([]string{}, e.Warnings...); err != nil {
		return nil, RefusalError{err}
	}
	return e, nil
}

func (s *Service) publish(ctx context.Context, kind string, body any) (number int64, err error) {
	encoded, err := json.Marshal(body)
	if err != nil {
		return 0, err
	}
	ctx, cancel := context.WithTimeout(ctx, cluster.Patience)
	defer cancel()
	if number, err = s.Monitor.Cluster.Publish(ctx, kind, string(encoded)); err == nil {
		err = s.Monitor.AwaitStored(ctx, s.Monitor.Cluster.Control)
	}
	return number, err
}

// Approve puts an estimate in force; an older one may be brought back.
func (s *Service) Approve(ctx context.Context, number int64) (*Estimate, error) {
	estimate, err := s.Get(ctx, number)
	if err != nil {
		return nil, err
	}
	if _, err := s.publish(ctx, records.KindCredibility, approval{estimate.Parameters, estimate.Number}); err != nil {
		return nil, err
	}
	return s.Get(ctx, number)
}

// Withdraw ends a product's experience rating, and its schedule.
func (s *Service) Withdraw(ctx context.Context, product string) error {
	list, err := s.List(ctx)
	if !slices.ContainsFunc(list, func(e Estimate) bool { return e.Product == product }) {
		return cmp.Or(err, ErrUnknown)
	}
	var none approval
	none.Product, none.Until = product, schemas.DateOf(time.Now())
	_, err = s.publish(ctx, records.KindCredibility, none)
	return err
}
