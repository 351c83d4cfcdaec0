package development

import (
	"maps"
	"slices"
	"strconv"

	"github.com/vigie-pricing/vigie/schemas"
)

// Observer follows covered claims, in any order, up to the last day of its
// calendar, and gives their triangle, reporting delays and run-off.
type Observer struct {
	calendar Calendar
	amount   func(schemas.Valuation) int64
	perUnit  float64
	// periodsBack is by the days before the last, as far as the origins go.
	periodsBack []int
	// increments are by origin, then by period, both counted back.
	increments                 [][]int64
	firstValued, firstReported int

	delays  map[string]*delayCounts
	opening schemas.Date
	runOff  []runOffClaim
}

// NewObserver takes the measure paid (net of recoveries), incurred or count, and the most periods to go back.
func NewObserver(calendar Calendar, measure string, origins int) *Observer {
	o := &Observer{calendar: calendar, perUnit: 100, delays: map[string]*delayCounts{}, opening: Calendar{calendar.AsOf, 12}.Start(0) - 1}
	switch measure {
	case "paid":
		o.amount = func(v schemas.Valuation) int64 { return int64(v.Paid - v.Recovered) }
	case "incurred":
		o.amount = func(v schemas.Valuation) int64 { return int64(v.Incurred()) }
	default:
		o.amount, o.perUnit = func(v schemas.Valuation) int64 { return countOf(int64(v.Incurred())) }, 1
	}
	for period := range origins {
		for start := max(calendar.Start(period), schemas.FirstDate); len(o.periodsBack) <= int(calendar.AsOf-start); {
			o.periodsBack = append(o.periodsBack, period)
		}
	}
	return o
}

// Add counts a claim that occurred by the last day.
func (o *Observer) Add(c *schemas.Claim) {
	asOf := o.calendar.AsOf
	if int(asOf-c.Occurred) < len(o.periodsBack) {
		o.addToTriangle(c)
	}
	if c.Reported <= asOf {
		counts := o.delays[c.Cover]
		if counts == nil {
			counts = new(delayCounts)
			o.delays[c.Cover] = counts
		}
		counts.add(DelayCount{int(c.Reported - c.Occurred), int(asOf - c.Occurred), 1})
	}
	if c.Valuations[0].Valued <= o.opening {
		was, is := standingOn(c, o.opening), standingOn(c, asOf)
		o.runOff = append(o.runOff, runOffClaim{was.Incurred(), is.Incurred(), was.Closed, is.Closed})
	}
}

func standingOn(c *schemas.Claim, day schemas.Date) (standing schemas.Valuation) {
	for i := 0; i < len(c.Valuations) && c.Valuations[i].Valued <= day; i++ {
		standing = c.Valuations[i]
	}
	return standing
}

func (o *Observer) addToTriangle(c *schemas.Claim) {
	back := func(day schemas.Date) int { return o.periodsBack[max(o.calendar.AsOf-max(day, c.Occurred), 0)] }
	origin, before := back(c.Occurred), int64(0)
	for _, v := range c.Valuations {
		if v.Valued > o.calendar.AsOf {
			return
		}
		for origin >= len(o.increments) {
			o.increments = append(o.increments, make([]int64, len(o.increments)+1))
		}
		period, amount := back(v.Valued), o.amount(v)
		o.increments[origin][period], before = o.increments[origin][period]+amount-before, amount
		o.firstValued, o.firstReported = max(o.firstValued, period), max(o.firstReported, back(c.Reported))
	}
}

// Triangle is in euros or claims.
func (o *Observer) Triangle() *Triangle {
	count := len(o.increments)
	origins, devs := make([]string, count), make([]string, count)
	var increments []Increment
	for i := range origins {
		origin := count - 1 - i
		origins[i], devs[i] = o.calendar.Name(origin), strconv.Itoa(i+1)
		for period, amount := range o.increments[origin] {
			increments = append(increments, Increment{Origin: i, Dev: origin - period, Amount: float64(amount)})
		}
	}
	// Claims reported before any was valued were loaded from history: how they stood until then is unknown.
	unknownDiagonals := 0
	if o.firstReported > o.firstValued {
		unknownDiagonals = count - 1 - o.firstValued
	}
	t := Cumulate(origins, devs, increments, unknownDiagonals)
	for _, row := range t.Rows {
		for j := range row {
			row[j] /= o.perUnit
		}
	}
	return t
}

// CoverCurve is how late the claims of one cover are reported.
type CoverCurve struct {
	Cover string
	DelayCurve
}

// Delays are in order of cover.
func (o *Observer) Delays() (curves []CoverCurve) {
	for _, cover := range slices.Sorted(maps.Keys(o.delays)) {
		curves = append(curves, CoverCurve{cover, o.delays[cover].curve()})
	}
	return curves
}

// RunOff follows the claims that had been valued a year before the last day. Without
// bands it cuts at the quartiles and the last percentile of their opening cost.
func (o *Observer) RunOff(bands []schemas.Cents) *RunOff {
	if bands == nil {
		bands = quantileBands(o.runOff)
	}
	r := newRunOff(max(o.opening, schemas.FirstDate), o.calendar.AsOf, slices.Compact(append([]schemas.Cents{0}, bands...)))
	for _, c := range o.runOff {
		r.add(c)
	}
	return r
}
