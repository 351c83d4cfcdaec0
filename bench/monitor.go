package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/vigie-pricing/vigie/internal/cli/render"
	"github.com/vigie-pricing/vigie/internal/cube"
	"github.com/vigie-pricing/vigie/internal/drift"
	"github.com/vigie-pricing/vigie/internal/estimator"
	"github.com/vigie-pricing/vigie/internal/experience"
	"github.com/vigie-pricing/vigie/internal/simulate"
	"github.com/vigie-pricing/vigie/internal/tariff"
	"github.com/vigie-pricing/vigie/internal/warehouse"
	"github.com/vigie-pricing/vigie/schemas"
)

type monitorBench struct {
	LargeBook
	NoMemory bool `help:"Read from ClickHouse alone, as with --report-memory-mb 0."`
}

const (
	// A year fills the detectors' memory, which they must save and restore.
	warmUpDays = 365
	timedDays  = 3
)

func (b *monitorBench) Run(ctx context.Context) error {
	return b.with(ctx, func(dsn string) error {
		store, err := warehouse.Open(warehouse.Config{DSN: dsn}, 1)
		if err != nil {
			return err
		}
		defer store.Close()
		if memory := cube.New(); !b.NoMemory {
			start := time.Now()
			if err := store.Standing(ctx, func(r *schemas.Result) error { memory.Restore(r); return nil }); err != nil {
				return err
			}
			fmt.Printf("The book was read into %s MiB of memory in %.0f s\n", thousands(float64(memory.Bytes()>>20)), time.Since(start).Seconds())
			store.Memory = func(context.Context) *cube.Cube { return memory }
		}
		if err := timeDays(ctx, store); err != nil {
			return err
		}
		return timeEstimates(ctx, store)
	})
}

// timeEstimates estimates every product's credibility parameters, with the default settings.
func timeEstimates(ctx context.Context, store *warehouse.Warehouse) error {
	start, policies, claims := time.Now(), 0, 0
	for _, file := range simulate.Tariffs() {
		t, err := tariff.Parse(file.Text, nil)
		if err != nil {
			return err
		}
		estimate, err := estimator.Fit(ctx, store, estimator.EstimateRequest{Settings: experience.Settings{Product: t.Product}}, t.Covers())
		if err != nil {
			return err
		}
		policies, claims = policies+estimate.Policies, claims+estimate.Claims
	}
	fmt.Printf("Credibility of the three products, from %s policies and %s: %.2f s\n", thousands(float64(policies)), render.Count(claims, "claim"), time.Since(start).Seconds())
	return nil
}

// timeDays does what the monitor does each day: check for loaded history; for
// every product at once restore the detector, read the day and advance; then save.
func timeDays(ctx context.Context, store *warehouse.Warehouse) error {
	first, products := lastDay-timedDays, []string{"van", "fleet", "shop"}
	var elapsed []time.Duration
	var segments atomic.Int64
	for day := first - 1; day < lastDay; day++ {
		start, period := time.Now(), schemas.Period{From: day, To: day + 1}
		if _, err := store.Extents(ctx, lastDay); err != nil {
			return err
		}
		var group errgroup.Group
		states := make([]warehouse.SavedDetector, len(products))
		for i, product := range products {
			group.Go(func() (err error) {
				m := &drift.Monitor{Product: product, By: [][]string{{districtAttribute}, {districtAttribute, "zone"}, {"activity", districtAttribute}}}
				detector, period := drift.NewDetector(m), period
				if states[i].Monitor = "bench/" + product; day < first {
					period.From = first - warmUpDays
				} else if saved, err := store.Detector(ctx, states[i].Monitor); err != nil {
					return err
				} else if err := detector.UnmarshalBinary(saved.State); err != nil {
					return err
				}
				window, err := store.Window(ctx, warehouse.WindowQuery{Product: product, Variables: m.Variables(), Period: period})
				if err != nil {
					return err
				}
				if detector.Advance(window); day < first {
					segments.Add(int64(countSegments(m, window)))
				}
				states[i].State, err = detector.MarshalBinary()
				return err
			})
		}
		err := group.Wait()
		for i := range states {
			err = errors.Join(err, store.SaveDetector(ctx, &states[i]))
		}
		if elapsed = append(elapsed, time.Since(start)); err != nil {
			return err
		}
	}
	slices.Sort(elapsed[1:])
	fmt.Printf("One day of %s, with every signal: %.2f s (median of %d days), after %.0f s for a year of history\n",
		render.Count(int(segments.Load()), "segment"), elapsed[1+timedDays/2].Seconds(), timedDays, elapsed[0].Seconds())
	return nil
}

func countSegments(m *drift.Monitor, window *drift.Window) int {
	seen := map[string]bool{}
	for _, cell := range window.Cells {
		for _, grouping := range m.By {
			key := fmt.Sprint(grouping)
			for _, name := range grouping {
				key += "\x00" + cell[slices.Index(m.Variables(), name)]
			}
			seen[key] = true
		}
	}
	return len(seen) + 1
}
