package main

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"strings"
	"time"

	"github.com/vigie-pricing/vigie/internal/cli/render"
	"github.com/vigie-pricing/vigie/internal/client"
	"github.com/vigie-pricing/vigie/schemas"
)

type pipelineBench struct {
	Setup
	Policies []int         `default:"100000,1000000" help:"About how many are in force, in each book."`
	Years    int           `default:"1" help:"Of history."`
	Steady   time.Duration `default:"30s" help:"How long events then come at half the pace of the load."`
}

func (b *pipelineBench) Run(ctx context.Context) error {
	t := &render.Table{Header: []string{"policies", "events", "events/s", "detecting, s", "steady events/s", "p50 ms", "p99 ms", "peak MiB"}}
	var brokerKind string
	for _, policies := range b.Policies {
		err := b.with(ctx, func(r *rig) error {
			brokerKind = r.brokerKind
			flags := []string{"--data", r.stateDir(), "--brokers", strings.Join(r.config.Brokers, ","), "--topic-prefix", r.config.TopicPrefix, "--cpu-profile", b.Profile}
			return serve(ctx, b.Bin, flags, func(up *child, server *client.Client) error {
				cells, err := b.measure(ctx, r, server, policies)
				up.look()
				t.Add(append(cells, thousands(float64(up.peakKiB>>10)))...)
				return err
			})
		})
		if err != nil {
			return err
		}
	}
	fmt.Printf("vigie load of simulated JSON lines into vigie up, on %s; then the time until an event shows in a report; %d cores\n\n", brokerKind, runtime.NumCPU())
	return t.Write(os.Stdout)
}

func (b *pipelineBench) measure(ctx context.Context, r *rig, server *client.Client, policies int) (cells []string, err error) {
	book, err := simulation(policies, b.Years)
	if err != nil {
		return nil, err
	}
	file := filepath.Join(r.dir, "events.jsonl")
	events, err := writeEvents(file, book.Until(lastDay.Time()))
	if err := cmp.Or(err, publishTariffs(ctx, server)); err != nil {
		return nil, err
	}
	start := time.Now()
	loader, err := r.start(exec.CommandContext(ctx, filepath.Join(b.Bin, "vigie"), "load", file, "--server", server.URL))
	if err != nil {
		return nil, err
	} else if err := loader.wait(ctx); err != nil {
		return nil, err
	}
	rate := float64(events) / time.Since(start).Seconds()
	// The detectors now go through the loaded history, once, and keep reports waiting.
	start = time.Now()
	if _, err := server.Get(ctx, "/v1/alerts", client.Waiting()); err != nil {
		return nil, err
	}
	detecting := time.Since(start)

	var bursts [][]byte
	var burst []byte
	perBurst, inBurst := max(int(rate/2*burstEvery.Seconds()), 1), 0
	for event := range book.Until(lastDay.AddYears(10).Time()) {
		if burst, inBurst = append(event.AppendJSON(burst), '\n'), inBurst+1; inBurst == perBurst {
			if bursts, burst, inBurst = append(bursts, burst), nil, 0; len(bursts) >= int(b.Steady/burstEvery) {
				break
			}
		}
	}
	debug.FreeOSMemory()
	delays, took, err := timeVisibility(ctx, server, bursts)
	if err != nil {
		return nil, err
	}
	return []string{
		thousands(float64(policies)), thousands(float64(events)), thousands(rate), thousands(detecting.Seconds()), thousands(float64(perBurst*len(bursts)) / took.Seconds()),
		thousands(percentile(delays, 50).Seconds() * 1000), thousands(percentile(delays, 99).Seconds() * 1000),
	}, nil
}

func writeEvents(path string, events iter.Seq[*schemas.Event]) (count int, err error) {
	file, err := os.Create(path)
	if err != nil {
		return 0, err
	}
	out := bufio.NewWriter(file)
	for event := range events {
		_, _ = out.Write(append(event.AppendJSON(out.AvailableBuffer()), '\n')) // Flush reports it
		count++
	}
	return count, errors.Join(out.Flush(), file.Close())
}
