package simulate

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/vigie-pricing/vigie/schemas"
)

func TestTheSeedDecidesTheEvents(t *testing.T) {
	_, first := run(t, Config{Seed: 1, Policies: 300, From: start}, 2)
	_, again := run(t, Config{Seed: 1, Policies: 300, From: start}, 2)
	_, other := run(t, Config{Seed: 2, Policies: 300, From: start}, 2)
	if !reflect.DeepEqual(first, again) {
		t.Error("one seed gave two books")
	}
	if reflect.DeepEqual(first, other) {
		t.Error("two seeds gave one book")
	}
}

func TestCuttingDoesNotMatter(t *testing.T) {
	config := Config{Seed: 3, Policies: 400, From: start, Deteriorations: DemoDeteriorations(start.AddYears(2))}
	whole, want := run(t, config, 2)

	cut, random := newBook(t, config), rand.New(rand.NewPCG(1, 1))
	var got []string
	take := func(until time.Time, leaveEarly bool) {
		for e := range cut.Until(until) {
			if !e.RecordedAt.Time().Before(until) {
				t.Fatalf("Until(%s) gave an event of %s", until, e.RecordedAt)
			}
			got = append(got, string(e.AppendJSON(nil)))
			// The events are the caller's: defacing them must not reach the book.
			clear(e.Attributes)
			clear(e.Covers)
			if leaveEarly {
				break
			}
		}
	}
	end := start.AddYears(2).Time()
	for at := start.Time().Add(-time.Hour); at.Before(end); at = at.Add(time.Duration(random.Int64N(int64(30 * time.Hour)))) {
		take(at, random.IntN(3) == 0)
		take(time.Time{}, false)
	}
	take(end, false)
	if !slices.Equal(got, lines(want)) {
		t.Errorf("the %d events of many calls differ from the %d of one", len(got), len(want))
	}
	if !reflect.DeepEqual(cut.Truth(), whole.Truth()) {
		t.Error("the truths differ")
	}
}

func TestEventsAreValidAndInOrder(t *testing.T) {
	_, events := run(t, Config{Seed: 4, Policies: 2000, From: start}, 3)
	plate := regexp.MustCompile(`^[A-HJ-NP-TV-Z]{2}\d{3}[A-HJ-NP-TV-Z]{2}$`)
	vin := regexp.MustCompile(`^[A-HJ-NPR-Z0-9]{17}$`)
	previous, versions, entered, mix := midnight(start), map[string]bool{}, map[string]bool{}, map[schemas.Type]int{}
	for _, e := range events {
		line := e.AppendJSON(nil)
		if parsed, err := schemas.ParseEvent(line, 0); err != nil || !reflect.DeepEqual(&parsed, e) {
			t.Fatalf("%s\nreads back as %+v, %v", line, parsed, err)
		}
		version := fmt.Sprint(e.PolicyID, " ", e.EventID, " ", e.RecordedAt)
		if e.RecordedAt < previous || versions[version] {
			t.Fatalf("out of order, or in conflict: %s", line)
		}
		previous, versions[version] = e.RecordedAt, true
		if e.Valued > schemas.DateOf(e.RecordedAt.Time()) {
			t.Fatalf("valued after it was recorded: %s", line)
		}
		if e.Type == schemas.TypeEnter {
			if !plate.MatchString(e.Plate) || !vin.MatchString(e.VIN) || entered[e.Plate] {
				t.Fatalf("bad or repeated plate or VIN: %s", line)
			}
			entered[e.Plate] = true
		}
		mix[e.Type]++
	}
	for what := schemas.TypeIssue; what <= schemas.TypeVoid; what++ {
		if mix[what] == 0 {
			t.Errorf("no event of type %s", what)
		}
	}
}

func TestAnySizeAndStart(t *testing.T) {
	for _, from := range []schemas.Date{schemas.NewDate(1950, 1, 1), schemas.NewDate(2024, 2, 29), schemas.NewDate(2100, 12, 31)} {
		for _, policies := range []int{1, 2, 31, 200} {
			if _, events := run(t, Config{Seed: 5, Policies: policies, From: from}, 5); len(events) < 5*policies {
				t.Errorf("%d policies from %s gave only %d events", policies, from, len(events))
			}
		}
	}
	b := newBook(t, Config{Policies: 30, From: schemas.NewDate(2100, 1, 1)})
	for range b.Until(time.Date(9999, 1, 1, 0, 0, 0, 0, time.UTC)) {
		continue
	}
	if end := b.Truth().Period.To; end != schemas.NewDate(2200, 1, 1) {
		t.Errorf("the book ended on %s", end)
	}
}

func TestBadConfigListsEveryFault(t *testing.T) {
	_, err := New(Config{Deteriorations: []Deterioration{{Signal: Frequency, Product: "van", Factor: 2}}})
	for _, want := range []string{"number of policies", "first day", "deterioration 1: it needs the date"} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error %v does not mention %q", err, want)
		}
	}
}

func TestTheAgendaDoesNotGrowWithHistory(t *testing.T) {
	waiting := func(years int) float64 {
		b, _ := run(t, Config{Seed: 6, Policies: 500, From: start}, years)
		entries := 0
		for _, day := range b.agenda.later {
			entries += len(day)
		}
		return float64(entries)
	}
	between(t, "entries after 20 years over those after 4", waiting(20)/waiting(4), 0.8, 1.25)
}

func BenchmarkThreeYears(b *testing.B) {
	for _, policies := range []int{20_000, 1_000_000} {
		b.Run(fmt.Sprint(policies), func(b *testing.B) {
			events := 0
			for b.Loop() {
				for range newBook(b, Config{Seed: 1, Policies: policies, From: start}).Until(start.AddYears(3).Time()) {
					events++
				}
			}
			var memory runtime.MemStats
			runtime.ReadMemStats(&memory)
			b.ReportMetric(float64(events)/b.Elapsed().Seconds(), "events/s")
			b.ReportMetric(float64(memory.Sys)/(1<<20), "peak-MiB")
		})
	}
}
