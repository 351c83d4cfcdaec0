package main

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"os"
	"os/exec"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"time"

	"github.com/vigie-pricing/vigie/internal/cli/render"
	"github.com/vigie-pricing/vigie/internal/cluster"
	"github.com/vigie-pricing/vigie/internal/retry"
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
	return b.with(ctx, func(r *rig) error {
		book, err := simulation(b.Policies, b.Years)
		if err != nil {
			return err
		}
		if err := cmp.Or(r.publish(ctx), r.load(ctx, book.Until(lastDay.Time()))); err != nil {
			return err
		}
		debug.FreeOSMemory()
		events, err := r.records(ctx, r.PolicyEvents)
		if err != nil {
			return err
		}
		fmt.Printf("%s of %s simulated policies, in %d partitions on %s; %d cores; medians of %d runs\n\n",
			render.Count(int(events), "event"), thousands(float64(b.Policies)), b.Partitions, r.brokerKind, runtime.NumCPU(), b.Repeats)

		// The two take turns, so that a slow minute of the machine falls on both.
		var bare, pricer []measured
		for range b.Repeats {
			copied, err := r.timeBare(ctx, events)
			if err != nil {
				return err
			}
			priced, err := r.timePricer(ctx)
			if err != nil {
				return err
			}
			bare, pricer = append(bare, copied), append(pricer, priced)
		}
		return printThroughput(events, median(bare), median(pricer))
	})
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
// joining the group counts for neither side. It leaves an empty prices topic.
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
	if m.results, err = r.records(ctx, r.Prices); err != nil {
		return m, err
	}
	// A new topic is a new lineage, so the next pricer publishes everything again.
	if _, err := r.Admin.DeleteTopics(ctx, r.Prices, r.Links); err != nil {
		return m, err
	}
	if err := retry.Sleep(ctx, time.Second); err != nil {
		return m, err
	}
	r.Close()
	r.Cluster, err = cluster.Connect(ctx, r.config, slog.Default())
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
