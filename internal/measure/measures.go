package measure

import "slices"

// Kind is how a measure is computed and shown.
type Kind uint8

// The kinds of measure.
const (
	// Count is a whole number.
	Count Kind = iota
	// Money is in cents, rounded half away from zero.
	Money
	// Quantity is a real number: a sum divided by PerUnit.
	Quantity
	// Ratio is a quotient of sums, and null over zero.
	Ratio
)

// Measure is one figure of an answer.
type Measure struct {
	Name string
	Kind Kind
	// Of is the value, and Over what a ratio divides it by.
	Of, Over Formula
	// PerUnit is how many of its sum make one of a quantity, or of what a ratio divides by.
	PerUnit float64
	// Bound is set for an end of a ratio's interval.
	Bound   *Bound
	Meaning string
	// TotalOnly measures have no place in a row.
	TotalOnly bool
}

func count(sum Sum, meaning string) *Measure {
	return &Measure{Name: string(sum), Kind: Count, Of: of(sum), Meaning: meaning}
}

func money(sum Sum, meaning string) *Measure { return amount(string(sum), of(sum), meaning) }

func amount(name string, value Formula, meaning string) *Measure {
	return &Measure{Name: name, Kind: Money, Of: value, Meaning: meaning}
}

func ratio(name string, value, over Formula, meaning string) *Measure {
	return &Measure{Name: name, Kind: Ratio, Of: value, Over: over, Meaning: meaning}
}

func totalOnly(m *Measure) *Measure {
	m.TotalOnly = true
	return m
}

var (
	priced     = of(Premium).less(UnpricedPremium)
	pricedList = of(ListPremium).less(unpricedListPremium)
)

var headline = []*Measure{
	money(Premium, "Premium charged (AP)."),
	money(ListPremium, "Premium before discounts (CP)."),
	money(UnpricedPremium, "Premium of covers that have no technical price."),
	money(TechnicalPrice, "Technical price (TP)."),
	money(expectedLoss, "Expected ultimate cost of claims."),
	ratio("ap_tp", priced, of(TechnicalPrice), "Priced premium over technical price."),
	ratio("expected_loss_ratio", of(expectedLoss), priced, "Expected loss over priced premium."),
	{Name: "expected_claims", Kind: Quantity, Of: of(nanoclaims), PerUnit: 1e9, Meaning: "Expected number of claims."},
}

var indicators = []*Measure{
	money(unmodelledPremium, "Premium of covers whose technical price is their list premium, or came with their event."),
	money(claimsHandling, "Part of the technical price: claims handling."),
	money(FixedCosts, "Part of the technical price: fixed costs."),
	money(commission, "Part of the technical price: commission."),
	money(expenses, "Part of the technical price: variable expenses."),
	money(reinsurance, "Part of the technical price: cost of reinsurance."),
	money(capitalCharge, "Part of the technical price: cost of capital, before tax."),
	money(investmentIncome, "Taken off the technical price: investment income."),
	amount("unmodelled_loading",
		of(TechnicalPrice, investmentIncome).less(expectedLoss, claimsHandling, FixedCosts, commission, expenses, reinsurance, capitalCharge),
		"Part of the technical price: all that unmodelled covers add to their expected loss."),
	ratio("projected_loss_ratio", of(expectedLoss, claimsHandling), priced, "Expected loss and claims handling over priced premium."),
	ratio("expected_combined_ratio", of(expectedLoss, claimsHandling, expectedExpenses), priced,
		"Expected loss, claims handling, fixed costs, commission and expenses over priced premium."),
	ratio("expected_combined_ratio_with_reinsurance", of(expectedLoss, claimsHandling, expectedExpenses, expectedReinsurance), priced,
		"The expected combined ratio plus the cost of reinsurance."),
	ratio("reference_combined_ratio", of(TechnicalPrice), priced, "Technical price over priced premium."),
	money(riskCapital, "Capital that the premium ties up, where the tariff states risk_capital."),
	ratio("return_on_risk_capital", of(profitOnCapital), of(riskCapital), "Expected profit after tax over risk capital."),
	ratio("cp_tp", pricedList, of(TechnicalPrice), "Priced list premium over technical price: how adequate the commercial tariff is."),
	ratio("ap_cp", priced, pricedList, "Priced premium over its list premium: one minus the discount rate."),
	amount("technical_result_before_discounts", pricedList.less(TechnicalPrice), "Priced list premium less technical price."),
	amount("technical_result_after_discounts", priced.less(TechnicalPrice), "Priced premium less technical price."),
	money(Shortfall, "Technical price above priced premium, summed over the policies that fall short."),
	ratio("underwriting_leakage", of(Shortfall), priced, "Shortfall over priced premium."),
}

// InForce are the annual measures of the book on one day.
var InForce = slices.Concat([]*Measure{
	count(Policies, "Policies with at least one unit."),
	count(Units, "Policies and fleet vehicles that hold a cover."),
	count(UnratedUnits, "Policies and fleet vehicles on risk that hold no cover."),
}, headline, []*Measure{
	amount("experience_technical_price", of(TechnicalPrice, ExperienceAdjustment), "The technical price with each policy's experience factor."),
	ratio("experience_ap_tp", priced, of(TechnicalPrice, ExperienceAdjustment), "Priced premium over the experience-rated technical price."),
}, indicators)

// Earned are the measures of the book over a period.
var Earned = slices.Concat([]*Measure{
	{Name: "exposure", Kind: Quantity, Of: of(Units), PerUnit: 1, Meaning: "Years on risk, summed over units."},
}, headline, []*Measure{
	count(Claims, "Claims that occurred in the period and cost more than nothing."),
	money(Incurred, "Paid plus reserved, less recovered, for claims that occurred in the period."),
	ratio("loss_ratio", of(Incurred), of(Premium), "Incurred over premium."),
	count(FlaggedClaims, "Claims counted although their cover was not held, or their vehicle was not on risk."),
	totalOnly(count(UncoveredClaims, "Claims on a policy that was unknown or not in force.")),
	totalOnly(money(UncoveredIncurred, "The incurred cost of uncovered claims.")),
}, developed, indicators)

// Find is the measure of that name in a list, or nil.
func Find(list []*Measure, name string) *Measure {
	if at := slices.IndexFunc(list, func(m *Measure) bool { return m.Name == name }); at >= 0 {
		return list[at]
	}
	return nil
}

// Names are the names of some measures.
func Names(list []*Measure) []string {
	names := make([]string, len(list))
	for i, m := range list {
		names[i] = m.Name
	}
	return names
}
