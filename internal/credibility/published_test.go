package credibility

import (
	"compress/gzip"
	"encoding/csv"
	"encoding/json"
	"io"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"
)

func near(t *testing.T, name string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.12g, want %.12g within %g", name, got, want, tolerance)
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func estimated(t *testing.T, d *Data, limit float64) (Structure, string) {
	t.Helper()
	s, warnings, err := Estimate(d, limit)
	if err != nil {
		t.Fatal(err)
	}
	return s, strings.Join(warnings, "\n")
}

// published reads a public data set that is kept beside the project.
func published(t *testing.T, name string) (header []string, rows [][]string) {
	t.Helper()
	file, err := os.Open("../../../shared/data/" + name)
	if err != nil && os.Getenv("CI") == "" {
		t.Skipf("%s is not beside the project", name)
	} else if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	var text io.Reader = file
	if strings.HasSuffix(name, ".gz") {
		text = must(gzip.NewReader(file))
	}
	rows = must(csv.NewReader(text).ReadAll())
	return rows[0], rows[1:]
}

func number(text string) float64 { return must(strconv.ParseFloat(text, 64)) }

// The inputs are printed to five digits, hence the tolerance.
func TestDetraNoteAtElevenCaps(t *testing.T) {
	var note struct {
		MuX     float64 `json:"mu_x"`
		Weights []float64
		Caps    []struct {
			Structure
			Cap   float64
			TauZ  float64   `json:"tau_z"`
			ZBar  []float64 `json:"z_bar"`
			Alpha []float64
			PG    []float64 `json:"p_g"`
		}
	}
	if err := json.Unmarshal(must(os.ReadFile("testdata/detra.json")), &note); err != nil || len(note.Caps) != 11 {
		t.Fatal(len(note.Caps), err)
	}
	for _, c := range note.Caps {
		c.MuX, c.Tau2Z = note.MuX, c.TauZ*c.TauZ
		for i, w := range note.Weights {
			r := c.Rate(w, c.ZBar[i]*w)
			near(t, "alpha", r.Alpha, c.Alpha[i], 1e-4)
			near(t, "p_g", r.PG, c.PG[i], 1e-4)
			if c.Cap == 29000 {
				near(t, "pooled", r.Pooled, []float64{0.19, 0.54, 0.31}[i], 0.005)
			}
		}
	}
}

// The values are those of cm in R's actuar, here and below.
func TestHachemeister(t *testing.T) {
	_, rows := published(t, "hachemeister.csv")
	d := &Data{Periods: 12}
	for state, row := range rows {
		for quarter := range 12 {
			w := number(row[13+quarter])
			d.Weights, d.Claims = append(d.Weights, w), append(d.Claims, Claim{state, quarter, w * number(row[1+quarter])})
		}
	}
	s, warnings := estimated(t, d, 0)
	if warnings != "" {
		t.Error(warnings)
	}
	near(t, "collective", s.MuX, 1683.713, 5e-4)
	near(t, "between", s.Tau2X, 89638.73, 5e-3)
	near(t, "within", s.Sigma2X, 139120026, 0.5)
	for i, h := range d.Histories(func(float64) float64 { return 0 }) {
		near(t, "premium", s.Rate(h.Weight, h.CappedCost).PG, []float64{2055.165, 1523.706, 1793.444, 1442.967, 1603.285}[i], 5e-4)
	}
}

func TestPropertyFund(t *testing.T) {
	d, ids := &Data{Periods: 5}, map[string]int{}
	header, rows := published(t, "lgpif_policy.csv.gz")
	for _, row := range rows {
		if _, known := ids[row[0]]; !known {
			ids[row[0]] = len(ids)
			d.Weights = append(d.Weights, make([]float64, 5)...)
		}
		d.Weights[ids[row[0]]*5+int(number(row[1]))-2006] = number(row[slices.Index(header, "BCcov")]) / 1e6
	}
	header, rows = published(t, "lgpif_claims.csv.gz")
	for _, row := range rows {
		if id, known := ids[row[0]]; known {
			d.Claims = append(d.Claims, Claim{id, int(number(row[2])) - 2006, number(row[slices.Index(header, "Claim")])})
		}
	}
	s, warnings := estimated(t, d, 50000)
	near(t, "uncapped between", s.Tau2X, -1275989.85, 5e-3)
	near(t, "uncapped within", s.Sigma2X, 987785207.7, 0.05)
	near(t, "collective", s.MuZ, 197.5965864, 5e-8)
	near(t, "between", s.Tau2Z, 12910.75974, 5e-6)
	near(t, "within", s.Sigma2Z, 9901261.486, 5e-4)
	r := s.Rate(100, 50000)
	near(t, "gross over capped", r.PG/r.PCapped, s.MuX/s.MuZ, 1e-12)
	if !strings.Contains(warnings, "in proportion") {
		t.Errorf("warnings: %q", warnings)
	}
	s, warnings = estimated(t, d, 0)
	if r := s.Rate(100, 50000); r.Alpha != 0 || r.PG != s.MuX || !strings.Contains(warnings, "collective") {
		t.Errorf("uncapped: %+v, %q", r, warnings)
	}
}

func TestFleetMethods(t *testing.T) {
	for _, c := range [][3]float64{{0.3, 0.3, 193.5}, {0, 0.1, 184.5}, {math.NaN(), 0.1, 184.5}, {1, 0.9, 220.5}} {
		price, weight := Blend(0.12*1500*1.25, 180, c[0])
		near(t, "weight", weight, c[1], 0)
		near(t, "price", price, c[2], 1e-9)
	}
}
