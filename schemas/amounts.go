package schemas

import "github.com/vigie-pricing/vigie/internal/wire"

// Amounts are annual figures that add up over covers, units and policies.
type Amounts struct {
	// ExpectedNanoclaims is the expected number of claims, in billionths: sums of
	// integers do not depend on their order.
	ExpectedNanoclaims int64 `json:"expected_nanoclaims"`

	Premium        Cents `json:"premium"`
	ListPremium    Cents `json:"list_premium"`
	TechnicalPrice Cents `json:"technical_price"`
	ExpectedLoss   Cents `json:"expected_loss"`

	// The other parts of a modelled technical price. With ExpectedLoss, and less
	// InvestmentIncome, they sum to it exactly.
	ClaimsHandling   Cents `json:"claims_handling"`
	FixedCosts       Cents `json:"fixed_costs"`
	Commission       Cents `json:"commission"`
	Expenses         Cents `json:"expenses"`
	Reinsurance      Cents `json:"reinsurance"`
	CapitalCharge    Cents `json:"capital_charge"`
	InvestmentIncome Cents `json:"investment_income"`

	// What is expected at the premium charged, rather than at the technical
	// price. ExpectedExpenses are fixed costs, commission and expenses.
	ExpectedExpenses    Cents `json:"expected_expenses"`
	ExpectedReinsurance Cents `json:"expected_reinsurance"`
	RiskCapital         Cents `json:"risk_capital"`
	// ProfitOnCapital is the expected profit after tax, where there is risk capital.
	ProfitOnCapital Cents `json:"profit_on_capital"`

	UnpricedPremium     Cents `json:"unpriced_premium"`
	UnpricedListPremium Cents `json:"unpriced_list_premium"`
	UnmodelledPremium   Cents `json:"unmodelled_premium"`
}

// money lists the amounts in the order of their Protobuf fields, from 2.
func (a *Amounts) money() [18]*Cents {
	return [...]*Cents{
		&a.Premium, &a.ListPremium, &a.TechnicalPrice, &a.ExpectedLoss,
		&a.ClaimsHandling, &a.FixedCosts, &a.Commission, &a.Expenses, &a.Reinsurance, &a.CapitalCharge, &a.InvestmentIncome,
		&a.ExpectedExpenses, &a.ExpectedReinsurance, &a.RiskCapital, &a.ProfitOnCapital,
		&a.UnpricedPremium, &a.UnpricedListPremium, &a.UnmodelledPremium,
	}
}

// Add adds times copies of other; a negative number takes them away.
func (a *Amounts) Add(other *Amounts, times int64) {
	a.ExpectedNanoclaims += times * other.ExpectedNanoclaims
	sums, terms := a.money(), other.money()
	for i := range sums {
		*sums[i] += Cents(times) * *terms[i]
	}
}

// AppendProto appends the Amounts message of vigie.proto.
func (a *Amounts) AppendProto(b []byte) []byte {
	b = wire.Signed(b, 1, a.ExpectedNanoclaims)
	money := a.money()
	for i := range money {
		b = wire.Signed(b, i+2, *money[i])
	}
	return b
}

// UnmarshalProto reads an Amounts message.
func (a *Amounts) UnmarshalProto(message string) error {
	*a = Amounts{}
	money := a.money()
	m := wire.Read(message)
	for m.Next() {
		if m.Field == 1 {
			a.ExpectedNanoclaims = m.Signed()
		} else if i := m.Field - 2; i < len(money) {
			*money[i] = Cents(m.Signed())
		}
	}
	return m.Err()
}
