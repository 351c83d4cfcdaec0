package e2e

import (
	"fmt"
	"math"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/vigie-pricing/vigie/internal/testkit/deployment"
)

func runCampaigns(t *testing.T, d *deployment.Deployment) {
	d.Publish(costTariff("camp", "valid_from: 2024-01-01", 1000))
	for i, premium := range []float64{500, 900, 1000, 1100, 2000} {
		d.Send([][]byte{costing("camp", fmt.Sprint(i), "2024-01-15", 1000, premium, "zone", fmt.Sprint(i%2))})
	}
	d.Sync()
	const request = `{"from": "2025-01-01", "to": "2025-02-01", "where": ["product:camp"], "floor": 0, "cap": 0.15, "target_increase": `
	// R: uniroot(function(b) sum(p * pmin(pmax(b + (1000 / p)^0.2 - 1, 0), 0.15)) / sum(p) - 0.05, c(-1, 1)).
	answersWith(t, d.OK("/v1/scenarios/renewal", []byte(request+"0.05}")), 0.005, map[string]float64{
		"new_premium": 5775, "policies.camp0.new_premium": 575, "policies.camp1.new_premium": 979.65, "policies.camp2.new_premium": 1067.20,
		"policies.camp3.new_premium": 1153.15, "policies.camp4.new_premium": 2000, "policies.camp4.new_ap_tp": 2,
	})
	if refused := d.Call("/v1/scenarios/renewal", []byte(request+"0.16}")); refused.Status != http.StatusUnprocessableEntity {
		t.Errorf("a target above the cap answered %d", refused.Status)
	} else {
		answersWith(t, refused.Body, 1e-9, map[string]float64{"reachable.min": 0, "reachable.max": 0.15})
	}

	renewal := []string{"renewal", "--from=2025-01-01", "--to=2025-02-01", "--where=product:camp", "--target-increase=5%"}
	contains(t, d.Vigie(0, append(renewal, "--years=3", "--save=a/b .")...).Stdout, "5 renewals", "If the campaign is repeated")
	contains(t, d.Vigie(0, append(renewal, "--rule=zone:1=fix 1%", "--save=spared", "--format=csv")...).Stdout, "camp1,camp,2025-01-15,900.00,909.00")
	contains(t, d.Vigie(1, append(renewal, "--rule=fix 1%")...).Stderr, "from 0.01 to 0.01")
	contains(t, d.Vigie(0, "scenarios").Stdout, "a/b .", "spared", "+1.0%")
	if left := d.Vigie(0, "scenarios", "--remove=a/b .").Stdout; strings.Contains(left, "a/b") {
		t.Errorf("the scenario is still there:\n%s", left)
	}
	events := filepath.Join(t.TempDir(), "renewals.jsonl")
	d.Vigie(0, "renewal", "--saved=spared", "--events", events)
	d.Vigie(0, "load", events)
	answersWith(t, d.OK("/v1/policies/camp3?on=2025-01-15", nil), 0, map[string]float64{"premium": 1111})
	contains(t, d.Vigie(0, renewal...).Stderr, "renewed already")
	contains(t, d.Vigie(0, append(renewal, "--skip-renewed")...).Stdout, "No term to renew")
}

// pastOffers has 10 lapses in 100 with no increase and 30 in 100 with 10%, and five policies that the insurer cancels.
func pastOffers() (events [][]byte) {
	for i := range 205 {
		id := fmt.Sprint("lapse", i)
		events = append(events, costing("lapse", fmt.Sprint(i), "2022-01-01", 1000, float64(1000+i)), change(id, "renew", "2023-01-01", "covers", premiumOf(float64((1000+i)*(10+i%2))/10)))
		if i >= 200 {
			events = append(events, change(id, "cancel", "2023-01-01", "attributes", map[string]any{"cancelled_by": "insurer"}))
		} else if i < 20 || i < 60 && i%2 == 1 {
			events = append(events, change(id, "cancel", fmt.Sprintf("2023-01-%02d", 1+i%3*10)))
		}
	}
	return events
}

// With two increases the model fits both rates of lapse.
func learnFromLapses(t *testing.T, d *deployment.Deployment) {
	d.Publish(costTariff("lapse", "valid_from: 2022-01-01", 1000))
	d.Send(pastOffers())
	d.Sync()
	fitted := d.Vigie(0, "lapse", "--from=2023-01-01", "--to=2023-02-01", "--where=product:lapse", "--format=json")
	contains(t, fitted.Stderr, "were targeted", "5 that the insurer cancelled")
	answersWith(t, []byte(fitted.Stdout), 1e-6, map[string]float64{
		"terms.intercept.coefficient": math.Log(1.0 / 9), "terms.increase.coefficient": 10 * math.Log(27.0/7), "terms.increase.standard_error": 10 * math.Sqrt(1.0/10+1.0/90+1.0/30+1.0/70),
	})
	renewal := []string{"renewal", "--from=2024-01-01", "--to=2024-01-02", "--where=product:lapse", "--lapse-model", write(t, "model.json", fitted.Stdout)}
	answersWith(t, []byte(d.Vigie(0, append(renewal, "--target-increase=10%", "--floor=10%", "--cap=10%", "--format=json")...).Stdout), 1e-6, map[string]float64{
		"count": 160, "expected.retention": 0.7, "expected.retention_high": 0.7 + 1.959964*math.Sqrt(0.7*0.3/100),
	})
	contains(t, d.Vigie(0, append(renewal, "--min-retention=88%")...).Stdout, "a retention of 88.0", "The frontier")
	contains(t, d.Vigie(1, append(renewal, "--min-retention=95%")...).Stderr, "out of reach")
	renewal[len(renewal)-1] = write(t, "gap.json", `{"terms": [{"name": "intercept", "coefficient": null}, {"name": "increase", "coefficient": 2}]}`)
	contains(t, d.Vigie(1, append(renewal, "--target-increase=1%")...).Stderr, "gap.json", "terms[0] has no coefficient")
}

// testdata/lapse.R prints the expected file.
func TestLapseModelMatchesR(t *testing.T) {
	needPublicData(t)
	const offers = publicData + "eudirectlapse.csv.gz"
	expected, err := os.ReadFile("testdata/lapse.tsv")
	if err != nil {
		t.Fatal(err)
	}
	outcome := deployment.Run(t, nil, "vigie", "lapse", offers, "--old=prem_last", "--new=prem_final", "--format=json",
		"--variables=polholder_BMCevol,policy_age,polholder_age,prem_freqperyear,vehicl_region")
	got := map[string][]float64{"deviance": {member(t, []byte(outcome.Stdout), "deviance").Float(), member(t, []byte(outcome.Stdout), "aic").Float()}}
	for _, term := range member(t, []byte(outcome.Stdout), "terms").Items {
		got[term.Get("name").Text+term.Get("level").Text] = []float64{term.Get("coefficient").Float(), term.Get("standard_error").Float()}
	}
	for line := range strings.Lines(string(expected)) {
		name, figures, _ := strings.Cut(line, "\t")
		want := make([]float64, 2)
		if _, err := fmt.Sscan(figures, &want[0], &want[1]); err != nil || !slices.EqualFunc(got[name], want, func(a, b float64) bool { return math.Abs(a-b) <= 1e-7*math.Abs(b) }) {
			t.Errorf("%s is %v, and R has %s", name, got[name], figures)
		}
		delete(got, name)
	}
	if len(got) > 0 {
		t.Errorf("R has no %v", got)
	}
}
