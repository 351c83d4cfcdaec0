package tariff

import (
	"cmp"
	"math"
	"strconv"

	"github.com/vigie-pricing/vigie/schemas"
)

// Explanation is how one unit's technical price was reached.
type Explanation struct {
	// Tariff is absent when the product has none on that day.
	Tariff *Reference `json:"tariff,omitempty"`
	// TrendYears run from the tariff's cost date to the middle of the term.
	TrendYears float64            `json:"trend_years"`
	Covers     []CoverExplanation `json:"covers"`
}

// Reference names a published tariff.
type Reference struct {
	Product   string       `json:"product"`
	ValidFrom schemas.Date `json:"valid_from"`
	Number    int64        `json:"number"`
	Form      string       `json:"form" enum:"multiplicative,additive"`
}

// Reference names the version.
func (v Version) Reference() *Reference {
	if v.Tariff == nil {
		return nil
	}
	return &Reference{Product: v.Product, ValidFrom: v.ValidFrom, Number: v.Number, Form: v.form()}
}

// CoverExplanation is one cover. Its steps sum to its technical price.
type CoverExplanation struct {
	Cover      string                 `json:"cover"`
	Unpriced   *Unpriced              `json:"unpriced,omitempty"`
	Components []ComponentExplanation `json:"components,omitempty"`
	Steps      []Step                 `json:"steps,omitempty"`
}

// ComponentExplanation is one frequency times one severity.
type ComponentExplanation struct {
	Name      string           `json:"name"`
	Frequency ModelExplanation `json:"frequency"`
	Severity  ModelExplanation `json:"severity"`
}

// ModelExplanation is a base times its factors.
type ModelExplanation struct {
	Base    float64  `json:"base"`
	Factors []Choice `json:"factors,omitempty"`
	Value   float64  `json:"value"`
}

// Choice is a factor, with the value that chose it.
type Choice struct {
	Variable string `json:"variable"`
	// Value is empty when absent. For two variables it and Level join two parts with "*".
	Value  string  `json:"value"`
	Level  string  `json:"level" doc:"The level, the band's lower bound, or curve, missing or other."`
	Factor float64 `json:"factor"`
}

// Step is one move from the pure premium towards the technical price.
type Step struct {
	Name string `json:"name"`
	// A step multiplies by a Factor, or applies a loading's Rate, which a
	// variable may have chosen.
	Factor   float64       `json:"factor,omitempty"`
	Rate     float64       `json:"rate,omitempty"`
	ChosenBy []Choice      `json:"chosen_by,omitempty"`
	Amount   schemas.Cents `json:"amount"`
	Total    schemas.Cents `json:"total"`
}

// Explain prices the covers of a published interval again, keeping every step. Of declared vehicles it explains one.
func (r *Rater) Explain(v Version, interval *schemas.Interval) *Explanation {
	prices := r.repriceOne(nil, v.Tariff, interval)
	e := &Explanation{Tariff: v.Reference(), Covers: make([]CoverExplanation, len(prices))}
	if v.Tariff != nil && v.costDate != 0 {
		e.TrendYears = tidy(r.trendYears)
	}
	for i := range prices {
		l, explained := &r.losses[i], &e.Covers[i]
		switch explained.Cover = prices[i].Cover; {
		case l.refusal != "":
			// Only the published reason knows why a variable could not be computed.
			explained.Unpriced = r.unpriced(l, explained.Cover, cmp.Or(interval.Prices[i].UnpricedReason, l.refusal))
		case !l.modelled():
			steps := stepList{}
			steps.reach(Step{Name: "expected_loss", Rate: l.cover.lossRatio}, prices[i].ExpectedLoss)
			steps.reach(Step{Name: "unmodelled_loading"}, prices[i].TechnicalPrice)
			explained.Steps = steps
		default:
			for _, part := range l.cover.components {
				explained.Components = append(explained.Components,
					ComponentExplanation{part.name, r.explainModel(&part.frequency), r.explainModel(&part.severity)})
			}
			explained.Steps = r.steps(l, &prices[i].Amounts)
		}
	}
	return e
}

// Reprice appends the prices of a published interval, or of a variation on one,
// whose attributes already hold the tariff's variables.
func (r *Rater) Reprice(dst []schemas.Price, t *Tariff, interval *schemas.Interval) []schemas.Price {
	prices := r.repriceOne(dst, t, interval)
	r.units = interval.Units()
	Multiply(prices[len(dst):], r.units)
	return prices
}

// Multiply turns the prices of one unit into those of several.
func Multiply(prices []schemas.Price, units int64) {
	for i := 0; units > 1 && i < len(prices); i++ {
		prices[i].Add(&prices[i].Amounts, units-1)
	}
}

// AppendHeld appends the covers of one of an interval's units.
func AppendHeld(dst []schemas.Cover, interval *schemas.Interval) []schemas.Cover {
	for i := range interval.Prices {
		p := &interval.Prices[i]
		held := schemas.Cover{Name: p.Cover, Premium: p.Premium, ListPremium: p.ListPremium}
		if n := schemas.Cents(interval.Declared); n > 1 {
			held.Premium, held.ListPremium = (p.Premium+n/2)/n, (p.ListPremium+n/2)/n
		}
		if n := schemas.Cents(interval.Units()); interval.Tariff == 0 && n > 0 {
			held.TechnicalPrice, held.ExpectedLoss = p.TechnicalPrice/n, p.ExpectedLoss/n
		}
		dst = append(dst, held)
	}
	return dst
}

func (r *Rater) repriceOne(dst []schemas.Price, t *Tariff, interval *schemas.Interval) []schemas.Price {
	r.Load(t, Risk{Attributes: interval.Attributes, Term: interval.Term, Derived: true})
	r.held = AppendHeld(r.held[:0], interval)
	for i := range interval.Prices {
		r.published = append(r.published[:i], interval.Prices[i].UnpricedReason)
	}
	defer func() { r.published = r.published[:0] }()
	return r.AppendPrices(dst, r.held)
}

// Line is a technical price as a function of the premium: Cents + Share x premium.
type Line struct{ Cents, Share float64 }

// Line is that of a cover, by its position in the last call to price them.
// Only the additive form depends on the premium.
func (r *Rater) Line(cover int, price *schemas.Price) Line {
	if l := &r.losses[cover]; l.modelled() && r.additive {
		handling, fixedCosts := r.costs(l)
		return Line{Cents: l.cents + handling + fixedCosts, Share: r.loadings.variable()}
	}
	return Line{Cents: float64(price.TechnicalPrice)}
}

// At is the technical price at a premium, rounded as the rater does.
func (l Line) At(premium schemas.Cents) schemas.Cents {
	return toCents(l.Cents + float64(l.Share*float64(premium)))
}

// PremiumFor is the premium whose AP/TP is ratio. Under the additive form no
// premium reaches 1 / Share.
func (l Line) PremiumFor(ratio float64) (premium schemas.Cents, reachable bool) {
	cents := ratio * l.Cents / (1 - float64(ratio*l.Share))
	if ratio*l.Share >= 1 || math.Abs(cents) > 1e18 {
		return 0, false
	}
	return toCents(cents), true
}

// Unpriced says why a cover has no price, by its position in the last call to
// price them. Its known levels belong to the tariff, and must not be changed.
func (r *Rater) Unpriced(cover int, price *schemas.Price) *Unpriced {
	return r.unpriced(&r.losses[cover], price.Cover, price.UnpricedReason)
}

func (r *Rater) unpriced(l *loss, cover, reason string) *Unpriced {
	u := &Unpriced{Reason: reason}
	if l.failed == nil {
		if l.cover == nil && r.tariff != nil {
			u.Variable, u.Value, u.Known = "cover", cover, r.tariff.Covers()
		}
		return u
	}
	v := &r.values[l.failed.input.slot]
	// The factor's levels are no help when the variable could not be computed.
	if u.Variable, u.Value = l.failed.input.name, v.text; v.fault == "" {
		u.Known = l.failed.labels
	}
	return u
}

// tidy drops the noise of binary arithmetic from a number that is only shown.
func tidy(x float64) float64 {
	const scale = 1e9
	if math.Abs(x) > 1e6 {
		return x
	}
	return math.Round(x*scale) / scale
}

func (r *Rater) explainModel(m *model) ModelExplanation {
	e := ModelExplanation{Base: m.base, Value: tidy(r.model(m)), Factors: make([]Choice, len(m.factors))}
	for i, f := range m.factors {
		e.Factors[i] = r.choice(f)
	}
	if m.flat != nil {
		e.Base = tidy(m.flat.Over(r.risk.Term))
		e.Factors = append(e.Factors, Choice{Variable: "liability_share", Value: strconv.FormatFloat(m.base, 'f', -1, 64), Level: m.convention, Factor: m.base})
	} else if m.pooling != 0 {
		written := strconv.FormatFloat(m.pooling, 'f', -1, 64)
		e.Factors = append(e.Factors, Choice{Variable: "pooling", Value: written, Level: written, Factor: m.pooling})
	}
	return e
}

func (r *Rater) choice(f *factor) Choice {
	v := &r.values[f.input.slot]
	chosen := f.choose(v)
	c := Choice{Variable: f.name, Value: v.text, Level: chosen.label, Factor: tidy(r.factor(f))}
	if chosen.inner != nil {
		inner := r.choice(chosen.inner)
		c.Value, c.Level = c.Value+"*"+inner.Value, c.Level+"*"+inner.Level
	} else if f.shape == byCurve && v.text != "" {
		c.Level = "curve"
	}
	return c
}

func (r *Rater) choices(rates ...rate) (chosen []Choice) {
	for _, rate := range rates {
		if rate.by != nil {
			chosen = append(chosen, r.choice(rate.by))
		}
	}
	return chosen
}

type stepList []Step

func (s stepList) total() schemas.Cents {
	if len(s) == 0 {
		return 0
	}
	return s[len(s)-1].Total
}

func (s *stepList) reach(step Step, total schemas.Cents) {
	step.Amount, step.Total = total-s.total(), total
	*s = append(*s, step)
}

// steps round each running total, so that they sum exactly. Those that do nothing are left out.
func (r *Rater) steps(l *loss, a *schemas.Amounts) []Step {
	steps, c := make(stepList, 0, 12), l.cover
	ordinary, natural := l.ordinary, l.natural
	reach := func(step Step) { steps.reach(step, toCents(100*(ordinary+natural))) }
	multiply := func(name string, by float64, rates ...rate) {
		if ordinary *= by; by != 1 {
			reach(Step{Name: name, Factor: tidy(by), ChosenBy: r.choices(rates...)})
		}
	}
	reach(Step{Name: "pure_premium"})
	multiply("shocks", l.shocks, c.frequencyShock, c.severityShock)
	multiply("large_loss", l.largeLoss, c.largeLoss)
	multiply("inflation", l.trend, c.inflation)
	if natural = l.naturalAfterAdjustment; natural != l.natural {
		reach(Step{Name: "natural_events", Factor: tidy(natural / l.natural)})
	}
	natural *= l.development
	multiply("development", l.development, c.development)
	// The products above were taken in another order than the price's own.
	last := &steps[len(steps)-1]
	last.Amount, last.Total = last.Amount+a.ExpectedLoss-last.Total, a.ExpectedLoss

	rates, chosen := &r.loadings, &r.tariff.loadings
	load := func(name string, amount schemas.Cents, rate float64, by ...rate) {
		if amount != 0 {
			steps.reach(Step{Name: name, Rate: tidy(rate), ChosenBy: r.choices(by...)}, steps.total()+amount)
		}
	}
	load("claims_handling", a.ClaimsHandling, rates[claimsHandling], chosen[claimsHandling], chosen[fixedClaimsHandling])
	load("fixed_costs", a.FixedCosts, 0, chosen[fixed])
	load("commission", a.Commission, rates[commission], chosen[commission])
	load("expenses", a.Expenses, rates[expenses], chosen[expenses])
	load("reinsurance", a.Reinsurance, rates[reinsurance], chosen[reinsurance])
	load("capital_charge", a.CapitalCharge, rates.capitalBeforeTax(), chosen[capital], chosen[tax])
	load("investment_income", -a.InvestmentIncome, rates[investment], chosen[investment])
	return steps
}
