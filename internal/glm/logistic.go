// Package glm fits generalised linear models by maximum likelihood. A design
// keeps only the entries that are not zero, so a factor costs one entry a row.
package glm

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/mat"
)

// Entry is one value of a row.
type Entry struct {
	Column int
	Value  float64
}

// Row is the entries that are not zero.
type Row []Entry

// Dot is the linear predictor.
func (r Row) Dot(coefficients []float64) (sum float64) {
	for _, e := range r {
		sum += e.Value * coefficients[e.Column]
	}
	return sum
}

// Fit is the estimate, with its covariance from the information matrix.
type Fit struct {
	Coefficients []float64
	Covariance   [][]float64
	Deviance     float64
}

// The reasons for which there is no estimate.
var (
	ErrAliased   = errors.New("some variable is constant, or says only what the others do")
	ErrSeparated = errors.New("the variables tell the outcome without fail, so some coefficient is infinite")
)

// Sigmoid takes log-odds to a probability.
func Sigmoid(logOdds float64) float64 { return 1 / (1 + math.Exp(-logOdds)) }

// Logistic fits the log-odds of an outcome, by Newton's method from zero.
func Logistic(columns int, rows []Row, outcomes []bool) (*Fit, error) {
	const mostSteps, settled = 40, 1e-9
	fit := &Fit{Coefficients: make([]float64, columns)}
	for step := range mostSteps {
		score, information := make([]float64, columns), make([]float64, columns*columns)
		fit.Deviance = 0
		for i, row := range rows {
			p := Sigmoid(row.Dot(fit.Coefficients))
			residual, likelihood := -p, 1-p
			if outcomes[i] {
				residual, likelihood = 1-p, p
			}
			fit.Deviance -= 2 * math.Log(likelihood)
			for _, a := range row {
				score[a.Column] += a.Value * residual
				for _, b := range row {
					information[a.Column*columns+b.Column] += a.Value * b.Value * p * (1 - p)
				}
			}
		}
		var invertible bool
		if fit.Covariance, invertible = invert(columns, information); !invertible && step == 0 {
			return nil, ErrAliased
		} else if !invertible {
			break
		}
		// A step is measured against its own coefficient, which under separation never stops growing.
		largest := 0.0
		for j, row := range fit.Covariance {
			move := mat.Dot(mat.NewVecDense(columns, row), mat.NewVecDense(columns, score))
			fit.Coefficients[j] += move
			largest = max(largest, math.Abs(move)/(1+math.Abs(fit.Coefficients[j])))
		}
		if largest < settled {
			return fit, nil
		}
	}
	return nil, ErrSeparated
}

// invert scales the matrix to a unit diagonal first, so that its condition does not depend on the variables' units.
func invert(n int, symmetric []float64) (inverse [][]float64, ok bool) {
	const worstCondition = 1e11
	scale := func(i, j int) float64 { return math.Sqrt(symmetric[i*n+i] * symmetric[j*n+j]) }
	scaled := mat.NewSymDense(n, nil)
	for i := range n {
		for j := i; j < n; j++ {
			scaled.SetSym(i, j, symmetric[i*n+j]/scale(i, j))
		}
	}
	var factor mat.Cholesky
	if math.IsNaN(scaled.Trace()) || !factor.Factorize(scaled) || factor.Cond() > worstCondition || factor.InverseTo(scaled) != nil {
		return nil, false
	}
	for i := range n {
		inverse = append(inverse, make([]float64, n))
		for j := range n {
			inverse[i][j] = scaled.At(i, j) / scale(i, j)
		}
	}
	return inverse, true
}
