package main

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"time"

	"github.com/vigie-pricing/vigie/internal/cli/render"
)

type pricerBench struct {
	Setup
	Policies int `default:"100000" help:"About how many are in force."`
	Years    int `default:"3"`
	Repeats  int `default:"3"`
}

// measured is one run over the whole log.
type measured struct {
	elapsed, cpu time.Duration
	peakKiB      int64
	results      int64
}

func (b *pricerBench) Run(ctx context.Context) error {
	// The two take turns, so that a slow minute of the machine falls on both. Each run has topics of its own.
	var runs [2][]measured
	var events int64
	var brokerKind string
	for turn := range 2 * b.Repeats {
		err := b.with(ctx, func(r *rig) (err error) {
			var run measured
			if events, err = b.fill(ctx, r); err != nil {
				return err
			} else if brokerKind = r.brokerKind; turn%2 == 0 {
				run, err = r.timeBare(ctx, events)
			} else {
				run, err = r.timePricer(ctx)
			}
			runs[turn%2] = append(runs[turn%2], run)
			return err
		})
		if err != nil {
			return err
		}
	}
	fmt.Printf("%s of %s simulated policies, in %d partitions on %s; %d cores; medians of %d runs\n\n",
		render.Count(int(events), "event"), thousands(float64(b.Policies)), b.Partitions, brokerKind, runtime.NumCPU(), b.Repeats)
	return printThroughput(events, median(runs[0]), median(runs[1]))
}

func (b *pricerBench) fill(ctx context.Context, r *rig) (events int64, err error) {
	defer debug.FreeOSMemory()
	book, err := simulation(b.Policies, b.Years)
	if err != nil {
		return 0, err
	} else if err := cmp.Or(r.publish(ctx), r.load(ctx, book.Until(lastDay.Time()))); err != nil {
		return 0, err
	}
	return r.records(ctx, r.PolicyEvents)
}

func (r *rig) timeBare(ctx context.Context, events int64) (measured, error) {
	bare, err := r.start(exec.CommandContext(ctx, os.Args[0], "bare", "--brokers", strings.Join(r.config.Brokers, ","),
		"--topic-prefix", r.config.TopicPrefix, "--records", fmt.Sprint(events)))
	if err != nil {
		return measured{}, err
	}
	return r.measure(ctx, bare, func() error { return bare.wait(ctx) })
}

func (r *rig) timePricer(ctx context.Context) (measured, error) {
	pricer, url, err := r.startPricer(ctx)
	if err != nil {
		return measured{}, err
	}
	return r.measure(ctx, pricer, func() error {
		if err := pricer.until(ctx, func() bool { return isReady(url) }); err != nil {
			return err
		}
		return pricer.stop(ctx)
	})
}

// measure runs from the first record written to the end of the process, so that
// joining the group counts for neither side.
func (r *rig) measure(ctx context.Context, c *child, finish func() error) (m measured, err error) {
	err = c.until(ctx, func() bool {
		written, _ := r.records(ctx, r.Prices) // a failure is asked again
		return written > 0
	})
	start := time.Now()
	if err != nil {
		return m, err
	} else if err := finish(); err != nil {
		return m, err
	}
	m = measured{elapsed: time.Since(start), cpu: c.cpu(), peakKiB: c.peakKiB}
	m.results, err = r.records(ctx, r.Prices)
	return m, err
}

func median(runs []measured) measured {
	slices.SortFunc(runs, func(a, b measured) int { return cmp.Compare(a.elapsed, b.elapsed) })
	return runs[len(runs)/2]
}

func thousands(x float64) string { return render.Thousands(fmt.Sprintf("%.0f", x)) }

func printThroughput(events int64, bare, pricer measured) error {
	t := &render.Table{Left: 1, Header: []string{"", "events/s", "of the bare loop", "CPU µs/event", "peak MiB", "records out"}}
	for i, m := range []measured{bare, pricer} {
		t.Add([]string{"bare loop", "pricer"}[i], thousands(float64(events)/m.elapsed.Seconds()),
			fmt.Sprintf("%.0f%%", 100*bare.elapsed.Seconds()/m.elapsed.Seconds()), fmt.Sprintf("%.2f", float64(m.cpu.Microseconds())/float64(events)),
			thousands(float64(m.peakKiB>>10)), thousands(float64(m.results)))
	}
	return t.Write(os.Stdout)
}
