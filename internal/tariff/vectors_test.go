package tariff_test

import (
	"fmt"
	"testing"

	"github.com/vigie-pricing/vigie/internal/measure"
	"github.com/vigie-pricing/vigie/internal/tariff"
	"github.com/vigie-pricing/vigie/schemas"
)

// 600 x 1.25 x 1.08 x 1.03 = 834.30, and (834.30 + 40) / 0.8 = 1092.875, an exact half.
func TestBuildUpRoundsAnExactHalfAway(t *testing.T) {
	van := must(compile(`cost_date: 2021-01-01
loadings: {fixed: 40, expenses: 0.2}
covers:
  c:
    components: {a: {frequency: {base: 0.2}, severity: {base: 3000}}}
    large_loss: 1.25
    development: 1.08
    severity_shock: 1.03
`))
	price := prices(van, risk(), held("c", 0, 0))[0]
	equal(t, "expected loss", price.ExpectedLoss, 834_30)
	equal(t, "technical price", price.TechnicalPrice, 1092_88)
}

// No term has its middle exactly one year of 365.25 days on, so the same 3% as a
// trend is a quarter of a day short: 810 x 1.03^(365/365.25) = 834.2831.
func TestBuildUpWithATrend(t *testing.T) {
	van := must(compile(`cost_date: 2023-07-03
loadings: {fixed: 40, expenses: 0.2}
covers:
  c: {components: {a: {frequency: {base: 0.2}, severity: {base: 3000}}}, large_loss: 1.25, development: 1.08, inflation: 0.03}
`))
	price := prices(van, risk(), held("c", 0, 0))[0]
	equal(t, "expected loss", price.ExpectedLoss, 834_28)
	equal(t, "technical price", price.TechnicalPrice, 1092_85)
}

// shop has v = 0.25 + 0.03 + 0.045 / 0.75 - 0.01 = 0.33.
func shop(form string, loss int) *tariff.Tariff {
	return must(compile(fmt.Sprintf(`form: %s
loadings:
  {claims_handling: 0.05, fixed_claims_handling: 10, fixed: 40, commission: 0.15, expenses: 0.1,
   reinsurance: 0.03, capital: 0.045, tax: 0.25, investment: 0.01, risk_capital: 0.45}
covers: {c: {components: {a: {frequency: {base: 1}, severity: {base: %d}}}}}
`, form, loss)))
}

func figures(t *tariff.Tariff, premium schemas.Cents) measure.Figures {
	return measure.OfPolicy(1, 0, &prices(t, risk(), held("c", premium, 1000_00))[0].Amounts, nil)
}

// Worked by hand for a loss of 400, a premium of 800 and a list premium of 1,000.
func TestIndicatorsUnderBothForms(t *testing.T) {
	additive, multiplicative := shop("additive", 400), shop("multiplicative", 400)
	f := figures(additive, 800_00)
	equal(t, "loss with handling", f.Get("expected_loss").Whole+f.Get("claims_handling").Whole, 430_00)
	for name, want := range map[string]int64{
		"technical_price": 734_00, "technical_result_before_discounts": 266_00, "technical_result_after_discounts": 66_00,
		"fixed_costs": 40_00, "commission": 120_00, "expenses": 80_00, "reinsurance": 24_00, "capital_charge": 48_00, "investment_income": 8_00,
	} {
		equal(t, name, f.Get(name).Whole, want)
	}
	for name, want := range map[string]float64{
		"ap_tp": 1.089918, "projected_loss_ratio": 0.5375, "expected_combined_ratio": 0.8375, "return_on_risk_capital": 0.2375,
	} {
		near(t, name, f.Get(name).Real, want, 1e-6)
	}
	dearer := figures(additive, 880_00).Get("ap_tp").Real
	near(t, "AP/TP after a rise of 10%", dearer, 1.157286, 1e-6)
	near(t, "its own rise", dearer/f.Get("ap_tp").Real-1, 0.0618, 5e-5)

	// These two ratios are exact for 701.4925..., and prices are whole cents.
	f = figures(multiplicative, 800_00)
	equal(t, "multiplicative price", f.Get("technical_price").Whole, 701_49)
	near(t, "multiplicative AP/TP", f.Get("ap_tp").Real, 1.140426, 1e-5)
	near(t, "return at the technical price", figures(multiplicative, 701_49).Get("return_on_risk_capital").Real, 0.10, 2e-5)
}

func TestPremiumForARatio(t *testing.T) {
	for _, c := range []struct {
		form  string
		ratio float64
		want  schemas.Cents
	}{
		{"additive", 1.2, 933_77}, {"additive", 1, 701_49}, {"multiplicative", 1.2, 841_79},
		{"additive", 3.04, 0}, // beyond 1 / v
	} {
		var rater tariff.Rater
		rater.Load(shop(c.form, 400), risk())
		price := rater.AppendPrices(nil, []schemas.Cover{held("c", 800_00, 1000_00)})[0]
		premium, reachable := rater.Line(0, &price).PremiumFor(c.ratio)
		equal(t, fmt.Sprint(c), premium, c.want)
		equal(t, fmt.Sprint(c, " reachable"), reachable, c.want != 0)
	}
}

// Exposures of 1, 0.5 and 0.25 are taken as 4, 2 and 1 policies.
func TestRatiosAreQuotientsOfSums(t *testing.T) {
	var total schemas.Amounts
	var shortfall int64
	for _, c := range []struct {
		loss           int
		premium, price schemas.Cents
		times          int64
	}{{400, 800_00, 734_00, 4}, {600, 700_00, 911_00, 2}, {100, 500_00, 320_00, 1}} {
		amounts := &prices(shop("additive", c.loss), risk(), held("c", c.premium, c.premium))[0].Amounts
		equal(t, "technical price", amounts.TechnicalPrice, c.price)
		total.Add(amounts, c.times)
		shortfall += c.times * measure.OfPolicy(1, 0, amounts, nil).Get("shortfall").Whole
	}
	near(t, "AP/TP", measure.OfPolicy(7, 0, &total, nil).Get("ap_tp").Real, 1.004332, 1e-6)
	near(t, "leakage", float64(shortfall)/float64(total.Premium), 0.082745, 1e-6)
}

// A van book in 22 bands of technical result, worst first, in euros.
func TestRatiosOfABookWithoutItsWorstBands(t *testing.T) {
	bands := [][2]schemas.Cents{
		{376107, 165751}, {236132, 123662}, {268764, 154091}, {279341, 174120}, {283854, 191894}, {210397, 152582},
		{193214, 149569}, {208856, 172206}, {201129, 175267}, {211270, 195660}, {141899, 138496}, {182903, 187704},
		{140645, 151250}, {137823, 155097}, {114878, 134587}, {119669, 146182}, {94576, 120680}, {80953, 107372},
		{80179, 110135}, {68831, 98164}, {40711, 60034}, {327351, 590684},
	}
	for _, c := range []struct {
		from, to       int
		apTP, combined float64
		result         int64
	}{
		{0, 22, 0.9139, 1.0942, -344_295}, {0, 1, 0.4407, 2.2691, -210_356}, {1, 22, 0.9630, 1.0384, -133_939}, {2, 22, 0.9937, 1.0064, -21_469},
	} {
		var total schemas.Amounts
		for _, band := range bands[c.from:c.to] {
			total.Add(&schemas.Amounts{TechnicalPrice: band[0], Premium: band[1]}, 100)
		}
		f := measure.OfPolicy(1, 0, &total, nil)
		near(t, "AP/TP", f.Get("ap_tp").Real, c.apTP, 5e-5)
		near(t, "reference combined ratio", f.Get("reference_combined_ratio").Real, c.combined, 5e-5)
		equal(t, "technical result", f.Get("technical_result_after_discounts").Whole, 100*c.result)
	}
}
