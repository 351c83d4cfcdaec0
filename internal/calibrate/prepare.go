package calibrate

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/vigie-pricing/vigie/internal/development"
	"github.com/vigie-pricing/vigie/schemas"
)

// claim is one that the models see.
type claim struct {
	period int
	booked schemas.Cents
	// cost is indexed, in euros.
	cost float64
	flat bool
}

// cover is a cover's data, made ready.
type cover struct {
	*coverSpec
	// periods are those that hold it and have exposure. seen is by period: the exposure whose claims have had time to be reported.
	periods []int
	seen    []float64
	claims  []claim
	// incurred and reserves are those of the claims to learn from, as booked.
	incurred, reserves float64
	report             *CoverReport
}

func (c *cover) capped(cost float64) float64 { return min(cost, c.threshold) }

// large is true of a claim that is priced apart.
func (c *cover) large(cost float64) bool { return c.propensity != nil && cost > c.threshold }

func (r *run) prepareCovers() ([]*cover, error) {
	var covers []*cover
	var incurred, reserves []float64
	for _, spec := range r.covers {
		c := &cover{coverSpec: spec, report: &CoverReport{Name: spec.name, Frozen: spec.frozen}}
		if err := r.prepare(c); err != nil {
			return nil, fmt.Errorf("%s: %w", c.name, err)
		}
		covers, incurred, reserves = append(covers, c), append(incurred, c.incurred), append(reserves, c.reserves)
	}
	for i, factor := range development.ShareIBNR(r.ibnr, incurred, reserves) {
		if r.ibnr != 0 && covers[i].development == 0 {
			covers[i].report.Coefficients.Development = factor
		}
	}
	others := map[string]bool{}
	for _, c := range r.Book.Claims {
		if r.report.Source.Cost += c.Cost; !slices.Contains(r.Covers(), c.Cover) {
			r.report.OtherCovers.add(c.Cost)
			others[c.Cover] = others[c.Cover] || !slices.Contains(r.Inputs.Base.Covers(), c.Cover)
		}
	}
	if maps.DeleteFunc(others, func(_ string, unpriced bool) bool { return !unpriced }); len(others) > 0 {
		r.warn("there are claims on %s, which the tariff will not price", listed(slices.Sorted(maps.Keys(others))))
	}
	return covers, nil
}

// patterns are empty, so that all is known at once, where the study states the development.
func (r *run) patterns(c *coverSpec) BookPatterns {
	if c.development != 0 || r.ibnr != 0 {
		return BookPatterns{}
	}
	return r.Book.Patterns[c.name]
}

// knownShares gives the mean of a pattern over the days of a period.
func (r *run) knownShares(pattern development.Pattern) func(period int) float64 {
	sums := make([]float64, len(pattern)+1)
	for age, share := range pattern {
		sums[age+1] = sums[age] + share
	}
	upTo := func(age int) float64 { return sums[min(age, len(pattern))] + float64(max(age-len(pattern), 0)) }
	return func(period int) float64 {
		if len(pattern) == 0 {
			return 1
		}
		days := r.Book.Days[period]
		return (upTo(int(r.Book.AsOf-days.From)+1) - upTo(int(r.Book.AsOf-days.To)+1)) / float64(days.Days())
	}
}

func (r *run) prepare(c *cover) error {
	b, patterns := r.Book, r.patterns(c.coverSpec)
	known := r.knownShares(patterns.Counts)
	c.seen = make([]float64, len(r.exposure))
	for period, exposure := range r.exposure {
		if r.samples[period] != leftOut && b.holds(c.name, period) {
			if c.seen[period] = exposure * known(period); c.seen[period] > 0 {
				c.periods, c.report.Exposure = append(c.periods, period), c.report.Exposure+exposure
			}
		}
	}
	if len(c.periods) == 0 {
		return fmt.Errorf("no period holds this cover; the book has %s", listed(slices.Sorted(maps.Keys(b.Premiums))))
	}
	// Each sum is of the claims to learn from, so that no other moves the tariff.
	var dropped, kept, capped, developed float64
	lines := &c.report.Reconciliation
	for _, found := range b.Claims {
		if found.Cover != c.name || !r.place(c, found) {
			continue
		}
		index, err := r.indexOf(c, found)
		if err != nil {
			return err
		}
		cost, learnt := found.Cost.Euros()*index, r.samples[found.Period] == learning
		if found.Cost.Euros() < c.least {
			if lines.Nil.add(found.Cost); learnt {
				dropped += cost
			}
			continue
		}
		lines.Modelled.add(found.Cost)
		if c.claims = append(c.claims, claim{period: found.Period, booked: found.Cost, cost: cost}); learnt {
			age := int(b.AsOf - found.Occurred)
			if patterns.Costs != nil {
				developed += cost * patterns.Counts.Share(age) / max(patterns.Costs.Share(age), 0.01)
			}
			kept, capped, c.incurred, c.reserves = kept+cost, capped+c.capped(cost), c.incurred+found.Cost.Euros(), c.reserves+found.Reserve.Euros()
		}
	}
	if kept == 0 {
		return errors.New("there is no claim to learn from")
	}
	k := Coefficients{Clean: 1 + dropped/kept, Unmatched: r.unmatched(c), Excess: kept / capped, Peak: r.flatten(c), Development: c.development}
	if c.propensity != nil {
		k.Excess = 1
	}
	if k.Development == 0 {
		if k.Development = developed / kept; developed == 0 {
			k.Development = 1
		}
	}
	if c.report.Coefficients = k; k.Clean <= 0 {
		return errors.New("recoveries exceed the cost of the claims")
	}
	return nil
}

// place enters a claim in the reconciliation, and reports whether it has a period that the models see.
func (r *run) place(c *cover, found BookClaim) bool {
	lines := &c.report.Reconciliation
	switch lines.Source.add(found.Cost); {
	case found.Period < 0:
		lines.Unmatched.add(found.Cost)
	case r.samples[found.Period] == leftOut:
		lines.LeftOut.add(found.Cost)
	case c.seen[found.Period] == 0:
		lines.NoExposure.add(found.Cost)
	default:
		return true
	}
	return false
}

func (r *run) unmatched(c *cover) float64 {
	lines := &c.report.Reconciliation
	coefficient, fate := 1+float64(lines.Unmatched.Cost+lines.NoExposure.Cost)/float64(lines.Nil.Cost+lines.Modelled.Cost), "their cost is spread over the rest"
	if r.ignoreUnmatched {
		coefficient, fate = 1, "they are ignored"
	}
	if lines.NoExposure.Claims > 0 {
		r.warn("%s: claims on zero exposure: %d, for %s; %s", c.name, lines.NoExposure.Claims, lines.NoExposure.Cost, fate)
	}
	if lines.Unmatched.Claims > 0 && !r.ignoreUnmatched {
		r.warn("%s: claims in no period of cover: %d, for %s; %s, unless unmatched is set to ignore", c.name, lines.Unmatched.Claims, lines.Unmatched.Cost, fate)
	}
	return coefficient
}

// indexOf takes a cost to the tariff's cost date. A claim with no date counts from the middle of its year.
func (r *run) indexOf(c *cover, found BookClaim) (float64, error) {
	day, year := found.Occurred, r.Book.Years[found.Period]
	switch {
	case !c.indexed():
		return 1, nil
	case day != 0:
		year, _, _ = day.Civil()
	case year == 0:
		return 0, errors.New("indexation needs the claims' dates, or the periods' years")
	default:
		day = schemas.NewDate(year, 7, 2)
	}
	if c.index == nil {
		return math.Pow(1+c.yearlyRise, float64(r.costDate-day)/365.25), nil
	}
	costYear, _, _ := r.costDate.Civil()
	for _, needed := range []int{year, costYear} {
		if c.index[needed] == 0 {
			return 0, fmt.Errorf("indexation has no index for %d", needed)
		}
	}
	return c.index[costYear] / c.index[year], nil
}

// flatten marks the claims that stand at a flat reserve, and gives the coefficient that puts them back.
func (r *run) flatten(c *cover) float64 {
	const spikeShare, spikeClaims = 0.05, 20
	counts, total := map[schemas.Cents]int{}, 0
	for _, one := range c.claims {
		if r.samples[one.period] == learning {
			counts[one.booked], total = counts[one.booked]+1, total+1
		}
	}
	amounts := slices.Clone(c.flatReserves)
	for _, amount := range slices.Sorted(maps.Keys(counts)) {
		switch n := counts[amount]; {
		case n < spikeClaims || float64(n) < spikeShare*float64(total) || slices.Contains(amounts, amount):
		case c.findFlatReserves:
			amounts = append(amounts, amount)
		case c.severity != nil:
			r.warn("%s: %.0f%% of claims cost exactly %s; if that is an opening reserve, list it in flat_reserves", c.name, 100*float64(n)/float64(total), amount)
		}
	}
	// A Tweedie model is of each period's whole cost.
	if c.severity == nil || c.severity.family.Power != 0 {
		return 1
	}
	var claims, flatClaims int
	var cost, flatCost float64
	for i := range c.claims {
		one := &c.claims[i]
		if one.flat = slices.Contains(amounts, one.booked); r.samples[one.period] == learning && !c.large(one.cost) {
			if claims, cost = claims+1, cost+c.capped(one.cost); one.flat {
				flatClaims, flatCost = flatClaims+1, flatCost+c.capped(one.cost)
			}
		}
	}
	c.report.FlatReserves, c.report.FlatClaims = amounts, flatClaims
	return development.PeakFactor(claims-flatClaims, cost-flatCost, flatClaims, flatCost)
}
