package calibrate

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vigie-pricing/vigie/internal/tariff"
)

// pair is two variables, with each row's cell in their grid.
type pair struct {
	axes  [2]*axis
	cells []uint16
}

func newPair(a, b *axis) *pair {
	p := &pair{axes: [2]*axis{a, b}, cells: make([]uint16, len(a.codes))}
	for row, code := range a.codes {
		p.cells[row] = code*uint16(b.levels) + b.codes[row]
	}
	return p
}

func (p *pair) sizes() [2]int { return [2]int{p.axes[0].levels, p.axes[1].levels} }

// grid is the table of two variables: a sum of trees that split on nothing else.
type grid struct {
	*pair
	logs []float64
	used cuts
}

func newGrid(p *pair) *grid {
	return &grid{pair: p, logs: make([]float64, p.axes[0].levels*p.axes[1].levels)}
}

// booster grows grids on some rows.
type booster struct {
	*fitter
	weights, means []float64
	grids          []*grid
}

func (f *fitter) newBooster(without int, means []float64, pairs []*pair) *booster {
	b := &booster{fitter: f, weights: f.learnt(f.weights, without), means: slices.Clone(means)}
	floats.Scale(1/f.dispersion, b.weights)
	for _, p := range pairs {
		b.grids = append(b.grids, newGrid(p))
	}
	return b
}

// grow adds trees to a grid, all from one pass over the rows. It gives the change, and the gains beyond what chance would bring.
func (b *booster) grow(g *grid, trees int, rate float64) (change []float64, excess float64) {
	cells, sizes := make([]sums, len(g.logs)), g.sizes()
	for row, cell := range g.cells {
		cells[cell] = cells[cell].plus(b.slopeOf(row, b.weights[row], b.means[row]))
	}
	change = make([]float64, len(cells))
	chance := 6 + 2*math.Log(float64(max(len(g.axes[0].spans)*len(g.axes[1].spans), 1)))
	for range trees {
		allowed := [2][]span{g.axes[0].spans, g.axes[1].spans}
		for on, used := range g.used {
			if len(used) >= b.spec.cuts {
				allowed[on] = used
			}
		}
		t := bestTree(cells, sizes, allowed)
		if t.gain == 0 {
			break
		}
		g.used.add(&t)
		excess += max(t.gain-chance, 0)
		for cell := range cells {
			step := rate * t.stepAt([2]int{cell / sizes[1], cell % sizes[1]})
			change[cell], cells[cell].score = change[cell]+step, cells[cell].score-step*cells[cell].information
		}
	}
	floats.Add(g.logs, change)
	return change, excess
}

func (b *booster) boost(g *grid, trees int, rate float64) {
	multipliers, _ := b.grow(g, trees, rate)
	for cell, log := range multipliers {
		multipliers[cell] = math.Exp(log)
	}
	for row, cell := range g.cells {
		b.means[row] *= multipliers[cell]
	}
}

// round visits each grid once, with steps small enough that none takes what belongs to another.
func (b *booster) round() {
	for _, g := range b.grids {
		b.boost(g, 2, 0.15)
	}
}

// search takes the pair that gains most, fits it, and looks again. A constrained variable is in none, as a table could undo its constraint.
func (f *fitter) search(ctx context.Context, variables []*variable) (chosen []*pair, gains []float64) {
	const trees, rate = 8, 0.7
	var axes []*axis
	var candidates []*pair
	for _, v := range variables {
		if f.spec.monotone[v.name] == 0 && f.spec.pinned[v.name] == nil {
			axes = append(axes, f.newAxis(v))
			for _, earlier := range axes[:len(axes)-1] {
				candidates = append(candidates, newPair(earlier, axes[len(axes)-1]))
			}
		}
	}
	for b := f.newBooster(noFold, f.means, nil); len(chosen) < f.spec.interactions && len(candidates) > 0 && ctx.Err() == nil; {
		excesses := make([]float64, len(candidates))
		inParallel(len(candidates), func(i int) { _, excesses[i] = b.grow(newGrid(candidates[i]), trees, rate) })
		best := floats.MaxIdx(excesses)
		if excesses[best] == 0 {
			break
		}
		b.grids = append(b.grids, newGrid(candidates[best]))
		b.boost(b.grids[len(chosen)], trees/2, rate)
		b.round()
		chosen, gains, candidates = append(chosen, candidates[best]), append(gains, excesses[best]), slices.Delete(candidates, best, best+1)
	}
	return chosen, gains
}

// fitGrids adds two-variable tables, boosted for as many rounds as the folds reward.
func (f *fitter) fitGrids(ctx context.Context, variables []*variable) error {
	const mostRounds, patience = 300, 8
	if f.spec.interactions == 0 {
		return nil
	}
	f.Doing(f.cover + " " + f.name + ", two-variable tables")
	pairs, gains := f.search(ctx, variables)
	boosters, means := make([]*booster, f.folds), make([][]float64, f.folds)
	for fold := range boosters {
		boosters[fold] = f.newBooster(fold, f.foldMeans[fold], pairs)
		means[fold] = boosters[fold].means
	}
	least, rounds := f.outOfFold(means), 0
	for round := 1; len(pairs) > 0 && round <= min(mostRounds, rounds+patience) && ctx.Err() == nil; round++ {
		inParallel(len(boosters), func(fold int) { boosters[fold].round() })
		if deviance := f.outOfFold(means); deviance < least {
			least, rounds = deviance, round
			for fold := range means {
				copy(f.foldMeans[fold], means[fold])
			}
		}
	}
	if rounds == 0 {
		f.warn("no two-variable table does better than chance, so there is none")
		return nil
	}
	b := f.newBooster(noFold, f.means, pairs)
	for range rounds {
		b.round()
	}
	f.means, f.model.report.Rounds = b.means, rounds
	for i, g := range b.grids {
		volumes := sumBy(g.cells, len(g.logs), f.learnt(f.volume, noFold))
		mean := floats.Dot(g.logs, volumes) / floats.Sum(volumes)
		for cell, log := range g.logs {
			g.logs[cell] = rounded(log - mean)
		}
		f.parts, f.model.report.Grids = append(f.parts, g), append(f.model.report.Grids, g.describe(gains[i]))
	}
	return f.balance("two-variable tables")
}

func (g *grid) logAt(period int) float64 {
	return g.row(int(g.axes[0].variable.codes[period]))[g.axes[1].variable.codes[period]]
}

func (g *grid) row(level int) []float64 { return g.logs[level*g.axes[1].levels:][:g.axes[1].levels] }

func (g *grid) table() *tariff.Table {
	return g.axes[0].tableOf(func(outer int) tariff.Cell {
		row := g.row(outer)
		if floats.Min(row) == floats.Max(row) {
			return tariff.Cell{Number: relativity(row[0])}
		}
		cell := func(level int) tariff.Cell { return tariff.Cell{Number: relativity(row[level])} }
		return tariff.Cell{Inner: g.axes[1].tableOf(cell, func(a, b int) bool { return row[a] == row[b] }, false)}
	}, func(a, b int) bool { return slices.Equal(g.row(a), g.row(b)) }, false)
}

// describe shows the levels that some split tells apart.
func (g *grid) describe(gain float64) GridReport {
	report := GridReport{Variables: [2]string{g.axes[0].name, g.axes[1].name}, Gain: gain}
	var shown [2][]int
	for on, a := range g.axes {
		for level, label := range a.labels {
			starts := slices.Contains(g.used[on], span{0, level}) && level < a.ordered || slices.Contains(g.used[on], span{level, level + 1}) && level >= a.ordered
			if starts || level == 0 && a.ordered > 0 || level == a.other() && a.ordered == 0 {
				shown[on], report.Levels[on] = append(shown[on], level), append(report.Levels[on], label)
			}
		}
	}
	for _, outer := range shown[0] {
		var row []float64
		for _, inner := range shown[1] {
			row = append(row, relativity(g.row(outer)[inner]))
		}
		report.Relativities = append(report.Relativities, row)
	}
	return report
}
