package tariff_test

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/vigie-pricing/vigie/internal/tariff"
)

func TestDiff(t *testing.T) {
	const factor = "covers.c.components.a.frequency.factors."
	for name, c := range map[string]struct{ before, after, want string }{
		"layout and defaults": {
			"description: old\n" + withFactors("x: {levels: {a: 1, b: 2}}, y: {bands: {0: 1, 5: 2}}"),
			"form: multiplicative\nloadings: {tax: 0}\nbounds: {target: 1}\n" + withFactors("y: {bands: {5.0: 2.0, 0: 1}}, x: {levels: {b: 2, a: 1}}"), "",
		},
		"a table or values": {
			"variables: {v: {lookup: {attribute: x, table: t.csv}}}" + legal, "variables: {v: {lookup: {attribute: x, values: {b: 2, a: 1}}}}" + legal, "",
		},
		"settings": {
			"loadings: {fixed: 40}" + legal, "form: additive\nbounds: {ceiling: 1.3}\nloadings: {fixed: {x: {levels: {a: 30}}}, tax: 0.25}" + legal,
			"form multiplicative>additive; loadings.fixed 40>; loadings.fixed.x.levels.a >30; loadings.tax 0>0.25; bounds.ceiling 1.2>1.3",
		},
		"cells": {
			withFactors("x: {bands: {3: 1, 10: 2}}"), withFactors("x: {bands: {10: 2.5, 4: 1}, missing: 1}"),
			factor + "x.bands.3 1>; " + factor + "x.bands.4 >1; " + factor + "x.bands.10 2>2.5; " + factor + "x.missing >1",
		},
		"two variables": {
			withFactors("x*y: {levels: {a: {bands: {0: 1}}}}"), withFactors("x * y: {levels: {a: {curve: {0: 1}}}}"),
			factor + "x*y.levels.a.bands.0 1>; " + factor + "x*y.levels.a.curve.0 >1",
		},
		"lookup rows": {
			"variables: {v: {lookup: {attribute: x, table: t.csv}}}" + legal, `variables: {v: {lookup: {attribute: x, values: {a: 3, c: ""}}}}` + legal,
			`variables.v.lookup.values.a 1>3; variables.v.lookup.values.b 2>; variables.v.lookup.values.c >""`,
		},
		"variables": {
			"variables: {age: {years_since: a}, n: {claims: {years: 3, covers: [u, c]}}}" + legal,
			"variables: {age: {years_since: b}, n: {claims: {years: 3, covers: [c, u], above: 50}}, m: {bonus_malus: {}}}" + legal,
			"variables.age.years_since a>b; variables.m.bonus_malus >yes; variables.n.claims.above 0>50",
		},
		"covers": {
			legal, "covers: {c: {components: {a: {frequency: {base: 1}, severity: {base: 2}, natural_event: {}}}}}",
			"covers.c.components.a.frequency.base >1; covers.c.components.a.natural_event >yes; covers.c.components.a.severity.base >2; covers.u.loss_ratio 0.4>",
		},
	} {
		var got []string
		for _, d := range tariff.Diff(must(compile(c.before, "k,v\na,1\nb,2\n")), must(compile(c.after))) {
			got = append(got, d.Path+" "+d.Old+">"+d.New)
		}
		equal(t, name, strings.Join(got, "; "), c.want)
	}
}

func TestSummary(t *testing.T) {
	equal(t, "summary", string(must(json.Marshal(example().Summary()))),
		`{"product":"example_van","valid_from":"2025-01-01","form":"multiplicative","covers":["liability","damage","glass","legal"],`+
			`"attributes":["activity","channel","commune","deductible","first_registration","initial_bonus_malus","weight"],`+
			`"variables":["applied_deductible","bonus_malus","recent_claims","usage","vehicle_age","zone"],"factors":9}`)
}

func TestWarnings(t *testing.T) {
	const lookup = "variables: {v: {lookup: {attribute: x, values: {a: North, b: south}}}}\n"
	for _, c := range [][2]string{
		{"variables: {unused: {years_since: x}}" + legal, ""},
		{"variables: {n: {claims: {years: 3}}}\n" + withFactors("n: {bands: {0: 1}}"), ""},
		{lookup + withFactors("v: {levels: {south: 2}, other: 1}"), ""},
		{"loadings: {claims_handling: 5}" + legal, "line 3, column 29: loadings.claims_handling: 5 looks like a percentage; 5% is 0.05"},
		{"loadings: {fixed: 0.05}" + legal, "0.05 looks like a rate"},
		{"covers: {u: {loss_ratio: 40}}", "40 looks like a percentage"},
		{inCover + "development: 0.08", "0.08 multiplies the expected loss"},
		{"cost_date: 2023-01-01\n" + inCover + "inflation: 1.03", "1.03 is a very steep yearly rate"},
		{withFactors("x: {levels: {a: 0}, other: 1}"), "0 makes the expected loss nil"},
		{withFactors("x: {levels: {47.10: 2}, other: 1}"), "47.10 is read as the number 47.1"},
		{withFactors("x*y: {levels: {a: 2}, other: 1}"), `"x*y" never reads y`},
		{withFactors("y: {bands: {0: 1}}, x: {levels: {a: 2}}"), "factors on x, y have neither missing nor other"},
		{"variables: {n: {claims: {years: 3, covers: [glas]}}}" + legal, `the tariff has no cover "glas"`},
		{"variables: {v: {lookup: {attribute: age, values: {1: a}}}, age: {years_since: x}}" + legal, "variables cannot build on each other"},
		{lookup + withFactors("v: {levels: {north: 2}, other: 1}"), `gives "North", which no factor lists, and never gives the level "north"`},
		{lookup + withFactors("v: {levels: {south: 2}, missing: 1}"), `gives "North", which no factor lists`},
	} {
		got := must(compile(c[0])).Warnings()
		if len(got) != min(len(c[1]), 1) || !strings.Contains(strings.Join(got, ""), c[1]) {
			t.Errorf("%s\ngot %q, want %q", c[0], got, c[1])
		}
	}
}
