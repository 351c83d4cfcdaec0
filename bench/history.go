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
	Policies int `default:"2000" help:"On each side. Each gets one event of each kind a round."`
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

var historyKinds = []string{"claim", "amendment", "claim on the first day"}

func (b *historyBench) Run(ctx context.Context) error {
	return b.withTwo(ctx, func(first, second *rig) error {
		short, long := &historySide{rig: first, lengths: make([]int, b.Policies)}, &historySide{rig: second, lengths: make([]int, b.Policies)}
		err := cmp.Or(short.prepare(ctx, shortHistory), long.prepare(ctx, b.Earlier))
		for _, kind := range historyKinds {
			for range b.Repeats {
				err = cmp.Or(err, short.time(ctx, kind), long.time(ctx, kind))
			}
		}
		if err != nil {
			return err
		}
		fmt.Printf("%s vans with amendments and claims in turn, on %s; %d cores; medians of %d rounds\n\n", thousands(float64(b.Policies)), first.brokerKind, runtime.NumCPU(), b.Repeats)
		t := &render.Table{Left: 1, Header: []string{"CPU µs", fmt.Sprint("after ", shortHistory, " events"), "after " + thousands(float64(b.Earlier)), "ratio"}}
		for _, kind := range historyKinds {
			a, b := middle(short.costs[kind]), middle(long.costs[kind])
			t.Add(kind, fmt.Sprintf("%.1f", a), fmt.Sprintf("%.1f", b), fmt.Sprintf("%.2f", b/a))
		}
		return t.Write(os.Stdout)
	})
}

func (s *historySide) prepare(ctx context.Context, length int) (err error) {
	s.costs = map[string][]float64{}
	if s.pricer, _, _, err = s.readyPricer(ctx, "--checkpoint-every=100ms"); err != nil {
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
	n, firstDay := s.lengths[policy], schemas.NewDate(2020, 1, 1)
	s.lengths[policy]++
	head, day := fmt.Sprintf(`"policy_id":"V%06d","event_id":"e%d",`, policy, n), firstDay+schemas.Date(n)
	switch kind {
	case "issue":
		emit(head+`"kind":"contract","type":"issue","effective":"%s","expiry":"2030-01-01","product":"van","covers":{"liability":{"premium":500},"damage":{"premium":300},"glass":{"premium":60}},`+
			`"attributes":{"zone":"east","activity":"craft","channel":"agent","energy":"diesel","parking":"street","first_registration":"2018-05-01"}`, day)
	case "amendment":
		emit(head+`"kind":"contract","type":"amend","effective":"%s","covers":{"liability":{"premium":%d}}`, day, 500+n)
	case "claim on the first day":
		day = firstDay
		fallthrough
	default:
		emit(head+`"kind":"claim","claim_id":"c%d","cover":"liability","occurred":"%s","paid":900`, n, day)
	}
}

// time gives every policy one event.
func (s *historySide) time(ctx context.Context, kind string) error {
	before := s.pricer.cpu()
	_, err := s.send(ctx, func(emit func(string, ...any)) {
		for policy := range s.lengths {
			s.next(emit, policy, kind)
		}
	})
	s.costs[kind] = append(s.costs[kind], float64((s.pricer.cpu()-before).Microseconds())/float64(len(s.lengths)))
	return err
}
