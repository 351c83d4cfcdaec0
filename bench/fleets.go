package main

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"runtime"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/vigie-pricing/vigie/internal/cli/render"
	"github.com/vigie-pricing/vigie/schemas"
)

type fleetBench struct {
	Setup
	Vehicles int `default:"20000" help:"The size of the large fleet. As many are in the fleets of 50."`
	Repeats  int `default:"5"`
}

// fleetTariff reads all that makes a fleet's events dear: reference data, and where the claims of past terms happened.
const fleetTariff = `{product: fleet, valid_from: 2020-01-01, variables: {distance: {claim_distance: {}}},
  covers: {liability: {components: {all: {severity: {base: 1500}, frequency: {base: 0.07, factors: {
    energy: {levels: {EL: 0.9}, other: 1, missing: 1}, distance: {levels: {international: 1.5}, other: 1, missing: 1}}}}}}}}`

// fleetSide is the same vehicles and events, in fleets of one size.
type fleetSide struct {
	*rig
	pricer         *child
	vehicles, size int
	costs          map[string][]float64
}

func (b *fleetBench) Run(ctx context.Context) error {
	return b.withTwo(ctx, func(first, second *rig) error {
		small, large := &fleetSide{rig: first, vehicles: b.Vehicles, size: 50}, &fleetSide{rig: second, vehicles: b.Vehicles, size: b.Vehicles}
		err := cmp.Or(small.prepare(ctx), large.prepare(ctx))
		for round := range b.Repeats {
			for _, kind := range fleetEventKinds {
				err = cmp.Or(err, small.time(ctx, kind, round), large.time(ctx, kind, round))
			}
		}
		if err != nil {
			return err
		}
		fmt.Printf("%s vehicles as fleets of 50 and as one fleet, on %s; %d cores; medians of %d rounds\n\n", thousands(float64(b.Vehicles)), first.brokerKind, runtime.NumCPU(), b.Repeats)
		return compareFleets(ctx, small, large)
	})
}

var fleetEventKinds = []string{"movement", "claim", "claim with only a plate"}

func (s *fleetSide) policy(vehicle int) string { return fmt.Sprintf("F%05d", vehicle/s.size) }

func plateOf(round, vehicle int) string {
	const letters = "ABCDEFGHJKLMNPQRTVXY"
	return fmt.Sprintf("%c%c%03d%c%c", letters[round%20], letters[vehicle/999/400%20], 1+vehicle%999, letters[vehicle/999%20], letters[vehicle/999/20%20])
}

func (s *fleetSide) prepare(ctx context.Context) (err error) {
	s.costs = map[string][]float64{}
	if s.pricer, _, _, err = s.readyPricer(ctx); err != nil {
		return err
	} else if err := s.publishTexts(ctx, fleetTariff); err != nil {
		return err
	}
	_, err = s.send(ctx, func(emit func(string, ...any)) {
		for i := 0; i < s.vehicles; i += s.size {
			emit(`"kind":"contract","policy_id":%q,"event_id":"1","type":"issue","effective":"2025-01-01","product":"fleet","declared":{"car":%d,"plant":5},`+
				`"attributes":{"latitude":48.85,"longitude":2.35},"rates":{"car":{"liability":{"premium":200}},"plant":{"liability":{"premium":90}}}`, s.policy(i), s.size)
			emit(`"kind":"contract","policy_id":%q,"event_id":"2","type":"renew","effective":"2026-01-01"`, s.policy(i))
		}
		for i := range s.vehicles {
			emit(`"kind":"registration","plate":%q,"attributes":{"genre":"VP","energy":"EL"}`, plateOf(0, i))
			emit(`"kind":"vehicle","policy_id":%q,"event_id":"l%d","type":"listed","effective":"2025-01-01","plate":%q`, s.policy(i), i, plateOf(0, i))
		}
		for i := 0; i < s.vehicles; i += s.size {
			emit(`"kind":"vehicle","policy_id":%q,"event_id":"list","type":"list","effective":"2025-01-01"`, s.policy(i))
		}
	})
	return err
}

// time spreads the events of a round over every vehicle and every day of the first term.
func (s *fleetSide) time(ctx context.Context, kind string, round int) error {
	before := s.pricer.cpu()
	events, err := s.send(ctx, func(emit func(string, ...any)) {
		for n := range s.vehicles {
			i := n * 7919 % s.vehicles
			day, holder := schemas.NewDate(2025, 1, 2)+schemas.Date(n%360), fmt.Sprintf(`"policy_id":%q,`, s.policy(i))
			if kind == "movement" {
				const movement = `"kind":"vehicle",%s"event_id":"%s%d-%d","type":"%[2]s","effective":"%[5]s","plate":%q,"attributes":{"category":"car"}`
				emit(movement, holder, "enter", round, i, day, plateOf(round+1, i))
				emit(movement, holder, "exit", round, i, day+90, plateOf(round+1, i))
				continue
			} else if kind != "claim" {
				holder = ""
			}
			emit(`"kind":"claim",%s"event_id":"%s%d-%d","claim_id":"%[2]s%d-%d","cover":"liability","occurred":"%s","plate":%q,"paid":900,"attributes":{"latitude":48.1,"longitude":2.1}`,
				holder, kind, round, i, day, plateOf(0, i))
		}
	})
	s.costs[kind] = append(s.costs[kind], float64((s.pricer.cpu()-before).Microseconds())/float64(events))
	return err
}

func (s *fleetSide) largestRecord(ctx context.Context, topic string) (bytes int, err error) {
	err = s.read(ctx, topic, func(record *kgo.Record) error {
		if record.Key != nil || topic == s.Links { // the others are tariffs and markers
			bytes = max(bytes, len(record.Value))
		}
		return nil
	})
	return bytes, err
}

func compareFleets(ctx context.Context, small, large *fleetSide) error {
	t := &render.Table{Left: 1, Header: []string{"", "fleets of 50", "one fleet", "ratio"}}
	add := func(name, format string, a, b float64) {
		t.Add(name, fmt.Sprintf(format, a), fmt.Sprintf(format, b), fmt.Sprintf("%.2f", b/a))
	}
	for _, kind := range fleetEventKinds {
		median := func(s *fleetSide) float64 { return middle(s.costs[kind]) }
		add("CPU µs, "+kind, "%.1f", median(small), median(large))
	}
	for _, topic := range []string{"policy-events", "links", "prices"} {
		a, err := small.largestRecord(ctx, small.config.TopicPrefix+topic)
		b, other := large.largestRecord(ctx, large.config.TopicPrefix+topic)
		if err = cmp.Or(err, other); err != nil {
			return err
		}
		add("largest record in bytes, "+topic, "%.0f", float64(a), float64(b))
	}
	return t.Write(os.Stdout)
}
