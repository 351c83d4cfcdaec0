package drift

import (
	"math"

	"github.com/vigie-pricing/vigie/internal/development"
)

// longestDelayDays is two years. A later report counts as that late.
const longestDelayDays = 730

// lagRates are the daily chances of report in five geometric laws of delay. A
// cover's curve is approximated by a mixture of them, so that a segment needs
// five numbers where an exact convolution needs its whole history.
var lagRates = [...]float64{1, 1.0 / 4, 1.0 / 16, 1.0 / 64, 1.0 / 256}

// pipeline is the claims of one cover in one segment that the tariff expects.
type pipeline struct {
	Expected Expected
	// Arriving is today's expected reports, were each law of delay the true one.
	Arriving [len(lagRates)]float64
}

func (p *pipeline) claimsPerDay() float64 {
	return float64(max(p.Expected.Nanoclaims, 0)) / (1e9 * daysPerYear)
}

// advance moves on a day, and gives the reports expected on it.
func (p *pipeline) advance(c *cover) (reports float64) {
	occurring := p.claimsPerDay()
	for i, rate := range &lagRates {
		p.Arriving[i] += rate * (occurring - p.Arriving[i])
		// Left to decay, it would reach the subnormal numbers, which are slow.
		if p.Arriving[i] < 1e-15 {
			p.Arriving[i] = 0
		}
		reports += c.LagWeights[i] * p.Arriving[i]
	}
	return reports
}

// cover is what has been learnt of one cover, over the whole product.
type cover struct {
	Name string
	// ExpectedByDay and SeenByDay are claims by day of occurrence, from the first day.
	ExpectedByDay, SeenByDay []float64
	SeenByDelay              []float64
	Curve                    development.DelayCurve
	LagWeights               [len(lagRates)]float64
	Costs                    costMoments

	number int
}

func newCover(name string, number int) *cover {
	return &cover{Name: name, LagWeights: [len(lagRates)]float64{1}, number: number}
}

func (c *cover) see(occurredDay, delayDays int) {
	delayDays = min(delayDays, longestDelayDays)
	c.SeenByDay, c.SeenByDelay = padded(c.SeenByDay, occurredDay+1), padded(c.SeenByDelay, delayDays+1)
	c.SeenByDay[occurredDay]++
	c.SeenByDelay[delayDays]++
}

// expectedReports are those of the days from one up to, but without, another.
func (c *cover) expectedReports(fromDay, toDay int) (claims float64) {
	for day := max(fromDay-len(c.Curve.Shares), 0); day < min(toDay, len(c.ExpectedByDay)); day++ {
		claims += c.ExpectedByDay[day] * (c.Curve.Reported(toDay-1-day) - c.Curve.Reported(fromDay-1-day))
	}
	return claims
}

// refit estimates the delay from the claims seen by the end of a day.
func (c *cover) refit(today int) {
	if len(c.SeenByDay) == 0 {
		return
	}
	// The estimator reads only the totals by delay and by window, so pairing both
	// in rising order loses nothing.
	var counts []development.DelayCount
	day := len(c.SeenByDay)
	var unpaired float64
	for delay, claims := range c.SeenByDelay {
		for claims > 0 {
			for unpaired == 0 {
				day--
				unpaired = c.SeenByDay[day]
			}
			paired := min(claims, unpaired)
			counts = append(counts, development.DelayCount{DelayDays: delay, WindowDays: today - day, Claims: paired})
			claims, unpaired = claims-paired, unpaired-paired
		}
	}
	c.Curve = development.FitDelay(counts)
	c.LagWeights = fitLags(c.Curve)
}

// fitLags finds the mixture closest to a curve, by expectation-maximisation.
func fitLags(curve development.DelayCurve) (weights [len(lagRates)]float64) {
	const rounds = 25
	chances := make([][len(lagRates)]float64, len(curve.Shares))
	for i, rate := range lagRates {
		weights[i] = 1.0 / float64(len(lagRates))
		for delay := range chances {
			chances[delay][i] = rate * math.Pow(1-rate, float64(delay))
		}
	}
	for range rounds {
		var next [len(lagRates)]float64
		for delay, chance := range chances {
			share, mixed := curve.Reported(delay)-curve.Reported(delay-1), 0.0
			if share <= 0 {
				continue
			}
			for i := range weights {
				mixed += weights[i] * chance[i]
			}
			for i := range weights {
				next[i] += share * weights[i] * chance[i] / mixed
			}
		}
		weights = next
	}
	return weights
}
