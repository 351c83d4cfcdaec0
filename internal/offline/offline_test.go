package offline_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/vigie-pricing/vigie/internal/offline"
	"github.com/vigie-pricing/vigie/internal/tables"
	"github.com/vigie-pricing/vigie/internal/tariff"
	"github.com/vigie-pricing/vigie/schemas"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func compile(text string) *tariff.Tariff {
	return must(tariff.Parse([]byte("product: van\nvalid_from: 2024-01-01\n"+text), nil))
}

// withFactors is a cover c whose price is 100 euros times its factors.
func withFactors(factors string) string {
	return "covers: {c: {components: {a: {frequency: {base: 0.1, factors: {" + factors + "}}, severity: {base: 1000}}}}}\n"
}

func write(t testing.TB, table string) string {
	path := filepath.Join(t.TempDir(), "t.csv")
	if err := os.WriteFile(path, []byte(table), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

type recorder struct {
	// table is the whole output; story has the warnings, then each row's price or reason.
	table, story []string
	full         error
}

func (r *recorder) Header(names []string) error {
	r.table = append(r.table, strings.Join(names, "|"))
	return nil
}

func (r *recorder) Row(cells []string) error {
	if price := cells[len(cells)-1]; price != "" {
		r.story = append(r.story, price)
	}
	r.table = append(r.table, strings.Join(cells, "|"))
	return r.full
}

func (r *recorder) Unpriced(line int, reason string) {
	r.story = append(r.story, fmt.Sprintf("line %d: %s", line, reason))
}

func (r *recorder) Warn(message string) { r.story = append(r.story, message) }

type example struct {
	name, tariff, table string
	options             offline.Options
	want                []string
}

// check takes each of want as the start of a line of the story. An error ends the story.
func check(t *testing.T, examples []example) {
	t.Helper()
	for _, e := range examples {
		var r recorder
		if err := offline.Price(t.Context(), compile(e.tariff), write(t, e.table), e.options, &r); err != nil {
			if r.story = append(r.story, "error: "+err.Error()); len(r.table) > 0 {
				t.Errorf("%s: the error came after output", e.name)
			}
		}
		same := len(r.story) == len(e.want)
		for i := 0; same && i < len(e.want); i++ {
			same = strings.HasPrefix(r.story[i], e.want[i])
		}
		if !same {
			t.Errorf("%s:\ngot  %q\nwant %q", e.name, r.story, e.want)
		}
	}
}

var none offline.Options

func TestOutput(t *testing.T) {
	van := compile("loadings: {commission: 0.2}\n" + withFactors("x: {levels: {a: 0.5, b: 12}}"))
	for table, want := range map[string]string{
		"id,X\n007,a\n2,z\n3,a,extra\n4,b\n": `id|X|expected_claims|expected_loss|technical_price
007|a|0.050000000|50.00|62.50
2|z|||
3,a,extra||||
4|b|1.200000000|1200.00|1500.00`,
		"Technical Price,x,expected_claims\n9,a,9\n9,z,9\n": `technical_price|x|expected_claims|expected_loss
62.50|a|0.050000000|50.00
|z||`,
	} {
		var r recorder
		err := offline.Price(t.Context(), van, write(t, table), none, &r)
		if got := strings.Join(r.table, "\n"); got != want || err != nil {
			t.Errorf("got %v\n%s\nwant\n%s", err, got, want)
		}
	}
}

func TestColumns(t *testing.T) {
	levels := withFactors("x: {levels: {5: 2, 01: 3, é: 4}, missing: 5}")
	age := "variables: {age: {years_since: born}}\n" + withFactors("age: {curve: {0: 0, 100: 100}}")
	zone := "variables: {zone: {lookup: {attribute: code, values: {75: a, 01: b}, other: c}}}\n" + withFactors("zone: {levels: {a: 2, b: 3, c: 4}}")
	claims := "variables: {n: {claims: {years: 3}}}\n"
	check(t, []example{
		{"levels", levels, "id;x\n1;5.0\n2;5,00\n3;01\n4;e\u0301\n5;\n6;z\n", none, []string{
			"200.00", "200.00", "300.00", "400.00", "500.00", `line 7: c: x "z" has no factor; known levels: 5, 01, é`,
		}},
		{"a code is no number", levels, "x\n05\n", none, []string{`t.csv: line 2: column "x": "05" is not the tariff's "5"`, `line 2: c: x "05" has no factor`}},
		{"optional column", levels, "id\n1\n", none, []string{`t.csv: there is no column "x", so every row takes the factor for a missing value`, "500.00"}},
		{"two columns", levels, "X,x.\n5,5\n", none, []string{`error: t.csv: "x" could be column 1`}},
		{"no rows", levels, "x\n", none, []string{"t.csv: there are no rows under the header"}},
		{"from Windows", levels, "Vans;\r\nid;x\r\n1;\xe9\r\n", none, []string{"t.csv: line 3 is not UTF-8, so the file is read as Windows-1252; save it", "400.00"}},
		{"computed", age, "born\n2020-01-02\n25/12/2013\nsoon\n", none, []string{"300.00", "1000.00", `line 4: c: age: column "born": "soon" is not an existing date`}},
		{"given", age, "born,Age\n2020-01-02,7\n2020-01-02,\n", none, []string{"700.00", "line 3: c: age is missing"}},
		{"lacking", age, "id\n1\n", none, []string{`error: t.csv: the tariff needs a column "born" or "age"; the columns are "id"`}},
		{"lookup", zone, "code\n75.0\n01\n1\n1\n", none, []string{`t.csv: line 4: column "code": "1" is not the tariff's "01"`, "200.00", "300.00", "400.00", "400.00"}},
		{"named after its attribute", strings.ReplaceAll(zone, "code", "zone"), "zone\n75\n", none, []string{"200.00"}},
		{"history given", claims + withFactors("n: {bands: {0: 1, 2: 3}}"), "n\n2\n", none, []string{"300.00"}},
		{"history lacking", claims + withFactors("n: {bands: {0: 1}}"), "id\n1\n", none, []string{`error: t.csv: the tariff needs a column "n" (a table has no claims`}},
		{"history missing", claims + withFactors("n: {bands: {0: 1}, missing: 2}"), "id\n1\n", none, []string{`t.csv: there is no column "n"`, "200.00"}},
	})
}

func TestNotation(t *testing.T) {
	size := withFactors("x: {curve: {0: 0, 10000: 10000}}")
	age := "variables: {age: {years_since: born}}\n" + withFactors("age: {curve: {0: 0, 100: 100}}")
	march := schemas.NewDate(2024, 3, 15)
	check(t, []example{
		{"one reading", size, "id;x\n1;1,5\n2;1 200\n3;n/a\n", none, []string{"150.00", "120000.00", `line 4: c: x: "n/a" is not a number`}},
		{"settled", size, "id;x\n1;1,250\n2;0,5\n", none, []string{`t.csv: line 2: column "x": "1,250" is read as 1.25, going by "0,5" on line 3; set --decimal to comma`, "125.00", "50.00"}},
		{"unsettled", size, "id;x\n1;3\n2;1,250\n", none, []string{`error: t.csv: line 3: column "x": "1,250" is ambiguous: set --decimal to point`}},
		{"by flag", size, "id;x\n1;1,250\n2;0.5\n", offline.Options{Decimal: tables.Comma}, []string{"125.00", `line 3: c: x: "0.5" is not a number with a decimal comma`}},
		{"in text", withFactors("x: {levels: {a: 2}, other: 1}"), "id;x\n1;1,250\n", none, []string{"100.00"}},
		{"settled date", age, "born\n01/06/2020\n31/01/2020\n", offline.Options{On: march}, []string{`t.csv: line 2: column "born": "01/06/2020" is read as 1 June 2020`, "300.00", "400.00"}},
		{"unsettled date", age, "born\n01/06/2020\n", none, []string{`error: t.csv: line 2: column "born": "01/06/2020" is ambiguous: set --dates to day-first`}},
		{"date by flag", age, "born\n01/06/2020\n", offline.Options{On: march, Dates: tables.MonthFirst}, []string{"400.00"}},
		{"bad flag", size, "x\n1\n", offline.Options{Decimal: ","}, []string{`error: --decimal is point or comma, not ","`}},
	})
}

// 100 x 1.1^(days / 365.25) is 104.89 at 183 days, 115.39 at 548.5 and 100.39 at 15.
func TestTerm(t *testing.T) {
	const trend = "cost_date: 2024-01-01\ncovers: {c: {components: {a: {frequency: {base: 1}, severity: {base: 100}}}, inflation: 0.1}}"
	next := offline.Options{On: schemas.NewDate(2025, 1, 1)}
	check(t, []example{
		{"valid_from", trend, "id\n1\n", none, []string{"104.89"}},
		{"on", trend, "id\n1\n", next, []string{"115.39"}},
		{"columns", trend, "id,effective,expiry\n1,2024-01-01,\n2,2024-01-01,2024-01-31\n3,,\n4,2024-01-01,2024-01-01\n5,soon,\n", next, []string{
			"104.89", "100.39", "115.39", "line 5: the expiry 2024-01-01 is not after", `line 6: column "effective": "soon" is not`,
		}},
		{"no day", trend, "id,effective\n1,\n", none, []string{"line 2: the effective date is empty"}},
		{"expiry alone", trend, "expiry\n2024-01-31\n", none, []string{`t.csv: the column "expiry" is not used`, "104.89"}},
	})
}

func TestCoversAndPremiums(t *testing.T) {
	const (
		multiplicative = `loadings: {fixed: 40, commission: 0.2}
covers:
  fire: {components: {a: {frequency: {base: 0.1}, severity: {base: 3000}}}}
  glass: {components: {a: {frequency: {base: 0.1, factors: {x: {bands: {0: 1}}}}, severity: {base: 1000}}}}
  legal: {loss_ratio: 0.4}
`
		additive = "form: additive\n" + multiplicative
	)
	only := func(covers ...string) offline.Options { return offline.Options{Covers: covers} }
	check(t, []example{
		{"all modelled", multiplicative, "x,premium\n1,n/a\n", none, []string{"550.00"}},
		{"one needs fewer columns", multiplicative, "id\n1\n", only("fire", "fire"), []string{"425.00"}},
		{"unknown", multiplicative, "x\n1\n", only("theft"), []string{`error: the tariff has no cover "theft", only fire, glass, legal`}},
		{"held or not", multiplicative, "x,premium_fire,premium_glass\n1,9,9\nn/a,9,\n1,0,9\n1,0,0\n1,-9,9\n", none, []string{
			"550.00", "425.00", "175.00", "0.00", `line 6: column "premium_fire": a premium cannot be negative`,
		}},
		{"left out", multiplicative, "x,premium_legal\n1,30\n", none, []string{"t.csv: the cover legal is unmodelled, so the prices leave it out", "550.00"}},
		{"unmodelled", multiplicative, "premium_legal,list_premium_legal\n30,35\n30,\n,35\n", only("fire", "legal"), []string{"460.00", "455.00", "425.00"}},
		{"unmodelled alone", multiplicative, "premium\n30\n", only("legal"), []string{"30.00"}},
		{"unmodelled in a total", multiplicative, "premium\n30\n", only("fire", "legal"), []string{"error: t.csv: the cover legal is unmodelled"}},
		{"additive total", additive, "x;Premium\n1;1 000,00 €\n1;\n", none, []string{"640.00", `line 3: column "Premium" is empty`}},
		{"additive by cover", additive, "x,premium,premium_fire,premium_glass\n1,1,700,300\n", none, []string{"640.00"}},
		{"additive, none", additive, "x\n1\n", none, []string{`error: t.csv: the tariff is additive, so its prices depend on the premium: add a column "premium", or`}},
		{"additive, some", additive, "x,premium_fire\n1,700\n", none, []string{`error: t.csv: the tariff is additive, so its prices depend on the premium: add a column "premium_glass"`}},
	})
}

func TestStops(t *testing.T) {
	van, path := compile(withFactors("")), write(t, "id\n1\n2\n")
	r := recorder{full: errors.New("the disk is full")}
	if err := offline.Price(t.Context(), van, path, none, &r); !errors.Is(err, r.full) || len(r.story) != 1 {
		t.Errorf("a failing sink gave %v after %q", err, r.story)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := offline.Price(ctx, van, path, none, new(recorder)); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelling gave %v", err)
	}
}

type discard struct{ *testing.B }

func (discard) Header([]string) error           { return nil }
func (discard) Row([]string) error              { return nil }
func (d discard) Unpriced(_ int, reason string) { d.Fatal(reason) }
func (d discard) Warn(message string)           { d.Fatal(message) }

func BenchmarkPrice(b *testing.B) {
	const copies = 20_000
	open := func(name string) ([]byte, error) { return os.ReadFile(filepath.Join("../../examples/tariffs", name)) }
	van := must(tariff.Parse(must(open("van.yaml")), open))
	header, rows, _ := strings.Cut(string(must(open("vans.csv"))), "\n")
	path := write(b, header+"\n"+strings.Repeat(rows, copies))
	for b.Loop() {
		if err := offline.Price(b.Context(), van, path, none, discard{b}); err != nil {
			b.Fatal(err)
		}
	}
	b.ReportMetric(float64(b.N*copies*strings.Count(rows, "\n"))/b.Elapsed().Seconds(), "rows/s")
}
