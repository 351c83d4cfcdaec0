package drift

import "math"

// The claims signals, as positions in [Signals].
const (
	frequencyTest = iota
	severityTest
	largeTest
	claimsSignals
)

// shifts are the rises that a test looks for, and shiftWeights their shares of
// its false alarms. They are evenly spaced in log log, so that a rise between
// two of them is found almost as fast.
var (
	shifts       = [...]float64{1.13, 1.26, 1.5, 2, 3.2}
	shiftWeights = [len(shifts)]float64{0.22, 0.27, 0.28, 0.16, 0.07}
	logShifts    = func() (logs [len(shifts)]float64) {
		for i, shift := range shifts {
			logs[i] = math.Log(shift)
		}
		return logs
	}()
)

// observation is one day of one signal in one segment. It is zero on a day that says nothing.
type observation struct {
	// variance is that of actual less expected, without over-dispersion.
	actual, expected, variance float64
	pairs, euros               float64
	// logRatios are the log-likelihood ratios of each shift to none.
	logRatios [len(shifts)]float64
}

// track is a mixture of Shiryaev-Roberts statistics, one for each shift:
//
//	R = (R + stake) x likelihood ratio
//
// With no drift the ratio has mean 1, so the sum of the R grows on average by the
// stakes, and an alarm at 1 takes at least 1 away. False alarms are therefore at
// most the stakes, and the budget is simply dealt out as stakes, day by day.
type track struct {
	Odds    [len(shifts)]float64
	History ring[fortnight]
	// Since is the first fortnight in which a new change may have begun.
	Since int
	// ExtraDispersion is the variance beyond Poisson or Gamma, as a multiple of it.
	ExtraDispersion float64
	// Overshoot is, in logarithms, how much more than 1 an alarm takes away, for a shift of e.
	Overshoot float64
	Alerted   bool
}

// fortnight sums observations. Single precision halves the detector's size.
type fortnight struct{ Actual, Expected, Variance, Pairs, Euros, Statistic float32 }

func (t *track) statistic() (sum float64) {
	for _, odds := range &t.Odds {
		sum += odds
	}
	return sum
}

func (t *track) restart() { t.Odds = [len(shifts)]float64{} }

// observe takes one day into a segment's test.
func (d *Detector) observe(test int, s *segment, o *observation) {
	// The cap on a day's evidence keeps every product finite.
	const mostLogRatio, mostOdds = 200, 1e200
	t := &s.Tracks[test]
	stake := d.tests[test].budgetPerDay * d.budgetShare(s)
	if o.variance == 0 && stake == 0 {
		return
	}
	tempering := 1 / (1 + t.ExtraDispersion + d.caution)
	if t.Alerted {
		d.episode(Signals()[test], s).follow(o, tempering)
	} else {
		for i := range t.Odds {
			t.Odds[i] += stake * shiftWeights[i] * (1 + t.Overshoot*logShifts[i])
			if o.variance > 0 {
				t.Odds[i] = min(t.Odds[i]*math.Exp(min(o.logRatios[i]*tempering, mostLogRatio)), mostOdds)
			}
		}
	}
	f, statistic := t.History.at(d.fortnight()), t.statistic()
	f.Actual += float32(o.actual)
	f.Expected += float32(o.expected)
	f.Variance += float32(o.variance)
	f.Pairs += float32(o.pairs)
	f.Euros += float32(o.euros)
	f.Statistic = float32(min(statistic, mostShownStatistic))
	if statistic >= 1 {
		d.tests[test].over = append(d.tests[test].over, s)
	}
}

// overshoot is Siegmund's correction for a statistic that is read once a day,
// with a term for the jump that a single claim makes. It is used to first order,
// which errs on the side of fewer alarms.
func overshoot(variancePerDay float64) float64 {
	const siegmund, oneClaim, mostDeviation = 0.583, 1.0 / 3, 4
	return siegmund * min(math.Sqrt(variancePerDay+oneClaim), mostDeviation)
}

// follow runs a CUSUM the other way, for the return to normal.
func (e *episode) follow(o *observation, tempering float64) {
	e.Actual += o.actual
	e.Expected += o.expected
	if e.Recovery == 0 && e.Expected > 0 {
		e.Excess = e.Actual/e.Expected - 1
	}
	// The first estimate is high, having been chosen for being so.
	const shrinkage = 0.8
	shift := 0
	for shift+1 < len(shifts) && logShifts[shift+1] <= shrinkage*math.Log1p(e.Excess) {
		shift++
	}
	e.Recovery = max(e.Recovery-o.logRatios[shift]*tempering, 0)
}
