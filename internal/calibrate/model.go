package calibrate

import (
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/vigie-pricing/vigie/internal/glm"
	"github.com/vigie-pricing/vigie/internal/tariff"
)

// The significant digits that a tariff is written with.
const (
	factorDigits = 4
	baseDigits   = 6
)

// leastClaims are needed before any variable is tried.
const leastClaims = 20

// part is one table of a model.
type part interface {
	logAt(period int) float64
	table() *tariff.Table
}

// model is a frequency, a severity or odds, as the tariff will have it: rounded, and with no year.
type model struct {
	logBase float64
	parts   []part
	zoning  *zoning
	report  *ModelReport
}

func (m *model) logAt(period int) float64 {
	sum := m.logBase
	for _, p := range m.parts {
		sum += p.logAt(period)
	}
	return sum
}

func (m *model) product() tariff.Product {
	product := tariff.Product{Base: significant(math.Exp(m.logBase), baseDigits)}
	for _, p := range m.parts {
		if table := p.table(); table != nil {
			product.Tables = append(product.Tables, table)
		}
	}
	return product
}

// fitter is the work on one model.
type fitter struct {
	*run
	*target
	spec *modelSpec
	model
	// own are the weights of the rows to learn from, and means their fit so far, with the year.
	own, means []float64
	// foldMeans are the fits that each lack one fold.
	foldMeans  [][]float64
	dispersion float64
}

func (f *fitter) warn(format string, args ...any) {
	f.run.warn("%s %s: %s", f.cover, f.name, fmt.Sprintf(format, args...))
}

func (r *run) fitModel(ctx context.Context, spec *modelSpec, t *target) (*model, error) {
	f := &fitter{run: r, target: t, spec: spec, own: t.learnt(t.weights, noFold), model: model{report: &ModelReport{Name: t.name, Penalty: spec.penalty}}}
	var variables []*variable
	for _, name := range spec.variables {
		variables = append(variables, r.variables[name])
	}
	claims := floats.Count(func(y float64) bool { return y > 0 }, t.learnt(t.y, noFold))
	if claims == 0 {
		return nil, errors.New("there is no claim to learn from")
	} else if claims < leastClaims && (len(variables) > 0 || spec.zones > 0) {
		f.warn("%d claims are too few for any variable, so it is one number", claims)
		f.spec, variables = &modelSpec{penalty: noPenalty}, nil
	}
	if err := f.balance("no variable"); err != nil {
		return nil, err
	}
	variables, err := f.choose(ctx, variables)
	if err != nil {
		return nil, err
	}
	if err := f.fitEffects(ctx, variables, claims); err != nil {
		return nil, err
	}
	if err := f.fitGrids(ctx, variables); err != nil {
		return nil, err
	}
	if err := f.fitZoning(); err != nil {
		return nil, err
	}
	f.judge(variables)
	return &f.model, ctx.Err()
}

// predict gives each row's mean under the model as it stands.
func (f *fitter) predict() []float64 {
	means := make([]float64, len(f.y))
	for row, period := range f.periods {
		if means[row] = f.logAt(period); f.offset != nil {
			means[row] += f.offset[row]
		}
		means[row] = f.family.Mean(means[row])
	}
	return means
}

// balance sets the base so that the model gives back what was observed, in all years or in the neutral one, and records the stage.
func (f *fitter) balance(stage string) error {
	const mostSteps = 50
	var means []float64
	for range mostSteps {
		var observed, fitted float64
		means = f.predict()
		for row, period := range f.periods {
			if f.neutralYear == 0 || f.Book.Years[period] == f.neutralYear || f.family.Law == glm.Logistic {
				observed, fitted = observed+f.own[row]*f.y[row], fitted+f.own[row]*means[row]
			}
		}
		if observed == 0 {
			return fmt.Errorf("the neutral year, %d, has no claim to learn from", f.neutralYear)
		}
		// Only odds need more than one step.
		if f.logBase += math.Log(observed / fitted); f.family.Law != glm.Logistic || math.Abs(observed/fitted-1) < 1e-8 {
			floats.Scale(observed/fitted, means)
			break
		}
	}
	if f.means == nil {
		f.means = means
	}
	f.model.report.Stages = append(f.model.report.Stages, Stage{stage, f.deviances(means)})
	return nil
}

func (f *fitter) deviances(means []float64) map[string]float64 {
	family, found := f.family, map[string]float64{}
	// Stages are compared, and the first comes before theta is known.
	if family.Law == glm.NegativeBinomial {
		f.family = glm.Family{Law: glm.Poisson}
		defer func() { f.family = family }()
	}
	for part, name := range sampleNames {
		if deviance, weight := f.deviance(means, sample(part)); weight > 0 {
			found[name] = deviance / weight
		}
	}
	return found
}
