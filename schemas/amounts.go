package schemas

import (
	"unsafe"

	"github.com/vigie-pricing/vigie/internal/wire"
)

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

	// LossDrivenPrice is the part of a modelled technical price that is in
	// proportion to the expected loss, and so follows an experience factor.
	LossDrivenPrice Cents `json:"loss_driven_price"`
}

const amountFields = 20

// The build fails here if Amounts gains a field and amountFields does not.
var _ [unsafe.Sizeof(Amounts{})]byte = [8 * amountFields]byte{}

// fields are the amounts in the order of their Protobuf fields, from 1. They
// are all 64-bit integers, and the pricer's inner loops run over them.
func (a *Amounts) fields() *[amountFields]int64 { return (*[amountFields]int64)(unsafe.Pointer(a)) }

// Add adds times copies of other; a negative number takes them away.
func (a *Amounts) Add(other *Amounts, times int64) {
	sums := a.fields()
	for i, term := range other.fields() {
		sums[i] += times * term
	}
}

// AppendProto appends the Amounts message of vigie.proto.
func (a *Amounts) AppendProto(b []byte) []byte { return wire.SignedRun(b, 1, a.fields()[:]) }

// UnmarshalProto reads an Amounts message.
func (a *Amounts) UnmarshalProto(message string) error {
	*a = Amounts{}
	m := wire.Read(message)
	for m.Next() {
		if m.Field <= amountFields {
			a.fields()[m.Field-1] = m.Signed()
		}
	}
	return m.Err()
}
