// Package glm fits generalised linear models by penalised maximum likelihood.
//
// A design is a list of terms, each one code or one number a row, and is never
// expanded: a pass over the rows sums their weights by pair of levels, on every
// core, and all the rest works on that small matrix.
package glm

import (
	"errors"
	"math"
)

// Term is one variable: a factor with Codes, or a number with Values.
type Term struct {
	Name string
	// Codes are each row's level, below Levels.
	Codes  []uint16
	Levels int
	Values []float64

	// Base is the level whose coefficient is zero.
	Base int
	// Ordered is how many of the first levels are in order. Those are then fitted by
	// the step from each to the next, so a penalty merges or smooths neighbours.
	Ordered int
	// Monotone, if 1 or -1, is the only sign that those steps may have.
	Monotone int
	// Pinned are coefficients that are given, by level. They go with no Ordered.
	Pinned map[int]float64
	// Lasso is the z-score that a level or step needs to leave zero, and Ridge the precision of a
	// normal prior on each. [Problem.Solve] multiplies both by its strength.
	Lasso, Ridge float64
}

func (t *Term) width() int {
	if t.Values != nil {
		return 1
	}
	return t.Levels
}

// Data is what a model is fitted on. A row of weight zero takes no part, and is still predicted.
type Data struct {
	Terms []Term
	Y     []float64
	// Weights and Offset may be nil.
	Weights, Offset []float64
}

func (d *Data) weight(row int) float64 {
	if d.Weights == nil {
		return 1
	}
	return d.Weights[row]
}

// Place is a level of a term; a number has the one level 0. The intercept is of term -1.
type Place struct{ Term, Level int }

// Alias is a level that says only what other terms do. Its coefficient is zero.
type Alias struct {
	Place
	// With are those terms; none means that it is constant.
	With []int
}

// Model is an estimate.
type Model struct {
	Family    Family
	Intercept float64
	// Coefficients are on the scale of the link, by term and level.
	Coefficients           [][]float64
	Deviance, NullDeviance float64
	// Parameters are those that are free, with the intercept.
	Parameters, Observations, Iterations int
	Aliased                              []Alias
	// Empty are the levels that have rows and no positive outcome. Their estimate would be minus
	// infinity, so each takes that of its neighbour if it is ordered, and is shrunk if not.
	Empty []Place

	problem *Problem
	// information is that of the parameters at the estimate, with their ridge, and free those that are not held at a bound or at zero.
	information square
	free        []int
}

// ErrNotConverged means that there is no estimate to trust.
var ErrNotConverged = errors.New("the fit did not converge")

// Fit estimates a model with the penalties that its terms state.
func Fit(data Data, family Family) (*Model, error) {
	p, err := NewProblem(data, family)
	if err != nil {
		return nil, err
	}
	return p.Solve(1, Exact)
}

// Predict is the mean of every row of the data.
func (m *Model) Predict() []float64 {
	d, levels := &m.problem.data, m.flatten()
	means := make([]float64, len(d.Y))
	inChunks(len(means), func(_, from, to int) {
		m.problem.predictor(means[from:to], from, levels)
		for i := from; i < to; i++ {
			means[i] = m.Family.Mean(means[i])
		}
	})
	return means
}

func (m *Model) flatten() []float64 {
	levels := []float64{m.Intercept}
	for _, own := range m.Coefficients {
		levels = append(levels, own...)
	}
	return levels
}

// Sigmoid takes log-odds to a probability.
func Sigmoid(logOdds float64) float64 { return 1 / (1 + math.Exp(-logOdds)) }
