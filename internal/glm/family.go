package glm

import (
	"fmt"
	"math"
)

// Law is a kind of distribution.
type Law string

// The laws. All have the log link but Logistic, which is the binomial with the logit.
const (
	Poisson          Law = "poisson"
	NegativeBinomial Law = "negative_binomial"
	Gamma            Law = "gamma"
	Tweedie          Law = "tweedie"
	Logistic         Law = "logistic"
)

// Family is a law with its shape.
type Family struct {
	Law Law `json:"law"`
	// Power is that of a Tweedie's variance, between 1 and 2.
	Power float64 `json:"power,omitempty"`
	// Theta makes a negative binomial's variance mu + mu²/theta.
	Theta float64 `json:"theta,omitempty"`
}

func (f Family) check(y float64) error {
	if !(y >= 0) || math.IsInf(y, 0) || f.Law == Gamma && y == 0 || f.Law == Logistic && y > 1 {
		return fmt.Errorf("%v is no outcome of the %s law", y, f.Law)
	}
	return nil
}

// hasDispersion is true of the laws whose variance has a factor to estimate.
func (f Family) hasDispersion() bool { return f.Law == Gamma || f.Law == Tweedie }

// Mean is the inverse of the link.
func (f Family) Mean(predictor float64) float64 {
	if f.Law == Logistic {
		return Sigmoid(predictor)
	}
	return math.Exp(predictor)
}

func (f Family) variance(mu float64) float64 {
	switch f.Law {
	case Poisson:
		return mu
	case NegativeBinomial:
		return mu + mu*mu/f.Theta
	case Gamma:
		return mu * mu
	case Tweedie:
		return math.Pow(mu, f.Power)
	default:
		return mu * (1 - mu)
	}
}

// Slope gives the derivative of a row's log-likelihood in its predictor, and its expected information, at a dispersion of one.
func (f Family) Slope(y, mu float64) (score, information float64) {
	switch f.Law {
	case Poisson:
		return y - mu, mu
	case Gamma:
		return y/mu - 1, 1
	case Logistic:
		return y - mu, mu * (1 - mu)
	default:
		ratio := mu / f.variance(mu)
		return (y - mu) * ratio, mu * ratio
	}
}

// observedOverExpected compares a row's two informations, which differ unless the link is the law's own.
func (f Family) observedOverExpected(y, mu float64) float64 {
	switch f.Law {
	case Gamma:
		return y / mu
	case Tweedie:
		return 2 - f.Power + (f.Power-1)*y/mu
	case NegativeBinomial:
		return (f.Theta + y) / (f.Theta + mu)
	default:
		return 1
	}
}

// xLogRatio is x ln(x / y), which is 0 at x = 0.
func xLogRatio(x, y float64) float64 {
	if x == 0 {
		return 0
	}
	return x * math.Log(x/y)
}

// Deviance is that of one row of weight one.
func (f Family) Deviance(y, mu float64) float64 {
	switch f.Law {
	case Poisson:
		return 2 * (xLogRatio(y, mu) - y + mu)
	case NegativeBinomial:
		return 2 * (xLogRatio(y, mu) - xLogRatio(y+f.Theta, mu+f.Theta))
	case Gamma:
		return 2 * (y/mu - 1 - math.Log(y/mu))
	case Tweedie:
		p := f.Power
		return 2 * (math.Pow(y, 2-p)/((1-p)*(2-p)) - y*math.Pow(mu, 1-p)/(1-p) + math.Pow(mu, 2-p)/(2-p))
	default:
		return 2 * (xLogRatio(y, mu) + xLogRatio(1-y, 1-mu))
	}
}

func logGamma(x float64) float64 {
	value, _ := math.Lgamma(x)
	return value
}

// logDensity is that of one row.
func (f Family) logDensity(y, mu, dispersion float64) float64 {
	switch f.Law {
	case Poisson:
		if y == 0 {
			return -mu
		}
		return y*math.Log(mu) - mu - logGamma(y+1)
	case NegativeBinomial:
		density := -f.Theta * math.Log1p(mu/f.Theta)
		if y > 0 {
			density += logGamma(y+f.Theta) - logGamma(f.Theta) - logGamma(y+1) + y*math.Log(mu/(mu+f.Theta))
		}
		return density
	case Gamma:
		shape := 1 / dispersion
		return shape*math.Log(shape*y/mu) - shape*y/mu - math.Log(y) - logGamma(shape)
	case Tweedie:
		return tweedieLogDensity(y, mu, dispersion, f.Power)
	default:
		return -f.Deviance(y, mu) / 2
	}
}

// tweedieLogDensity sums over the number of Gamma amounts in a Poisson total, outwards from the likeliest (Dunn and Smyth, 2005).
func tweedieLogDensity(y, mu, dispersion, p float64) float64 {
	rate, shape, scale := math.Pow(mu, 2-p)/(dispersion*(2-p)), (2-p)/(p-1), dispersion*(p-1)*math.Pow(mu, p-1)
	if y == 0 {
		return -rate
	}
	term := func(n float64) float64 {
		return n*math.Log(rate) - logGamma(n+1) + n*shape*math.Log(y/scale) - logGamma(n*shape)
	}
	likeliest := max(math.Round(math.Pow(y, 2-p)/(dispersion*(2-p))), 1)
	peak, sum := term(likeliest), 1.0
	for _, step := range []float64{-1, 1} {
		for n, share := likeliest+step, 1.0; n >= 1 && share > 1e-17; n += step {
			share = math.Exp(term(n) - peak)
			sum += share
		}
	}
	return peak + math.Log(sum) - rate - y/scale - math.Log(y)
}

// FitNegativeBinomial finds theta by maximum likelihood too, in turn with the coefficients. With no
// more spread than a Poisson's, theta stops at a million.
func FitNegativeBinomial(data Data) (*Model, error) {
	m, err := Fit(data, Family{Law: Poisson})
	for theta, round := 0.0, 0; err == nil; round++ {
		next := likeliestTheta(&data, m.Predict())
		if math.Abs(next-theta) <= 1e-9*next {
			return m, nil
		} else if round == mostIterations {
			return nil, ErrNotConverged
		}
		theta = next
		m, err = Fit(data, Family{Law: NegativeBinomial, Theta: theta})
	}
	return nil, err
}

// likeliestTheta bisects the derivative of the likelihood. Counts are whole, so its digammas are short sums.
func likeliestTheta(d *Data, means []float64) float64 {
	low, high := 1e-4, 1e6
	for high/low > 1+1e-11 {
		theta := math.Sqrt(low * high)
		if sumRows(len(means), func(i int) float64 {
			slope := (means[i]-d.Y[i])/(means[i]+theta) - math.Log1p(means[i]/theta)
			for n := 0.0; n < d.Y[i]; n++ {
				slope += 1 / (theta + n)
			}
			return d.weight(i) * slope
		}) > 0 {
			low = theta
		} else {
			high = theta
		}
	}
	return low
}
