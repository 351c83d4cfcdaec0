package tariff_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/vigie-pricing/vigie/internal/tariff"
	"github.com/vigie-pricing/vigie/schemas"
)

func TestFactors(t *testing.T) {
	for factors, cases := range map[string]map[string]string{
		`x: {levels: {a: 1.5, 5.0: 2, 01: 3, 01.10: 4, "7.0": 5, no: 6}}`: {
			"x=a": "150.00", "x=5": "200.00", "x=01": "300.00", "x=01.10": "400.00", "x=7.0": "500.00", "x=no": "600.00",
			"x=1": `x "1" has no factor`, "x=A": `x "A" has no factor`, "x=": "x is missing, and has no factor for that",
		},
		"x: {levels: {a: 1.5}, other: 2}":   {"x=b": "200.00", "x=": "x is missing, and has no factor for that"},
		"x: {levels: {a: 1.5}, missing: 2}": {"x=": "200.00", "x=b": `x "b" has no factor`},
		"x: {bands: {10: 3, -1: 1, 2.5: 2}}": {
			"x=-1": "100.00", "x=2.49": "100.00", "x=2.5": "200.00", "x=10": "300.00", "x=1e9": "300.00", "x=-2": "x -2 is under the first band",
		},
		"x: {bands: {0: 1}, other: 2}": {"x=-1": "200.00", "x=NaN": `x "NaN" is not a number`, "x=0x1p2": `x "0x1p2" is not a number`},
		"x: {curve: {10: 1, 30: 0.5, 20: 2}, missing: 3}": {
			"x=0": "100.00", "x=10": "100.00", "x=12.5": "125.00", "x=20": "200.00", "x=26": "110.00", "x=99": "50.00", "x=": "300.00",
		},
		"x: {levels: {a: 2}}, y: {bands: {0: 3}}": {"x=a y=1": "600.00"},
		"x*y: {levels: {a: {bands: {0: 2, 5: 3}}, b: {bands: {3: 4}, other: 5}, c: 6}, other: {curve: {0: 1, 10: 2}}}": {
			"x=a y=4": "200.00", "x=a y=5": "300.00", "x=b y=4": "400.00", "x=b y=2": "500.00", "x=c": "600.00", "x=z y=5": "150.00",
			"x=a": "y is missing, and has no factor for that",
		},
		"x: {levels: {a: 1e300}}": {"x=a": "the price is out of range"},
	} {
		van := must(compile(withFactors(factors)))
		for attributes, want := range cases {
			equal(t, factors+" with "+attributes, outcome(van, risk(strings.Fields(attributes)...)), want)
		}
	}
}

// The term's middle is 2 July 2024, 731 days after the cost date: t = 2.0013689.
func TestFormula(t *testing.T) {
	const (
		ordinary = "a: {frequency: {base: 0.1}, severity: {base: 1000}}"
		natural  = "n: {frequency: {base: 0.01}, severity: {base: 5000}, natural_event: {adjustment: 1.4, inflation: 0.2}}"
	)
	for _, c := range []struct{ name, loadings, cover, want string }{
		{"components add", "", "components: {" + ordinary + ", b: {frequency: {base: 0.02}, severity: {base: 500}}}", "0.12 110.00 110.00"},
		// 100 x 1.1^t = 121.0158
		{"trend", "", "components: {" + ordinary + "}, inflation: 0.1", "0.1 121.02 121.02"},
		// 100 x 0.9^t = 80.9883
		{"trend by variable", "", "components: {" + ordinary + "}, inflation: {channel: {levels: {broker: -0.1}}}", "0.1 80.99 80.99"},
		{"shocks", "", "components: {" + ordinary + "}, frequency_shock: 1.2, severity_shock: 1.5", "0.12 180.00 180.00"},
		// (100 x 1.2 x 1.5 x 2 x 1.1^t + 50 x 1.4 x 1.2^t) x 1.1 = 590.1302
		{
			"natural events", "",
			"components: {" + ordinary + ", " + natural + "}, frequency_shock: 1.2, severity_shock: 1.5, large_loss: 2, inflation: 0.1, development: 1.1",
			"0.13 590.13 590.13",
		},
		// (100 x 1.1 + 10) / (1 - 0.25)
		{
			"loadings by variable", "claims_handling: 0.1, fixed: {channel: {levels: {broker: 10}}}, commission: {channel: {levels: {agent: 0.1, broker: 0.25}}}",
			"components: {" + ordinary + "}", "0.1 100.00 160.00",
		},
		{"unmodelled", "fixed: 40, commission: 0.2", "loss_ratio: 0.4", "0 20.00 50.00"},
	} {
		van := must(compile("cost_date: 2022-07-02\nloadings: {" + c.loadings + "}\ncovers: {c: {" + c.cover + "}}"))
		p := prices(van, risk("channel=broker"), held("c", 45_00, 50_00))[0]
		equal(t, c.name, fmt.Sprint(float64(p.ExpectedNanoclaims)/1e9, p.ExpectedLoss, p.TechnicalPrice), c.want)
	}
}

func TestFixedCostsFollowThePricedModelledCovers(t *testing.T) {
	van := must(compile(`loadings: {fixed: 40}
covers:
  a: {components: {a: {frequency: {base: 1, factors: {x: {levels: {nil: 0}, other: 1}}}, severity: {base: 300}}}}
  b: {components: {a: {frequency: {base: 1, factors: {x: {levels: {nil: 0, ok: 1}}}}, severity: {base: 100}}}}
  u: {loss_ratio: 0.5}
`))
	for x, want := range map[string]string{"ok": "330.00 110.00 12.00 0.00", "odd": "340.00 0.00 12.00 0.00", "nil": "20.00 20.00 12.00 0.00"} {
		p := prices(van, risk("x="+x), held("a", 1, 1), held("b", 7_00, 9_00), held("u", 10_00, 12_00), held("z", 5_00, 5_00))
		equal(t, x, fmt.Sprint(p[0].TechnicalPrice, p[1].TechnicalPrice, p[2].TechnicalPrice, p[3].TechnicalPrice), want)
		equal(t, "unmodelled premium", p[2].UnmodelledPremium, 10_00)
		equal(t, "unpriced premium", p[3].UnpricedPremium, 5_00)
		equal(t, "reason", p[3].UnpricedReason, `the tariff has no cover "z"`)
	}
	equal(t, "no tariff", outcome(nil, risk()), "the product has no tariff on that day")
}

func TestReportedBandsJoinThoseOfEveryFactor(t *testing.T) {
	van := must(compile(`covers: {c: {components: {a: {
  frequency: {base: 1, factors: {x: {bands: {0: 1, 10: 2}}}}, severity: {base: 1, factors: {x: {bands: {5: 3}, other: 1}}}}}}}`))
	for x, want := range map[string]string{"-1": "<0", "4": "0", "7": "5", "10": "10", "": ""} {
		equal(t, x, published(van, risk("x="+x)).Attributes.Get("band(x)"), want)
	}
	equal(t, "price", outcome(van, risk("x=7")), "3.00")
}

func example() *tariff.Tariff {
	open := func(name string) ([]byte, error) { return os.ReadFile(filepath.Join("../../examples/tariffs", name)) }
	return must(tariff.Parse(must(open("van.yaml")), open))
}

func BenchmarkPrice(b *testing.B) {
	van := example()
	unit := risk("channel=agent", "commune=75056", "activity=taxi", "first_registration=2022-03-15", "weight=1850", "deductible=380")
	covers := []schemas.Cover{held("damage", 390_00, 390_00), held("glass", 75_00, 75_00), held("liability", 1150_00, 1150_00)}
	var rater tariff.Rater
	var out []schemas.Price
	b.ReportAllocs()
	for b.Loop() {
		rater.Load(van, unit)
		out = rater.AppendPrices(out[:0], covers)
	}
}
