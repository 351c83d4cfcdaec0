package main

import (
	"math"
	"math/rand/v2"
	"strconv"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/vigie-pricing/vigie/internal/drift"
	"github.com/vigie-pricing/vigie/schemas"
)

const (
	segmentCount  = 200
	budgetPerYear = 1
	meanDelayDays = 14
	daysPerYear   = 365.25
	windowDays    = 10
	// shockDays is how long a segment keeps one random effect.
	shockDays = 30
)

var firstDay = schemas.NewDate(2000, 1, 1)

// claimsPerYear gives 10 large segments, 40 middling and 150 small.
func claimsPerYear(segment int) float64 {
	switch {
	case segment < 10:
		return 3000
	case segment < 50:
		return 600
	}
	return 100
}

// law is how claims stray from a Poisson process at the tariff's frequency.
type law struct {
	name string
	// moreInBurst is the chance that an event brings yet another claim.
	moreInBurst float64
	// shockCV is that of a Gamma effect on each segment, drawn every shockDays.
	shockCV float64
	// levelError and seasonSwing act on the whole book.
	levelError, seasonSwing float64
}

// world is a level book, empty of claims on its first day, and its detector.
type world struct {
	law      law
	random   *rand.Rand
	detector *drift.Detector
	window   drift.Window
	// rises are planted, and shocks drawn; both multiply a segment's frequency.
	rises, shocks [segmentCount]float64
	// unreported are by the number of the window in which they will be.
	unreported map[int][]drift.Claim
	claims     int
}

func newWorld(l law, seed, stream uint64) *world {
	w := &world{law: l, random: rand.New(rand.NewPCG(seed, stream)), unreported: map[int][]drift.Claim{}}
	w.detector = drift.NewDetector(&drift.Monitor{
		Product: "study", By: [][]string{{"segment"}}, FalseAlarmsPerYear: budgetPerYear, Signals: []drift.Signal{drift.Frequency},
	})
	w.window = drift.Window{Period: schemas.Period{To: firstDay}, Covers: []string{"all"}}
	for s := range segmentCount {
		w.shocks[s] = 1
		w.window.Cells = append(w.window.Cells, []string{strconv.Itoa(s)})
		w.window.Steps = append(w.window.Steps, drift.Step{
			Cell: s, Units: int64(10 * claimsPerYear(s)),
			Expected: []drift.Expected{{Nanoclaims: int64(claimsPerYear(s) * 1e9), Loss: schemas.Cents(claimsPerYear(s) * 1000_00)}},
		})
	}
	return w
}

func (w *world) today() schemas.Date { return w.window.To }

func (w *world) years() float64 { return float64(w.today()-firstDay) / daysPerYear }

// advance lives through one window, and gives the alerts that opened or resolved.
func (w *world) advance() []drift.Alert {
	w.window.Period = schemas.Period{From: w.today(), To: w.today() + windowDays}
	age := int(w.window.From - firstDay)
	level := (1 + w.law.levelError) * (1 + w.law.seasonSwing*math.Sin(2*math.Pi*float64(age)/daysPerYear))
	for s := range segmentCount {
		if w.law.shockCV > 0 && age%shockDays == 0 {
			shape := 1 / (w.law.shockCV * w.law.shockCV)
			w.shocks[s] = distuv.Gamma{Alpha: shape, Beta: shape, Src: w.random}.Rand()
		}
		w.window.Steps[s].Day = w.window.From
		eventsPerDay := claimsPerYear(s) / daysPerYear * level * w.shocks[s] * (1 + w.rises[s]) * (1 - w.law.moreInBurst)
		for at := w.random.ExpFloat64() / eventsPerDay; at < windowDays; at += w.random.ExpFloat64() / eventsPerDay {
			for more := true; more; more = w.random.Float64() < w.law.moreInBurst {
				w.occur(s, at)
			}
		}
	}
	w.window.Claims = w.unreported[age/windowDays]
	delete(w.unreported, age/windowDays)
	return w.detector.Advance(&w.window)
}

// occur gives each claim a policy of its own, so that the detector has no hint of a burst.
func (w *world) occur(segment int, daysIntoWindow float64) {
	w.claims++
	reported := w.window.From + schemas.Date(daysIntoWindow+meanDelayDays*w.random.ExpFloat64())
	window := int(reported-firstDay) / windowDays
	w.unreported[window] = append(w.unreported[window], drift.Claim{
		Cell: segment, PolicyID: strconv.Itoa(w.claims), Occurred: w.window.From + schemas.Date(daysIntoWindow), Reported: reported,
		Valuations: []drift.Valuation{{Valued: reported, Incurred: 1000_00}},
	})
}
