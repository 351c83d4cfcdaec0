package development

import "math"

// z95 leaves 2.5% of a normal law on each side.
const z95 = 1.96

// step is the model of one dev: the next cell has mean factor x C and variance
// variance x C. volume is the sum of the C that they were estimated from.
type step struct{ factor, variance, volume float64 }

// estimateSteps follows Mack (1993). One link shows no spread, so its variance
// is min(a²/b, a, b) of the two before it, a being the nearer; else a; else NaN.
func estimateSteps(columns [][]link) []step {
	steps := make([]step, len(columns))
	a, b := math.NaN(), math.NaN()
	for j, links := range columns {
		s := &steps[j]
		if s.factor = 1; len(links) == 0 {
			continue
		}
		var next float64
		for _, l := range links {
			s.volume, next = s.volume+l.from, next+l.to
		}
		switch s.factor = next / s.volume; {
		case len(links) > 1:
			for _, l := range links {
				gap := l.ratio() - s.factor
				s.variance += l.from * gap * gap / float64(len(links)-1)
			}
		case math.IsNaN(b):
			s.variance = a
		case b > 0:
			s.variance = min(a*a/b, a, b)
		}
		a, b = s.variance, a
	}
	return steps
}

// mackVariances are the two parts of the mean squared error of an ultimate, given
// the cell that each factor is applied to, or zero. It is Mack's formula as a
// recursion, which divides by no cell and no factor. The tail is taken as certain.
func mackVariances(steps []step, cells []float64, tail float64) (process, estimation float64) {
	for j, s := range steps {
		process, estimation = process*s.factor*s.factor, estimation*s.factor*s.factor
		if cell := cells[j]; cell != 0 && s.volume > 0 {
			process += s.variance * math.Abs(cell)
			estimation += s.variance * cell * cell / s.volume
		}
	}
	return process * tail * tail, estimation * tail * tail
}

// settle sets the ultimate, and the interval of the lognormal law of that mean and variance.
func (r *Reserving) settle(ultimate, variance float64) {
	r.Ultimate, r.Reserve, r.MackSE = ultimate, ultimate-r.Latest, optional(math.Sqrt(variance))
	if ultimate > 0 {
		sigma := math.Sqrt(math.Log1p(variance / (ultimate * ultimate)))
		r.Low = optional(ultimate * math.Exp(-sigma*sigma/2-z95*sigma))
		r.High = optional(ultimate * math.Exp(-sigma*sigma/2+z95*sigma))
	}
}
