package steering

import (
	"math"
	"slices"

	"github.com/vigie-pricing/vigie/schemas"
)

// FrontierPoint is the best expected result at some retention, beside one increase for all that keeps as many.
type FrontierPoint struct {
	Retention    float64       `json:"retention"`
	Increase     float64       `json:"increase"`
	Result       schemas.Cents `json:"technical_result"`
	FlatIncrease float64       `json:"flat_increase"`
	FlatResult   schemas.Cents `json:"flat_technical_result"`
	Chosen       bool          `json:"chosen,omitempty" doc:"The scenario's own."`
}

// expected gives the mean retention, the increase and the result of the offers as they stand.
func expected(offers []offer, m *LapseModel) (retention, increase, result float64) {
	var raised, premium float64
	for i := range offers {
		o := &offers[i]
		p := m.retention(o, o.increase)
		retention, result, raised, premium = retention+p/float64(len(offers)), result+p*o.result(o.increase), raised+o.premium*o.increase, premium+o.premium
	}
	return retention, orZero(quotient(raised, premium)), result
}

// best gives each offer the increase that maximises retention x (result + bonus), bonus being
// what a policy kept is worth in itself. That rises and then falls, so it is where its slope turns.
func best(offers []offer, m *LapseModel, bonusCents float64) float64 {
	const steps = 24
	for i := range offers {
		o := &offers[i]
		falls := func(x float64) bool {
			return o.priced-o.following <= m.slope()*(1-m.retention(o, x))*(o.result(x)+bonusCents)
		}
		switch {
		case o.priced == 0:
			o.increase = min(max(0, o.floor), o.ceiling) // nothing is known of what it earns
		case falls(o.floor):
			o.increase = o.floor
		case !falls(o.ceiling):
			o.increase = o.ceiling
		default:
			o.increase = bisect(o.floor, o.ceiling, steps, falls)
		}
	}
	retention, _, _ := expected(offers, m)
	return retention
}

func flat(offers []offer, m *LapseModel, increase float64) (retention, mean, result float64) {
	for i := range offers {
		offers[i].increase = min(max(increase, offers[i].floor), offers[i].ceiling)
	}
	return expected(offers, m)
}

// optimise leaves the offers at the best that keeps MinRetention, by Lagrange's method, and gives the frontier.
func (c *Campaign) optimise(offers []offer) (frontier []FrontierPoint, err error) {
	m := c.Lapse
	if m.slope() <= 0 {
		return nil, Refuse("optimise: under this lapse model a higher price loses nobody, so the best is the cap for all; the past increases say too little")
	} else if len(offers) == 0 {
		return nil, nil
	}
	// The bonus is sought by its logarithm, from a cent to more than any premium.
	const mostLog, points, fine, coarse = 32, 10, 36, 12
	least, most := best(offers, m, 0), best(offers, m, math.Exp(mostLog))
	if c.MinRetention > most {
		return nil, &OutOfReachError{0, math.Floor(most*1e6) / 1e6, "min_retention", c.MinRetention}
	}
	trial := slices.Clone(offers)
	reach := func(retention float64, steps int) FrontierPoint {
		bonus := 0.0
		if retention > least {
			bonus = math.Exp(bisect(0, mostLog, steps, func(log float64) bool { return best(offers, m, math.Exp(log)) >= retention }))
		}
		best(offers, m, bonus)
		kept, increase, result := expected(offers, m)
		_, flatIncrease, flatResult := flat(trial, m, bisect(-1, mostIncrease, fine, func(x float64) bool {
			retention, _, _ := flat(trial, m, x)
			return retention <= kept
		}))
		return FrontierPoint{kept, increase, cents(result), flatIncrease, cents(flatResult), false}
	}
	for i := range points {
		frontier = append(frontier, reach(least+(most-least)*float64(i)/points, coarse))
	}
	chosen := reach(c.MinRetention, fine)
	chosen.Chosen = true
	frontier = append([]FrontierPoint{chosen}, frontier...)
	slices.SortStableFunc(frontier, func(a, b FrontierPoint) int { return int(math.Round(1e9 * (a.Retention - b.Retention))) })
	return slices.CompactFunc(frontier, func(a, b FrontierPoint) bool { return a.Retention == b.Retention }), nil
}

// mostIncrease bounds any that a request may name: 1,000%.
const mostIncrease = 10
