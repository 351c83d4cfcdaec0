package drift

import (
	"cmp"
	"slices"

	"github.com/vigie-pricing/vigie/schemas"
)

// Detector watches one product under one monitor. It is not safe for concurrent use.
type Detector struct {
	calendar
	memory

	tests [claimsSignals]struct {
		// budgetPerDay is zero for a signal that is not watched.
		budgetPerDay float64
		// over are the segments at their limit today.
		over []*segment
	}
	maturingByKey map[uint64]*maturing

	// The rest is about today.
	shareByDepth   [len(depthWeights)]float64
	caution        float64
	tallies        []tally
	coverTallies   []coverTally
	claimsReported float64
	changed        []Alert
}

// NewDetector starts on the first day of the first window that it is given.
// The monitor must be valid, and not change afterwards.
func NewDetector(m *Monitor) *Detector {
	d := &Detector{memory: memory{Monitor: m.withDefaults()}}
	d.index()
	return d
}

// index builds all that is not stored.
func (d *Detector) index() {
	d.Portfolio.index(&d.Monitor)
	d.shareBudgetAmongSignals()
	if d.Repeats == nil {
		d.Repeats = repeats{}
	}
	d.maturingByKey = make(map[uint64]*maturing, len(d.Maturing))
	for _, claim := range d.Maturing {
		d.maturingByKey[claim.Key] = claim
	}
}

func (d *Detector) watches(signal Signal) bool { return slices.Contains(d.Monitor.Signals, signal) }

// AlertFrom makes the days before this one a warm-up, on which no alert opens.
// What is still wrong on that day is raised then, with its earlier onset.
func (d *Detector) AlertFrom(day schemas.Date) { d.AlertsFrom = day }

// SetFloor changes the AP/TP floor from the next day on, as when a new tariff
// brings its own. All that was learnt is kept.
func (d *Detector) SetFloor(apTP float64) { d.Monitor.Thresholds.APTPFloor = apTP }

// Next is the day on which the next window must start, or zero for any day.
func (d *Detector) Next() schemas.Date { return d.Today }

// Open are the alerts that have not resolved, oldest first, with all that has
// been grouped under them so far.
func (d *Detector) Open() (alerts []Alert) {
	for _, e := range d.Episodes {
		alerts = append(alerts, e.Alert.clone())
	}
	return alerts
}

// Advance goes through a window, and returns the alerts that opened or resolved
// in it, in order. One that does both appears twice. Days before [Detector.Next]
// are not evaluated again, and days skipped count as having had no claims.
func (d *Detector) Advance(w *Window) []Alert {
	if w.Days() <= 0 || w.To <= d.Today {
		return nil
	}
	if d.First == 0 {
		d.First, d.Today = w.From, w.From
	}
	cells, covers := d.Portfolio.admit(w, d.Monitor.Covers)
	d.tallies, d.coverTallies = padded(d.tallies, len(d.Portfolio.Segments)), padded(d.coverTallies, len(d.Portfolio.Covers))
	for d.Today < w.From {
		d.evaluate(nil, Uncovered{})
	}

	days := schemas.Period{From: d.Today, To: w.To}
	news, reported := newsOf(w, days, d.First, cells, covers), reportsByDay(w, days)
	uncovered := make([]Uncovered, days.Days())
	for _, u := range w.Uncovered {
		if days.Holds(u.Day) {
			uncovered[u.Day-days.From].Claims += u.Claims
			uncovered[u.Day-days.From].Incurred += u.Incurred
		}
	}
	steps := make([]*Step, len(w.Steps))
	for i := range w.Steps {
		steps[i] = &w.Steps[i]
	}
	slices.SortFunc(steps, func(a, b *Step) int { return cmp.Compare(a.Day, b.Day) })

	d.Portfolio.empty()
	for day := range days.Days() {
		due := takeWhile(&steps, func(s **Step) bool { return (*s).Day <= d.Today })
		for _, step := range due {
			cells[step.Cell].apply(step, covers, d.Today)
		}
		for _, step := range due {
			cells[step.Cell].settle()
		}
		d.claimsReported = reported[day]
		d.evaluate(takeWhile(&news, d.isToday), uncovered[day])
	}
	changed := d.changed
	d.changed, d.claimsReported = nil, 0
	return changed
}

func (d *Detector) isToday(n *news) bool { return n.day == d.Today }

// takeWhile cuts the front off a list.
func takeWhile[T any](list *[]T, wanted func(*T) bool) (front []T) {
	n := 0
	for n < len(*list) && wanted(&(*list)[n]) {
		n++
	}
	front, *list = (*list)[:n], (*list)[n:]
	return front
}

// reportsByDay counts claims as uncovered ones are: all of them, by day of report.
func reportsByDay(w *Window, days schemas.Period) []float64 {
	counts := make([]float64, days.Days())
	for i := range w.Claims {
		if day := w.Claims[i].Reported; days.Holds(day) {
			counts[day-days.From]++
		}
	}
	return counts
}

// evaluate goes through today, and moves on to tomorrow.
func (d *Detector) evaluate(today []news, uncovered Uncovered) {
	d.shareBudgetAmongSegments()
	d.caution = firstCaution * max(1-float64(d.elapsedDays())/cautionDays, 0)
	clear(d.tallies)
	clear(d.coverTallies)
	for i := range today {
		d.takeNews(&today[i])
	}
	d.observeCounts()
	if d.watches(Severity) {
		d.observeSeverity()
	}
	d.observeDiscounts()
	d.observeUncovered(uncovered)
	d.judge()
	if d.endsFortnight() {
		d.endFortnight()
	}
	d.Today++
}

// judge takes causes before their symptoms.
func (d *Detector) judge() {
	for test := range claimsSignals {
		d.judgeClaims(test)
	}
	var material []*segment
	if slices.ContainsFunc(d.Monitor.Signals, func(signal Signal) bool { return testOf(signal) < 0 }) {
		material = slices.DeleteFunc(slices.Clone(d.Portfolio.sortedSegments), func(s *segment) bool { return !d.material(s) })
	}
	if d.watches(Discount) {
		d.judgeFlow(Discount, material)
	}
	for i := range gauges {
		if d.watches(gauges[i].signal) {
			d.judgeGauge(i, material)
		}
	}
	if d.watches(UncoveredShare) {
		d.judgeFlow(UncoveredShare, d.Portfolio.Segments[:1])
	}
}

func (d *Detector) endFortnight() {
	for _, c := range d.Portfolio.Covers {
		c.refit(d.elapsedDays())
	}
	d.learnLevels()
	for test := range claimsSignals {
		if d.tests[test].budgetPerDay > 0 {
			d.learnDispersion(test)
		}
	}
	d.recordGauges()
	next := d.fortnight() + 1
	for _, s := range d.Portfolio.Segments {
		s.Discounts.recycle(next)
	}
	d.Uncovered.recycle(next)
	d.UncoveredEuros.recycle(next)
	if next%fortnightsPerYear == 0 {
		d.Repeats.forget(d.Today)
	}
}
