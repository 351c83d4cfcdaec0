package estimator

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/vigie-pricing/vigie/internal/experience"
	"github.com/vigie-pricing/vigie/internal/records"
	"github.com/vigie-pricing/vigie/internal/retry"
)

// List is every estimate, oldest first. Only a product's latest has its schedule.
func (s *Service) List(ctx context.Context) (list []Estimate, err error) {
	approvals, err := s.Monitor.Warehouse.Publications(ctx, records.KindCredibility, 0)
	if err != nil {
		return nil, err
	}
	estimates, err := s.Monitor.Warehouse.Publications(ctx, records.KindEstimate, 0)
	for _, p := range estimates {
		var e Estimate
		if err := json.Unmarshal([]byte(p.Body), &e); err != nil {
			return nil, fmt.Errorf("reading publication %d: %w", p.Number, err)
		}
		e.Number, e.EstimatedAt, e.Status = p.Number, p.PublishedAt, "proposed"
		for i := range list {
			if list[i].Product == e.Product {
				list[i].EveryDays = 0
			}
		}
		list = append(list, e)
	}
	for _, p := range approvals {
		var approved approval
		if err := json.Unmarshal([]byte(p.Body), &approved); err != nil {
			return nil, fmt.Errorf("reading publication %d: %w", p.Number, err)
		}
		for i := range list {
			e := &list[i]
			if e.Product == approved.Product && approved.Years == 0 && e.Number < p.Number {
				e.EveryDays = 0
			}
			if e.Number == approved.Estimate {
				e.Status, e.Published = "in_force", p.Number
			} else if e.Product == approved.Product && e.Published != 0 {
				e.Status = "ended"
			}
		}
	}
	return list, err
}

// Get is an estimate, by its own number or that under which it was last published.
func (s *Service) Get(ctx context.Context, number int64) (*Estimate, error) {
	list, err := s.List(ctx)
	if at := slices.IndexFunc(list, func(e Estimate) bool { return number != 0 && (e.Number == number || e.Published == number) }); at >= 0 {
		return &list[at], nil
	}
	return nil, cmp.Or(err, ErrUnknown)
}

// InForce is a product's parameters, or the error [ErrUnknown].
func (s *Service) InForce(ctx context.Context, product string) (*experience.Set, error) {
	list, err := s.List(ctx)
	if at := slices.IndexFunc(list, func(e Estimate) bool { return e.Product == product && e.Status == "in_force" }); at >= 0 {
		return experience.NewSet(list[at].Published, list[at].Parameters), nil
	}
	return nil, cmp.Or(err, ErrUnknown)
}

// Ready is always true: the schedule holds nothing up.
func (*Service) Ready() bool { return true }

// Run repeats the scheduled requests, on the leading monitor, until ctx ends.
func (s *Service) Run(ctx context.Context) error {
	// A refused request waits a whole period again, not the next tick.
	refusedAt := map[string]time.Time{}
	err := retry.Do(ctx, s.Log, "estimating credibility", func(ctx context.Context) (err error) {
		for err == nil {
			if err = retry.Sleep(ctx, 5*time.Second); err == nil && s.Monitor.Leads() && s.Monitor.Ready() {
				err = s.repeatDue(ctx, refusedAt)
			}
		}
		return err
	})
	if ctx.Err() != nil {
		return nil
	}
	return err
}

func (s *Service) repeatDue(ctx context.Context, refusedAt map[string]time.Time) error {
	list, err := s.List(ctx)
	for _, e := range list {
		period := time.Duration(e.EveryDays * float64(24*time.Hour))
		if period == 0 || time.Since(e.EstimatedAt.Time()) < period || time.Since(refusedAt[e.Product]) < period {
			continue
		}
		_, err := s.Estimate(ctx, EstimateRequest{Settings: e.Settings, Approve: e.Approve, EveryDays: e.EveryDays})
		if errors.As(err, new(RefusalError)) {
			refusedAt[e.Product] = time.Now()
			s.Log.Error("a scheduled estimate was refused; the parameters in force stay", "product", e.Product, "reason", err)
		} else if err != nil {
			return err
		}
	}
	return err
}
