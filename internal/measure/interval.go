package measure

import "math"

// Bound makes a ratio one end of the 95% interval of actual over expected.
//
// The actual is a sum y of claims, with variance v, the sum of their squares.
// The interval is that of Fay and Feuer: its low end is a quantile of the gamma
// law of mean y and variance v, and its high end of that of mean y + w and
// variance v + w². w is one more claim, of the size that carries the cost. At
// the high end v is raised to w y, what it is on average, so that a row with no
// large claim is not taken for a safe one. For counts v is y and w is 1, which
// gives the exact Poisson interval.
type Bound struct {
	// Z is the quantile of the normal law: negative for the low end.
	Z float64
	// Squares is v, and ExpectedSquares over the expected is w. Both are in
	// units of [CentsSquared], and empty for counts.
	Squares, ExpectedSquares Formula
}

// CentsSquared is the unit of sums of squared amounts, (1,000 euros)², which keeps them in 64 bits.
const CentsSquared = 10_000_000_000

const z95 = 1.959964

// of is the bound on the actual. The quantile is by Wilson and Hilferty's cube.
func (b *Bound) of(actual, expected, squares, expectedSquares float64) float64 {
	mean, variance, oneMore := max(actual, 0), actual, 1.0
	if b.Squares.Plus != nil {
		variance, oneMore = squares*CentsSquared, expectedSquares*CentsSquared/expected
	}
	if b.Z > 0 {
		mean, variance = mean+oneMore, max(variance, mean*oneMore)+oneMore*oneMore
	} else if mean == 0 {
		return actual
	}
	// Recoveries can leave a sum far under its own spread, where the cube fails.
	spread := min(math.Sqrt(variance)/mean, 1) / 3
	root := 1 - spread*spread + b.Z*spread
	return min(actual, 0) + mean*root*root*root
}
