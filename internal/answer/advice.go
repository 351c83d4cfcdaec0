package answer

import (
	"slices"

	"github.com/vigie-pricing/vigie/internal/book"
	"github.com/vigie-pricing/vigie/internal/tariff"
	"github.com/vigie-pricing/vigie/schemas"
)

func (q *quoter) advise(head *QuoteHead) {
	var tally book.Tally
	if q.After != nil {
		tally = q.After.Tally
	}
	// Experience belongs to a renewal: in mid-term the price is not reopened for claims.
	var rated *schemas.Experience
	if head.Basis = "a_priori"; q.ownAfter() != nil && q.ownAfter().Term.From == q.Day && q.Before != nil && q.After.Experience != nil {
		head.Basis, rated = "experience", q.After.Experience
	}
	head.Covers = make(map[string]Advice, len(tally.Covers))
	head.TargetPremium, head.FloorPremium = new(schemas.Cents), new(schemas.Cents)
	for i, line := range q.lines(&tally) {
		c := &tally.Covers[i]
		line.Cents += float64(rated.Adjustment(c.LossDrivenPrice))
		advice := Advice{TargetPremium: premiumFor(line, head.Bounds.Target), FloorPremium: premiumFor(line, head.Bounds.Floor)}
		advice.judge(&c.Amounts, rated, head.Bounds)
		head.Covers[c.Name] = advice
		// With every cover at a ratio, so is their sum.
		head.TargetPremium, head.FloorPremium = sum(head.TargetPremium, advice.TargetPremium), sum(head.FloorPremium, advice.FloorPremium)
	}
	total := tally.Amounts()
	head.judge(&total, rated, head.Bounds)
	addsUnrated := slices.ContainsFunc(q.Units, func(u book.TrialUnit) bool {
		return u.After != nil && len(u.After.Prices) == 0 && !u.After.FleetOnly
	})
	// On a day out of force on both sides, nothing has been judged.
	unjudged := q.ownAfter() == nil && (q.Before == nil || q.Before.Own == nil)
	if (addsUnrated || unjudged || q.Unpriced != nil) && head.Verdict == Accept {
		head.Verdict = Refer
	}

	var earned book.Earned
	for cover, change := range q.Earned {
		advice, held := head.Covers[cover]
		if !held {
			advice.Verdict = Accept
		}
		advice.ProRataPremium, advice.ProRataTechnicalPrice = change.Premium.Cents(), change.TechnicalPrice.Cents()
		head.Covers[cover] = advice
		earned.Premium.Merge(&change.Premium)
		earned.TechnicalPrice.Merge(&change.TechnicalPrice)
	}
	head.ProRataPremium, head.ProRataTechnicalPrice = earned.Premium.Cents(), earned.TechnicalPrice.Cents()
}

// lines give each cover's technical price as a function of its premium.
func (q *quoter) lines(tally *book.Tally) []tariff.Line {
	own, lines := q.ownAfter(), make([]tariff.Line, len(tally.Covers))
	version := q.version(own, q.Day)
	additive, alone := version.Tariff != nil && version.Additive, own != nil && len(own.Prices) > 0 && tally.Units == 1
	if additive && alone {
		q.rater.Reprice(nil, version.Tariff, own)
	}
	for i := range lines {
		c := &tally.Covers[i]
		switch modelled := c.Premium - c.UnpricedPremium - c.UnmodelledPremium; {
		case additive && alone:
			lines[i] = q.rater.Line(i, &own.Prices[i])
		case additive && modelled > 0:
			// A fleet's rates all move in proportion.
			cost := c.ExpectedLoss + c.ClaimsHandling + c.FixedCosts
			lines[i] = tariff.Line{Cents: float64(cost), Share: float64(c.TechnicalPrice-cost) / float64(modelled)}
		default:
			lines[i] = tariff.Line{Cents: float64(c.TechnicalPrice)}
		}
	}
	return lines
}

func premiumFor(line tariff.Line, ratio float64) *schemas.Cents {
	if premium, reachable := line.PremiumFor(ratio); reachable {
		return &premium
	}
	return nil
}

func sum(a, b *schemas.Cents) *schemas.Cents {
	if a == nil || b == nil {
		return nil
	}
	return new(*a + *b)
}

// judge compares in euros, so that the floor premium itself is always accepted
// although it is rounded.
func (a *Advice) judge(amounts *schemas.Amounts, rated *schemas.Experience, bounds tariff.Bounds) {
	priced := amounts.Premium - amounts.UnpricedPremium
	aboveFloor := a.FloorPremium != nil && priced >= *a.FloorPremium
	if aboveFloor {
		a.DiscountRoom = priced - *a.FloorPremium
	}
	switch {
	case aboveFloor && amounts.UnpricedPremium == 0:
		a.Verdict = Accept
	case aboveFloor || float64(priced) >= bounds.DeclineBelow*float64(amounts.TechnicalPrice+rated.Adjustment(amounts.LossDrivenPrice)):
		a.Verdict = Refer
	default:
		a.Verdict = Decline
	}
}
