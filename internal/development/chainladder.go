package development

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
)

// ChainLadder projects each origin from its last known cell, with the factors
//
//	f(j) = sum of C(i,j+1) / sum of C(i,j)
//
// over the chosen links whose two cells are known and whose first is above
// zero. A factor with no link is 1, with a warning. With priors it also gives
// the Bornhuetter-Ferguson reserve, prior x (1 - 1 / remaining factors).
// Every error is a fault in the choices.
func ChainLadder(t *Triangle, choices Choices) (*Projection, error) {
	if choices.Diagonals < 0 {
		return nil, errors.New("diagonals: the number cannot be negative")
	} else if !(choices.Tail >= 0 && choices.Tail < maxTail) {
		return nil, fmt.Errorf("tail: %v is not a factor between 0 and %d, such as 1.05", choices.Tail, maxTail)
	}
	columns, warnings, err := t.links(choices)
	if err != nil {
		return nil, err
	}
	p := &Projection{
		Factors: []float64{}, Tail: cmp.Or(choices.Tail, 1), Origins: []OriginReserving{}, Devs: append([]string{}, t.Devs...), Steps: []FactorStep{},
		Checks: MackChecks{calendarEffect(columns), factorCorrelation(columns)}, Warnings: append([]string{}, warnings...),
	}
	steps := estimateSteps(columns)
	var unlinked []string
	for j, s := range steps {
		p.Factors = append(p.Factors, s.factor)
		p.Steps = append(p.Steps, FactorStep{
			t.Devs[j], s.factor, len(columns[j]), optional(math.Sqrt(s.variance)), rSquared(columns[j]), residualTrend(columns[j], s.factor),
		})
		if len(columns[j]) == 0 {
			unlinked = append(unlinked, t.Devs[j])
		}
	}
	p.Warnings = warn(p.Warnings, "with no link ratio, the factor is 1 from dev", unlinked)
	p.project(t, steps)
	if !finite(p.Ultimate) || slices.ContainsFunc(p.Origins, func(o OriginReserving) bool { return !finite(o.ToUltimate) }) {
		return nil, errors.New("the factors are too large to multiply; exclude the link ratios that start from almost nothing")
	}
	if t.Priors != nil {
		p.bornhuetterFerguson(t.Priors)
	}
	return p, nil
}

func finite(value float64) bool { return optional(value) != nil }

func (p *Projection) project(t *Triangle, steps []step) {
	// pending sums, by dev, the cells that each factor is applied to.
	pending := make([]float64, len(steps))
	var processVariance float64
	var stale []string
	for i, row := range t.Rows {
		o := OriginReserving{Origin: t.Origins[i], ToUltimate: p.Tail, Cumulative: make([]*float64, len(row))}
		for j, cell := range row {
			o.Cumulative[j] = optional(cell)
		}
		last := t.latest(i)
		if last >= 0 {
			o.Latest = row[last]
		}
		if last < max(len(row)-1, 0) {
			stale = append(stale, o.Origin)
		}
		cells, cell := make([]float64, len(steps)), o.Latest
		for j := max(last, 0); j < len(steps); j++ {
			cells[j], pending[j] = cell, pending[j]+cell
			cell, o.ToUltimate = cell*steps[j].factor, o.ToUltimate*steps[j].factor
		}
		process, estimation := mackVariances(steps, cells, p.Tail)
		o.settle(cell*p.Tail, process+estimation)
		p.Origins = append(p.Origins, o)
		p.Latest, p.Ultimate, processVariance = p.Latest+o.Latest, p.Ultimate+o.Ultimate, processVariance+process
	}
	// Origins are independent, but share the errors of the factors.
	_, estimation := mackVariances(steps, pending, p.Tail)
	p.settle(p.Ultimate, processVariance+estimation)
	p.Warnings = warn(p.Warnings, "these origins lack their latest cell, and are projected from the last one known, if any", stale)
}

func (p *Projection) bornhuetterFerguson(priors []float64) {
	set := func(r *Reserving, prior, reserve float64) {
		r.Prior, r.BFReserve, r.BFUltimate = optional(prior), optional(reserve), optional(r.Latest+reserve)
	}
	var totalPrior, totalReserve float64
	for i, prior := range priors {
		reserve := prior * (1 - 1/p.Origins[i].ToUltimate)
		set(&p.Origins[i].Reserving, prior, reserve)
		totalPrior, totalReserve = totalPrior+prior, totalReserve+reserve
	}
	set(&p.Reserving, totalPrior, totalReserve)
}
