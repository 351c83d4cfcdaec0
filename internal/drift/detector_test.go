package drift_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"math/rand/v2"
	"strconv"
	"testing"

	"github.com/vigie-pricing/vigie/internal/drift"
	"github.com/vigie-pricing/vigie/schemas"
)

// eventful raises most signals, and has a zone that appears late.
var eventful = story{days: 800, change: func(f *facts) {
	switch {
	case f.zone == "north" && f.day < 200:
		f.units = 0
	case f.zone == "east" && f.day >= 300 && f.day < 550:
		f.frequency, f.discount, f.uncovered = 0.4, 0.2, 0.2
	case f.zone == "south" && f.day >= 400:
		f.cost, f.unpriced, f.apTP = 1600, 0.1, 0.8
	}
}}

func TestAlertsDependNeitherOnWindowsNorOnRestarts(t *testing.T) {
	all := eventful.window()
	once := drift.NewDetector(eventful.monitor())
	want := once.Advance(all)
	if len(want) < 8 {
		t.Fatalf("the story has only %d alerts", len(want))
	}
	for seed, restart := range []bool{false, true} {
		random := rand.New(rand.NewPCG(uint64(seed), 0))
		d := drift.NewDetector(eventful.monitor())
		var got []drift.Alert
		for from := all.From; from < all.To; from = d.Next() {
			days := []int{1, 1 + random.IntN(90)}[random.IntN(2)]
			got = append(got, d.Advance(cut(all, schemas.Period{From: from, To: min(from+schemas.Date(days), all.To)}, random))...)
			if restart {
				saved := must(d.MarshalBinary())
				d = new(drift.Detector)
				check(d.UnmarshalBinary(saved))
			}
		}
		if a, b := must(json.Marshal(append(got, d.Open()...))), must(json.Marshal(append(want, once.Open()...))); string(a) != string(b) {
			t.Errorf("with restarts %t:\n got %s\nwant %s", restart, a, b)
		}
	}
}

func TestADayIsEvaluatedOnce(t *testing.T) {
	all := eventful.window()
	want := drift.NewDetector(eventful.monitor()).Advance(all)
	d := drift.NewDetector(eventful.monitor())
	got := d.Advance(cut(all, schemas.Period{From: all.From, To: all.From + 450}, rand.New(rand.NewPCG(1, 1))))
	got = append(append(got, d.Advance(all)...), d.Advance(all)...)
	if string(must(json.Marshal(got))) != string(must(json.Marshal(want))) {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestAnEmptyProductAndADamagedStore(t *testing.T) {
	d := drift.NewDetector(&drift.Monitor{Product: "van"})
	check(d.UnmarshalBinary(must(d.MarshalBinary())))
	if alerts := d.Advance(&drift.Window{Period: schemas.Period{From: firstDay, To: firstDay + 700}}); alerts != nil || d.Next() != firstDay+700 {
		t.Errorf("alerts are %v, and the next day is %s", alerts, d.Next())
	}
	saved := must(d.MarshalBinary())
	for _, damaged := range [][]byte{nil, saved[:len(saved)/2], append([]byte{9}, saved[1:]...)} {
		if err := d.UnmarshalBinary(damaged); !errors.Is(err, drift.ErrCorrupt) {
			t.Errorf("the error is %v", err)
		}
	}
}

// BenchmarkDay evaluates every signal on a million policies and 550 claims a
// day. Each day is a window of its own, which states the whole level.
func BenchmarkDay(b *testing.B) {
	for _, side := range []int{31, 100} {
		b.Run(fmt.Sprintf("segments=%d", side*side+2*side), func(b *testing.B) {
			random, units := rand.New(rand.NewPCG(1, 1)), int64(1_000_000/side/side)
			w := &drift.Window{Period: schemas.Period{To: firstDay}, Covers: []string{"a", "b", "c", "d"}}
			for cell := range side * side {
				w.Cells = append(w.Cells, []string{strconv.Itoa(cell / side), strconv.Itoa(cell % side)})
				e, cents := drift.Expected{Nanoclaims: units * 5e7, Loss: schemas.Cents(units * 50_00)}, schemas.Cents(units*300_00)
				w.Steps = append(w.Steps, drift.Step{
					Cell: cell, Units: units, Premium: cents, TechnicalPrice: cents, Expected: []drift.Expected{e, e, e, e},
					Started: drift.Terms{Units: 1, Premium: 300_00, ListPremium: 330_00},
				})
			}
			d := drift.NewDetector(&drift.Monitor{Product: "van", By: [][]string{{"x"}, {"y"}, {"x", "y"}}})
			day := func() {
				w.From, w.To, w.Claims = w.To, w.To+1, w.Claims[:0]
				for i := range w.Steps {
					w.Steps[i].Day = w.From
				}
				for range 550 {
					w.Claims = append(w.Claims, drift.Claim{
						Cell: random.IntN(side * side), Cover: random.IntN(4), PolicyID: strconv.Itoa(random.IntN(1e6)),
						Occurred: w.From - schemas.Date(14*random.ExpFloat64()), Reported: w.From,
						Valuations: []drift.Valuation{{Valued: w.From, Incurred: schemas.Cents(1000_00 * random.ExpFloat64())}},
					})
				}
				d.Advance(w)
			}
			for range 550 {
				day()
			}
			for b.Loop() {
				day()
			}
			b.ReportMetric(float64(len(must(d.MarshalBinary())))/(1<<20), "MiB-stored")
		})
	}
}
