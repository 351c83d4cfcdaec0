package calibrate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vigie-pricing/vigie/internal/glm"
	"github.com/vigie-pricing/vigie/internal/tariff"
)

// effect is the table of one variable.
type effect struct {
	*variable
	// logs are by level. With a slope, only that of missing is not zero.
	logs  []float64
	slope float64
}

func (e *effect) logAt(period int) float64 {
	if e.values != nil {
		return e.logs[e.codes[period]] + e.slope*e.values[period]
	}
	return e.logs[e.codes[period]]
}

func relativity(log float64) float64 { return significant(math.Exp(log), factorDigits) }
func rounded(log float64) float64    { return math.Log(relativity(log)) }

// addEffect reads a variable's coefficients, which start at the term at.
func (f *fitter) addEffect(v *variable, in *glm.Inference, term *glm.Term, at int) {
	e := &effect{variable: v, logs: make([]float64, len(v.labels))}
	volumes := sumBy(byRow(f.target, v.codes), len(v.labels), f.learnt(f.volume, noFold))
	report := FactorReport{Variable: v.name, Wald: in.Wald(at)}
	errorOf := func(level int) float64 { return in.Error(glm.Place{Term: at, Level: level}) }
	if v.hasSlope() {
		e.slope, e.logs[v.missing()] = in.Coefficients[at][0], rounded(in.Coefficients[at+1][1])
		report.Slope = &SlopeFit{v.form, e.slope, errorOf(0)}
	} else {
		copy(e.logs, in.Coefficients[at])
		floats.AddConst(-e.logs[term.Base], e.logs)
		mean := floats.Dot(e.logs, volumes) / floats.Sum(volumes)
		for level := range e.logs {
			// What was never seen is priced as the book is on average.
			if _, pinned := term.Pinned[level]; volumes[level] == 0 && level >= term.Ordered && !pinned {
				e.logs[level] = mean
			}
			e.logs[level] = rounded(e.logs[level])
		}
	}
	var empty []string
	for level, label := range v.labels {
		one := LevelFit{Level: label, Relativity: relativity(e.logs[level]), Volume: volumes[level]}
		if _, one.Pinned = term.Pinned[level]; v.hasSlope() && level < v.other() {
			one.Relativity = relativity(e.slope * v.scale(v.numberOf(level)))
		} else if !v.hasSlope() {
			one.Error, one.NoClaims = errorOf(level), slices.Contains(in.Empty, glm.Place{Term: at, Level: level})
		}
		// Nobody asked for a band that was chosen here, so its joining the next is no news.
		if chosen := v.bounds != nil && v.variableSpec.bounds == nil && level < v.ordered; one.NoClaims && !chosen {
			empty = append(empty, label)
		}
		last := len(report.Levels) - 1
		if v.bounds != nil && level > 0 && level < v.ordered && one.Relativity == report.Levels[last].Relativity {
			report.Levels[last].Volume += one.Volume
			report.Levels[last].NoClaims = report.Levels[last].NoClaims && one.NoClaims
		} else if one.Volume > 0 || level < v.other() {
			report.Levels = append(report.Levels, one)
		}
	}
	if report.Spread, report.RobustSpread = spreads(report.Levels); len(empty) > 0 && f.family.Law != glm.Logistic {
		f.warn("%s has no claim at %s, whose factor is drawn from the other levels", v.name, listed(empty))
	}
	f.parts, f.model.report.Factors = append(f.parts, e), append(f.model.report.Factors, report)
}

func (v *variable) numberOf(level int) float64 {
	if v.bounds != nil {
		return v.bounds[level]
	}
	return float64(level)
}

// spreads are the highest relativity over the lowest, less one: of all, and without the 5% of volume at each end.
func spreads(levels []LevelFit) (whole, robust float64) {
	var relativities, volumes []float64
	for _, level := range levels {
		if level.Volume > 0 {
			relativities, volumes = append(relativities, level.Relativity), append(volumes, level.Volume)
		}
	}
	q := quantiles(relativities, volumes, 0, 0.05, 0.95, 1)
	return q[3]/q[0] - 1, q[2]/q[1] - 1
}

// tableOf writes a cell for each level. Bands that are equal merge, and levels equal to other are left to it.
func (v *variable) tableOf(cell func(level int) tariff.Cell, equal func(a, b int) bool, listAll bool) *tariff.Table {
	t := &tariff.Table{Variable: v.name, Missing: cell(v.missing()), Other: cell(v.other())}
	for level, label := range v.labels[:v.other()] {
		switch {
		case v.bounds == nil && (listAll || !equal(level, v.other())):
			t.Levels, t.Cells = append(t.Levels, label), append(t.Cells, cell(level))
		case v.bounds != nil && (level == 0 || !equal(level, level-1)):
			t.Bounds, t.Cells, t.Other = append(t.Bounds, v.bounds[level]), append(t.Cells, cell(level)), cell(0)
		}
	}
	return t
}

// table is nil for a variable that the penalty has dropped.
func (e *effect) table() *tariff.Table {
	if e.slope == 0 && floats.Max(e.logs) == 0 && floats.Min(e.logs) == 0 {
		return nil
	} else if e.values != nil && e.order == nil {
		return e.curve()
	}
	return e.tableOf(func(level int) tariff.Cell {
		if e.values != nil && level < e.other() {
			return tariff.Cell{Number: relativity(e.slope * e.scale(float64(level)))}
		}
		return tariff.Cell{Number: relativity(e.logs[level])}
	}, func(a, b int) bool { return e.logs[a] == e.logs[b] }, true)
}

// curve has points so close that the straight lines between them stray by less than about 0.1%.
func (e *effect) curve() *tariff.Table {
	const rise, logStep, mostPoints = 0.05, 0.3, 200
	t := &tariff.Table{Variable: e.name, Curve: true, Missing: tariff.Cell{Number: relativity(e.logs[e.missing()])}}
	span := e.scale(e.most) - e.scale(e.least)
	steps := math.Abs(e.slope) * span / rise
	if e.form == asLog {
		steps = max(steps, span/logStep)
	}
	steps = min(math.Ceil(steps), mostPoints)
	for step := 0.0; step <= steps; step++ {
		x := e.least + (e.most-e.least)*step/steps
		if e.form == asLog {
			x = e.least * math.Exp(span*step/steps)
		}
		if x = min(significant(x, baseDigits), e.most); step == 0 {
			x = e.least
		} else if x <= t.Bounds[len(t.Bounds)-1] {
			continue
		}
		t.Bounds, t.Cells = append(t.Bounds, x), append(t.Cells, tariff.Cell{Number: relativity(e.slope * e.scale(x))})
	}
	return t
}
