package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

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
		store, err := warehouse.Open(dsn)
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

// timeDays does for each product what the monitor does each day: restore the
// detector, read the day, advance, and save.
func timeDays(ctx context.Context, store *warehouse.Warehouse) error {
	first := lastDay - timedDays
	elapsed, segments := make([]time.Duration, timedDays), 0
	for _, product := range []string{"van", "fleet", "shop"} {
		m := &drift.Monitor{Product: product, By: [][]string{{districtAttribute}, {districtAttribute, "zone"}, {"activity", districtAttribute}}}
		for day := -1; day < timedDays; day++ {
			period := schemas.Period{From: first + schemas.Date(day), To: first + schemas.Date(day+1)}
			start, detector := time.Now(), drift.NewDetector(m)
			saved, err := store.Detector(ctx, "bench/"+product)
			if day < 0 {
				period.From = first - warmUpDays
			} else if err == nil {
				err = detector.UnmarshalBinary(saved.State)
			}
			if err != nil {
				return err
			}
			window, err := store.Window(ctx, warehouse.WindowQuery{Product: product, Variables: m.Variables(), Period: period})
			if err != nil {
				return err
			}
			detector.Advance(window)
			state, err := detector.MarshalBinary()
			if err = errors.Join(err, store.SaveDetector(ctx, &warehouse.SavedDetector{Monitor: "bench/" + product, State: state})); err != nil {
				return err
			}
			if day < 0 {
				segments += countSegments(m, window)
			} else {
				elapsed[day] += time.Since(start)
			}
		}
	}
	start := time.Now()
	if _, err := store.Extents(ctx, lastDay); err != nil {
		return err
	}
	check := time.Since(start)
	slices.Sort(elapsed)
	fmt.Printf("One day of %s, with every signal: %.2f s (median of %d days), of which %.2f s to check for loaded history\n",
		render.Count(segments, "segment"), (elapsed[timedDays/2] + check).Seconds(), timedDays, check.Seconds())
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
