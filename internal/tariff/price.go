package tariff

import (
	"math"
	"strconv"

	"github.com/vigie-pricing/vigie/schemas"
)

// loss is the expected loss of one cover, before loadings.
type loss struct {
	cover *cover
	// refusal says why the cover is unpriced; failed is the factor at fault, if one is.
	refusal string
	failed  *factor

	claims float64
	// The pure premiums in euros, and what multiplies the ordinary one.
	ordinary, natural                                float64
	shocks, largeLoss, trend, naturalAfterAdjustment float64
	development                                      float64
	// cents is the expected loss, unrounded.
	cents float64
	// share is the cover's part of the unit's fixed costs.
	share float64
}

// givenPrice stands for a cover whose event brings its technical price, while there is no tariff.
var givenPrice cover

func (l *loss) modelled() bool { return l.refusal == "" && l.cover.components != nil }

const (
	outOfRange = "the price is out of range"
	// maxExpectedClaims keeps sums of nanoclaims within 64 bits.
	maxExpectedClaims = 1e6
)

// AppendPrices appends the annual price of each cover that the unit holds.
func (r *Rater) AppendPrices(dst []schemas.Price, covers []schemas.Cover) []schemas.Price {
	r.expect(covers)
	for i := range covers {
		held, l := &covers[i], &r.losses[i]
		dst = append(dst, schemas.Price{Cover: held.Name})
		price := &dst[len(dst)-1]
		if l.refusal == "" && !r.fill(&price.Amounts, held, l) {
			l.refusal = outOfRange
		}
		if l.refusal != "" {
			price.Amounts = schemas.Amounts{UnpricedPremium: held.Premium, UnpricedListPremium: held.ListPremium}
			if price.UnpricedReason = l.refusal; l.refusal == outOfRange && r.risk.Term.To > schemas.LastDate {
				price.UnpricedReason += ": inflation runs to the middle of the term, and this one has no real expiry"
			}
		}
		price.Premium, price.ListPremium = held.Premium, held.ListPremium
	}
	return dst
}

// Refuses reports whether a cover of the loaded risk would have no price.
func (r *Rater) Refuses(cover string) bool {
	r.expect([]schemas.Cover{{Name: cover}})
	return r.losses[0].refusal != ""
}

// expect finds the unit's loadings, each cover's loss, and how they share the fixed costs.
func (r *Rater) expect(covers []schemas.Cover) {
	r.failed, r.losses = nil, r.losses[:0]
	if r.tariff != nil {
		r.additive = r.tariff.Additive
		for i := range r.loadings {
			r.loadings[i] = r.rate(r.tariff.loadings[i])
		}
	}
	if from := r.lender; from != nil {
		r.loadings, r.additive = from.loadings, from.additive
	}
	failedLoading := r.failed
	var totalCents, modelled float64
	for i := range covers {
		r.failed = failedLoading
		r.losses = append(r.losses, loss{})
		l := &r.losses[i]
		// A variable that could not be computed is merely absent from a published
		// interval, and must not be priced as missing.
		if r.tariff == nil && covers[i].TechnicalPrice > 0 {
			l.cover, l.refusal = &givenPrice, ""
		} else if r.expectCover(l, covers[i].Name); l.refusal == "" && i < len(r.published) {
			l.refusal = r.published[i]
		}
		if l.modelled() {
			totalCents += l.cents
			modelled++
		}
	}
	for i := range r.losses {
		if l := &r.losses[i]; totalCents > 0 {
			l.share = l.cents / totalCents
		} else {
			l.share = 1 / max(modelled, 1)
		}
	}
}

func (r *Rater) expectCover(l *loss, name string) {
	if r.tariff == nil {
		l.refusal = "the product has no tariff on that day"
		return
	}
	if l.cover = r.tariff.cover(name); l.cover == nil {
		l.refusal = "the tariff has no cover " + strconv.Quote(name)
		return
	}
	if c := l.cover; c.components != nil {
		frequencyShock := r.rate(c.frequencyShock)
		for i := range c.components {
			part := &c.components[i]
			frequency := r.model(&part.frequency)
			// The conversions forbid fused multiply-adds, which only some processors have.
			pure := float64(frequency * r.model(&part.severity))
			if part.natural {
				l.claims += frequency
				l.natural += pure
				l.naturalAfterAdjustment += float64(pure * r.rate(part.adjustment) * r.trend(part.inflation))
			} else {
				l.claims += float64(frequency * frequencyShock)
				l.ordinary += pure
			}
		}
		l.shocks = frequencyShock * r.rate(c.severityShock)
		l.largeLoss, l.trend, l.development = r.rate(c.largeLoss), r.trend(c.inflation), r.rate(c.development)
		l.cents = 100 * (float64(l.ordinary*l.shocks*l.largeLoss*l.trend) + l.naturalAfterAdjustment) * l.development
	}
	if l.failed = r.failed; l.failed != nil {
		l.refusal = l.failed.refusal(&r.values[l.failed.input.slot])
	} else if !inRange(l.cents) || l.claims > maxExpectedClaims {
		l.refusal = outOfRange
	}
}

// costs are the loadings of a modelled cover that do not follow the premium, in cents.
func (r *Rater) costs(l *loss) (handling, fixedCosts float64) {
	handling = float64(l.cents*r.loadings[claimsHandling]) + float64(100*r.loadings[fixedClaimsHandling]*l.share)
	return handling, float64(100 * r.loadings[fixed] * l.share)
}

// fill computes the amounts of a priced cover, and reports false if they are out of range.
func (r *Rater) fill(a *schemas.Amounts, held *schemas.Cover, l *loss) bool {
	rates, premium := &r.loadings, float64(held.Premium)
	expectedLoss, handling, fixedCosts := l.cents, 0.0, 0.0
	if l.cover == &givenPrice {
		a.TechnicalPrice, a.ExpectedLoss, a.UnmodelledPremium = held.TechnicalPrice, held.ExpectedLoss, held.Premium
		return true
	}
	if l.modelled() {
		handling, fixedCosts = r.costs(l)
		cost := expectedLoss + handling + fixedCosts
		// base is what the variable loadings are a share of.
		base := cost / (1 - rates.variable())
		price := base
		if r.additive {
			base, price = premium, cost+float64(rates.variable()*premium)
		}
		if !inRange(price) {
			return false
		}
		driven := expectedLoss * (1 + rates[claimsHandling])
		if !r.additive {
			driven /= 1 - rates.variable()
		}
		a.TechnicalPrice, a.ExpectedLoss, a.LossDrivenPrice = toCents(price), toCents(expectedLoss), toCents(driven)
		a.ExpectedNanoclaims = int64(math.Round(l.claims * 1e9))
		splitParts(a, expectedLoss, [...]float64{
			handling, fixedCosts, rates[commission] * base, rates[expenses] * base,
			rates[reinsurance] * base, rates.capitalBeforeTax() * base, -rates[investment] * base,
		})
	} else {
		if expectedLoss = l.cover.lossRatio * float64(held.ListPremium); !inRange(expectedLoss) {
			return false
		}
		a.TechnicalPrice, a.ExpectedLoss, a.UnmodelledPremium = held.ListPremium, toCents(expectedLoss), held.Premium
	}
	spent := fixedCosts + float64((rates[commission]+rates[expenses])*premium)
	a.ExpectedExpenses, a.ExpectedReinsurance = toCents(spent), toCents(rates[reinsurance]*premium)
	if rates[riskCapital] > 0 {
		profit := float64(premium*(1-rates[reinsurance]+rates[investment])) - expectedLoss - handling - spent
		a.RiskCapital, a.ProfitOnCapital = toCents(rates[riskCapital]*premium), toCents(profit*(1-rates[tax]))
	}
	return true
}

// splitParts rounds the running total rather than each part, so that the parts
// sum to the technical price and a nil loading stays nil.
func splitParts(a *schemas.Amounts, running float64, parts [7]float64) {
	fields := [...]*schemas.Cents{
		&a.ClaimsHandling, &a.FixedCosts, &a.Commission, &a.Expenses, &a.Reinsurance, &a.CapitalCharge, &a.InvestmentIncome,
	}
	reached, last := a.ExpectedLoss, 0
	for i := range parts {
		if parts[i] != 0 {
			running += parts[i]
			*fields[i] = toCents(running) - reached
			reached, last = reached+*fields[i], i
		}
	}
	*fields[last] += a.TechnicalPrice - reached
	a.InvestmentIncome = -a.InvestmentIncome
}

// inRange is false for NaN too.
func inRange(cents float64) bool { return math.Abs(cents) <= float64(schemas.MaxCents) }

// toCents rounds half away from zero. Tariffs are written in decimals, so exact
// halves are common, and floating point may land a hair under one: the nudge is
// larger than that error and far smaller than anything meant.
func toCents(cents float64) schemas.Cents {
	const nudge = 1 + 1e-14
	return schemas.Cents(float64(cents*nudge) + math.Copysign(0.5, cents))
}
