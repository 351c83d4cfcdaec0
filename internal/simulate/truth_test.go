package simulate

import (
	"encoding/json"
	"maps"
	"math"
	"regexp"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/vigie-pricing/vigie/internal/testkit/naive"
	"github.com/vigie-pricing/vigie/schemas"
)

// The oracle folds the events day by day with code of its own. Once every claim
// has settled, it must find exactly what the simulator says that it did.
func TestTheEventsAddUpToTheTruth(t *testing.T) {
	b := newBook(t, Config{Seed: 7, Policies: 100, From: start})
	var events, tariffs [][]byte
	for e := range b.Until(start.AddYears(20).Time()) {
		if max(e.Effective, e.Occurred) < start.AddYears(2) {
			events = append(events, e.AppendJSON(nil))
		}
	}
	// The oracle reads only constant loadings, which bear on nothing compared here.
	loadings := regexp.MustCompile(`(?s)\nloadings:.*?\n\n`)
	for _, file := range Tariffs() {
		tariffs = append(tariffs, loadings.ReplaceAll(file.Text, []byte("\n")))
	}
	oracle, err := naive.New(tariffs, events)
	if err != nil {
		t.Fatal(err)
	}
	answer, _, err := oracle.Answer("/v1/portfolio?from=2022-01-01&to=2025-01-01&by=product,year")
	if err != nil {
		t.Fatal(err)
	}
	var report struct {
		Total map[string]float64
		Rows  []struct {
			YearTruth
			Key      map[string]string
			Incurred schemas.Cents
		}
	}
	if err := json.Unmarshal(answer, &report); err != nil {
		t.Fatal(err)
	}
	for _, measure := range []string{"uncovered_claims", "flagged_claims", "unpriced_premium"} {
		if value, ok := report.Total[measure]; !ok || value != 0 {
			t.Errorf("%s is %v (given: %t), want 0", measure, value, ok)
		}
	}
	if len(report.Rows) != 2*productCount {
		t.Fatalf("got %d rows, want two years of each product", len(report.Rows))
	}
	years := b.Truth().Years
	for _, row := range report.Rows {
		name := row.Key["product"] + " " + row.Key["year"]
		truth := years[slices.IndexFunc(years, func(y YearTruth) bool {
			return name == y.Product+" "+schemas.NewDate(y.Year, 1, 1).String()[:4]
		})]
		near(t, name+" exposure", row.ExposureYears, truth.ExposureYears, 1e-6)
		near(t, name+" expected claims", row.ExpectedClaims, truth.ExpectedClaims, 1e-6)
		near(t, name+" expected loss", row.ExpectedLoss.Euros(), truth.ExpectedLoss.Euros(), 0.02)
		near(t, name+" claims", float64(row.Claims), float64(truth.Claims), 0)
		near(t, name+" cost", row.Incurred.Euros(), truth.UltimateCost.Euros(), 0)
	}
}

func TestClaimsFollowTheTariff(t *testing.T) {
	b, _ := large(t)
	sums := quotients{}
	for _, y := range b.Truth().Years {
		sums.add(y.Product+" claims", float64(y.Claims), y.TrueExpectedClaims)
		sums.add(y.Product+" cost", y.UltimateCost.Euros(), y.TrueExpectedLoss.Euros())
		sums.add(y.Product+" effect", y.TrueExpectedClaims, y.ExpectedClaims)
	}
	// Three standard errors. That of the cost is sqrt(1 + CV^2) times that of the
	// count, at most 5 times; that of the mean effect is mostly the number of fleets'.
	for product, effectTolerance := range map[string]float64{"van": 0.02, "shop": 0.025, "fleet": 0.22} {
		countError := 1 / math.Sqrt(sums[product+" claims"].below)
		near(t, product+" claims over expected", sums.of(product+" claims"), 1, 3*countError)
		near(t, product+" cost over expected", sums.of(product+" cost"), 1, 3*5*countError)
		near(t, product+" mean effect", sums.of(product+" effect"), 1, effectTolerance)
	}
}

func TestCostLawsHaveMeanOne(t *testing.T) {
	const draws = 200_000
	d, costs := newDice(1), make([]float64, draws)
	d.moveTo(policyKey{}, forClaims, 0)
	for _, p := range products {
		for _, c := range p.covers {
			for i := range costs {
				costs[i], _ = c.law.drawCost(d)
			}
			mean, deviation := stat.MeanStdDev(costs, nil)
			near(t, p.name+" "+c.name, mean, 1, 4*stat.StdErr(deviation, draws))
		}
	}
}

func TestEffectsExplainClaims(t *testing.T) {
	b, events := large(t)
	effects := b.Effects()
	var ofClaims, ofFleets []float64
	for _, e := range events {
		if _, ok := effects[e.PolicyID]; !ok {
			t.Fatalf("%s has no effect", e.PolicyID)
		}
		if e.Closed && strings.HasPrefix(e.PolicyID, "SHP-") {
			ofClaims = append(ofClaims, effects[e.PolicyID])
		}
	}
	for _, id := range slices.Sorted(maps.Keys(effects)) {
		if strings.HasPrefix(id, "FLT-") {
			ofFleets = append(ofFleets, effects[id])
		}
	}
	// Weighted by claims, a Gamma effect of mean 1 has mean 1 + 1 / shape.
	near(t, "effect of the shops that claim", stat.Mean(ofClaims, nil), 1.5, 0.08)
	near(t, "spread of fleet effects", stat.StdDev(ofFleets, nil), 0.4, 0.12)
}

func TestTruthSurvivesJSON(t *testing.T) {
	b, _ := run(t, Config{Seed: 8, Policies: 50, From: start, Deteriorations: DemoDeteriorations(start.AddYears(1))}, 1)
	truth := b.Truth()
	truth.Effects = b.Effects()
	text, err := json.Marshal(truth)
	if err != nil {
		t.Fatal(err)
	}
	var read Truth
	if err := json.Unmarshal(text, &read); err != nil {
		t.Fatal(err)
	}
	if !slices.Equal(read.Years, truth.Years) || !maps.Equal(read.Effects, truth.Effects) || len(read.Deteriorations) != 3 {
		t.Errorf("read back as %+v", read)
	}
}
