package tariff_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/vigie-pricing/vigie/internal/tariff"
	"github.com/vigie-pricing/vigie/schemas"
)

// head takes two lines, so a test's own text starts on line 3.
const head = "product: van\nvalid_from: 2024-01-01\n"

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func day(text string) schemas.Date { return must(schemas.ParseDate(text)) }

// compile gives the table, if there is one, under the name t.csv.
func compile(text string, table ...string) (*tariff.Tariff, error) {
	source := tariff.Source{Text: head + text}
	if len(table) > 0 {
		source.Tables = map[string][]byte{"t.csv": []byte(table[0])}
	}
	return source.Compile()
}

// withFactors is a cover c whose price is 100 euros times its factors.
func withFactors(factors string) string {
	return "covers: {c: {components: {a: {frequency: {base: 0.1, factors: {" + factors + "}}, severity: {base: 1000}}}}}\n"
}

// risk starts its term on 1 January 2024. Attributes are written name=value.
func risk(attributes ...string) tariff.Risk {
	r := tariff.Risk{Term: schemas.Period{From: day("2024-01-01"), To: day("2025-01-01")}, Since: day("2024-01-01")}
	for _, pair := range attributes {
		if name, value, _ := strings.Cut(pair, "="); value != "" {
			r.Attributes = append(r.Attributes, schemas.Attribute{Name: name, Value: value})
		}
	}
	slices.SortFunc(r.Attributes, func(a, b schemas.Attribute) int { return strings.Compare(a.Name, b.Name) })
	return r
}

func held(name string, premium, list schemas.Cents) schemas.Cover {
	return schemas.Cover{Name: name, Premium: premium, ListPremium: list}
}

func prices(t *tariff.Tariff, r tariff.Risk, covers ...schemas.Cover) []schemas.Price {
	var rater tariff.Rater
	rater.Load(t, r)
	return rater.AppendPrices(nil, covers)
}

// outcome is the technical price of the cover c, or why it has none.
func outcome(t *tariff.Tariff, r tariff.Risk) string {
	price := prices(t, r, held("c", 0, 0))[0]
	if price.UnpricedReason != "" {
		return price.UnpricedReason
	}
	return price.TechnicalPrice.String()
}

// published is the interval that the pricer would publish.
func published(t *tariff.Tariff, r tariff.Risk, covers ...schemas.Cover) *schemas.Interval {
	var rater tariff.Rater
	rater.Load(t, r)
	return &schemas.Interval{
		Profile: schemas.Profile{Term: r.Term, Attributes: rater.AppendAttributes(nil)},
		Prices:  rater.AppendPrices(nil, covers),
	}
}

func equal[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if off := math.Abs(got - want); off > tolerance || math.IsNaN(off) {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}
