package development

import (
	"maps"
	"math"
	"slices"
	"sort"
)

// MackChecks test the chain ladder's assumptions on the chosen links (Mack,
// 1994). A check that has too few of them is absent.
type MackChecks struct {
	CalendarEffect *MackCheck `json:"calendar_effect,omitempty" doc:"Do some diagonals hold mostly large, or mostly small, link ratios?"`
	Correlation    *MackCheck `json:"factor_correlation,omitempty" doc:"Does a large link ratio foretell the next?"`
}

// MackCheck is a statistic, and where it falls 95 times in 100 if the assumption holds.
type MackCheck struct {
	Statistic float64 `json:"statistic"`
	Expected  float64 `json:"expected"`
	Variance  float64 `json:"variance"`
	Low       float64 `json:"low"`
	High      float64 `json:"high"`
	Passed    bool    `json:"passed"`
}

func newCheck(statistic, expected, variance float64) *MackCheck {
	if variance <= 0 {
		return nil
	}
	margin := z95 * math.Sqrt(variance)
	return &MackCheck{statistic, expected, variance, expected - margin, expected + margin, math.Abs(statistic-expected) <= margin}
}

// calendarEffect counts on each diagonal the ratios above and below the median
// of their column, and sums the lesser count.
func calendarEffect(columns [][]link) *MackCheck {
	above, all := map[int64]int{}, map[int64]int{}
	for _, links := range columns {
		if len(links) == 0 {
			continue
		}
		sorted := make([]float64, len(links))
		for i, l := range links {
			sorted[i] = l.ratio()
		}
		slices.Sort(sorted)
		median := (sorted[(len(sorted)-1)/2] + sorted[len(sorted)/2]) / 2
		for _, l := range links {
			if l.ratio() != median {
				all[l.diagonal]++
			}
			if l.ratio() > median {
				above[l.diagonal]++
			}
		}
	}
	var statistic, expected, variance float64
	for _, diagonal := range slices.Sorted(maps.Keys(all)) {
		count := all[diagonal]
		// c is binomial(n-1, (n-1)/2) / 2^n.
		n, c := float64(count), math.Ldexp(1, -count)
		for k := 1; k <= (count-1)/2; k++ {
			c = c * float64(count-k) / float64(k)
		}
		mean := n/2 - n*c
		statistic += float64(min(above[diagonal], count-above[diagonal]))
		expected += mean
		variance += n*(n-1)/4 - n*(n-1)*c + mean - mean*mean
	}
	return newCheck(statistic, expected, variance)
}

// factorCorrelation is the mean of the rank correlations between neighbouring
// columns, each weighted by the inverse of its variance.
func factorCorrelation(columns [][]link) *MackCheck {
	var sum, weights float64
	for j := 1; j < len(columns); j++ {
		var earlier, later []float64
		for _, l := range columns[j] {
			if at, found := slices.BinarySearchFunc(columns[j-1], l.origin, func(l link, origin int) int { return l.origin - origin }); found {
				earlier, later = append(earlier, columns[j-1][at].ratio()), append(later, l.ratio())
			}
		}
		if rho := spearman(earlier, later); finite(rho) {
			weight := float64(len(later) - 1)
			sum, weights = sum+weight*rho, weights+weight
		}
	}
	if weights == 0 {
		return nil
	}
	return newCheck(sum/weights, 0, 1/weights)
}

// spearman is NaN if either side is constant. Ties share their mean rank.
func spearman(xs, ys []float64) float64 {
	centredRanks := func(values []float64) []float64 {
		sorted, ranks := slices.Sorted(slices.Values(values)), make([]float64, len(values))
		for i, value := range values {
			below, _ := slices.BinarySearch(sorted, value)
			upTo := sort.Search(len(sorted), func(k int) bool { return sorted[k] > value })
			ranks[i] = float64(below + upTo - len(values))
		}
		return ranks
	}
	xs, ys = centredRanks(xs), centredRanks(ys)
	var xy, xx, yy float64
	for i, x := range xs {
		xy, xx, yy = xy+x*ys[i], xx+x*x, yy+ys[i]*ys[i]
	}
	return xy / math.Sqrt(xx*yy)
}

// fewestToCheck is the number of links under which a column's fit says nothing.
const fewestToCheck = 3

// rSquared is that of least squares through the origin, against the mean. It can be negative.
func rSquared(links []link) *float64 {
	if len(links) < fewestToCheck {
		return nil
	}
	var xy, xx, sum, residual, spread float64
	for _, l := range links {
		xy, xx, sum = xy+l.from*l.to, xx+l.from*l.from, sum+l.to
	}
	for _, l := range links {
		offLine, offMean := l.to-xy/xx*l.from, l.to-sum/float64(len(links))
		residual, spread = residual+offLine*offLine, spread+offMean*offMean
	}
	return optional(1 - residual/spread)
}

func residualTrend(links []link, factor float64) *float64 {
	if len(links) < fewestToCheck {
		return nil
	}
	origins, residuals := make([]float64, len(links)), make([]float64, len(links))
	for i, l := range links {
		origins[i], residuals[i] = float64(l.origin), (l.to-factor*l.from)/math.Sqrt(l.from)
	}
	return optional(spearman(origins, residuals))
}
