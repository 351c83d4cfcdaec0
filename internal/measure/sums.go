// Package measure defines every figure in an answer, once, as a formula over a
// few sums. ClickHouse adds the sums up for reports, and a pricer for quotes.
package measure

import "github.com/vigie-pricing/vigie/schemas"

// Sum is a quantity that adds up over units or claims. Its value is its column's name.
type Sum string

// Sums that count or weigh whole units, policies and claims.
const (
	Policies     Sum = "policies"
	Units        Sum = "units"
	UnratedUnits Sum = "unrated_units"
	// Shortfall is the technical price above the premium, policy by policy.
	Shortfall Sum = "shortfall"
	// ExperienceAdjustment is what experience factors add to the technical price, policy by policy.
	ExperienceAdjustment Sum = "experience_adjustment"

	Claims            Sum = "claims"
	FlaggedClaims     Sum = "flagged_claims"
	Incurred          Sum = "incurred"
	UncoveredClaims   Sum = "uncovered_claims"
	UncoveredIncurred Sum = "uncovered_incurred"
)

// Sums of the annual amounts of covers.
const (
	nanoclaims          Sum = "expected_nanoclaims"
	Premium             Sum = "premium"
	ListPremium         Sum = "list_premium"
	UnpricedPremium     Sum = "unpriced_premium"
	unpricedListPremium Sum = "unpriced_list_premium"
	unmodelledPremium   Sum = "unmodelled_premium"
	TechnicalPrice      Sum = "technical_price"
	expectedLoss        Sum = "expected_loss"
	claimsHandling      Sum = "claims_handling"
	FixedCosts          Sum = "fixed_costs"
	commission          Sum = "commission"
	expenses            Sum = "expenses"
	reinsurance         Sum = "reinsurance"
	capitalCharge       Sum = "capital_charge"
	investmentIncome    Sum = "investment_income"
	expectedExpenses    Sum = "expected_expenses"
	expectedReinsurance Sum = "expected_reinsurance"
	riskCapital         Sum = "risk_capital"
	profitOnCapital     Sum = "profit_on_capital"
	LossDrivenPrice     Sum = "loss_driven_price"
)

// CoverSums are the sums of covers' amounts, in the order of [CoverFields].
var CoverSums = [...]Sum{
	nanoclaims, Premium, ListPremium, UnpricedPremium, unpricedListPremium, unmodelledPremium, TechnicalPrice, expectedLoss,
	claimsHandling, FixedCosts, commission, expenses, reinsurance, capitalCharge, investmentIncome,
	expectedExpenses, expectedReinsurance, riskCapital, profitOnCapital, LossDrivenPrice,
}

// CoverFields are the fields of a in the order of [CoverSums].
func CoverFields(a *schemas.Amounts) [len(CoverSums)]*int64 {
	cents := func(amount *schemas.Cents) *int64 { return (*int64)(amount) }
	return [...]*int64{
		&a.ExpectedNanoclaims, cents(&a.Premium), cents(&a.ListPremium), cents(&a.UnpricedPremium), cents(&a.UnpricedListPremium),
		cents(&a.UnmodelledPremium), cents(&a.TechnicalPrice), cents(&a.ExpectedLoss),
		cents(&a.ClaimsHandling), cents(&a.FixedCosts), cents(&a.Commission), cents(&a.Expenses), cents(&a.Reinsurance),
		cents(&a.CapitalCharge), cents(&a.InvestmentIncome),
		cents(&a.ExpectedExpenses), cents(&a.ExpectedReinsurance), cents(&a.RiskCapital), cents(&a.ProfitOnCapital), cents(&a.LossDrivenPrice),
	}
}

// Formula adds some sums and takes others away.
type Formula struct{ Plus, Minus []Sum }

func of(sums ...Sum) Formula { return Formula{Plus: sums} }

func (f Formula) less(sums ...Sum) Formula {
	return Formula{Plus: f.Plus, Minus: append(f.Minus[:len(f.Minus):len(f.Minus)], sums...)}
}
