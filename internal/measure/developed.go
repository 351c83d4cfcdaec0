package measure

import "slices"

// Sums that depend on how far claims have developed by some day.
const (
	ClaimsToDate   Sum = "claims_to_date"
	IncurredToDate Sum = "incurred_to_date"
	// SquaresToDate is the sum of the squares of the claims, and ExpectedSquaresToDate its expected value.
	SquaresToDate Sum = "squares_to_date"

	ExpectedNanoclaimsToDate Sum = "expected_nanoclaims_to_date"
	ExpectedLossToDate       Sum = "expected_loss_to_date"
	ExpectedSquaresToDate    Sum = "expected_squares_to_date"
)

// Expected are the sums of expected claims, in billionths, and of expected loss.
var Expected = []Sum{nanoclaims, expectedLoss}

var ultimate = of(IncurredToDate, expectedLoss).less(ExpectedLossToDate)

var developed = slices.Concat([]*Measure{
	amount("ultimate_loss", ultimate, "Incurred to date, plus the expected loss that has yet to show (Bornhuetter-Ferguson)."),
	ratio("ultimate_loss_ratio", ultimate, of(Premium), "Ultimate loss over premium."),
	count(ClaimsToDate, "Claims as they stood on the day as_of."),
	money(IncurredToDate, "Incurred as it stood on the day as_of."),
	{
		Name: "expected_claims_to_date", Kind: Quantity, Of: of(ExpectedNanoclaimsToDate), PerUnit: 1e9,
		Meaning: "The expected claims that should show by the day as_of.",
	},
	money(ExpectedLossToDate, "The expected loss that should show in incurred by the day as_of."),
}, withInterval(Measure{
	Name: "actual_to_expected_claims", Kind: Ratio, Of: of(ClaimsToDate), Over: of(ExpectedNanoclaimsToDate), PerUnit: 1e9,
	Meaning: "Claims to date over expected claims to date.",
}, Bound{}), withInterval(Measure{
	Name: "actual_to_expected_loss", Kind: Ratio, Of: of(IncurredToDate), Over: of(ExpectedLossToDate),
	Meaning: "Incurred to date over expected loss to date.",
}, Bound{Squares: of(SquaresToDate), ExpectedSquares: of(ExpectedSquaresToDate)}))

func withInterval(m Measure, bound Bound) []*Measure {
	end := func(name string, z float64) *Measure {
		end, bound := m, bound
		bound.Z = z
		end.Name, end.Bound, end.Meaning = m.Name+"_"+name, &bound, "The "+name+" end of the 95% interval of "+m.Name+"."
		return &end
	}
	return []*Measure{&m, end("low", -z95), end("high", z95)}
}
