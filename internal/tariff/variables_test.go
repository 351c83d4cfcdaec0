package tariff_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/vigie-pricing/vigie/internal/tariff"
	"github.com/vigie-pricing/vigie/schemas"
)

// variable is the value of a variable so defined, or why it has none.
func variable(definition string, r tariff.Risk) string {
	van := must(compile("variables: {v: " + definition + "}\n" + withFactors("v: {levels: {}, other: 1, missing: 1}")))
	interval := published(van, r, held("c", 0, 0))
	return interval.Attributes.Get("v") + interval.Prices[0].UnpricedReason
}

func TestYearsSince(t *testing.T) {
	for born, want := range map[string]string{
		"2021-01-01": "3", "2021-01-02": "2", "2030-01-01": "0", "": "", "01/02/2020": `v: born "01/02/2020" is not a date`,
	} {
		equal(t, born, variable("{years_since: born}", risk("born="+born)), want)
	}
}

func TestLookupInPlace(t *testing.T) {
	const values = `attribute: x, values: {01: a, 5.0: 2.0, none: ""}`
	for x, want := range map[string]string{"01": "a", "5": "2", "none": "", "": "", "1": `v: x "1" is not in the lookup table`} {
		equal(t, x, variable("{lookup: {"+values+"}}", risk("x="+x)), want)
	}
	equal(t, "other", variable("{lookup: {"+values+", other: 3.0}}", risk("x=1")), "3")
}

func TestLookupTables(t *testing.T) {
	const levels, curve = "{levels: {2: 2, é: 3}, other: 9}", "{curve: {0: 0, 10000: 10000}}"
	for name, c := range map[string]struct{ settings, factor, table, x, want string }{
		"first two columns":  {"", levels, "code,zone,name\n01,2,Ain\n1,5,b\n", "01", "200.00"},
		"named columns":      {", key: code, value: zone", levels, "Zone,Name,CODE\n2,Ain,01\n", "01", "200.00"},
		"key in the second":  {", key: code", levels, "zone,code\n2,01\n", "01", "200.00"},
		"from a spreadsheet": {"", levels, "\ufeffZones, 2024\r\n\r\ncode;zone\r\n01 ; 2,0\r\n;\r\n02;é\r\n", "01", "200.00"},
		"Windows-1252":       {"", levels, "code;zone\n01;\xe9\n", "01", "300.00"},
		"from a data frame":  {"", levels, "code,zone\n75.0,2.0\n", "75", "200.00"},
		"a code with a dot":  {"", levels, "code,zone\n47.10,2\n", "47.10", "200.00"},
		"settled comma":      {"", curve, "code;size\na;1,250\nb;0,5\n", "a", "125.00"},
		"settled thousands":  {"", curve, "code;size\na;1.250\nb;0,5\n", "a", "125000.00"},
		"a point by default": {"", curve, "code,size\na,1.250\n", "a", "125.00"},
		"unsettled comma":    {"", curve, "code;size\na;1,250\n", "", `line 2: "1,250" could be 1250 or 1.25`},
		"not a number":       {"", curve, "code,size\na,n/a\n", "", `line 2: "n/a" is not a number`},
		"two values":         {"", levels, "code,zone\n01,2\n01,2\n01,3\n", "", `line 4 gives "3" for "01", which already has "2"`},
		"no header":          {"", levels, "01,2\n02,2\n", "", "needs a header"},
		"no rows":            {"", levels, "code,zone\n", "", "has no rows under its header"},
		"one column":         {"", levels, "code\n01\n", "", "needs a header and at least two columns"},
		"row numbers":        {"", levels, ",code,zone\n0,01,2\n", "", "its first column has no name"},
		"unknown column":     {", value: area", levels, "code,zone\n01,2\n", "", `there is no column "area"; the columns are "code", "zone"`},
		"short row":          {"", levels, "code,zone\n01,2\n03,2\n02\n", "", "line 4: the row should have 2 cells, but has 1"},
		"compressed":         {"", levels, "\x1f\x8b\x08", "", "the gzip file is cut short"},
	} {
		van, err := compile("variables: {v: {lookup: {attribute: x, table: t.csv"+c.settings+"}}}\n"+withFactors("v: "+c.factor), c.table)
		if err != nil {
			if want := "line 3, column 47: variables.v.lookup.table: t.csv: " + c.want; !strings.HasPrefix(err.Error(), want) {
				t.Errorf("%s: got %v, want %s", name, err, want)
			}
			continue
		}
		equal(t, name, outcome(van, risk("x="+c.x)), c.want)
		again := must(new(tariff.Library).Version(1, van.Source.Encode()))
		equal(t, name+", once published", outcome(again.Tariff, risk("x="+c.x)), c.want)
	}
}

// history is a risk that joined on a day. A claim is "id cover occurred euros [liability]".
func history(since string, attributes []string, claims ...string) tariff.Risk {
	r := risk(attributes...)
	r.Since = day(since)
	for _, claim := range claims {
		f := strings.Fields(claim)
		event := &schemas.Event{ClaimID: f[0], Cover: f[1], Occurred: day(f[2]), Paid: must(schemas.ParseCents(f[3]))}
		if len(f) > 4 {
			event.Attributes = schemas.Attributes{{Name: "liability", Value: f[4]}}
		}
		r.Claims = append(r.Claims, event)
	}
	return r
}

func TestClaimCount(t *testing.T) {
	r := history("2015-01-01", nil,
		"old c 2020-12-31 900", "first c 2021-01-01 900", "both c 2022-05-01 900", "both glass 2022-05-01 300",
		"nil c 2023-01-01 0", "small glass 2023-12-31 100", "late c 2024-01-01 900")
	for settings, want := range map[string]string{
		"years: 3": "3", "years: 1": "1", "years: 4": "4",
		"years: 3, covers: glass": "2", "years: 3, except_covers: [glass]": "2", "years: 3, above: 100": "2",
	} {
		equal(t, settings, variable("{claims: {"+settings+"}}", r), want)
	}
}

func TestBonusMalusScale(t *testing.T) {
	// The statutory scale reaches 0.50 in 13 years; untruncated, 0.95^13 is 0.513342.
	for years, want := range strings.Fields("1 0.95 0.9 0.85 0.8 0.76 0.72 0.68 0.64 0.6 0.57 0.54 0.51 0.5 0.5") {
		equal(t, fmt.Sprint(years), variable("{bonus_malus: {}}", history(fmt.Sprint(2024-years, "-01-01"), nil)), want)
	}
	equal(t, "13 untruncated", variable("{bonus_malus: {rounding: none}}", history("2011-01-01", nil)), "0.513342")
	equal(t, "14 untruncated", variable("{bonus_malus: {rounding: none}}", history("2010-01-01", nil)), "0.5")
}

func TestBonusMalusWithClaims(t *testing.T) {
	for _, c := range []struct {
		since, initial string
		claims         []string
		want           string
	}{
		{"2023-01-01", "", []string{"a c 2023-05-01 900"}, "1.25"},
		{"2023-01-01", "", []string{"a c 2023-05-01 900 50"}, "1.12"},
		{"2023-01-01", "", []string{"a c 2023-05-01 900 0"}, "0.95"},
		{"2022-01-01", "0.68", []string{"a c 2022-05-01 900 100"}, "0.8"},
		{"2023-01-01", "3", []string{"a c 2023-05-01 900"}, "3.5"},
		{"2023-06-01", "", nil, "1"},
		{"2023-06-01", "", []string{"a c 2023-07-01 900", "b c 2024-01-01 900"}, "1.25"},
		// By date, 0.57 then 0.71; by identifier it would be 0.63 then 0.70.
		{"2023-01-01", "0.51", []string{"a c 2023-09-01 900", "b c 2023-02-01 900 50"}, "0.71"},
		{"2023-01-01", "85", nil, "v: start 85 is not a coefficient from 0.5 to 3.5"},
		{"2023-01-01", "good", nil, `v: start "good" is not a number`},
	} {
		equal(t, fmt.Sprint(c), variable("{bonus_malus: {initial: start}}", history(c.since, []string{"start=" + c.initial}, c.claims...)), c.want)
	}
}

func TestShrinkingDeductible(t *testing.T) {
	for _, c := range []struct{ since, attributes, claim, want string }{
		{"2022-01-01", "d=380", "", "190"},
		{"2022-01-02", "d=380", "", "380"},
		{"2022-01-01", "d=379", "", "379"},
		{"2022-01-01", "d=380", "a c 2023-12-31 900", "380"},
		{"2022-01-01", "d=380", "a flood 2023-12-31 900", "190"},
		{"2020-01-01", "d=380", "a c 2022-01-01 900", "190"},
		{"2022-01-01", "d=380 k=750000", "", "190"},
		{"2022-01-01", "d=380 k=750001", "", "380"},
		{"2022-01-01", "d=750 k=750001", "", "375"},
		{"2022-01-01", "", "", ""},
	} {
		r := history(c.since, strings.Fields(c.attributes), strings.FieldsFunc(c.claim, func(r rune) bool { return r == ';' })...)
		equal(t, fmt.Sprint(c), variable("{shrinking_deductible: {deductible: d, contents: k, except_covers: flood}}", r), c.want)
	}
}
