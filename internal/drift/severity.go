package drift

import "github.com/vigie-pricing/vigie/schemas"

// maturing is a claim whose cost is not yet old enough to be read.
type maturing struct {
	Key         uint64
	Due         schemas.Date
	Cell, Cover int
	Cost        schemas.Cents
	// MeanCents is what the tariff expects a claim of its cell to cost.
	MeanCents float64
}

// costMoments follow a cover's capped costs, as multiples of the tariff's mean.
type costMoments struct {
	Claims float64
	// MeanLess1 and VarianceLess1 are offset so that the zero value is the prior:
	// an exponential law at the tariff's mean. The variance is of cost over mean.
	MeanLess1, VarianceLess1 float64
}

// add gives a cost over the recent mean, and its weight: the Gamma shape.
func (m *costMoments) add(cost float64) (relative, weight float64) {
	// The memory is short so that a book-wide change soon leaves the segments' tests.
	const priorClaims, memoryClaims, leastVariance = 10, 250, 0.2
	relative, weight = cost/(1+m.MeanLess1), 1/max(1+m.VarianceLess1, leastVariance)
	m.Claims++
	gain := 1 / min(m.Claims+priorClaims, memoryClaims)
	m.MeanLess1 += gain * (cost - 1 - m.MeanLess1)
	m.VarianceLess1 += gain * ((relative-1)*(relative-1) - 1 - m.VarianceLess1)
	return relative, weight
}

// observeSeverity runs today's test on the claims that come of age.
func (d *Detector) observeSeverity() {
	var product observation
	for ; len(d.Maturing) > 0 && d.Maturing[0].Due <= d.Today; d.Maturing = d.Maturing[1:] {
		claim := d.Maturing[0]
		delete(d.maturingByKey, claim.Key)
		if claim.Cost <= 0 {
			continue
		}
		cost := min(float64(claim.Cost)/claim.MeanCents, d.Monitor.Thresholds.LargeMultiple)
		relative, weight := d.Portfolio.Covers[claim.Cover].Costs.add(cost)
		euros := cost * claim.MeanCents / 100
		product.actual += weight * cost
		product.expected += weight
		product.euros += euros
		for _, s := range d.Portfolio.Cells[claim.Cell].segments {
			t := &d.tallies[s.number]
			t.weight, t.cost, t.euros = t.weight+weight, t.cost+weight*relative, t.euros+euros
		}
	}
	d.observeWhole(severityTest, product)

	whole := d.Portfolio.whole()
	all := d.tallies[whole.number]
	for _, s := range d.Portfolio.sortedSegments {
		own := d.tallies[s.number]
		s.CostWeight = s.CostWeight*(1-1/daysPerYear) + own.weight
		if s.isWhole() {
			continue
		}
		var o observation
		if share := s.CostWeight / whole.CostWeight; all.weight > 0 && share > 0 && share < mostShare {
			// The rest of the book says what today's claims should have cost.
			odds, restWeight := share/(1-share), all.weight-own.weight
			o = observation{actual: own.cost, euros: own.euros, variance: own.weight + odds*odds*restWeight}
			o.expected = own.weight + odds*(all.cost-own.cost-restWeight)
			o.logRatios = gammaLogRatios((1-share)*(o.actual-o.expected), (1-share)*(1-share)*o.variance)
		}
		d.observe(severityTest, s, &o)
	}
}

// gammaLogRatios are those of a rise in the mean of Gamma costs, given their
// total shape, and their shape-weighted excess over a mean of 1.
func gammaLogRatios(excess, shape float64) (logRatios [len(shifts)]float64) {
	for i, shift := range &shifts {
		logRatios[i] = (1-1/shift)*(excess+shape) - shape*logShifts[i]
	}
	return logRatios
}
