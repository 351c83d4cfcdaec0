// Package tail studies large claims: where they start, and what law they follow.
// It holds the data of the usual plots, and a generalised Pareto fit.
package tail

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sort"
)

// Sample is finite amounts in ascending order, at least one.
type Sample []float64

// NewSample sorts a copy of the amounts.
func NewSample(amounts []float64) (Sample, error) {
	if len(amounts) == 0 {
		return nil, errors.New("there are no amounts")
	}
	for _, x := range amounts {
		// The bound keeps every sum and square finite.
		if !(math.Abs(x) < 1e100) {
			return nil, fmt.Errorf("%v is not the amount of a claim", x)
		}
	}
	s := slices.Clone(amounts)
	slices.Sort(s)
	return s, nil
}

// Quantile interpolates between amounts, as R and NumPy do by default. P is from 0 to 1.
func (s Sample) Quantile(p float64) float64 {
	whole, part := math.Modf(float64(p * float64(len(s)-1)))
	i := int(whole)
	if i+1 >= len(s) {
		return s[len(s)-1]
	}
	return s[i] + float64(part*(s[i+1]-s[i]))
}

// Above is the amounts strictly above a threshold. It may be empty.
func (s Sample) Above(threshold float64) Sample {
	return s[sort.Search(len(s), func(i int) bool { return s[i] > threshold }):]
}

// MeanExcess is the mean of x - threshold over the amounts above it, if there are any.
func (s Sample) MeanExcess(threshold float64) (mean float64, ok bool) {
	above := s.Above(threshold)
	for _, x := range above {
		mean += (x - threshold) / float64(len(above))
	}
	return mean, len(above) > 0
}

// Hill estimates a positive shape from the k largest amounts, as the mean of
// ln(X(n-j+1) / X(n-k)). It needs k < n, and X(n-k) above zero.
func (s Sample) Hill(k int) (shape float64, ok bool) {
	if k < 1 || k >= len(s) || s[len(s)-k-1] <= 0 {
		return 0, false
	}
	base := math.Log(s[len(s)-k-1])
	for _, x := range s[len(s)-k:] {
		shape += math.Log(x) - base
	}
	return shape / float64(k), true
}

// Pickands estimates a shape of any sign from the k-th, 2k-th and 4k-th largest
// amounts. It is undefined on ties, which flat amounts create.
func (s Sample) Pickands(k int) (shape float64, ok bool) {
	n := len(s)
	if k < 1 || k > n/4 {
		return 0, false
	}
	upper, lower := s[n-k]-s[n-2*k], s[n-2*k]-s[n-4*k]
	if upper == 0 || lower == 0 {
		return 0, false
	}
	return math.Log2(upper) - math.Log2(lower), true
}
