package drift

import "math"

const (
	// The level leaves out the latest fortnights, where a change may have begun,
	// and needs a few others.
	levelLagFortnights, leastLevelFortnights = 2, 3
	// A book-wide rise is measured beyond these margins: the first until a year
	// has shown the seasons, then the second.
	unseasonedMargin, seasonedMargin = 0.15, 0.03
)

// level is the whole product's usual ratio of actual to the tariff's figure. The
// product is tested against it, so that only a change over time is an alert.
type level struct {
	History ring[levelSums]
	// Ratio is zero until there is enough history. Margin covers its error.
	Ratio, Margin float64
}

type levelSums struct{ Actual, Tariff float64 }

func (l *level) sum(fromFortnight, toFortnight int) (total levelSums) {
	for f := fromFortnight; f < toFortnight; f++ {
		total.Actual += l.History.get(f).Actual
		total.Tariff += l.History.get(f).Tariff
	}
	return total
}

// learn sets the ratio for a fortnight about to start: that of the past year,
// or of the same season a year before if that was higher.
func (l *level) learn(next int) {
	const leastClaims = 10
	end := next - levelLagFortnights
	year := l.sum(max(end-fortnightsPerYear, 0), end)
	if end < leastLevelFortnights || year.Actual < leastClaims || year.Tariff <= 0 {
		l.Ratio = 0
		return
	}
	l.Ratio, l.Margin = year.Actual/year.Tariff, unseasonedMargin+2/math.Sqrt(year.Actual)
	if then := next - fortnightsPerYear; then >= 1 {
		l.Margin += seasonedMargin - unseasonedMargin
		if season := l.sum(then-1, then+2); season.Tariff > 0 {
			// Less its own noise, or a small book would have seasons by chance.
			l.Ratio = max(l.Ratio, (season.Actual-math.Sqrt(season.Actual))/season.Tariff)
		}
	}
}

// fall is the z-score of the step between the last two blocks, if it is down.
// The product has no peers to share a pool with, so a rise would raise its own
// dispersion and hide itself. Longer blocks would measure the seasons.
func (l *level) fall(test, now, length int) (z float64, known bool) {
	const longestBlock = 2
	if length > longestBlock || now+1 < 2*length {
		return 0, false
	}
	earlier, last := l.sum(now+1-2*length, now+1-length), l.sum(now+1-length, now+1)
	ratio := (earlier.Actual + last.Actual) / (earlier.Tariff + last.Tariff)
	block := func(s levelSums) sums {
		if test == severityTest {
			return sums{actual: s.Actual / ratio, expected: s.Tariff, variance: s.Tariff}
		}
		return sums{actual: s.Actual, expected: s.Tariff * ratio, variance: s.Tariff * ratio}
	}
	z, known = standardStep(block(earlier), block(last))
	return z, known && z < 0
}

// observeWhole tests the whole product. The observation's expected figure is the tariff's.
func (d *Detector) observeWhole(test int, o observation) {
	if d.tests[test].budgetPerDay == 0 {
		return
	}
	l := &d.Levels[test]
	sums := l.History.at(d.fortnight())
	sums.Actual += o.actual
	sums.Tariff += o.expected
	switch {
	case l.Ratio == 0 || o.expected <= 0:
		o = observation{}
	case test == severityTest:
		o.actual /= l.Ratio
		o.variance = o.expected
		o.logRatios = gammaLogRatios(o.actual/(1+l.Margin)-o.expected, o.expected)
	default:
		o.expected *= l.Ratio
		o.variance = o.expected
		for i, shift := range &shifts {
			o.logRatios[i] = o.actual*logShifts[i] - (shift-1)*o.expected*(1+l.Margin)
		}
	}
	d.observe(test, d.Portfolio.whole(), &o)
}

// learnLevels follows a new fit of the delays. The past is restated under it,
// or a young book's filling pipeline would look like a rise.
func (d *Detector) learnLevels() {
	for f := d.oldestFortnight(); f <= d.fortnight(); f++ {
		var reports float64
		for _, c := range d.Portfolio.sortedCovers {
			reports += c.expectedReports(f*fortnightDays, (f+1)*fortnightDays)
		}
		d.Levels[frequencyTest].History.at(f).Tariff = reports
		d.Levels[largeTest].History.at(f).Tariff = reports
	}
	for test := range d.Levels {
		// Under an alert the level stays put, or the rise would become the norm.
		if !d.Portfolio.whole().Tracks[test].Alerted {
			d.Levels[test].learn(d.fortnight() + 1)
		}
		d.Levels[test].History.recycle(d.fortnight() + 1)
	}
}
