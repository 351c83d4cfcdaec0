package drift

import "math"

// mostShare is the largest share of the product at which a segment still has a
// rest of the book to be compared with.
const mostShare = 0.98

// observeCounts runs today's tests of frequency and of large claims.
//
// A segment is tested on its share of the claims that the product reported
// today, cover by cover. Whatever moves all segments alike cancels out: a
// season, a level error, a holiday in the claims department.
func (d *Detector) observeCounts() {
	day, whole := d.elapsedDays(), d.Portfolio.whole()
	covers := d.Portfolio.sortedCovers
	productReports, exactReports := make([]float64, len(covers)), 0.0
	for i, c := range covers {
		line := &whole.Pipelines[c.number]
		c.ExpectedByDay = append(padded(c.ExpectedByDay, day), line.claimsPerDay())
		productReports[i] = line.advance(c)
		exactReports += c.expectedReports(day, day+1)
	}
	all := d.tallies[whole.number]
	d.observeWhole(frequencyTest, observation{actual: all.claims, expected: exactReports, pairs: all.pairs})
	d.observeWhole(largeTest, observation{actual: all.large, expected: exactReports})

	for _, s := range d.Portfolio.sortedSegments[1:] {
		var claims, large float64
		for i, c := range covers {
			if reports := s.Pipelines[c.number].advance(c); productReports[i] > 0 {
				share := reports / productReports[i]
				claims += share * d.coverTallies[c.number].claims
				large += share * d.coverTallies[c.number].large
			}
		}
		own := d.tallies[s.number]
		d.observeShare(frequencyTest, s, own.claims, claims, all.claims, own.pairs)
		d.observeShare(largeTest, s, own.large, large, all.large, 0)
	}
}

// observeShare tests that a segment had its due of the product's claims. Covers
// are pooled into one share, which by concavity can only lower the likelihood ratio.
func (d *Detector) observeShare(test int, s *segment, actual, due, all, pairs float64) {
	if d.tests[test].budgetPerDay == 0 {
		return
	}
	var o observation
	if share := due / all; due > 0 && share < mostShare {
		odds := share / (1 - share)
		o = observation{actual: actual, expected: (all - actual) * odds, variance: all * odds, pairs: pairs}
		for i, shift := range &shifts {
			o.logRatios[i] = actual*logShifts[i] - all*math.Log1p(share*(shift-1))
		}
	}
	d.observe(test, s, &o)
}
