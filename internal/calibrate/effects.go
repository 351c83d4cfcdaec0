package calibrate

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"github.com/vigie-pricing/vigie/internal/glm"
)

// The strengths that the folds try, from the simplest model on: z-scores for a lasso, and precisions for a ridge.
var (
	lassoPath = []float64{6, 4, 2.8, 2, 1.4, 1, 0.7, 0.5, 0.3}
	ridgePath = []float64{100000, 30000, 10000, 3000, 1000, 300, 100, 30, 10, 3, 1}
)

// yearTerm takes up what sets each year apart, so that no variable does. It has one level where there is nothing to tell.
func (f *fitter) yearTerm() (term glm.Term, years []int) {
	byRow, claims := byRow(f.target, f.Book.Years), map[int]int{}
	for row, year := range byRow {
		if f.own[row]*f.y[row] > 0 {
			claims[year]++
		}
	}
	for year, count := range claims {
		if count >= leastClaims && f.family.Law != glm.Logistic {
			years = append(years, year)
		}
	}
	slices.Sort(years)
	term = glm.Term{Name: "the year", Levels: max(len(years), 1), Codes: make([]uint16, len(byRow))}
	for row, year := range byRow {
		// A thin year goes with the next.
		at, _ := slices.BinarySearch(years, year)
		term.Codes[row] = uint16(min(at, term.Levels-1))
	}
	return term, years
}

// terms are those of one variable. A slope has a second, for its missing values.
func (f *fitter) terms(v *variable) ([]glm.Term, error) {
	term := glm.Term{Name: v.name, Codes: byRow(f.target, v.codes), Levels: len(v.labels), Monotone: f.spec.monotone[v.name]}
	if v.hasSlope() {
		for row, code := range term.Codes {
			term.Codes[row] = code / uint16(v.missing())
		}
		return []glm.Term{{Name: v.name, Values: byRow(f.target, v.values)}, {Name: v.name, Codes: term.Codes, Levels: 2}}, nil
	}
	volumes := sumBy(term.Codes, term.Levels, f.learnt(f.volume, noFold))
	// A base with no claim would be no yardstick.
	for level, outcome := range sumBy(term.Codes, term.Levels, f.learnt(f.y, noFold)) {
		if outcome == 0 {
			volumes[level] = 0
		}
	}
	if f.spec.penalty != lasso || term.Monotone != 0 {
		term.Ordered = v.ordered
	}
	if term.Monotone != 0 && v.ordered == 0 {
		return nil, fmt.Errorf("%s cannot be monotone: give its levels an order", v.name)
	}
	for label, relativity := range f.spec.pinned[v.name] {
		level := slices.Index(v.labels, label)
		if level < 0 {
			return nil, fmt.Errorf("pinned: %s has no level %q; it has %s", v.name, label, listed(v.labels))
		} else if term.Pinned == nil {
			term.Pinned, term.Ordered = map[int]float64{}, 0
		}
		if term.Pinned[level], volumes[level] = math.Log(relativity), -1; relativity == 1 {
			volumes[level] = math.Inf(1)
		}
	}
	if term.Base = floats.MaxIdx(volumes); term.Ordered > 0 {
		term.Base = floats.MaxIdx(volumes[:term.Ordered])
	}
	switch f.spec.penalty {
	case ridge:
		term.Ridge = 1
	case lasso, fused:
		term.Lasso = 1
	}
	return []glm.Term{term}, nil
}

// fitEffects fits the one-variable tables together.
func (f *fitter) fitEffects(ctx context.Context, variables []*variable, claims int) (err error) {
	year, years := f.yearTerm()
	data, firsts := glm.Data{Terms: []glm.Term{year}, Y: f.y, Weights: f.own, Offset: f.offset}, []int{}
	for _, v := range variables {
		terms, err := f.terms(v)
		if err != nil {
			return err
		}
		firsts, data.Terms = append(firsts, len(data.Terms)), append(data.Terms, terms...)
	}
	report := f.model.report
	if f.family.Law == glm.NegativeBinomial {
		first, err := glm.FitNegativeBinomial(data)
		if err != nil {
			return err
		}
		f.family = first.Family
	}
	if report.Strength, err = f.tune(ctx, data, len(variables) > 0); err != nil {
		return err
	}
	problem, err := glm.NewProblem(data, f.family)
	if err != nil {
		return err
	}
	fit, err := problem.Solve(report.Strength, glm.Exact)
	if err != nil {
		return err
	}
	in := fit.Infer()
	f.means, f.dispersion, f.logBase = fit.Predict(), max(in.Dispersion, 1e-9), fit.Intercept
	report.Family, report.Statistics = f.family, summarise(in, claims)
	for i, year := range years {
		report.Years = append(report.Years, YearEffect{year, math.Exp(fit.Coefficients[0][i])})
	}
	for i, v := range variables {
		f.addEffect(v, in, &data.Terms[firsts[i]], firsts[i])
	}
	f.warnOfAliases(fit, data.Terms, years)
	if report.Statistics.Influential > 0 {
		f.warn("rows with a Cook's distance over 1, each of which moves the fit alone: %d", report.Statistics.Influential)
	}
	if len(variables) == 0 {
		return f.rebalance()
	}
	return f.balance("one-variable tables")
}

// rebalance is balance with no new stage.
func (f *fitter) rebalance() error {
	stages := f.model.report.Stages
	err := f.balance("")
	f.model.report.Stages = stages
	return err
}

func summarise(in *glm.Inference, claims int) Statistics {
	s := Statistics{
		Rows: in.Observations, WithClaims: claims, Parameters: in.Parameters, Deviance: in.Deviance, NullDeviance: in.NullDeviance,
		Dispersion: in.Dispersion, AIC: finite(in.AIC), AICc: finite(in.AICc), BIC: finite(in.BIC),
	}
	for _, row := range in.Diagnose() {
		if s.MostLeverage, s.MostCook = max(s.MostLeverage, row.Leverage), max(s.MostCook, row.Cook); row.Cook > 1 {
			s.Influential++
		}
	}
	return s
}

// finite is zero for what JSON cannot hold.
func finite(number float64) float64 {
	if math.IsNaN(number) || math.IsInf(number, 0) {
		return 0
	}
	return number
}

func (f *fitter) warnOfAliases(fit *glm.Model, terms []glm.Term, years []int) {
	for _, alias := range fit.Aliased {
		term, with := &terms[alias.Term], []string{}
		what := term.Name
		if alias.Term == 0 {
			what = strconv.Itoa(years[alias.Level])
		} else if v := f.variables[term.Name]; !v.hasSlope() {
			what += " " + v.labels[alias.Level]
		}
		for _, other := range alias.With {
			with = append(with, terms[other].Name)
		}
		if len(with) == 0 {
			with = append(with, "the base")
		}
		f.warn("%s is aliased with %s, so it has no coefficient of its own", what, listed(with))
	}
}

// tune chooses the strength by the folds, and keeps their fits at it if later steps need them.
func (f *fitter) tune(ctx context.Context, data glm.Data, hasVariables bool) (best float64, err error) {
	const patience = 2
	path := lassoPath
	switch {
	case f.spec.penalty == noPenalty || !hasVariables:
		path = []float64{0}
	case f.spec.strength > 0:
		path = []float64{f.spec.strength}
	case f.spec.penalty == ridge:
		path = ridgePath
	}
	if len(path) == 1 && f.spec.interactions+f.spec.zones == 0 {
		return path[0], nil
	}
	problems := make([]*glm.Problem, f.folds)
	for fold := range problems {
		data.Weights = f.learnt(f.weights, fold)
		if problems[fold], err = glm.NewProblem(data, f.family); err != nil {
			return 0, fmt.Errorf("without fold %d, %w; give a strength, or fewer folds", fold+1, err)
		}
	}
	least, bestAt := math.Inf(1), 0
	for at := 0; at < len(path) && at <= bestAt+patience && ctx.Err() == nil; at++ {
		means := make([][]float64, len(problems))
		for fold, problem := range problems {
			fit, err := problem.Solve(path[at], glm.Rough)
			if err != nil {
				return 0, err
			}
			means[fold] = fit.Predict()
		}
		deviance := f.outOfFold(means)
		if f.model.report.Tuning = append(f.model.report.Tuning, Trial{path[at], deviance}); deviance < least*(1-1e-7) {
			least, best, f.foldMeans = deviance, path[at], means
		}
		// While the penalty still holds every level, nothing has been tried.
		if deviance < least*(1+1e-6) {
			bestAt = at
		}
	}
	return best, ctx.Err()
}
