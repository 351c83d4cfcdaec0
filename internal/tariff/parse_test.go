package tariff_test

import (
	"errors"
	"os"
	"strings"
	"testing"

	"github.com/vigie-pricing/vigie/internal/tariff"
	"github.com/vigie-pricing/vigie/internal/yamlfile"
)

const (
	legal = "\ncovers: {u: {loss_ratio: 0.4}}"
	// inCover and inFactors put what follows on line 7, column 5, and line 11, column 13.
	inCover   = "covers:\n  c:\n    components:\n      a: {frequency: {base: 1}, severity: {base: 1}}\n    "
	inFactors = "covers:\n  c:\n    components:\n      a:\n        severity: {base: 1}\n        frequency:\n          base: 1\n          factors:\n            "
)

func TestBadTariffs(t *testing.T) {
	for _, c := range []struct {
		text         string
		line, column int
		reason       string
	}{
		{"", 1, 1, "is required"},
		{"loading: {}" + legal, 3, 1, `unknown key "loading"; the keys here are product, valid_from,`},
		{"form: both" + legal, 3, 7, `"both" is not one of multiplicative, additive`},
		{"cost_date: 01/07/2023\n" + inCover + "inflation: 0.03", 3, 12, `"01/07/2023" is not a date`},
		{"bounds: {floor: 1.1}" + legal, 3, 9, "must have decline_below <= floor <= target <= ceiling"},
		{"loadings: {commission: 15%}" + legal, 3, 24, `"15%" is not a number such as 0.05`},
		{"loadings:\n  commission: 0,15" + legal, 4, 15, `"0,15" is not a number`},
		{"loadings: {fixed: -1}" + legal, 3, 19, "must be at least 0"},
		{"loadings: {tax: 25}" + legal, 3, 17, "must be at least 0 and below 1; 25% is 0.25"},
		{"loadings: {commission: 0.7, expenses: 0.2, reinsurance: 0.1}" + legal, 3, 11, "reaches 1; it must stay below 1"},
		{"loadings: {commission: {x: {levels: {a: 0.1}, other: 15}}}" + legal, 3, 11, "reaches 15; it must stay below 1"},
		{"loadings: {fixed: {a: 1, b: 2}}" + legal, 3, 19, "must be a number, or one variable with its levels or bands"},
		{"variables: {v: {}}" + legal, 3, 16, "needs exactly one of years_since, lookup,"},
		{`variables: {v: {years_since: ""}}` + legal, 3, 30, "needs the name of an attribute"},
		{"variables: {v: {claims: {years: 1.5}}}" + legal, 3, 33, "must be a whole number of years"},
		{"variables: {v: {claims: {years: 1, covers: []}}}" + legal, 3, 44, "needs at least one cover"},
		{"variables: {v: {lookup: {attribute: x}}}" + legal, 3, 25, "needs either a table or values"},
		{"variables: {v: {lookup: {attribute: x, table: t.csv}}}" + legal, 3, 47, "t.csv: it was not sent with the tariff"},
		{"variables: {v: {lookup: {attribute: x, values: {5: a, 5.0: b}}}}" + legal, 3, 55, `"5" appears twice`},
		{"variables: {v: {lookup: {attribute: x, values: {a: 1,5}}}}" + legal, 3, 55, "needs a value"},
		{"variables: {v: {lookup: {attribute: x, key: k, values: {a: b}}}}" + legal, 3, 45, "names a column, so it goes with a table"},
		{"covers: {}", 3, 9, "needs at least one cover"},
		{"covers: [a]", 3, 9, "must be a mapping"},
		{"covers: {c: {}}", 3, 13, "needs components, or a loss_ratio"},
		{"covers: {c: {components: {a: {frequency: {base: 1}}}}}", 3, 30, "is required"},
		{inCover + "loss_ratio: 0.4", 7, 17, "an unmodelled cover has a loss_ratio and nothing else"},
		{inCover + "inflation: 0.03", 7, 16, "needs the tariff's cost_date"},
		{inCover + "inflation: -1", 7, 16, "must be above -1"},
		{inCover + "large_loss: .inf", 7, 17, `".inf" is not a number`},
		{inFactors + "x: {levels: {a: 1}}\n        natural_event:", 12, 24, "needs an adjustment or an inflation, or {} for neither"},
		{inFactors + "x: {levels: {a: 1}, bands: {0: 1}}", 11, 16, "needs exactly one of levels, bands and curve"},
		{inFactors + "x: {levels: {a: -1}}", 11, 29, "cannot be negative"},
		{inFactors + "x: {levels: {a: 1,2}}", 11, 32, "needs a number"},
		{inFactors + "x: {levels: {a: {levels: {b: 1}}}}", 11, 29, "must be a single value"},
		{inFactors + "x: {bands: {1: 1, 1.0: 2}}", 11, 31, `"1" appears twice`},
		{inFactors + "x: {bands: {18-25: 1}}", 11, 25, `"18-25" is not a number`},
		{inFactors + "x: {bands: {}}", 11, 24, "needs at least one entry"},
		{inFactors + "x: {curve: {0: 1}, other: 1}", 11, 39, "has no use on a curve"},
		{inFactors + "x*y*z: {levels: {a: 1}}", 11, 13, "a factor is named after one variable, or two"},
	} {
		_, err := compile(c.text)
		faults, _ := errors.AsType[yamlfile.Faults](err)
		if len(faults) != 1 || faults[0].Line != c.line || faults[0].Column != c.column || !strings.Contains(faults[0].Reason, c.reason) {
			t.Errorf("%s\ngot %v\nwant line %d, column %d: %s", c.text, err, c.line, c.column, c.reason)
		}
	}
}

func TestEverySpellingMeansTheSame(t *testing.T) {
	const (
		yaml = head + `covers:
  c:
    components:
      a:
        frequency:
          base: 0.001
          factors: &factors
            x: {levels: {Côte d'Azur: 2, 5: 3}}
        severity:
          base: 1000
          factors: {<<: *factors}
`
		factors = `"factors":{"x":{"levels":{"5":3.0,"C\u00f4te d\u0027Azur":2},"other":null}}`
		json    = `{"valid_from":"2024-01-01","product":"van","covers":{"c":{"components":{"a":{` +
			`"frequency":{"base":1e-3,` + factors + `},"severity":{"base":1E+3,` + factors + `}}}}}}`
	)
	reference := must(tariff.Parse([]byte(yaml), nil))
	for name, text := range map[string]string{
		"Windows":      "\ufeff" + strings.ReplaceAll(yaml, "\n", "\r\n"),
		"compact JSON": json,
		"tabbed JSON":  strings.NewReplacer("{", "{\r\n\t", ",", ",\r\n\t\t", `":`, "\":\t").Replace(json),
	} {
		van := must(tariff.Parse([]byte(text), nil))
		equal(t, name, outcome(van, risk("x=Côte d'Azur")), "4.00")
		equal(t, name, len(tariff.Diff(reference, van)), 0)
	}
}

func FuzzParse(f *testing.F) {
	table := must(os.ReadFile("../../examples/tariffs/zones.csv"))
	f.Add(example().Source.Text, table)
	f.Add(head+inFactors+"x*y: &f {levels: {a: *f}, <<: {other: 1}}", table)
	f.Add(head+"variables: {x: {lookup: {attribute: y, table: t}}}\n"+withFactors("x: {curve: {0: 1}}"), []byte("a;b\n1;2,5"))
	f.Add(`{"product":"v","valid_from":"2024-01-01","covers":{"c":{"loss_ratio":1}}}`, table)
	f.Fuzz(func(t *testing.T, text string, table []byte) {
		van, err := tariff.Parse([]byte(text), func(string) ([]byte, error) { return table, nil })
		if err != nil {
			if faults, _ := errors.AsType[yamlfile.Faults](err); len(faults) == 0 {
				t.Fatalf("%v has no place", err)
			}
			return
		}
		// What is accepted must mean the same to whoever reads its publication.
		again, err := new(tariff.Library).Version(1, van.Source.Encode())
		if err != nil || len(tariff.Diff(van, again.Tariff)) > 0 {
			t.Fatalf("once published: %v", err)
		}
		van.Warnings()
		for _, cover := range van.Summary().Covers {
			explain(van, published(van, risk("x=a", "y=1", "weight=1200"), held(cover, 100, 100)))
		}
	})
}
