package main

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/vigie-pricing/vigie/internal/cli/render"
)

type pricerBench struct {
	Setup
	Peer
	Policies []int    `default:"100000,1000000" help:"About how many are in force, in each book."`
	Years    int      `default:"1" help:"Of history."`
	Repeats  int      `default:"3"`
	Only     []string `enum:"bare,vigie,at-least-once,exactly-once" default:"bare,vigie,at-least-once,exactly-once" help:"Who runs. The last two are Kafka Streams."`
}

// contender takes a filled log to the prices topic.
type contender struct {
	name string
	// prices is false of the bare loop, whose output is not checked.
	prices bool
	run    func(ctx context.Context, r *rig, records int64) (measured, error)
}

func (b *pricerBench) Run(ctx context.Context) error {
	all := map[string]contender{
		"bare": {"bare loop", false, timeBare}, "vigie": {"Vigie", true, timePricer},
		"at-least-once": b.contender("Kafka Streams, at least once", "at_least_once"),
		"exactly-once":  b.contender("Kafka Streams, exactly once", "exactly_once_v2"),
	}
	var contenders []contender
	for _, name := range b.Only {
		contenders = append(contenders, all[name])
	}
	if slices.ContainsFunc(b.Only, func(name string) bool { return strings.HasSuffix(name, "-once") }) {
		if os.Getenv("VIGIE_TEST_BROKERS") == "" {
			return fmt.Errorf("the comparison needs Apache Kafka: put scripts/kafka run before the command, or choose --only bare,vigie")
		} else if err := b.build(ctx); err != nil {
			return err
		}
	}
	for _, policies := range b.Policies {
		if err := b.compare(ctx, policies, contenders); err != nil {
			return err
		}
	}
	return nil
}

// compare has them take turns, so that a slow minute of the machine falls on all. Each run has topics of its own.
func (b *pricerBench) compare(ctx context.Context, policies int, contenders []contender) error {
	book, err := simulation(policies, b.Years)
	if err != nil {
		return err
	}
	log, runs := newEventLog(book.Until(lastDay.Time())), make([][]measured, len(contenders))
	var agreed *totals
	var brokerKind string
	for turn := range len(contenders) * b.Repeats {
		at := turn % len(contenders)
		err := b.with(ctx, func(r *rig) error {
			if err := r.fill(ctx, log); err != nil {
				return err
			}
			records, err := r.records(ctx, r.PolicyEvents)
			if err != nil {
				return err
			}
			debug.FreeOSMemory()
			run, err := contenders[at].run(ctx, r, records)
			if runs[at], brokerKind = append(runs[at], run), r.brokerKind; err != nil || !contenders[at].prices {
				return err
			}
			own, err := r.totals(ctx)
			if err == nil && agreed != nil && own.String() != agreed.String() {
				return fmt.Errorf("the run is void, as its results differ from those before:\n  %s\n  %s", own, agreed)
			}
			agreed = own
			return err
		})
		if err != nil {
			return fmt.Errorf("%s: %w", contenders[at].name, err)
		}
	}
	fmt.Printf("%s of %s simulated policies, in %d partitions on %s; %d cores; medians of %s\n",
		render.Count(log.events, "event"), thousands(float64(policies)), b.Partitions, brokerKind, runtime.NumCPU(), render.Count(b.Repeats, "run"))
	if agreed != nil {
		fmt.Printf("Every pricer's run published %s\n", agreed)
	}
	return printThroughput(float64(log.events), contenders, runs)
}

func timeBare(ctx context.Context, r *rig, records int64) (measured, error) {
	bare, err := r.start(exec.CommandContext(ctx, os.Args[0], "bare", "--brokers", strings.Join(r.config.Brokers, ","),
		"--topic-prefix", r.config.TopicPrefix, "--records", fmt.Sprint(records)))
	if err != nil {
		return measured{}, err
	}
	return r.measure(ctx, bare, never)
}

func timePricer(ctx context.Context, r *rig, _ int64) (measured, error) {
	pricer, url, err := r.startPricer(ctx)
	if err != nil {
		return measured{}, err
	}
	return r.measure(ctx, pricer, func() bool { return isReady(url) })
}

func printThroughput(events float64, contenders []contender, runs [][]measured) error {
	t := &render.Table{Left: 1, Header: []string{"", "events/s", "slowest", "fastest", "CPU µs/event", "disk B/event", "Kafka B/event", "peak MiB"}}
	for i, c := range contenders {
		var rates []float64
		for _, run := range runs[i] {
			rates = append(rates, events/run.elapsed.Seconds())
		}
		m := medians(runs[i])
		t.Add(c.name, thousands(events/m.elapsed.Seconds()), thousands(slices.Min(rates)), thousands(slices.Max(rates)), fmt.Sprintf("%.1f", float64(m.cpu.Microseconds())/events),
			thousands(float64(m.diskBytes)/events), thousands(float64(m.kafkaBytes)/events), thousands(float64(m.peakKiB>>10)))
	}
	fmt.Println()
	defer fmt.Println()
	return t.Write(os.Stdout)
}
