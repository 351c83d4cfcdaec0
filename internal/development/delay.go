package development

import (
	"cmp"
	"math"
	"slices"
)

// MaxDelayDays bounds a curve, and so its memory: ten years. A longer delay,
// most often a mistyped date, counts as this one.
const MaxDelayDays = 3653

// DelayCount is a number of claims reported DelayDays after they occurred, that
// could have been seen up to a delay of WindowDays: the days from their
// occurrence to the date of observation.
type DelayCount struct {
	DelayDays  int
	WindowDays int
	Claims     float64
}

// DelayCurve is the law of the days from occurrence to report. In the zero
// curve every claim is reported on the day it occurs.
type DelayCurve struct {
	// Claims is the number of claims that the curve was fitted on.
	Claims float64 `json:"claims"`
	// Shares[d] is the share reported by the end of day d of delay. It never
	// falls, and is 1 past the end.
	Shares []float64 `json:"shares"`
}

// FitDelay estimates the curve from claims that are right-truncated: a recent
// claim is in the data only if it was reported fast. It is the product-limit
// estimator in reverse time (Lynden-Bell):
//
//	F(d-1) = F(d) (1 - n(d) / (R(d) + 1))
//
// where n(d) claims have delay d, and R(d) have delay <= d <= window. The 1 is
// one imaginary claim reported at once. It keeps a lone late claim from wiping
// out all earlier shares, and every share above zero.
//
// Nothing can be known of delays beyond the longest window: F is 1 there.
// Counts that are not positive, or lie outside their window, are ignored, and a
// negative delay counts as 0. The order of counts does not matter.
func FitDelay(counts []DelayCount) DelayCurve {
	// Sorted, so that sums of fractions do not depend on the caller's order.
	counts = slices.SortedFunc(slices.Values(counts), func(a, b DelayCount) int {
		return cmp.Or(cmp.Compare(a.DelayDays, b.DelayDays), cmp.Compare(a.WindowDays, b.WindowDays), cmp.Compare(a.Claims, b.Claims))
	})
	var all delayCounts
	for _, c := range counts {
		all.add(c)
	}
	return all.curve()
}

// delayCounts are claims by their delay, and by their window.
type delayCounts struct {
	reported, lastSeen [MaxDelayDays + 1]float64
	claims             float64
	longest            int
}

func (d *delayCounts) add(c DelayCount) {
	if delay := max(c.DelayDays, 0); c.Claims > 0 && !math.IsInf(c.Claims, 1) && delay <= c.WindowDays {
		delay = min(delay, MaxDelayDays)
		d.reported[delay] += c.Claims
		d.lastSeen[min(c.WindowDays, MaxDelayDays)] += c.Claims
		d.claims, d.longest = d.claims+c.Claims, max(d.longest, delay)
	}
}

func (d *delayCounts) curve() DelayCurve {
	curve := DelayCurve{Claims: d.claims, Shares: make([]float64, d.longest+1)}
	share, atRisk := 1.0, 0.0
	for delay := MaxDelayDays; delay >= 0; delay-- {
		if atRisk += d.lastSeen[delay]; delay <= d.longest {
			curve.Shares[delay] = share
			earlier := max(atRisk-d.reported[delay], 0)
			share *= (earlier + 1) / (earlier + d.reported[delay] + 1)
			atRisk = earlier
		}
	}
	return curve
}

// Reported returns the share of claims reported by the end of that day of
// delay. Day 0 is the day of occurrence; before it the share is 0.
func (c DelayCurve) Reported(days int) float64 {
	switch {
	case days < 0:
		return 0
	case days >= len(c.Shares):
		return 1
	}
	return c.Shares[days]
}

// MeanDays returns the mean delay.
func (c DelayCurve) MeanDays() float64 {
	var days float64
	for _, share := range c.Shares {
		days += 1 - share
	}
	return days
}

// QuantileDays returns the first delay by which that share is reported.
func (c DelayCurve) QuantileDays(share float64) int {
	days, _ := slices.BinarySearch(c.Shares, share)
	return days
}
