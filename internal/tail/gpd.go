package tail

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
)

// GPD is a generalised Pareto law of the excesses y over a threshold:
// G(y) = 1 - (1 + shape y/scale)^(-1/shape), exponential at shape 0.
type GPD struct {
	Shape         float64 `json:"shape"`
	Scale         float64 `json:"scale"`
	LogLikelihood float64 `json:"log_likelihood"`
	// The standard errors come from the observed information. They are absent
	// at a shape of -0.5 or less, where the estimator is no longer normal.
	ShapeError float64 `json:"shape_se,omitempty"`
	ScaleError float64 `json:"scale_se,omitempty"`
}

// MeanExcess is the price of one large claim above the threshold. A shape of 1 or more has none.
func (g GPD) MeanExcess() (float64, error) {
	if g.Shape >= 1 {
		return 0, fmt.Errorf("the shape is %.3f, and at 1 or more the mean claim is infinite, so the fit gives no price; "+
			"try another threshold, or load for large claims in proportion", g.Shape)
	}
	return g.Scale / (1 - g.Shape), nil
}

// Quantile is the excess that has probability p of not being passed, for p below 1.
func (g GPD) Quantile(p float64) float64 {
	if g.Shape == 0 {
		return -g.Scale * math.Log1p(-p)
	}
	return g.Scale / g.Shape * math.Expm1(-g.Shape*math.Log1p(-p))
}

// Fit maximises the likelihood of the excesses over a threshold, among shapes
// above -1: below that it has no bound.
func (s Sample) Fit(threshold float64) (GPD, error) {
	above := s.Above(threshold)
	if len(above) < MinExceedances {
		return GPD{}, fmt.Errorf("a fit needs %d amounts above the threshold and there are %d; the largest is %.2f", MinExceedances, len(above), s[len(s)-1])
	}
	// In units of the largest excess, the search is the same in any currency.
	y, unit := make(excesses, len(above)), above[len(above)-1]-threshold
	for i, x := range above {
		y[i] = (x - threshold) / unit
	}
	theta, found := y.maximise()
	if !found {
		return GPD{}, errors.New("the likelihood has no maximum: the amounts above the threshold are equal, or stop short as at a policy limit")
	}
	g := y.profile(theta)
	if g.Shape > -0.5 {
		g.ShapeError, g.ScaleError = y.standardErrors(g)
	}
	g.Scale, g.ScaleError = g.Scale*unit, g.ScaleError*unit
	g.LogLikelihood -= float64(len(y)) * math.Log(unit)
	return g, nil
}

// excesses are ascending, and the last is 1.
type excesses []float64

// profile is the best law with shape/scale = theta, which has a closed form.
// That leaves a search in one dimension, with no starting point to get wrong.
func (y excesses) profile(theta float64) (g GPD) {
	n := float64(len(y))
	for _, v := range y {
		g.Shape += math.Log1p(theta*v) / n
	}
	if g.Scale = g.Shape / theta; g.Shape == 0 {
		g.Scale = stat.Mean(y, nil)
	}
	g.LogLikelihood = -n * (math.Log(g.Scale) + g.Shape + 1)
	return g
}

// maximise finds the highest peak on a grid of ln(1+theta), then narrows it by golden section.
func (y excesses) maximise() (theta float64, found bool) {
	height := func(t float64) float64 { return y.profile(math.Expm1(t)).LogLikelihood }
	grid := floats.Span(make([]float64, 161), -20, 60)
	fits, peak := make([]GPD, len(grid)), 0
	for i, t := range grid {
		fits[i] = y.profile(math.Expm1(t))
	}
	for i := 1; i < len(grid)-1; i++ {
		h := fits[i].LogLikelihood
		if fits[i].Shape > -1 && h > fits[i-1].LogLikelihood && h >= fits[i+1].LogLikelihood && (peak == 0 || h > fits[peak].LogLikelihood) {
			peak = i
		}
	}
	if peak == 0 {
		return 0, false
	}
	low, high := grid[peak-1], grid[peak+1]
	for high-low > 1e-9 {
		if step := (high - low) / math.Phi; height(high-step) > height(low+step) {
			high = low + step
		} else {
			low = high - step
		}
	}
	return math.Expm1((low + high) / 2), true
}

// standardErrors inverts the observed information, with the scale in units of itself.
func (y excesses) standardErrors(g GPD) (shape, scale float64) {
	var byShape, cross, byScale float64
	xi := g.Shape
	for _, v := range y {
		a := v / g.Scale
		q := a / (1 + xi*a)
		byScale += (1+xi)*q*(2-xi*q) - 1
		cross += (1+xi)*q*q - q
		if math.Abs(xi) < 1e-4 { // the general form cancels to noise
			byShape += 2*a*a*a/3 - a*a
		} else {
			byShape += 2*math.Log1p(xi*a)/(xi*xi*xi) - 2*q/(xi*xi) - (1+1/xi)*q*q
		}
	}
	var information mat.Cholesky
	var covariance mat.SymDense
	if !information.Factorize(mat.NewSymDense(2, []float64{byShape, cross, cross, byScale})) || information.InverseTo(&covariance) != nil {
		return 0, 0
	}
	return math.Sqrt(covariance.At(0, 0)), g.Scale * math.Sqrt(covariance.At(1, 1))
}
