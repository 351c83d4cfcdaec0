package glm

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// MostColumns bounds the levels of all terms together: the work grows as its cube.
const MostColumns = 2500

// The prior on a level with no positive outcome has a standard deviation of a half, and it is never under a quarter of its base.
const emptyPrecision = 4

var emptyFloor = math.Log(0.25)

// parameter is one number to estimate. It adds to a run of columns: one level, or all those beyond a step.
type parameter struct {
	Place
	from, to int
	// The penalty is strength x (lasso |x| + ridge x²/2) + prior x²/2, and low and high are bounds.
	lasso, ridge, prior float64
	low, high           float64
}

func (q *parameter) penalised() bool { return q.lasso+q.ridge+q.prior > 0 }

// Problem is a design made ready. It can be solved at one strength of penalty after another, each from the last.
type Problem struct {
	data   Data
	family Family
	// starts are each term's first column, and then their number.
	starts     []int
	parameters []parameter
	// pinned are by column.
	pinned, estimate []float64
	// at is the pass at the estimate.
	at           *sums
	nullDeviance float64
	observations int
	aliased      []Alias
	empty        []Place
}

// NewProblem checks the data, and fits the intercept alone.
func NewProblem(data Data, family Family) (*Problem, error) {
	p := &Problem{data: data, family: family, starts: []int{1}}
	for t := range data.Terms {
		p.starts = append(p.starts, p.starts[t]+data.Terms[t].width())
	}
	if columns := p.starts[len(data.Terms)]; columns > MostColumns {
		return nil, fmt.Errorf("the variables have %d levels in all, and the limit is %d", columns, MostColumns)
	}
	for i, y := range data.Y {
		if weight := data.weight(i); !(weight >= 0) {
			return nil, fmt.Errorf("%v is no weight", weight)
		} else if weight > 0 {
			if p.observations++; family.check(y) != nil {
				return nil, family.check(y)
			}
		}
	}
	intercept, dispersion, err := p.fitNull()
	if err != nil {
		return nil, err
	}
	p.pinned = make([]float64, p.starts[len(data.Terms)])
	for t := range data.Terms {
		for level, coefficient := range data.Terms[t].Pinned {
			p.pinned[p.starts[t]+level] = coefficient
		}
	}
	columns := slices.Clone(p.pinned)
	columns[0] = intercept
	p.at = p.pass(columns, expected)
	p.parameters = []parameter{{Place: Place{Term: -1}, to: 1, low: math.Inf(-1), high: math.Inf(1)}}
	for t := range data.Terms {
		p.addParameters(t, dispersion)
	}
	p.dropAliased()
	p.estimate = make([]float64, len(p.parameters))
	p.estimate[0] = intercept
	return p, nil
}

func (p *Problem) fitNull() (intercept, dispersion float64, err error) {
	d := &p.data
	offset := func(i int) float64 {
		if d.Offset == nil {
			return 0
		}
		return d.Offset[i]
	}
	weighed := func(of func(i int) float64) float64 {
		return sumRows(len(d.Y), func(i int) float64 {
			if d.weight(i) == 0 {
				return 0
			}
			return d.weight(i) * of(i)
		})
	}
	mean := weighed(func(i int) float64 { return d.Y[i] }) / weighed(func(i int) float64 { return math.Exp(offset(i)) })
	if intercept = math.Log(mean); p.family.Law == Logistic && d.Offset == nil {
		intercept -= math.Log1p(-mean)
	}
	if math.IsInf(intercept, 0) || math.IsNaN(intercept) {
		return 0, 0, errors.New("every row has the same outcome, or there is no row")
	}
	null := Problem{data: Data{Y: d.Y, Weights: d.Weights, Offset: d.Offset}, family: p.family, starts: []int{1}}
	for range mostIterations {
		at := null.pass([]float64{intercept}, expected)
		step := at.score[0] / at.information.cells[0]
		if p.nullDeviance = at.deviance; !(math.Abs(step) > 1e-10) {
			break
		}
		intercept += min(max(step, -1), 1)
	}
	if dispersion = 1; p.family.hasDispersion() {
		dispersion = weighed(func(i int) float64 {
			mu := math.Exp(intercept + offset(i))
			return (d.Y[i] - mu) * (d.Y[i] - mu) / p.family.variance(mu)
		}) / float64(max(p.observations-1, 1))
	}
	return intercept, dispersion, nil
}

// outcomes are by level.
func (p *Problem) outcomes(t *Term) []float64 {
	sums := make([]float64, t.Levels)
	for i, code := range t.Codes {
		if y := p.data.Y[i]; y > 0 {
			sums[code] += y * p.data.weight(i)
		}
	}
	return sums
}

func (p *Problem) addParameters(at int, dispersion float64) {
	t, start := &p.data.Terms[at], p.starts[at]
	if t.Values != nil {
		p.parameters = append(p.parameters, parameter{Place: Place{Term: at}, from: start, to: start + 1, low: math.Inf(-1), high: math.Inf(1)})
		return
	}
	weights, total, outcomes := p.at.information.row(0)[start:][:t.Levels], p.at.information.cells[0], p.outcomes(t)
	add := func(level, from, to int) *parameter {
		weight := floats.Sum(weights[from:to])
		p.parameters = append(p.parameters, parameter{
			Place: Place{at, level}, from: start + from, to: start + to, low: math.Inf(-1), high: math.Inf(1),
			lasso: t.Lasso * math.Sqrt(dispersion*max(weight*(1-weight/total), 0)), ridge: t.Ridge * dispersion,
		})
		return &p.parameters[len(p.parameters)-1]
	}
	// With a penalty and nothing to measure from, no level is spared: each is drawn to the middle.
	// Of two levels, a lasso would take any point between them for that middle.
	seen := floats.Count(func(weight float64) bool { return weight > 0 }, weights)
	centred := t.Lasso+t.Ridge > 0 && t.Ordered == 0 && len(t.Pinned) == 0 && seen > 2
	for level := range t.Levels {
		_, pinned := t.Pinned[level]
		if weights[level] > 0 && outcomes[level] == 0 && !pinned {
			p.empty = append(p.empty, Place{at, level})
		}
		switch {
		case weights[level] == 0 || pinned || level == t.Base && !centred:
		case level >= t.Ordered:
			if q := add(level, level, level+1); outcomes[level] == 0 {
				q.prior = emptyPrecision * dispersion
			}
		case outcomes[level] > 0:
			// A step leads away from the base.
			q, sign := (*parameter)(nil), t.Monotone
			if level < t.Base {
				q, sign = add(level, 0, level+1), -sign
			} else {
				q = add(level, level, t.Ordered)
			}
			if sign > 0 {
				q.low = 0
			} else if sign < 0 {
				q.high = 0
			}
		}
	}
}

// reduce takes sums from columns to parameters.
func (p *Problem) reduce(at *sums) (score []float64, information square) {
	score, information = make([]float64, len(p.parameters)), newSquare(len(p.parameters))
	rows := make([]float64, at.information.size)
	for i, a := range p.parameters {
		score[i] = floats.Sum(at.score[a.from:a.to])
		clear(rows)
		for column := a.from; column < a.to; column++ {
			floats.Add(rows, at.information.row(column))
		}
		for j, b := range p.parameters {
			information.row(i)[j] = floats.Sum(rows[b.from:b.to])
		}
	}
	return score, information
}

// expand takes an estimate from parameters to columns.
func (p *Problem) expand(estimate []float64) []float64 {
	columns := slices.Clone(p.pinned)
	for i, q := range p.parameters {
		floats.AddConst(estimate[i], columns[q.from:q.to])
	}
	return columns
}

// dropAliased is a Cholesky factorisation that passes over each parameter which those before it explain. A penalty makes any parameter identifiable.
func (p *Problem) dropAliased() {
	const unexplained = 1e-10
	_, information := p.reduce(p.at)
	var kept []int
	var factor [][]float64
	var parameters []parameter
	for j, q := range p.parameters {
		if q.penalised() {
			parameters = append(parameters, q)
			continue
		}
		row := make([]float64, len(kept), len(kept)+1)
		for k, earlier := range kept {
			row[k] = (information.row(j)[earlier] - floats.Dot(row[:k], factor[k][:k])) / factor[k][k]
		}
		own := information.row(j)[j]
		if rest := own - floats.Dot(row, row); rest > unexplained*own {
			kept, factor, parameters = append(kept, j), append(factor, append(row, math.Sqrt(rest))), append(parameters, q)
			continue
		}
		alias := Alias{Place: q.Place}
		for k := len(kept) - 1; k >= 0; k-- {
			row[k] /= factor[k][k]
			floats.AddScaled(row[:k], -row[k], factor[k][:k])
			other := p.parameters[kept[k]].Term
			if row[k]*row[k]*information.row(kept[k])[kept[k]] > 1e-8*own && other >= 0 && other != q.Term && !slices.Contains(alias.With, other) {
				alias.With = append(alias.With, other)
			}
		}
		p.aliased = append(p.aliased, alias)
	}
	p.parameters = parameters
}
