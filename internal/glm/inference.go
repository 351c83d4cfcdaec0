package glm

import (
	"math"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"
)

// Inference is what can be said of a model's precision and fit. Under a penalty it takes the
// levels and steps that were kept as given, and so is only a guide.
type Inference struct {
	*Model
	// Dispersion is Pearson's estimate for the Gamma and Tweedie laws, and else 1.
	Dispersion float64
	// LogLikelihood takes that dispersion to be the mean deviance, as R does.
	LogLikelihood  float64
	AIC, AICc, BIC float64

	means []float64
	// covariance is by column, at a dispersion of one.
	covariance square
}

// Infer goes through the rows again.
func (m *Model) Infer() *Inference {
	in, d := &Inference{Model: m, Dispersion: 1, means: m.Predict()}, &m.problem.data
	weighed := func(of func(y, mu float64) float64) float64 {
		return sumRows(len(d.Y), func(i int) float64 {
			if d.weight(i) == 0 {
				return 0
			}
			return d.weight(i) * of(d.Y[i], in.means[i])
		})
	}
	estimated, dispersion := m.Parameters, 1.0
	if m.Family.hasDispersion() {
		in.Dispersion = weighed(func(y, mu float64) float64 { return (y - mu) * (y - mu) / m.Family.variance(mu) }) / float64(max(m.Observations-m.Parameters, 1))
		dispersion = m.Deviance / weighed(func(_, _ float64) float64 { return 1 })
	}
	if m.Family.hasDispersion() || m.Family.Law == NegativeBinomial {
		estimated++
	}
	in.LogLikelihood = weighed(func(y, mu float64) float64 { return m.Family.logDensity(y, mu, max(dispersion, 1e-9)) })
	in.AIC, in.AICc = 2*float64(estimated)-2*in.LogLikelihood, AICc(in.LogLikelihood, estimated, m.Observations)
	in.BIC = float64(estimated)*math.Log(float64(m.Observations)) - 2*in.LogLikelihood
	in.invert()
	return in
}

func (in *Inference) invert() {
	p := in.problem
	in.covariance = newSquare(len(p.pinned))
	factor, scales, _ := factorise(in.information, in.free) // it was factorised for the last step
	var inverse mat.SymDense
	_ = factor.InverseTo(&inverse) // a poor condition shows as large errors
	row := make([]float64, len(p.pinned))
	for a, i := range in.free {
		clear(row)
		for b, j := range in.free {
			for column := p.parameters[j].from; column < p.parameters[j].to; column++ {
				row[column] += inverse.At(a, b) / (scales[a] * scales[b])
			}
		}
		for column := p.parameters[i].from; column < p.parameters[i].to; column++ {
			for other, value := range row {
				in.covariance.row(column)[other] += value
			}
		}
	}
}

func (in *Inference) column(at Place) int {
	if at.Term < 0 {
		return 0
	}
	return in.problem.starts[at.Term] + at.Level
}

// Covariance is that of two coefficients.
func (in *Inference) Covariance(a, b Place) float64 {
	return in.Dispersion * in.covariance.row(in.column(a))[in.column(b)]
}

// Error is the standard error of a coefficient; of a level, that of its difference from the base.
func (in *Inference) Error(at Place) float64 {
	variance := in.Covariance(at, at)
	if at.Term >= 0 && in.problem.data.Terms[at.Term].Values == nil {
		base := Place{at.Term, in.problem.data.Terms[at.Term].Base}
		variance += in.Covariance(base, base) - 2*in.Covariance(at, base)
	}
	return math.Sqrt(max(variance, 0))
}

// Test is a statistic with a chi-squared law.
type Test struct {
	Statistic float64 `json:"statistic"`
	Degrees   int     `json:"degrees"`
	P         float64 `json:"p"`
}

func chiSquared(statistic float64, degrees int) Test {
	if degrees <= 0 || !(statistic > 0) {
		return Test{Degrees: max(degrees, 0), P: 1}
	}
	return Test{statistic, degrees, distuv.ChiSquared{K: float64(degrees)}.Survival(statistic)}
}

// Wald tests that a term has no effect.
func (in *Inference) Wald(term int) Test {
	t := &in.problem.data.Terms[term]
	// Merged levels are one: each that is free is compared with the base.
	var levels []Place
	for _, j := range in.free {
		if at := in.problem.parameters[j].Place; at.Term == term && (t.Values != nil || at.Level != t.Base) {
			levels = append(levels, at)
		}
	}
	if len(levels) == 0 {
		return chiSquared(0, 0)
	}
	base, isFactor := Place{term, t.Base}, 1.0
	if t.Values != nil {
		isFactor = 0
	}
	covariance, kept, estimates := newSquare(len(levels)), make([]int, len(levels)), mat.NewVecDense(len(levels), nil)
	for i, a := range levels {
		for j, b := range levels {
			covariance.row(i)[j] = in.Covariance(a, b) + isFactor*(in.Covariance(base, base)-in.Covariance(a, base)-in.Covariance(b, base))
		}
		kept[i] = i
		estimates.SetVec(i, (in.Coefficients[term][a.Level]-isFactor*in.Coefficients[term][t.Base])/math.Sqrt(covariance.row(i)[i]))
	}
	var solved mat.VecDense
	if factor, _, ok := factorise(covariance, kept); !ok || factor.SolveVecTo(&solved, estimates) != nil {
		return chiSquared(0, len(levels))
	}
	return chiSquared(mat.Dot(estimates, &solved), len(levels))
}

// LikelihoodRatio tests that a smaller model, nested in this one, is enough.
func (in *Inference) LikelihoodRatio(smaller *Model) Test {
	return chiSquared((smaller.Deviance-in.Deviance)/in.Dispersion, in.Parameters-smaller.Parameters)
}

// Diagnosis is how one row fits, and how much it weighs on the fit.
type Diagnosis struct {
	Fitted float64
	// Deviance and Pearson are residuals. Standardised is the first over the root of dispersion x (1 - leverage).
	Deviance, Pearson, Standardised float64
	Leverage, Cook                  float64
}

// Diagnose gives zeros but for Fitted on a row of no weight.
func (in *Inference) Diagnose() []Diagnosis {
	d, rows := &in.problem.data, make([]Diagnosis, len(in.means))
	inChunks(len(rows), func(_, from, to int) {
		columns, values := make([]int, 1+len(d.Terms)), make([]float64, 1+len(d.Terms))
		for i := from; i < to; i++ {
			y, mu, weight := d.Y[i], in.means[i], d.weight(i)
			if rows[i].Fitted = mu; weight == 0 {
				continue
			}
			values[0] = 1
			for t := range d.Terms {
				if term := &d.Terms[t]; term.Values != nil {
					columns[t+1], values[t+1] = in.problem.starts[t], term.Values[i]
				} else {
					columns[t+1], values[t+1] = in.problem.starts[t]+int(term.Codes[i]), 1
				}
			}
			variance := 0.0
			for a, column := range columns {
				row := in.covariance.row(column)
				for b, other := range columns {
					variance += values[a] * values[b] * row[other]
				}
			}
			_, information := in.Family.Slope(y, mu)
			r := &rows[i]
			r.Leverage = min(weight*information*variance, 1)
			r.Deviance, r.Pearson = math.Copysign(math.Sqrt(max(weight*in.Family.Deviance(y, mu), 0)), y-mu), (y-mu)*math.Sqrt(weight/in.Family.variance(mu))
			// A row that is alone in its level is fitted exactly, and says nothing of the fit.
			if spare := 1 - r.Leverage; spare > 1e-9 && in.Dispersion > 0 {
				r.Standardised = r.Deviance / math.Sqrt(in.Dispersion*spare)
				r.Cook = r.Pearson * r.Pearson * r.Leverage / (in.Dispersion * float64(in.Parameters) * spare * spare)
			}
		}
	})
	return rows
}
