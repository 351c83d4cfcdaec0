package layerprice

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/vigie-pricing/vigie/internal/tail"
)

// rootOf finds where a falling function of a shape crosses zero.
func rootOf(falling func(shape float64) float64) float64 {
	low, high := 1e-3, 1e3
	for range 60 {
		if middle := math.Sqrt(low * high); falling(middle) > 0 {
			low = middle
		} else {
			high = middle
		}
	}
	return low
}

// FitLaw is by maximum likelihood, on the claims above a threshold.
func FitLaw(name string, claims tail.Sample, threshold float64) (Law, error) {
	above, l := claims.Above(threshold), Law{Name: name, Threshold: threshold}
	if len(above) < tail.MinExceedances {
		return l, fmt.Errorf("a fit needs %d claims above %.0f, and has %d", tail.MinExceedances, threshold, len(above))
	} else if above[0] == above[len(above)-1] || threshold <= 0 {
		return l, errors.New("a fit needs a threshold above zero, and claims that do not all cost the same")
	}
	mean := func(of func(y float64) float64) (sum float64) {
		for _, amount := range above {
			sum += of(amount-threshold) / float64(len(above))
		}
		return sum
	}
	excess, logExcess := mean(func(y float64) float64 { return y }), mean(math.Log)
	switch name {
	case "pareto":
		l.A = 1 / mean(func(y float64) float64 { return math.Log1p(y / threshold) })
	case "exponential":
		l.A = excess
	case "lognormal":
		l.A, l.B = logExcess, math.Sqrt(mean(func(y float64) float64 { return math.Pow(math.Log(y)-logExcess, 2) }))
	case "gamma":
		l.A = rootOf(func(k float64) float64 { return math.Log(k) - mathext.Digamma(k) - math.Log(excess) + logExcess })
		l.B = excess / l.A
	case "weibull":
		largest := above[len(above)-1] - threshold
		powers := func(k float64) float64 { return mean(func(y float64) float64 { return math.Pow(y/largest, k) }) }
		l.A = rootOf(func(k float64) float64 {
			return 1/k + logExcess - mean(func(y float64) float64 { return math.Pow(y/largest, k) * math.Log(y) })/powers(k)
		})
		l.B = largest * math.Pow(powers(l.A), 1/l.A)
	default:
		g, err := claims.Fit(threshold)
		l.A, l.B = g.Shape, g.Scale
		return l, err
	}
	return l, nil
}

// LawFit is a law, and how well it fits. A test is absent where there are too few claims for it.
type LawFit struct {
	Law        string             `json:"law"`
	Threshold  float64            `json:"threshold"`
	Claims     int                `json:"claims"`
	Parameters map[string]float64 `json:"parameters"`
	AIC        *float64           `json:"aic,omitempty"`
	ChiSquare  *FitTest           `json:"chi_square,omitempty"`
	KS         *FitTest           `json:"kolmogorov_smirnov,omitempty"`
	// LayerCost is the lowest layer's, for a year and before its annual terms.
	LayerCost *float64 `json:"layer_cost,omitempty"`
}

// FitTest rejects a law where P is small.
type FitTest struct {
	Statistic float64 `json:"statistic"`
	P         float64 `json:"p"`
}

func (l Law) judge(claims tail.Sample) LawFit {
	above := claims.Above(l.Threshold)
	fit, n := LawFit{Law: l.Name, Threshold: l.Threshold, Claims: len(above), Parameters: map[string]float64{}}, float64(len(above))
	for i, name := range parameters[l.Name] {
		fit.Parameters[name] = []float64{l.A, l.B}[i]
	}
	aic, gap := 2*float64(len(fit.Parameters)), 0.0
	for i, amount := range above {
		share := 1 - l.Survival(amount)
		aic, gap = aic-2*l.logDensity(amount), max(gap, float64(i+1)/n-share, share-float64(i)/n)
	}
	if n > 0 {
		observed, expected := make([]float64, classCount), l.classes(n)
		for _, amount := range above {
			observed[min(int(math.Log(amount/l.Threshold)/math.Log(classRatio)), classCount-1)]++
		}
		observed, expected = mergeThin(observed, expected)
		fit.AIC, fit.ChiSquare, fit.KS = finite(aic), chiSquare(observed, expected, len(fit.Parameters)), &FitTest{gap, kolmogorovP(gap, len(above))}
	}
	return fit
}

func finite(number float64) *float64 {
	if math.IsNaN(number) || math.IsInf(number, 0) {
		return nil
	}
	return &number
}

const classCount, classRatio = 6, 1.15

// classes are the claims expected in each. The last is open.
func (l Law) classes(claims float64) (expected []float64) {
	for class := range classCount {
		from := l.Threshold * math.Pow(classRatio, float64(class))
		if expected = append(expected, claims*l.Survival(from)); class < classCount-1 {
			expected[class] -= claims * l.Survival(from*classRatio)
		}
	}
	return expected
}

// mergeThin joins to a neighbour each class that expects under five claims.
func mergeThin(observed, expected []float64) (_, _ []float64) {
	for len(expected) > 1 && slices.Min(expected) < 5 {
		at := min(slices.Index(expected, slices.Min(expected)), len(expected)-2)
		observed[at+1], expected[at+1] = observed[at+1]+observed[at], expected[at+1]+expected[at]
		observed, expected = slices.Delete(observed, at, at+1), slices.Delete(expected, at, at+1)
	}
	return observed, expected
}

func chiSquare(observed, expected []float64, fitted int) *FitTest {
	freedom := len(expected) - 1 - fitted
	if freedom < 1 {
		return nil
	}
	statistic := stat.ChiSquare(observed, expected)
	return &FitTest{statistic, distuv.ChiSquared{K: float64(freedom)}.Survival(statistic)}
}

// kolmogorovP takes the law as given. Where it is small, it is twice Birnbaum and Tingey's one-sided chance,
// which is all but exact there. Elsewhere it is Kolmogorov's series, with Stephens's correction for few claims.
func kolmogorovP(gap float64, claims int) (p float64) {
	n := float64(claims)
	logFactorial := func(x float64) float64 {
		value, _ := math.Lgamma(x + 1)
		return value
	}
	for j := 0.0; j < n*(1-gap); j++ {
		p += math.Exp(logFactorial(n) - logFactorial(j) - logFactorial(n-j) + (n-j)*math.Log(1-gap-j/n) + (j-1)*math.Log(gap+j/n))
	}
	if p *= 2 * gap; p < 0.2 {
		return p
	}
	scaled, series := gap*(math.Sqrt(n)+0.12+0.11/math.Sqrt(n)), 0.0
	for k, sign := 1.0, 1.0; k <= 1000; k, sign = k+1, -sign {
		series += 2 * sign * math.Exp(-2*k*k*scaled*scaled)
	}
	return min(series, 1)
}
