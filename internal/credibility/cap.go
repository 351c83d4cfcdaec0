package credibility

import (
	"fmt"
	"math"
	"slices"

	"github.com/vigie-pricing/vigie/internal/tail"
)

const (
	gridCaps   = 32 // tried by a search; each costs a pass over the book
	bisections = 12 // narrow a step of the grid to under 0.1 %
)

// ChooseCap applies a rule to a book. The cap is 0, which is none, where the
// rule finds no cap best, and where no claim is above zero.
func ChooseCap(d *Data, r CapRule) (limit float64, err error) {
	if err := r.check(); err != nil {
		return 0, err
	}
	switch r.Method {
	case "", "none":
		return 0, nil
	case "amount":
		return r.Value, nil
	}
	b, err := arrange(d)
	if err != nil {
		return 0, err
	}
	claims := b.positiveClaims()
	if len(claims) == 0 {
		return 0, nil
	}
	switch r.Method {
	case "quantile":
		return claims.Quantile(r.Value), nil
	case "gerstengarbe":
		plot, err := claims.Gerstengarbe()
		return plot.Threshold, err
	case "credibility":
		return b.capForCredibility(capGrid(claims), r.Value)
	}
	return b.leastError(capGrid(claims), []float64{b.weight / float64(len(b.policies))})[0], nil
}

func (b *book) positiveClaims() tail.Sample {
	claims := slices.DeleteFunc(slices.Clone(b.amounts), func(x float64) bool { return x <= 0 })
	slices.Sort(claims)
	return claims
}

// capGrid goes down from the largest claim, which is as no cap, to the first decile in equal ratios.
func capGrid(claims tail.Sample) []float64 {
	if len(claims) == 0 {
		return []float64{0}
	}
	grid := []float64{claims[len(claims)-1]}
	top, bottom := grid[0], claims.Quantile(0.1)
	for i := 1; i < gridCaps; i++ {
		if m := threeDigits(top * math.Pow(bottom/top, float64(i)/(gridCaps-1))); m < grid[len(grid)-1] {
			grid = append(grid, m)
		}
	}
	return grid
}

// threeDigits rounds down to a cap that a person might have stated.
func threeDigits(x float64) float64 {
	power := int(math.Floor(math.Log10(x))) - 2
	if power < 0 {
		return math.Floor(x*math.Pow10(-power)) / math.Pow10(-power)
	}
	return math.Floor(x/math.Pow10(power)) * math.Pow10(power)
}

// leastError finds, for each weight, the cap that explains most of the variance
// between policies: (tau_XZ^2 / tau2_Z) alpha. Where tau_XZ is only assumed, that
// would reward any cap that spreads policies, whatever it says of their gross
// cost. The general form, tau_XZ (2 measured - tau_XZ) alpha / tau2_Z, does not.
func (b *book) leastError(grid, weights []float64) []float64 {
	caps, best := make([]float64, len(weights)), slices.Repeat([]float64{math.Inf(-1)}, len(weights))
	for step, m := range grid {
		s := b.estimate(m)
		if s.Tau2Z <= 0 {
			continue
		}
		for i, w := range weights {
			if gain := s.TauXZ * (2*s.measuredXZ - s.TauXZ) / s.Tau2Z * alpha(w, s.Sigma2Z, s.Tau2Z); gain > best[i] {
				best[i] = gain
				if step > 0 {
					caps[i] = m
				}
			}
		}
	}
	return caps
}

func (b *book) meanAlpha(limit float64) float64 {
	s := b.estimate(limit)
	total := 0.0
	for i := range b.policies {
		total += alpha(b.policies[i].weight, s.Sigma2Z, s.Tau2Z)
	}
	return total / float64(len(b.policies))
}

// capForCredibility is the highest cap at which the mean alpha reaches the floor.
func (b *book) capForCredibility(grid []float64, floor float64) (float64, error) {
	best := 0.0
	for step, low := range grid {
		if a := b.meanAlpha(low); a < floor || math.IsNaN(a) {
			best = max(best, a)
			continue
		} else if step == 0 {
			return 0, nil
		}
		high := grid[step-1]
		for range bisections {
			m := threeDigits((low + high) / 2)
			if m <= low {
				break
			}
			if b.meanAlpha(m) >= floor {
				low = m
			} else {
				high = m
			}
		}
		return low, nil
	}
	return 0, fmt.Errorf("no cap gives a mean credibility of %v: the most is %.3f", floor, best)
}
