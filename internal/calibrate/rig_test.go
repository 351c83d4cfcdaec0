package calibrate_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/vigie-pricing/vigie/internal/calibrate"
	"github.com/vigie-pricing/vigie/internal/calibrate/page"
	"github.com/vigie-pricing/vigie/internal/calibrate/source"
	"github.com/vigie-pricing/vigie/internal/tariff"
	"github.com/vigie-pricing/vigie/schemas"
)

const studyHead = `product: p
valid_from: 2025-01-01
data:
  periods: {file: periods.csv, policy: id, exposure: exposure, year: year}
  claims: {file: claims.csv, amount: amount}
`

// risk is one simulated policy. Nothing depends on its colour, and its twin repeats its zone.
type risk struct {
	zone, colour    string
	age, area, year int
}

// truth says what a simulated book is drawn from.
type truth struct {
	policies  int
	frequency func(risk) float64
	// cost is by default a Gamma of mean 1000.
	cost func(risk, *rand.Rand) float64
}

func (b truth) files() map[string]string {
	var periods, claims, areas strings.Builder
	periods.WriteString("id,exposure,year,zone,twin,colour,age,area\n")
	claims.WriteString("id,amount\n")
	random := rand.New(rand.NewPCG(7, 9))
	for id := range b.policies {
		r := risk{[]string{"a", "a", "b", "c"}[random.IntN(4)], []string{"red", "blue", "grey"}[random.IntN(3)], 20 + random.IntN(40), random.IntN(400), 2022 + random.IntN(3)}
		fmt.Fprintf(&periods, "%d,1,%d,%s,%[3]s,%s,%d,%03d\n", id, r.year, r.zone, r.colour, r.age, r.area)
		for range int(distuv.Poisson{Lambda: max(b.frequency(r), 1e-12), Src: random}.Rand()) {
			cost := distuv.Gamma{Alpha: 4, Beta: 0.004, Src: random}.Rand()
			if b.cost != nil {
				cost *= b.cost(r, random)
			}
			fmt.Fprintf(&claims, "%d,%.2f\n", id, cost)
		}
	}
	areas.WriteString("area,latitude,longitude\n")
	for area := range 400 {
		fmt.Fprintf(&areas, "%03d,%.1f,%.1f\n", area, 45+float64(area/20)/10, 2+float64(area%20)/10)
	}
	return map[string]string{"periods.csv": periods.String(), "claims.csv": claims.String(), "areas.csv": areas.String()}
}

func times(factor float64, applies bool) float64 {
	if applies {
		return factor
	}
	return 1
}

type fitted struct {
	*calibrate.Report
	t      *testing.T
	tariff *tariff.Tariff
}

func try(t *testing.T, text string, files map[string]string) (*fitted, error) {
	t.Helper()
	dir := t.TempDir()
	for name, content := range files {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	study, err := calibrate.Parse([]byte(text), nil)
	if err != nil {
		return nil, err
	}
	in, from := calibrate.Inputs{Base: study.Base, Current: study.Base}, source.Files{Study: study, StudyDir: dir, Warn: func(string) {}}
	if in.Book, err = from.Book(t.Context(), in.Base, schemas.NewDate(2025, 1, 1)); err != nil {
		return nil, err
	} else if in.Areas, err = from.Areas(t.Context()); err != nil {
		return nil, err
	}
	f := &fitted{t: t}
	if f.tariff, f.Report, err = study.Fit(t.Context(), in); err != nil {
		return nil, err
	}
	var html strings.Builder
	if err := page.Write(&html, f.Report); err != nil || strings.Contains(html.String(), "NaN") || strings.Contains(html.String(), "Inf") {
		t.Errorf("the report has a number that is none, or %v", err)
	}
	return f, nil
}

func fit(t *testing.T, rest string, files map[string]string) *fitted {
	t.Helper()
	f, err := try(t, studyHead+rest, files)
	if err != nil {
		t.Fatal(err)
	}
	return f
}

// price takes attributes as name=value, in order of name.
func (f *fitted) price(pairs string) (claims, loss float64) {
	var attributes schemas.Attributes
	for _, pair := range strings.Fields(pairs) {
		name, value, _ := strings.Cut(pair, "=")
		attributes = append(attributes, schemas.Attribute{Name: name, Value: value})
	}
	var rater tariff.Rater
	rater.Load(f.tariff, tariff.Risk{Attributes: attributes, Term: schemas.Period{From: schemas.NewDate(2024, 7, 2), To: schemas.NewDate(2025, 7, 2)}})
	price := rater.AppendPrices(nil, []schemas.Cover{{Name: "c"}})[0]
	if price.UnpricedReason != "" {
		f.t.Fatalf("%s: %s", pairs, price.UnpricedReason)
	}
	return float64(price.ExpectedNanoclaims) / 1e9, price.ExpectedLoss.Euros()
}

func (f *fitted) frequency(pairs string) float64 {
	claims, _ := f.price(pairs)
	return claims
}

func (f *fitted) loss(pairs string) float64 {
	_, loss := f.price(pairs)
	return loss
}

func (f *fitted) near(what string, got, want, share float64) {
	f.t.Helper()
	if !(math.Abs(got/want-1) <= share) {
		f.t.Errorf("%s is %.6g, want %.6g within %g%%, in\n%s", what, got, want, 100*share, f.tariff.Source.Text)
	}
}

func (f *fitted) warns(text string) {
	f.t.Helper()
	if !strings.Contains(strings.Join(f.Warnings, "\n"), text) {
		f.t.Errorf("no warning has %q: %q", text, f.Warnings)
	}
}
