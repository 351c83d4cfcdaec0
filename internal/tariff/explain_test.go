package tariff_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/vigie-pricing/vigie/internal/tariff"
	"github.com/vigie-pricing/vigie/schemas"
)

func explain(t *tariff.Tariff, interval *schemas.Interval) *tariff.Explanation {
	return new(tariff.Rater).Explain(tariff.Version{Tariff: t, Number: 1}, interval)
}

func TestExplanation(t *testing.T) {
	van := must(compile(`loadings: {fixed: 30, commission: {x: {levels: {a: 0.25}}}}
covers:
  c:
    components: {a: {frequency: {base: 0.1, factors: {x*y: {levels: {a: {bands: {0: 1, 5: 2}}}}}}, severity: {base: 1000}}}
    large_loss: 1.5
`))
	cover := explain(van, published(van, risk("x=a", "y=7"), held("c", 0, 0))).Covers[0]
	equal(t, "factor", cover.Components[0].Frequency.Factors[0], tariff.Choice{Variable: "x*y", Value: "a*7", Level: "a*5", Factor: 2})
	var steps []string
	for _, s := range cover.Steps {
		steps = append(steps, fmt.Sprint(s.Name, " ", s.Total, s.ChosenBy))
	}
	equal(t, "steps", strings.Join(steps, ", "),
		"pure_premium 200.00 [], large_loss 300.00 [], fixed_costs 330.00 [], commission 440.00 [{x a a 0.25}]")
}

func TestExplanationOfAnUnpricedCover(t *testing.T) {
	van := must(compile("variables: {age: {years_since: born}}\n" + withFactors("x: {levels: {a: 1, b: 2}}, age: {bands: {0: 1}, missing: 1}")))
	why := func(attributes ...string) *tariff.Unpriced {
		return explain(van, published(van, risk(attributes...), held("c", 0, 0))).Covers[0].Unpriced
	}
	u := why("x=z")
	equal(t, "level", u.Variable+" "+u.Value+": "+u.Error(), `x z: x "z" has no factor; known levels: a, b`)
	// The published attributes merely lack age, which has a factor for that.
	equal(t, "variable", why("x=a", "born=soon").Error(), `age: born "soon" is not a date`)
}

func randomTariff(random *rand.Rand) string {
	upTo := func(most float64) float64 { return float64(min(random.IntN(4), 1)) * most * random.Float64() }
	text := fmt.Sprintf("form: %s\ncost_date: 2022-03-01\nloadings: {claims_handling: %.3f, fixed_claims_handling: %.2f, fixed: %.2f, "+
		"commission: %.3f, expenses: %.3f, reinsurance: %.3f, capital: %.3f, tax: %.2f, investment: %.3f}\ncovers:\n  u: {loss_ratio: %.2f}\n",
		[]string{"additive", "multiplicative"}[random.IntN(2)],
		upTo(0.2), upTo(20), upTo(90), upTo(0.3), upTo(0.2), upTo(0.1), upTo(0.1), upTo(0.5), upTo(0.05), upTo(1))
	for _, name := range []string{"a", "b"} {
		text += fmt.Sprintf("  %s: {components: {a: {frequency: {base: %.4f}, severity: {base: %.2f}}, "+
			"n: {frequency: {base: %.4f}, severity: {base: 999}, natural_event: {adjustment: %.2f, inflation: %.3f}}}, "+
			"large_loss: %.2f, development: %.2f, inflation: %.3f, frequency_shock: %.2f}\n",
			name, upTo(0.3), upTo(9000), upTo(0.02), 1+upTo(1), upTo(0.1), 1+upTo(1), 1+upTo(0.2), upTo(0.1), 1+upTo(0.3))
	}
	return text
}

func TestPartsAndStepsSumToThePrice(t *testing.T) {
	for seed := range uint64(1000) {
		random := rand.New(rand.NewPCG(seed, 0))
		van := must(compile(randomTariff(random)))
		premium := func() schemas.Cents { return schemas.Cents(random.IntN(2000_00)) }
		interval := published(van, risk(), held("a", premium(), premium()), held("b", premium(), premium()), held("u", premium(), premium()))
		what := fmt.Sprint("seed ", seed)
		equal(t, what+": repricing", slices.Equal(new(tariff.Rater).Reprice(nil, van, interval), interval.Prices), true)
		for i, cover := range explain(van, interval).Covers {
			p := interval.Prices[i]
			if equal(t, what, p.UnpricedReason, ""); p.Cover != "u" {
				parts := p.ExpectedLoss + p.ClaimsHandling + p.FixedCosts + p.Commission + p.Expenses + p.Reinsurance + p.CapitalCharge - p.InvestmentIncome
				equal(t, what+": parts", parts, p.TechnicalPrice)
			}
			var sum schemas.Cents
			for _, step := range cover.Steps {
				sum += step.Amount
				equal(t, what+": "+step.Name, step.Total, sum)
			}
			equal(t, what+": steps", sum, p.TechnicalPrice)
		}
	}
}
