package mapping

import (
	"os"
	"regexp"
	"strings"
	"testing"
)

func TestParseFaults(t *testing.T) {
	for _, c := range []struct{ old, new, want string }{
		{"covers:", "cover:", `line 4, column 1: unknown key "cover"`},
		{"kind: contract", "kind: policy", `line 2, column 7: kind: "policy" is not one of contract, vehicle, claim`},
		{"kind: contract", "", "kind: is required"},
		{"kind: contract", "kind: claim", "only a contract has premiums"},
		{"policy_id: p", "plate: p", `unknown key "plate"`},
		{"effective: day, ", "", "fields.effective: is required"},
		{", product: {value: van}", "", "fields.product: is required"},
		{"{value: issue}", "{value: enter}", `"enter" is not one of issue, renew`},
		{"{value: issue}", "{column: t, translate: {A: isue}}", `fields.type.translate.A: "isue" is not one of`},
		{"{value: van}", "{value: van, column: c}", "needs exactly one of column and value"},
		{"{value: van}", "{value: van, default: c}", "goes with a column"},
		{"{value: van}", "{column: c, other: van}", "goes with translate"},
		{"effective: day", "effective: [a, b]", "takes one column"},
		{"effective: day", "effective: {column: a, as: number}", `"number" is not one of date, year`},
		{"effective: day", "effective: {value: 03/04/2024}", "is ambiguous"},
		{"glass: premium", `glass: {value: "1,234"}`, "is not a number such as 1234.50"},
		{"glass: premium", "glass: {list_premium: a}", "covers.glass.premium: is required"},
		{"covers:", "rates: {van: {glass: a}}\ncovers:", "not both"},
		{"covers:", "file: {time_zone: Paris}\ncovers:", "is not a time zone"},
		{"covers:", "file: {missing: [NULL]}\ncovers:", "in quotes"},
	} {
		if _, err := Parse([]byte(strings.Replace(simpleMapping, c.old, c.new, 1))); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %q", c.new, err, c.want)
		}
	}
}

func TestMappingsInTheDocsParse(t *testing.T) {
	page, err := os.ReadFile("../../docs/mappings.md")
	if err != nil {
		t.Fatal(err)
	}
	examples := regexp.MustCompile("(?s)```yaml\n(kind:.*?)```").FindAllSubmatch(page, -1)
	if len(examples) == 0 {
		t.Fatal("the page has no mapping")
	}
	for _, example := range examples {
		mustParse(t, string(example[1]))
	}
}

func FuzzParse(f *testing.F) {
	f.Add(simpleMapping)
	f.Add("kind: claim\nfields: {cover: {column: a, translate: {b: c}, other: d}, paid: [a, {value: 1}]}")
	f.Fuzz(func(t *testing.T, text string) {
		m, err := Parse([]byte(text))
		if (m == nil) == (err == nil) {
			t.Fatalf("got %v and %v", m, err)
		}
	})
}
