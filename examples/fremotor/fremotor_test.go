package fremotor_test

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/vigie-pricing/vigie/internal/mapping"
	"github.com/vigie-pricing/vigie/internal/tariff"
	"github.com/vigie-pricing/vigie/schemas"
)

// dataFolder is beside the repository, since the data has a licence of its own.
const dataFolder = "../../../shared/data"

type book struct {
	t        *testing.T
	events   []*schemas.Event
	warnings []string
}

func (b *book) Event(e *schemas.Event, _ int) error {
	b.events = append(b.events, e)
	return nil
}

func (b *book) Reject(r schemas.Reject, _ int) error {
	b.t.Fatalf("%s: %s: %s", r.Position, r.Field, r.Reason)
	return nil
}

func (b *book) Warn(message string) { b.warnings = append(b.warnings, message) }
func (*book) Progress(_, _ int64)   {}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func dataPath(t *testing.T, dataFile string) string {
	t.Helper()
	path := filepath.Join(dataFolder, dataFile)
	if _, err := os.Stat(path); err != nil {
		if os.Getenv("CI") != "" {
			t.Fatal(err)
		}
		t.Skip(err)
	}
	return path
}

func load(t *testing.T, mappingFile, dataFile string) *book {
	t.Helper()
	m, b := must(mapping.Parse(must(os.ReadFile(mappingFile)))), &book{t: t}
	if err := m.Read(t.Context(), dataPath(t, dataFile), b); err != nil {
		t.Fatal(err)
	}
	return b
}

// The expected totals and lines were computed apart, with Python's csv module.
func TestPolicies(t *testing.T) {
	technical := must(tariff.Parse(must(os.ReadFile("tariff.yaml")), nil))
	policies := load(t, "policies.mapping.yaml", "fremotor1prem0304a.csv.gz")
	var premiumCents, technicalCents float64
	var rater tariff.Rater
	for _, e := range policies.events {
		if e.Product != technical.Product {
			t.Fatalf("product %q has no tariff", e.Product)
		}
		rater.Load(technical, tariff.Risk{Attributes: e.Attributes, Term: schemas.Period{From: e.Effective, To: e.Expiry}})
		for i, price := range rater.AppendPrices(nil, e.Covers) {
			if price.UnpricedReason != "" {
				t.Fatalf("%s, %s: %s", e.PolicyID, price.Cover, price.UnpricedReason)
			}
			premiumCents += float64(e.Covers[i].Premium)
			technicalCents += float64(price.TechnicalPrice)
		}
	}
	if len(policies.events) != 51_943 || premiumCents != 22_267_873_40 {
		t.Errorf("%d policy-years, premium %.2f", len(policies.events), premiumCents/100)
	}
	if ratio := premiumCents / technicalCents; math.Abs(ratio-1) > 0.02 {
		t.Errorf("AP/TP is %.4f", ratio)
	}
	if len(policies.warnings) != 6 || !strings.Contains(policies.warnings[0], "line 4387 and line 4388") {
		t.Errorf("warnings: %q", policies.warnings)
	}
}

func TestClaims(t *testing.T) {
	covers := must(tariff.Parse(must(os.ReadFile("tariff.yaml")), nil)).Covers()
	claims := load(t, "claims.mapping.yaml", "fremotor1sev0304a.csv.gz")
	var incurred schemas.Cents
	for _, e := range claims.events {
		if incurred += e.Incurred(); !slices.Contains(covers, e.Cover) {
			t.Fatalf("claim %s is on the unknown cover %q", e.ClaimID, e.Cover)
		}
	}
	if len(claims.events) != 9246 || incurred != 11_102_932_00 || len(claims.warnings) > 0 {
		t.Errorf("%d claims, incurred %s, warnings %q", len(claims.events), incurred, claims.warnings)
	}
}
