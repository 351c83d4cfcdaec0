package glm

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Tolerances on the last move of any coefficient.
const (
	Exact = 1e-9
	// Rough is enough to compare two models.
	Rough = 2e-3
)

const mostIterations = 100

// Solve is Newton's method, with each step halved until it is an improvement. Fisher scoring
// would swing for ever about a level whose claims cost twice what a penalty allows it.
func (p *Problem) Solve(strength, tolerance float64) (*Model, error) {
	var moved int
	for iteration := 1; iteration <= mostIterations; iteration++ {
		score, information := p.reduce(p.at)
		q := p.quadratic(score, information, strength)
		free, solved := q.minimise()
		if !solved {
			break
		}
		largest := 0.0
		for j, x := range q.x {
			if move := math.Abs(x-p.estimate[j]) / (1 + math.Abs(x)); !(move <= largest) {
				largest, moved = move, j
			}
		}
		if largest <= tolerance {
			return p.model(q, free, iteration), nil
		} else if !p.improve(q.x, strength) {
			break
		}
	}
	if term := p.parameters[moved].Term; term >= 0 {
		return nil, fmt.Errorf("%w: the coefficients of %s keep moving", ErrNotConverged, p.data.Terms[term].Name)
	}
	return nil, ErrNotConverged
}

func (p *Problem) objective(deviance float64, estimate []float64, strength float64) float64 {
	sum := deviance / 2
	for j, q := range p.parameters {
		sum += strength*q.lasso*math.Abs(estimate[j]) + (strength*q.ridge+q.prior)*estimate[j]*estimate[j]/2
	}
	return sum
}

func (p *Problem) improve(target []float64, strength float64) bool {
	const mostHalvings, rounding = 25, 1e-11
	before := p.objective(p.at.deviance, p.estimate, strength)
	for range mostHalvings {
		if at := p.pass(p.expand(target), observed); p.objective(at.deviance, target, strength) <= before+rounding*math.Abs(before) {
			p.estimate, p.at = target, at
			return true
		}
		floats.Add(target, p.estimate)
		floats.Scale(0.5, target)
	}
	return false
}

func (p *Problem) model(q *quadratic, free []int, iterations int) *Model {
	estimate := slices.Clone(q.x)
	for j := range estimate {
		// As a bound in the fit, the floor would drag the base level down with it.
		if p.parameters[j].prior > 0 {
			estimate[j] = max(estimate[j], emptyFloor)
		}
	}
	columns, information := p.expand(estimate), q.curvature
	if p.family.Law != Poisson && p.family.Law != Logistic {
		score, fisher := p.reduce(p.pass(columns, expected))
		information = p.quadratic(score, fisher, q.strength).curvature
	}
	m := &Model{
		Family: p.family, Intercept: columns[0], Deviance: p.at.deviance, NullDeviance: p.nullDeviance, Parameters: len(free), Observations: p.observations,
		Iterations: iterations, Aliased: p.aliased, Empty: p.empty, problem: p, information: information, free: free,
	}
	for t := range p.data.Terms {
		m.Coefficients = append(m.Coefficients, columns[p.starts[t]:p.starts[t+1]:p.starts[t+1]])
	}
	return m
}

// quadratic is the objective as one step sees it, at x. descent is minus the gradient of its smooth part there.
type quadratic struct {
	parameters []parameter
	curvature  square
	x, descent []float64
	strength   float64
}

func (p *Problem) quadratic(score []float64, information square, strength float64) *quadratic {
	for j, q := range p.parameters {
		ridge := strength*q.ridge + q.prior
		if q.lasso > 0 {
			// Two steps may tell the same rows apart, and the lasso alone would not choose between them.
			ridge += 1e-9 * information.row(j)[j]
		}
		information.row(j)[j] += ridge
		score[j] -= ridge * p.estimate[j]
	}
	return &quadratic{p.parameters, information, slices.Clone(p.estimate), score, strength}
}

func (q *quadratic) move(j int, to float64) {
	floats.AddScaled(q.descent, q.x[j]-to, q.curvature.row(j))
	q.x[j] = to
}

// held is true of a parameter at a bound, or at the corner of its lasso.
func (q *quadratic) held(j int) bool {
	own := &q.parameters[j]
	return q.x[j] == own.low || q.x[j] == own.high || q.x[j] == 0 && q.strength*own.lasso > 0
}

// best is where a parameter goes if it alone moves.
func (q *quadratic) best(j int) float64 {
	own, curve := &q.parameters[j], q.curvature.row(j)[j]
	free := q.x[j] + q.descent[j]/curve
	return min(max(math.Copysign(max(math.Abs(free)-q.strength*own.lasso/curve, 0), free), own.low), own.high)
}

// minimise is an active-set method. Steps overlap too much for coordinate descent to end by itself, so that only
// lets held parameters go; the free ones are then solved together, as far as the first that meets a bound.
func (q *quadratic) minimise() (free []int, solved bool) {
	for round := range 20*len(q.x) + 100 {
		released := false
		for j := range q.x {
			if to := q.best(j); q.held(j) && math.Abs(to-q.x[j])*math.Sqrt(q.curvature.row(j)[j]) > 1e-7 {
				q.move(j, to)
				released = true
			}
		}
		if round > 0 && !released {
			return free, true
		}
		for blocked := true; blocked; {
			free = free[:0]
			for j := range q.x {
				if !q.held(j) {
					free = append(free, j)
				}
			}
			if blocked, solved = q.solveFree(free); !solved {
				return nil, false
			}
		}
	}
	return nil, false
}

func (q *quadratic) solveFree(free []int) (blocked, solved bool) {
	factor, scales, solved := factorise(q.curvature, free)
	if !solved {
		return false, false
	}
	step := mat.NewVecDense(len(free), nil)
	for k, j := range free {
		step.SetVec(k, (q.descent[j]-math.Copysign(q.strength*q.parameters[j].lasso, q.x[j]))/scales[k])
	}
	// A poor condition is no failure here: the outer iteration judges the step.
	_ = factor.SolveVecTo(step, step)
	share, stopper, limit := 1.0, -1, 0.0
	for k, j := range free {
		own, move := &q.parameters[j], step.AtVec(k)/scales[k]
		bound := own.high
		if move < 0 {
			bound = own.low
		}
		if q.strength*own.lasso > 0 && move*q.x[j] < 0 {
			bound = 0
		}
		if room := (bound - q.x[j]) / move; move != 0 && room < share {
			share, stopper, limit = room, j, bound
		}
	}
	for k, j := range free {
		if j == stopper {
			q.move(j, limit)
		} else {
			q.move(j, q.x[j]+share*step.AtVec(k)/scales[k])
		}
	}
	return stopper >= 0, true
}

// factorise scales part of a matrix to a unit diagonal first, so that its condition does not depend on the variables' units.
func factorise(s square, kept []int) (factor *mat.Cholesky, scales []float64, ok bool) {
	scaled := mat.NewSymDense(len(kept), nil)
	for _, i := range kept {
		scales = append(scales, math.Sqrt(s.row(i)[i]))
	}
	for a, i := range kept {
		for b := a; b < len(kept); b++ {
			scaled.SetSym(a, b, s.row(i)[kept[b]]/(scales[a]*scales[b]))
		}
	}
	factor = new(mat.Cholesky)
	return factor, scales, !math.IsNaN(scaled.Trace()) && factor.Factorize(scaled)
}
