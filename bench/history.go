package main

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"runtime"

	"github.com/vigie-pricing/vigie/internal/cli/render"
	"github.com/vigie-pricing/vigie/schemas"
)

type historyBench struct {
	Setup
	Earlier  int `default:"1000" help:"The events that each long history starts with."`
	Policies int `default:"200" help:"How many have one."`
	Events   int `default:"20000" help:"Of each kind, in each round."`
	Repeats  int `default:"3"`
}

// historySide is a book of vans, whose histories are all as long.
type historySide struct {
	*rig
	pricer *child
	// lengths are the events that each policy has had.
	lengths []int
	costs   map[string][]float64
}

const shortHistory = 4

func (b *historyBench) Run(ctx context.Context) error {
	return b.with(ctx, func(first *rig) error {
		return b.with(ctx, func(second *rig) error {
			// A short history gets one event a round, so that it stays short.
			short, long := &historySide{rig: first, lengths: make([]int, b.Events)}, &historySide{rig: second, lengths: make([]int, b.Policies)}
			err := cmp.Or(short.prepare(ctx, shortHistory), long.prepare(ctx, b.Earlier))
			kinds := []string{"claim", "amendment"}
			for range b.Repeats {
				for _, kind := range kinds {
					err = cmp.Or(err, short.time(ctx, kind, b.Events), long.time(ctx, kind, b.Events))
				}
			}
			if err != nil {
				return err
			}
			fmt.Printf("Vans with amendments and claims in turn, on %s; %d cores; medians of %d rounds\n\n", first.brokerKind, runtime.NumCPU(), b.Repeats)
			t := &render.Table{Left: 1, Header: []string{"CPU µs", fmt.Sprint(shortHistory, " earlier events"), thousands(float64(b.Earlier)) + " earlier events", "ratio"}}
			for _, kind := range kinds {
				a, b := middle(short.costs[kind]), middle(long.costs[kind])
				t.Add(kind, fmt.Sprintf("%.1f", a), fmt.Sprintf("%.1f", b), fmt.Sprintf("%.2f", b/a))
			}
			return t.Write(os.Stdout)
		})
	})
}

func (s *historySide) prepare(ctx context.Context, length int) (err error) {
	s.costs = map[string][]float64{}
	if s.pricer, _, _, err = s.readyPricer(ctx); err != nil {
		return err
	} else if err := s.publish(ctx); err != nil {
		return err
	}
	_, err = s.send(ctx, func(emit func(string, ...any)) {
		for policy := range s.lengths {
			s.next(emit, policy, "issue")
			for i := 1; i < length; i++ {
				s.next(emit, policy, []string{"amendment", "claim"}[i%2])
			}
		}
	})
	return err
}

// next gives a policy an event on the day after its last.
func (s *historySide) next(emit func(string, ...any), policy int, kind string) {
	n := s.lengths[policy]
	s.lengths[policy]++
	head, day := fmt.Sprintf(`"policy_id":"V%06d","event_id":"e%d",`, policy, n), schemas.NewDate(2020, 1, 1)+schemas.Date(n)
	switch kind {
	case "issue":
		emit(head+`"kind":"contract","type":"issue","effective":"%s","expiry":"2030-01-01","product":"van","covers":{"liability":{"premium":500},"damage":{"premium":300},"glass":{"premium":60}},`+
			`"attributes":{"zone":"east","activity":"craft","channel":"agent","energy":"diesel","parking":"street","first_registration":"2018-05-01"}`, day)
	case "amendment":
		emit(head+`"kind":"contract","type":"amend","effective":"%s","covers":{"liability":{"premium":%d}}`, day, 500+n)
	default:
		emit(head+`"kind":"claim","claim_id":"c%d","cover":"liability","occurred":"%s","paid":900`, n, day)
	}
}

// time deals events to the policies in turn.
func (s *historySide) time(ctx context.Context, kind string, events int) error {
	before := s.pricer.cpu()
	_, err := s.send(ctx, func(emit func(string, ...any)) {
		for i := range events {
			s.next(emit, i%len(s.lengths), kind)
		}
	})
	s.costs[kind] = append(s.costs[kind], float64((s.pricer.cpu()-before).Microseconds())/float64(events))
	return err
}
