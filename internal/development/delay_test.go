package development

import (
	"math"
	"slices"
	"testing"
)

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %.10g, want %.10g within %g", what, got, want, tolerance)
	}
}

func TestDelayAllowsForTruncation(t *testing.T) {
	// A fast-growing book with geometric delays of mean 14: most claims are
	// recent, so the delays seen are much too short.
	const p = 1.0 / 15
	var counts []DelayCount
	var seen, seenDays float64
	for window := range 200 {
		for delay := 0; delay <= window; delay++ {
			n := 1e8 * math.Exp(-float64(window)/30) * p * math.Pow(1-p, float64(delay))
			counts = append(counts, DelayCount{delay, window, n})
			seen, seenDays = seen+n, seenDays+n*float64(delay)
		}
	}
	curve := FitDelay(counts)
	near(t, "naive mean", seenDays/seen, 9.3, 0.2)
	near(t, "mean", curve.MeanDays(), 14, 0.01)
	for _, d := range []int{0, 7, 30, 500} {
		near(t, "share", curve.Reported(d), 1-math.Pow(1-p, float64(d+1)), 1e-4)
	}
	near(t, "median", float64(curve.QuantileDays(0.5)), 10, 0)
	slices.Reverse(counts)
	if !slices.Equal(FitDelay(counts).Shares, curve.Shares) {
		t.Error("the curve depends on the order of the counts")
	}
}

func TestDelayWithFewClaims(t *testing.T) {
	for name, c := range map[string]struct {
		counts []DelayCount
		want   []float64
	}{
		"none":                {nil, []float64{1}},
		"unobservable":        {[]DelayCount{{5, 4, 1}, {1, 4, -1}, {1, 4, math.NaN()}}, []float64{1}},
		"one":                 {[]DelayCount{{2, 9, 1}}, []float64{0.5, 0.5, 1}},
		"late and alone":      {[]DelayCount{{0, 1, 50}, {2, 9, 1}}, []float64{0.5, 0.5, 1}},
		"reported beforehand": {[]DelayCount{{-3, 9, 2}, {1, 9, 1}}, []float64{0.75, 1}},
	} {
		if got := FitDelay(c.counts); !slices.Equal(got.Shares, c.want) || got.Reported(-1) != 0 {
			t.Errorf("%s: shares %v, want %v", name, got.Shares, c.want)
		}
	}
}
