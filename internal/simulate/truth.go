package simulate

import (
	"maps"

	"github.com/vigie-pricing/vigie/schemas"
)

// Truth is what really happened in a book, whatever has been recorded so far.
type Truth struct {
	Seed uint64 `json:"seed"`
	// Period is the whole days that have been simulated.
	Period schemas.Period `json:"period"`
	// Years are by product, then by accident year.
	Years          []YearTruth     `json:"years"`
	Deteriorations []Deterioration `json:"deteriorations"`
	// Effects are left empty, as they grow with the book: fill them from [Book.Effects].
	Effects map[string]float64 `json:"effects,omitempty"`
}

// YearTruth is one product in one accident year, within the truth's period.
type YearTruth struct {
	Product       string  `json:"product"`
	Year          int     `json:"year"`
	ExposureYears float64 `json:"exposure"`

	// Claims are those that occurred, reported or not, and will cost something.
	// LargeClaims are among them; NilClaims are not.
	Claims       int           `json:"claims"`
	LargeClaims  int           `json:"large_claims"`
	NilClaims    int           `json:"nil_claims"`
	UltimateCost schemas.Cents `json:"ultimate_cost"`

	// What the tariff expects. A report shows the same once every late event is in.
	ExpectedClaims float64       `json:"expected_claims"`
	ExpectedLoss   schemas.Cents `json:"expected_loss"`
	// The means that claims were drawn from: with hidden effects and deteriorations.
	TrueExpectedClaims float64       `json:"true_expected_claims"`
	TrueExpectedLoss   schemas.Cents `json:"true_expected_loss"`
}

// Truth covers the whole days that [Book.Until] has gone through.
func (b *Book) Truth() Truth {
	truth := Truth{
		Seed: b.config.Seed, Period: schemas.Period{From: b.config.From, To: b.ledger.next},
		Years: []YearTruth{}, Deteriorations: cloneDeteriorations(b.config.Deteriorations),
	}
	for i, p := range products {
		for _, year := range b.ledger.years {
			expected, actual := year.accounts[i].expected, year.accounts[i].actual
			truth.Years = append(truth.Years, YearTruth{
				Product: p.name, Year: year.year, ExposureYears: expected.years,
				Claims: actual.claims, LargeClaims: actual.largeClaims, NilClaims: actual.nilClaims, UltimateCost: actual.ultimate,
				ExpectedClaims: expected.claims, ExpectedLoss: toCents(expected.lossCents),
				TrueExpectedClaims: expected.trueClaims, TrueExpectedLoss: toCents(expected.trueLossCents),
			})
		}
	}
	return truth
}

// Effects are the hidden multipliers of the tariff's frequencies, of mean 1, by
// policy id, for every policy sold so far. A fleet's vehicles share its effect.
func (b *Book) Effects() map[string]float64 {
	d, effects := newDice(b.config.Seed), map[string]float64{}
	for product, sold := range b.sold {
		for number := 1; number <= sold; number++ {
			key := policyKey{product: product, number: number}
			effects[key.id()] = drawEffect(d, key)
		}
	}
	return effects
}

func cloneDeteriorations(list []Deterioration) []Deterioration {
	clones := make([]Deterioration, len(list))
	for i, d := range list {
		d.Segment = maps.Clone(d.Segment)
		clones[i] = d
	}
	return clones
}
