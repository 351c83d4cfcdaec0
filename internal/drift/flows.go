package drift

import "math"

const (
	// leastFlowZ is high, as every segment is tried every day at several onsets.
	leastFlowZ = 5
	// A rise is looked for in up to half a year, against at least eight weeks before.
	mostRecentFortnights, leastReferenceFortnights = 13, 4
	// leastFlowDays on each side keep one batch or one fleet from being a trend.
	leastFlowDays = 8
	// resolvingFortnights is the window that must be back to normal.
	resolvingFortnights = 5
)

// flow sums a rate that is seen day by day: the discount on the terms that
// start, or the uncovered share of the claims reported. It has two strata, so
// that a month rich in new business is not taken for a rise in discounts.
type flow [2]struct{ Days, Weight, Sum, Squares float32 }

func (f *flow) see(stratum int, rate, weight float64) {
	f[stratum].Days++
	f[stratum].Weight += float32(weight)
	f[stratum].Sum += float32(weight * rate)
	f[stratum].Squares += float32(weight * rate * rate)
}

// moments are one stratum's sums over several fortnights.
type moments struct{ days, weight, sum, squares float64 }

type strata [2]moments

func (s *strata) add(f flow, times float64) {
	for i := range f {
		s[i].days += times * float64(f[i].Days)
		s[i].weight += times * float64(f[i].Weight)
		s[i].sum += times * float64(f[i].Sum)
		s[i].squares += times * float64(f[i].Squares)
	}
}

// variance is that of a unit of weight, from the scatter between days.
func (m moments) variance() float64 { return (m.squares - m.sum*m.sum/m.weight) / max(m.days-1, 1) }

// compareFlows sets recent rates against earlier ones, at the recent mix of strata.
func compareFlows(recent, earlier *strata, leastVariance float64) (found finding, known bool) {
	var days, weight, variance float64
	for i, now := range recent {
		before := earlier[i]
		if found.reference[i] = math.NaN(); before.days < leastFlowDays {
			continue
		}
		if found.reference[i] = before.sum / before.weight; now.days == 0 {
			continue
		}
		days, weight = max(days, now.days), weight+now.weight
		found.actual += now.sum
		found.expected += now.weight * found.reference[i]
		variance += max(now.variance(), before.variance(), leastVariance) * now.weight * (1 + now.weight/before.weight)
	}
	if days < leastFlowDays {
		return found, false
	}
	found.actual, found.expected = found.actual/weight, found.expected/weight
	found.excess, found.deviation = found.actual-found.expected, math.Sqrt(variance)/weight
	return found, true
}

func (d *Detector) flowOf(signal Signal, s *segment) (history ring[flow], threshold float64) {
	if signal == Discount {
		return s.Discounts, d.Monitor.Thresholds.DiscountRise
	}
	return d.Uncovered, d.Monitor.Thresholds.UncoveredRise
}

// observeDiscounts takes the terms that started today.
func (d *Detector) observeDiscounts() {
	// A day may start many fleets, so its vehicles overstate the size of one.
	const usualFleet = 100
	for _, terms := range d.Portfolio.whole().started {
		d.Fleets.Units += float64(terms.Units)
		d.Fleets.Sizes += float64(terms.Units - terms.Vehicles + terms.Vehicles*min(terms.Vehicles, usualFleet))
	}
	for _, s := range d.Portfolio.Segments {
		for stratum, terms := range s.started {
			// The vehicles of a day are most often one fleet, and so one decision.
			decisions := terms.Units - terms.Vehicles + min(terms.Vehicles, 1)
			if decisions > 0 && terms.ListPremium > 0 {
				s.Discounts.at(d.fortnight()).see(stratum, 1-float64(terms.Premium)/float64(terms.ListPremium), float64(decisions))
			}
		}
		s.started = [2]Terms{}
	}
}

func (d *Detector) observeUncovered(today Uncovered) {
	if all := float64(today.Claims) + d.claimsReported; all > 0 {
		d.Uncovered.at(d.fortnight()).see(0, float64(today.Claims)/all, all)
		*d.UncoveredEuros.at(d.fortnight()) += float64(today.Incurred) / 100
	}
}

// usualVariance is the product's, before the fortnight under way. A segment is
// not believed to scatter less, as its own few days may do so by chance.
func (d *Detector) usualVariance(signal Signal) float64 {
	const onePoint = 1e-4
	history, _ := d.flowOf(signal, d.Portfolio.whole())
	var all strata
	for f := d.oldestFortnight(); f < d.fortnight(); f++ {
		all.add(history.get(f), 1)
	}
	variance := math.Inf(1)
	for _, m := range all {
		if m.days >= leastFlowDays {
			variance = min(variance, m.variance())
		}
	}
	if math.IsInf(variance, 1) {
		return onePoint
	}
	return max(variance, onePoint)
}

// flowFinding tries each recent fortnight as the onset.
func (d *Detector) flowFinding(signal Signal, s *segment) finding {
	history, threshold := d.flowOf(signal, s)
	best, bestZ := finding{score: math.Inf(-1)}, 0.0
	if history == nil {
		return best
	}
	var recent, earlier strata
	for _, f := range history {
		earlier.add(f, 1)
	}
	now, leastVariance := d.fortnight(), d.usualVariance(signal)
	for f := now; f > now-mostRecentFortnights && f >= leastReferenceFortnights; f-- {
		recent.add(history.get(f), 1)
		earlier.add(history.get(f), -1)
		if found, known := compareFlows(&recent, &earlier, leastVariance); known && found.excess > bestZ*found.deviation {
			best, bestZ = found, found.excess/found.deviation
			best.onset, best.score = f, bestZ*bestZ/2+math.Log(d.budgetShare(s))
		}
	}
	best.segment, best.over = s, best.excess > threshold && bestZ >= leastFlowZ
	if !best.over {
		return best
	}
	if rise, known := d.latestRise(history, best.onset, best.reference); known && rise <= threshold/2 {
		best.over = false // it has already ended
	}
	best.size = Size{best.excess, best.excess - normal975*best.deviation, best.excess + normal975*best.deviation}
	if signal == Discount {
		// Once every term has been renewed at the new rate.
		best.eurosPerYear = best.excess * float64(s.inForce().Premium) / 100 / max(1-best.expected, 0.01)
		return best
	}
	for f := best.onset; f <= now; f++ {
		best.eurosPerYear += d.UncoveredEuros.get(f)
	}
	best.eurosPerYear *= best.excess / best.actual * daysPerYear / float64(d.Today-d.firstDay(best.onset)+1)
	return best
}

// latestRise is that of the last weeks over a fixed reference. It goes back as
// far as the onset if they hold too few days.
func (d *Detector) latestRise(history ring[flow], onset int, reference [2]float64) (rise float64, known bool) {
	var days, weight float64
	for f := d.fortnight(); f >= max(onset, d.oldestFortnight()) && (f > d.fortnight()-resolvingFortnights || days < leastFlowDays); f-- {
		for i, sums := range history.get(f) {
			if !math.IsNaN(reference[i]) {
				days, weight = days+float64(sums.Days), weight+float64(sums.Weight)
				rise += float64(sums.Sum) - float64(sums.Weight)*reference[i]
			}
		}
	}
	return rise / weight, days >= leastFlowDays
}

// judgeFlow resolves and opens the alerts on discounts or uncovered claims.
func (d *Detector) judgeFlow(signal Signal, segments []*segment) {
	d.resolveIf(signal, func(e *episode) bool {
		history, threshold := d.flowOf(signal, d.Portfolio.Segments[e.Segment])
		rise, known := d.latestRise(history, e.Onset, e.Reference)
		if known {
			e.Excess = rise
		}
		return !known || rise <= threshold/2
	})
	var findings []finding
	for _, s := range segments {
		if found := d.flowFinding(signal, s); found.over {
			findings = append(findings, found)
		}
	}
	d.raise(signal, findings, func(s *segment) float64 { return d.flowFinding(signal, s).score })
}

func (d *Detector) flowPath(signal Signal, found *finding, from int) (path []Point) {
	history, threshold := d.flowOf(signal, found.segment)
	for f := from; f <= d.fortnight(); f++ {
		sums := history.get(f)
		if weight := sums[0].Weight + sums[1].Weight; weight > 0 {
			rate := float64((sums[0].Sum + sums[1].Sum) / weight)
			path = append(path, Point{d.lastDay(f), rounded(rate), rounded(found.expected), rounded(max(rate-found.expected, 0) / threshold)})
		}
	}
	return path
}
