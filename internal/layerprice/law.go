package layerprice

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat/distuv"
)

// The laws of a claim's excess over the threshold, with the names of their parameters.
var (
	lawNames   = []string{"pareto", "gpd", "lognormal", "exponential", "gamma", "weibull"}
	parameters = map[string][]string{
		"pareto": {"alpha"}, "gpd": {"shape", "scale"}, "lognormal": {"mu", "sigma"}, "exponential": {"mean"}, "gamma": {"shape", "scale"}, "weibull": {"shape", "scale"},
	}
)

// Law is that of the claims above a threshold, in euros. A and B are its parameters, in the order of their names.
type Law struct {
	Name            string
	Threshold, A, B float64
}

// generalised gives the shape and scale of a law that is a GPD.
func (l Law) generalised() (shape, scale float64, ok bool) {
	switch l.Name {
	case "pareto":
		return 1 / l.A, l.Threshold / l.A, true
	case "exponential":
		return 0, l.A, true
	}
	return l.A, l.B, l.Name == "gpd"
}

// Survival is the chance that a claim costs more than some amount.
func (l Law) Survival(amount float64) float64 {
	y := max(amount-l.Threshold, 0)
	switch shape, scale, isGPD := l.generalised(); {
	case math.IsInf(y, 1):
		return 0
	case isGPD && math.Abs(shape) < 1e-9:
		return math.Exp(-y / scale)
	case isGPD:
		return math.Pow(max(1+shape*y/scale, 0), -1/shape)
	case l.Name == "lognormal":
		return distuv.UnitNormal.Survival((math.Log(y) - l.A) / l.B)
	case l.Name == "gamma":
		return mathext.GammaIncRegComp(l.A, y/l.B)
	}
	return math.Exp(-math.Pow(y/l.B, l.A))
}

func (l Law) logDensity(amount float64) float64 {
	y := amount - l.Threshold
	switch shape, scale, isGPD := l.generalised(); {
	case isGPD:
		return (1+shape)*math.Log(l.Survival(amount)) - math.Log(scale)
	case l.Name == "lognormal":
		return distuv.LogNormal{Mu: l.A, Sigma: l.B}.LogProb(y)
	case l.Name == "gamma":
		return distuv.Gamma{Alpha: l.A, Beta: 1 / l.B}.LogProb(y)
	}
	return distuv.Weibull{K: l.A, Lambda: l.B}.LogProb(y)
}

// limitedMean is that of a claim that is cut at some amount, which may be infinite.
func (l Law) limitedMean(amount float64) float64 {
	y, beyond := amount-l.Threshold, 0.0
	if y <= 0 {
		return amount
	} else if !math.IsInf(y, 1) {
		beyond = y * l.Survival(amount)
	}
	below := func(shape, x float64) float64 {
		if math.IsInf(x, 1) {
			return 1
		}
		return mathext.GammaIncReg(shape, x)
	}
	switch shape, scale, isGPD := l.generalised(); {
	case isGPD && math.Abs(shape-1) < 1e-9:
		return l.Threshold + scale*math.Log1p(y/scale)
	case isGPD:
		return l.Threshold + scale/(1-shape)*(1-math.Pow(l.Survival(amount), 1-shape))
	case l.Name == "lognormal":
		return l.Threshold + beyond + math.Exp(l.A+l.B*l.B/2)*distuv.UnitNormal.CDF((math.Log(y)-l.A-l.B*l.B)/l.B)
	case l.Name == "gamma":
		return l.Threshold + beyond + l.A*l.B*below(l.A+1, y/l.B)
	}
	return l.Threshold + beyond + l.B*math.Gamma(1+1/l.A)*below(1+1/l.A, math.Pow(y/l.B, l.A))
}

// LayerMean is what one claim puts between two amounts. It is infinite where the law has no mean.
func (l Law) LayerMean(from, to float64) float64 {
	return l.limitedMean(to) - l.limitedMean(min(from, to))
}

func (l Law) draw(random *rand.Rand) float64 {
	switch shape, scale, isGPD := l.generalised(); {
	case isGPD && math.Abs(shape) < 1e-9:
		return l.Threshold + scale*random.ExpFloat64()
	case isGPD:
		return l.Threshold + scale*math.Expm1(shape*random.ExpFloat64())/shape
	case l.Name == "lognormal":
		return l.Threshold + math.Exp(l.A+l.B*random.NormFloat64())
	case l.Name == "gamma":
		return l.Threshold + distuv.Gamma{Alpha: l.A, Beta: 1 / l.B, Src: random}.Rand()
	}
	return l.Threshold + l.B*math.Pow(random.ExpFloat64(), 1/l.A)
}
