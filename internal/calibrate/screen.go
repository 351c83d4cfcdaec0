package calibrate

import (
	"context"
	"math"
	"slices"

	"github.com/vigie-pricing/vigie/internal/glm"
)

// choose screens the variables, and with stepwise selection keeps some. Both work on a few groups of each one's levels.
func (f *fitter) choose(ctx context.Context, variables []*variable) ([]*variable, error) {
	if len(variables) == 0 {
		return nil, nil
	}
	terms, volumes := make([]glm.Term, len(variables)), f.learnt(f.volume, noFold)
	rates := make([]float64, len(f.y))
	for row, y := range f.y {
		rates[row] = y * f.weights[row] / f.volume[row]
	}
	screens := make([]Screen, len(variables))
	for i, v := range variables {
		term := glm.Term{Name: v.name, Codes: f.groups(v), Levels: len(v.groupLabels)}
		outcomes := sumBy(term.Codes, term.Levels, f.learnt(f.y, noFold))
		term.Base = slices.Index(outcomes, slices.Max(outcomes))
		terms[i], screens[i] = term, Screen{Variable: v.name, F: max(finite(glm.FisherF(term.Codes, term.Levels, rates, volumes)), 0), Kept: true}
	}
	order := rank(screens, associations(terms, volumes))
	for i, share := range f.importance(variables) {
		screens[i].Importance = share
	}
	if f.spec.stepwise {
		kept, err := f.stepwise(ctx, terms, order)
		if err != nil {
			return nil, err
		}
		for i := range screens {
			screens[i].Kept = slices.Contains(kept, i)
		}
	}
	var kept []*variable
	for i, at := range order {
		if f.model.report.Screening = append(f.model.report.Screening, screens[at]); screens[i].Kept {
			kept = append(kept, variables[i])
		}
		if s := screens[at]; s.CramersV > 0.999 && s.Variable < s.Closest {
			f.warn("%s and %s are aliased: one tells the other", s.Variable, s.Closest)
		}
	}
	return kept, nil
}

// associations are Cramér's V of each pair.
func associations(terms []glm.Term, volumes []float64) [][]float64 {
	all := make([][]float64, len(terms))
	for a, first := range terms {
		all[a] = make([]float64, len(terms))
		for b, second := range terms[:a] {
			cells := make([]float64, first.Levels*second.Levels)
			for row, code := range first.Codes {
				cells[int(code)*second.Levels+int(second.Codes[row])] += volumes[row]
			}
			all[a][b] = finite(glm.CramersV(slices.Collect(slices.Chunk(cells, second.Levels))))
			all[b][a] = all[a][b]
		}
	}
	return all
}

// rank is mRMR: the next variable is the one of highest F x (1 - its mean association with those before it).
func rank(screens []Screen, association [][]float64) (order []int) {
	for i := range screens {
		if most := slices.Max(association[i]); most > 0 {
			screens[i].CramersV, screens[i].Closest = most, screens[slices.Index(association[i], most)].Variable
		}
	}
	for len(order) < len(screens) {
		best := -1
		for i := range screens {
			if slices.Contains(order, i) {
				continue
			}
			redundancy := 0.0
			for _, earlier := range order {
				redundancy += association[i][earlier] / float64(len(order))
			}
			if screens[i].Score = screens[i].F * (1 - redundancy); best < 0 || screens[i].Score > screens[best].Score {
				best = i
			}
		}
		order = append(order, best)
	}
	return order
}

// stepwise adds a variable if AICc falls and the likelihood ratio agrees, then drops any that a Wald test no longer supports.
func (f *fitter) stepwise(ctx context.Context, terms []glm.Term, order []int) (kept []int, err error) {
	const level = 0.05
	year, _ := f.yearTerm()
	fit := func(chosen []int) (*glm.Inference, error) {
		data := glm.Data{Terms: []glm.Term{year}, Y: f.y, Weights: f.own, Offset: f.offset}
		for _, i := range chosen {
			data.Terms = append(data.Terms, terms[i])
		}
		m, err := glm.Fit(data, f.family)
		if err != nil {
			return nil, err
		}
		return m.Infer(), ctx.Err()
	}
	forced := func(i int) bool { return f.spec.pinned[terms[i].Name] != nil }
	note := func(i int, verdict string, aicc float64, test glm.Test) {
		f.model.report.Selection = append(f.model.report.Selection, SelectionStep{terms[i].Name, verdict, finite(aicc), test.P})
	}
	current, err := fit(nil)
	for _, i := range order {
		var larger *glm.Inference
		if err == nil {
			larger, err = fit(append(slices.Clone(kept), i))
		}
		if err != nil {
			return nil, err
		}
		test := larger.LikelihoodRatio(current.Model)
		if !forced(i) && !(larger.AICc < current.AICc && test.P < level) {
			note(i, "refused", larger.AICc, test)
			continue
		}
		note(i, "added", larger.AICc, test)
		kept, current = append(kept, i), larger
		for at := 0; err == nil && at < len(kept)-1; at++ {
			if dropped, wald := kept[at], current.Wald(at+1); wald.P >= level && !forced(dropped) {
				kept, at = slices.Delete(kept, at, at+1), at-1
				if current, err = fit(kept); err == nil {
					note(dropped, "dropped", current.AICc, wald)
				}
			}
		}
	}
	return kept, err
}

// importance is each variable's share of the gains of boosted trees, three deep, that start from no variable.
func (f *fitter) importance(variables []*variable) []float64 {
	const trees, depth, rate = 30, 3, 0.3
	gains, means := make([]float64, len(variables)), slices.Clone(f.means)
	axes := make([]*axis, len(variables))
	for i, v := range variables {
		axes[i] = f.newAxis(v)
	}
	slopes, nodes := make([]sums, len(means)), make([]uint8, len(means))
	for range trees {
		for row, mean := range means {
			slopes[row], nodes[row] = f.slopeOf(row, f.own[row], mean), 0
		}
		for level := range depth {
			splitNodes(axes, slopes, nodes, 1<<level, gains)
		}
		var leaves [1 << depth]sums
		var multipliers [1 << depth]float64
		for row, node := range nodes {
			leaves[node] = leaves[node].plus(slopes[row])
		}
		for node, leaf := range leaves {
			multipliers[node] = math.Exp(rate * leaf.step())
		}
		for row, node := range nodes {
			if means[row] *= multipliers[node]; f.family.Law == glm.Logistic {
				means[row] = min(means[row], 0.99)
			}
		}
	}
	total := 0.0
	for _, gain := range gains {
		total += gain
	}
	for i := range gains {
		gains[i] = finite(gains[i] / total)
	}
	return gains
}

// splitNodes takes each row one level down its tree, and credits each split's gain to its variable.
func splitNodes(axes []*axis, slopes []sums, nodes []uint8, count int, gains []float64) {
	type choice struct {
		axis int
		span
		gain float64
	}
	choices, histograms := make([]choice, count), make([][]sums, len(axes))
	inParallel(len(axes), func(i int) {
		width := axes[i].levels + 1
		histograms[i] = make([]sums, count*width)
		for row, code := range axes[i].codes {
			cell := &histograms[i][int(nodes[row])*width+int(code)+1]
			*cell = cell.plus(slopes[row])
		}
	})
	for i, a := range axes {
		for node, running := range slices.Collect(slices.Chunk(histograms[i], a.levels+1)) {
			for level := range a.levels {
				running[level+1] = running[level+1].plus(running[level])
			}
			if s, gain := bestSpan(a.spans, running); gain > choices[node].gain {
				choices[node] = choice{i, s, gain}
			}
		}
	}
	for _, c := range choices {
		gains[c.axis] += c.gain
	}
	for row, node := range nodes {
		if c := &choices[node]; c.holds(int(axes[c.axis].codes[row])) {
			nodes[row] += uint8(count)
		}
	}
}
