package drift_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"github.com/vigie-pricing/vigie/internal/drift"
	"github.com/vigie-pricing/vigie/schemas"
)

var firstDay = schemas.NewDate(2023, 1, 1)

func must[T any](value T, err error) T {
	check(err)
	return value
}

func check(err error) {
	if err != nil {
		panic(err)
	}
}

// facts are those of one cell on one day. A story changes them from these: a
// tenth new business, 0.2 claims a unit of 1,000 €, and an AP/TP of 1.1.
type facts struct {
	zone, trade string
	day         int

	units                     int64
	apTP, newAPTP             float64
	discount, unpriced        float64
	tariffFrequency           float64
	frequency, cost           float64
	large, uncovered          float64
	delayDays, oneFleetPerDay float64
}

// story is a simulated product of four zones and three trades.
type story struct {
	days    int
	signals []drift.Signal
	change  func(*facts)
}

func (s story) monitor() *drift.Monitor {
	// A small budget keeps false alarms out of the stories.
	return &drift.Monitor{Product: "van", By: [][]string{{"zone"}, {"trade"}, {"zone", "trade"}}, FalseAlarmsPerYear: 0.05, Signals: s.signals}
}

func (s story) window() *drift.Window {
	random := rand.New(rand.NewPCG(1, 2))
	w := &drift.Window{Period: schemas.Period{From: firstDay, To: firstDay + schemas.Date(s.days)}, Covers: []string{"damage", "glass"}}
	for _, zone := range []string{"north", "east", "south", "west"} {
		for _, trade := range []string{"craft", "haulage", "taxi"} {
			w.Cells = append(w.Cells, []string{trade, zone})
			for day := range s.days {
				f := facts{zone: zone, trade: trade, day: day, units: 1000, apTP: 1.1, discount: 0.1, tariffFrequency: 0.2, frequency: 0.2, cost: 1000, delayDays: 14}
				s.change(&f)
				f.insure(w, random)
				f.claim(w, random)
			}
		}
	}
	return w
}

// insure puts the cell in force for one day.
func (f *facts) insure(w *drift.Window, random *rand.Rand) {
	for _, isNew := range []bool{false, true} {
		units, apTP := f.units*9/10, f.apTP
		if isNew {
			units, apTP = f.units/10, f.apTP+f.newAPTP
		}
		for _, sign := range []int64{1, -1} {
			n := float64(sign * units)
			premium := n * 300_00 * apTP
			perCover := drift.Expected{Nanoclaims: int64(n * f.tariffFrequency / 2 * 1e9), Loss: schemas.Cents(n * f.tariffFrequency / 2 * 1000_00)}
			step := drift.Step{
				Cell: len(w.Cells) - 1, Day: firstDay + schemas.Date(f.day) + schemas.Date(1-sign)/2, NewBusiness: isNew, Units: sign * units,
				Premium: schemas.Cents(premium), UnpricedPremium: schemas.Cents(premium * f.unpriced),
				TechnicalPrice: schemas.Cents(n * 300_00 * (1 - f.unpriced)), Expected: []drift.Expected{perCover, perCover},
			}
			if sign > 0 && units > 0 {
				step.Started = drift.Terms{Units: 1, ListPremium: 400_00, Premium: schemas.Cents(400_00 * (1 - f.discount - 0.05*random.NormFloat64()))}
			}
			w.Steps = append(w.Steps, step)
		}
	}
}

func (f *facts) claim(w *drift.Window, random *rand.Rand) {
	perDay := float64(f.units)*f.frequency/365.25 + f.oneFleetPerDay
	for at := random.ExpFloat64() / perDay; at < 1; at += random.ExpFloat64() / perDay {
		id, occurred := strconv.Itoa(len(w.Claims)), firstDay+schemas.Date(f.day)
		c := drift.Claim{Cell: len(w.Cells) - 1, Cover: random.IntN(2), PolicyID: id, ClaimID: id, Occurred: occurred}
		c.Reported = occurred + schemas.Date(f.delayDays*random.ExpFloat64())
		cents := schemas.Cents(100 * f.cost * math.Exp(0.7*random.NormFloat64()-0.245))
		if random.Float64() < 0.005+f.large {
			cents = 50_000_00
		}
		if random.Float64() < f.oneFleetPerDay/perDay {
			c.PolicyID = "fleet"
		}
		// The first estimate is a flat reserve, which says nothing.
		c.Valuations = []drift.Valuation{{Valued: c.Reported, Incurred: 800_00}, {Valued: c.Reported + 20, Incurred: cents}}
		if random.Float64() < f.uncovered {
			w.Uncovered = append(w.Uncovered, drift.Uncovered{Day: c.Reported, Claims: 1, Incurred: cents})
		} else {
			w.Claims = append(w.Claims, c)
		}
	}
}

// cut is what the service would pass for some days, with only the cells that
// they name, and everything in a random order.
func cut(all *drift.Window, period schemas.Period, random *rand.Rand) *drift.Window {
	w, places := &drift.Window{Period: period, Covers: all.Covers, Uncovered: all.Uncovered}, map[int]int{}
	place := func(cell int) int {
		if _, known := places[cell]; !known {
			places[cell], w.Cells = len(w.Cells), append(w.Cells, all.Cells[cell])
		}
		return places[cell]
	}
	for _, i := range random.Perm(len(all.Steps)) {
		if step := all.Steps[i]; step.Day < period.To && step.Units != 0 {
			if step.Cell = place(step.Cell); step.Day < period.From {
				step.Day, step.Started = period.From, drift.Terms{}
			}
			w.Steps = append(w.Steps, step)
		}
	}
	for _, i := range random.Perm(len(all.Claims)) {
		c := all.Claims[i]
		c.Valuations = slices.DeleteFunc(slices.Clone(c.Valuations), func(v drift.Valuation) bool { return v.Valued >= period.To })
		if n := len(c.Valuations); n > 0 && c.Valuations[n-1].Valued >= period.From {
			c.Cell = place(c.Cell)
			w.Claims = append(w.Claims, c)
		}
	}
	return w
}

// expect runs a story, and checks what opened and resolved, in order.
func (s story) expect(t *testing.T, want ...string) []drift.Alert {
	t.Helper()
	alerts := drift.NewDetector(s.monitor()).Advance(s.window())
	var got []string
	for _, a := range alerts {
		line := fmt.Sprintf("%s: %s", a.Signal, a.Segment)
		if a.ResolvedOn != 0 {
			line += " resolved"
		}
		got = append(got, line)
		t.Log(int(a.RaisedOn-firstDay), a.ResolvedOn, a.Summary)
	}
	if !slices.Equal(got, want) {
		t.Fatalf("got %q, want %q", got, want)
	}
	return alerts
}

func between(t *testing.T, what string, value, least, most float64) {
	t.Helper()
	if !(value >= least && value <= most) {
		t.Errorf("%s is %g, not from %g to %g", what, value, least, most)
	}
}
