package steering

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vigie-pricing/vigie/internal/cube"
	"github.com/vigie-pricing/vigie/schemas"
)

// Campaign says how a set of renewals is priced.
type Campaign struct {
	// Target is the premium-weighted increase, and Floor and Cap bound each policy's.
	Target, Floor, Cap float64
	// Years is how many it would take to close the gap to the target AP/TP. With Project, they are all played out.
	Years   int
	Project bool
	Rules   []Rule
	Lapse   *LapseModel
	// With Optimise, Target gives way to the best expected result that keeps a share MinRetention of the policies.
	Optimise     bool
	MinRetention float64
}

// Rule changes the increase of the policies that pass some filters. Terms add up, and of bounds the last stand.
type Rule struct {
	Where      []cube.Filter
	Add        float64
	Floor, Cap *float64
}

// OutOfReachError is a target that the bounds do not allow.
type OutOfReachError struct {
	Min float64 `json:"min"`
	Max float64 `json:"max"`

	name   string
	target float64
}

func (e *OutOfReachError) Error() string {
	return fmt.Sprintf("%s: %.6g is out of reach; within the bounds it can be from %.6g to %.6g", e.name, e.target, e.Min, e.Max)
}

// offer is a renewal in a campaign.
type offer struct {
	*Renewal
	line
	premium              float64
	floor, ceiling, term float64
	// logOdds are those of a lapse with no increase.
	logOdds  float64
	increase float64
}

func (c *Campaign) offers(renewals []*Renewal) []offer {
	slices.SortFunc(renewals, func(a, b *Renewal) int {
		return cmp.Or(cmp.Compare(a.PolicyID, b.PolicyID), cmp.Compare(a.Expiry, b.Expiry))
	})
	offers := make([]offer, len(renewals))
	for i, r := range renewals {
		o := offer{Renewal: r, line: r.line(), premium: float64(r.premium()), floor: c.Floor, ceiling: c.Cap}
		for _, rule := range c.Rules {
			if !matches(rule.Where, r.PolicyID, &r.Profile, "") {
				continue
			}
			if o.term += rule.Add; rule.Floor != nil {
				o.floor, o.ceiling = *rule.Floor, max(o.ceiling, *rule.Floor)
			}
			if rule.Cap != nil {
				o.floor, o.ceiling = min(o.floor, *rule.Cap), *rule.Cap
			}
		}
		if c.Lapse != nil {
			o.logOdds = floats.Dot(c.Lapse.row(0, r.level), c.Lapse.coefficients())
		}
		offers[i] = o
	}
	return offers
}

// bisect finds the least x in a range at which a test, false and then true, holds.
func bisect(low, high float64, steps int, holds func(x float64) bool) float64 {
	for range steps {
		if middle := (low + high) / 2; holds(middle) {
			high = middle
		} else {
			low = middle
		}
	}
	return high
}

// converging is the increase that closes the gap to a target AP/TP in some years. It falls as AP/TP rises.
func converging(apTP *float64, target float64, years int) float64 {
	const leastAPTP = 0.01
	if apTP == nil {
		return 0
	}
	return math.Pow(target/max(*apTP, leastAPTP), 1/float64(years)) - 1
}

// spread gives each offer clamp(b + its own term, floor, ceiling), with the one b that meets a target.
func spread(offers []offer, terms []float64, target float64) error {
	mean := func(b float64) float64 {
		var raised, premium float64
		for i := range offers {
			o := &offers[i]
			o.increase = min(max(b+terms[i], o.floor), o.ceiling)
			raised, premium = raised+o.premium*o.increase, premium+o.premium
		}
		return orZero(quotient(raised, premium))
	}
	const far, slack, steps = 1000, 1e-9, 60
	least, most := mean(-far), mean(far)
	mean(bisect(-far, far, steps, func(b float64) bool { return mean(b) >= target }))
	if slices.ContainsFunc(offers, func(o offer) bool { return o.premium > 0 }) && (target < least-slack || target > most+slack) {
		return &OutOfReachError{math.Round(least/slack) / (1 / slack), math.Round(most/slack) / (1 / slack), "target_increase", target}
	}
	return nil
}

// Run prices the renewals, which it sorts. Their events are recorded now, unless that is zero and there are none.
func (c *Campaign) Run(renewals []*Renewal, now schemas.Instant) (*Scenario, error) {
	offers, terms := c.offers(renewals), make([]float64, len(renewals))
	scenario := &Scenario{Policies: []RenewedPolicy{}}
	scenario.Warnings = []string{}
	var err error
	if c.Optimise {
		scenario.Frontier, err = c.optimise(offers)
	} else {
		for i, o := range offers {
			terms[i] = o.term + converging(o.Before.APTP, o.Target, c.Years)
		}
		err = spread(offers, terms, c.Target)
	}
	if err != nil {
		return nil, err
	}
	scenario.fill(offers, c.Lapse, now)
	if c.Project && !c.Optimise {
		scenario.Years = c.project(offers)
	}
	return scenario, nil
}

// ProjectedYear is the same policies after some years of the campaign.
type ProjectedYear struct {
	Year     int      `json:"year"`
	Increase *float64 `json:"increase"`
	APTP     *float64 `json:"ap_tp"`
	Low      float64  `json:"ap_tp_p10" doc:"A tenth of the policies are under it."`
	High     float64  `json:"ap_tp_p90"`
}

// project repeats the campaign with one year less to go each time. Nobody leaves, and costs rise each year as they do at this renewal.
func (c *Campaign) project(offers []offer) (years []ProjectedYear) {
	var before, unraised float64
	for _, o := range offers {
		before, unraised = before+float64(o.Before.TechnicalPrice), unraised+o.following+o.constant
	}
	rise, terms := max(orZero(quotient(unraised, before)), 0), make([]float64, len(offers))
	for year := 1; year <= c.Years && len(offers) > 0; year++ {
		var premium, raised, priced, price float64
		var ratios []float64
		for i := range offers {
			o := &offers[i]
			k := 1 + o.increase
			premium, raised = premium+o.premium, raised+o.premium*o.increase
			o.premium, o.priced, o.following = k*o.premium, k*o.priced, k*o.following
			ratio := quotient(o.priced, o.following+o.constant)
			priced, price, ratios = priced+o.priced, price+o.following+o.constant, append(ratios, orZero(ratio))
			terms[i], o.constant = converging(ratio, o.Target, max(c.Years-year, 1)), rise*o.constant
		}
		slices.Sort(ratios)
		years = append(years, ProjectedYear{year, quotient(raised, premium), quotient(priced, price), quantile(ratios, 0.1), quantile(ratios, 0.9)})
		_ = spread(offers, terms, c.Target) // the nearest that the bounds allow will do for a later year
	}
	return years
}
