package acceptance

import "math"

// Tolerance says how far a measure may be from the wanted value. Counts are
// always compared exactly.
type Tolerance struct {
	amount margin // euros
	ratio  margin // ratios, exposure and expected claims
}

var (
	// Published is the agreement promised for the answers in [Cases].
	Published = Tolerance{amount: margin{0.05, 1e-6}, ratio: margin{1e-4, 1e-3}}

	// Exact wants amounts equal to the cent, and leaves the other measures room
	// only for the order of a float sum and for printing six decimals.
	Exact = Tolerance{ratio: margin{1e-6, 1e-6}}
)

type margin struct{ absolute, relative float64 }

func (m margin) around(want float64) float64 {
	return m.absolute + m.relative*math.Abs(want)
}

func (t Tolerance) allows(measure string, want, got float64) bool {
	switch measure {
	case "policies", "units", "unrated_units", "claims", "uncovered_claims", "flagged_claims":
		return want == got
	case "premium", "list_premium", "unpriced_premium", "unmodelled_premium",
		"technical_price", "expected_loss", "incurred", "uncovered_incurred":
		// Whole cents, so that float error cannot decide a case on the boundary.
		return math.Abs(math.Round(want*100)-math.Round(got*100)) <= 100*t.amount.around(want)
	default:
		return math.Abs(want-got) <= t.ratio.around(want)
	}
}
