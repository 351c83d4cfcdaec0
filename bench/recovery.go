package main

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/vigie-pricing/vigie/internal/cli/render"
	"github.com/vigie-pricing/vigie/internal/simulate"
	"github.com/vigie-pricing/vigie/schemas"
)

type recoveryBench struct {
	Setup
	Policies int `default:"1000000"`
	Years    int `default:"1" help:"Of history."`
	Repeats  int `default:"3" help:"Of each restart."`
}

// A fixed name lets a pricer take its partitions back without waiting for the group to miss it.
const sameMember = "--instance-id=bench"

func (b *recoveryBench) Run(ctx context.Context) error {
	book, err := simulation(b.Policies, b.Years)
	if err != nil {
		return err
	}
	vans := vanList{}
	log := newEventLog(func(yield func(*schemas.Event) bool) {
		for e := range book.Until(lastDay.Time()) {
			vans.note(e)
			yield(e)
		}
	})
	return b.with(ctx, func(r *rig) error {
		if err := r.fill(ctx, log); err != nil {
			return err
		}
		fmt.Printf("%s of %s simulated policies, on %s; %d cores\n\n", render.Count(log.events, "event"), thousands(float64(b.Policies)), r.brokerKind, runtime.NumCPU())
		run := recovery{rig: r, table: render.Table{Left: 1, Header: []string{"", "seconds"}}}
		run.start(ctx, "first processing", 1, nil)
		run.start(ctx, "restart after a clean stop", b.Repeats, func() error { return run.pricer.stop(ctx) })
		run.start(ctx, "rebuild with no state", 1, func() error { return cmp.Or(run.pricer.stop(ctx), os.RemoveAll(r.stateDir())) })
		run.start(ctx, "restart after a kill, just after that", 1, func() error { return run.pricer.kill() })
		if run.err != nil {
			return run.err
		}
		return run.restate(ctx, slices.Sorted(maps.Keys(vans)))
	})
}

// recovery is one pricer after another on the same topics. It keeps the first error.
type recovery struct {
	*rig
	pricer *child
	url    string
	table  render.Table
	err    error
}

// start times a new pricer until it is ready, once end has done with the last.
func (r *recovery) start(ctx context.Context, name string, repeats int, end func() error) {
	seconds := make([]float64, repeats)
	for i := range seconds {
		if r.err == nil && end != nil {
			r.err = cmp.Or(r.awaitCommits(ctx), end())
		}
		if r.err != nil {
			return
		}
		var took time.Duration
		r.pricer, r.url, took, r.err = r.readyPricer(ctx, sameMember)
		seconds[i] = took.Seconds()
	}
	r.table.Add(name, fmt.Sprintf("%.1f", middle(seconds)))
}

// restate raises the fixed costs of every product, which changes every price, and asks for quotes meanwhile.
func (r *recovery) restate(ctx context.Context, vans []string) error {
	var dearer []string
	for _, file := range simulate.Tariffs() {
		dearer = append(dearer, strings.Replace(string(file.Text), " fixed: ", " fixed: 1", 1))
	}
	before, err := r.records(ctx, r.Prices)
	start := time.Now()
	if err := cmp.Or(err, r.publishTexts(ctx, dearer...)); err != nil {
		return err
	}
	restated := make(chan error, 1)
	go func() { restated <- r.awaitCommits(ctx) }()
	var latencies []time.Duration
	for random := rand.New(rand.NewPCG(1, 1)); len(latencies) == 0 || len(restated) == 0; time.Sleep(10 * time.Millisecond) {
		latency, err := timeRequest(ctx, r.url+"/v1/quotes", quoteVan(vans[random.IntN(len(vans))]))
		if err != nil {
			return err
		}
		latencies = append(latencies, latency)
	}
	r.table.Add("restating under new tariffs", fmt.Sprintf("%.1f", time.Since(start).Seconds()))
	after, err := r.records(ctx, r.Prices)
	if err := cmp.Or(err, <-restated, r.pricer.stop(ctx), r.table.Write(os.Stdout)); err != nil {
		return err
	}
	millis := func(percent int) float64 { return percentile(latencies, percent).Seconds() * 1000 }
	fmt.Printf("\nThe restatement published %s and peaked at %d MiB. All %s meanwhile were answered: %.1f ms at the median, %.1f ms at p99.\n",
		render.Count(int(after-before), "record"), r.pricer.peakKiB>>10, render.Count(len(latencies), "quote"), millis(50), millis(99))
	return nil
}
