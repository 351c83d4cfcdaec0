package e2e

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"net/http"
	"net/url"
	"slices"
	"testing"

	"github.com/goccy/go-yaml"

	"github.com/vigie-pricing/vigie/internal/jsontree"
	"github.com/vigie-pricing/vigie/internal/testkit/deployment"
	"github.com/vigie-pricing/vigie/internal/testkit/stories"
	"github.com/vigie-pricing/vigie/schemas"
)

// Studies are set against reports, which other tests set against the naive computation.
func TestStudiesComeTrue(t *testing.T) {
	deployment.SkipUnderRace(t)
	for seed, memoryMB := range []int{64, 0} {
		d, story := deployment.Start(t, deployment.Options{Separate: seed == 0, MonitorFlags: []string{fmt.Sprint("--report-memory-mb=", memoryMB)}}), stories.Generate(uint64(50+seed), 60)
		d.Publish(story.Tariffs[:5]...)
		d.Send(story.Events[:len(story.Events)*3/4])
		d.Sync()
		earlier := url.QueryEscape(member(t, d.OK("/v1/status", nil), "last_known_at").Text)
		d.Send(story.Events)
		d.Sync()
		checkImpacts(t, d, story.Tariffs[5:])
		for _, ends := range [][3]string{{"2023-08-01", "2024-08-01", ""}, {"2024-02-29", "2025-03-01", ""}, {"2020-01-01", "2024-03-01", ""}, {"2024-10-01", "2040-01-01", ""}, {"2024-07-15", "2024-07-15", earlier}, {"2024-01-01", "2025-01-01", earlier}} {
			checkBridge(t, d, ends[0], ends[1], ends[2])
		}
		for _, year := range []int{2024, 2025, 2026} {
			checkCampaign(t, d, year)
		}
	}
}

func inCents(v jsontree.Value) int64 { return int64(math.Round(100 * v.Float())) }

func sameTotals(t *testing.T, what string, got, want jsontree.Value) {
	t.Helper()
	for _, name := range []string{"premium", "unpriced_premium", "technical_price", "expected_loss"} {
		if got.Get(name).Text != cmp.Or(want.Get(name).Text, "0.00") {
			t.Errorf("%s: %s is %s, and the report has %s", what, name, got.Get(name).Text, want.Get(name).Text)
		}
	}
}

// sameRows compares one side of a study, in total and row by row, with a report.
func sameRows(t *testing.T, d *deployment.Deployment, study []byte, side, route string) {
	t.Helper()
	book, reported := d.OK(route, nil), map[string]jsontree.Value{}
	keyOf := func(row jsontree.Value) string {
		return row.Get("key", "policy_id").Text + row.Get("key", "zone").Text + " " + row.Get("key", "cover").Text
	}
	sameTotals(t, route, member(t, study, side), member(t, book, "total"))
	for _, row := range member(t, book, "rows").Items {
		reported[keyOf(row)] = row
	}
	for _, row := range member(t, study, "rows").Items {
		sameTotals(t, route+" "+keyOf(row), row.Get(side), reported[keyOf(row)])
	}
}

func checkBridge(t *testing.T, d *deployment.Deployment, from, to, knownAt string) {
	bridge := d.OK(fmt.Sprintf("/v1/bridge?by=zone,cover&from=%s&to=%s&from_known_at=%s", from, to, knownAt), nil)
	sameRows(t, d, bridge, "before", "/v1/portfolio?by=zone,cover&on="+from+"&known_at="+knownAt)
	sameRows(t, d, bridge, "after", "/v1/portfolio?by=zone,cover&on="+to)
	ratio := func(side string) float64 {
		return map[bool]float64{true: member(t, bridge, side+".ap_tp").Float()}[!member(t, bridge, side+".ap_tp").Null()]
	}
	before, after := member(t, bridge, "before"), member(t, bridge, "after")
	for name, parts := range map[string][]jsontree.Value{"steps": {member(t, bridge, "")}, "rows": member(t, bridge, "rows").Items} {
		premium, price, change := inCents(before.Get("premium"))-inCents(before.Get("unpriced_premium")), inCents(before.Get("technical_price")), 0.0
		for _, part := range parts {
			for _, step := range part.Get("steps").Items {
				premium, price, change = premium+inCents(step.Get("priced_premium")), price+inCents(step.Get("technical_price")), change+step.Get("ap_tp_effect").Float()
			}
		}
		if premium != inCents(after.Get("premium"))-inCents(after.Get("unpriced_premium")) || price != inCents(after.Get("technical_price")) || !(math.Abs(ratio("before")+change-ratio("after")) < 1e-9) {
			t.Errorf("from %s to %s the %s lead to %d, %d and %g, and not to %v", from, to, name, premium, price, ratio("before")+change, after)
		}
	}
	answersWith(t, bridge, 1e-9, map[string]float64{"ap_tp_change": ratio("after") - ratio("before")})
}

// checkImpacts ends on a tariff that reads past claims, which the book in memory does not show.
func checkImpacts(t *testing.T, d *deployment.Deployment, candidates [][]byte) {
	var head struct {
		Product   string `yaml:"product"`
		ValidFrom string `yaml:"valid_from"`
	}
	for i := 0; i < len(candidates)+2; i++ {
		candidate := fmt.Appendf(nil, `{product: %s, valid_from: %s, form: additive, loadings: {expenses: 0.2}, covers: {liability: {components: {all: {frequency: {base: 0.1}, severity: {base: 2000}}}}}}`, head.Product, head.ValidFrom)
		if i < len(candidates) {
			candidate = candidates[i]
		} else if i > len(candidates) {
			candidate = bytes.Replace(bytes.Replace(candidate, []byte("0.1}"), []byte("0.1, factors: {past: {bands: {0: 1, 1: 3}}}}"), 1), []byte("form:"), []byte("variables: {past: {claims: {years: 3}}}, form:"), 1)
		}
		if err := yaml.Unmarshal(candidate, &head); err != nil {
			t.Fatal(err)
		}
		on := max(head.ValidFrom, "2024-12-31")
		route := "/v1/portfolio?by=policy_id,cover&on=" + on + "&where=product:" + head.Product
		impact := d.OK("/v1/impacts/tariff?by=policy_id,cover&on="+on, candidate)
		sameRows(t, d, impact, "before", route)
		d.OK("/v1/tariffs?wait=true", candidate)
		if sameRows(t, d, impact, "after", route); member(t, impact, "before.technical_price").Text == member(t, impact, "after.technical_price").Text {
			t.Errorf("the candidate changed nothing: %s", candidate)
		}
	}
}

func checkCampaign(t *testing.T, d *deployment.Deployment, year int) {
	scenario := d.OK("/v1/scenarios/renewal", fmt.Appendf(nil, `{"from": "%d-01-01", "to": "%d-01-01", "target_increase": 0.04, "floor": -0.03, "cap": 0.12, "events": true}`, year, year+1))
	answersWith(t, scenario, 1e-4, map[string]float64{"increase": 0.04})
	var events [][]byte
	for _, event := range decode[struct{ Events []json.RawMessage }](t, scenario).Events {
		events = append(events, event)
	}
	d.Send(events)
	d.Sync()
	policies := slices.DeleteFunc(member(t, scenario, "policies").Items, func(p jsontree.Value) bool { return p.Get("increase").Null() })
	for _, policy := range policies {
		expiry, _ := schemas.ParseDate(policy.Get("expiry").Text)
		for prefix, day := range map[string]schemas.Date{"": expiry - 1, "new_": expiry} {
			got := d.OK(fmt.Sprintf("/v1/policies/%s?on=%s", policy.Get("policy_id").Text, day), nil)
			if member(t, got, "technical_price").Text != policy.Get(prefix+"technical_price").Text || math.Abs(member(t, got, "ap_tp").Float()-policy.Get(prefix+"ap_tp").Float()) > 1e-6 ||
				prefix != "" && member(t, got, "premium").Text != policy.Get("new_premium").Text {
				t.Errorf("the campaign had %v, and the policy is %s", policy, got)
			}
		}
		if increase := policy.Get("increase").Float(); increase < -0.03-1e-9 || increase > 0.12+1e-9 {
			t.Errorf("out of bounds: %v", policy)
		}
		// Premiums are rounded to the cent.
		if slices.ContainsFunc(policies, func(other jsontree.Value) bool {
			return other.Get("ap_tp").Float() > policy.Get("ap_tp").Float() && other.Get("increase").Float() > policy.Get("increase").Float()+1e-3
		}) {
			t.Errorf("a higher AP/TP has a higher increase than %v", policy)
		}
	}
	if len(policies) < 5 {
		t.Errorf("%d has only %d renewals", year, len(policies))
	}
}

func TestStudyReportsItsProgress(t *testing.T) {
	d := startSmall(t, deployment.Options{})
	request, _ := http.NewRequest(http.MethodPost, d.URL+"/v1/impacts/tariff?on=2024-06-01", bytes.NewReader(acceptanceCase("small").Tariffs[0]))
	request.Header.Set("Accept", "application/x-ndjson")
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	var first, last json.RawMessage
	if stream := json.NewDecoder(response.Body); stream.Decode(&first) != nil || stream.Decode(&last) != nil {
		t.Fatalf("the lines are %s and %s", first, last)
	}
	answersWith(t, first, 0, map[string]float64{"done": 0, "total": 1})
	answersWith(t, last, 0, map[string]float64{"status": 200, "answer.policies": 1, "answer.technical_price_change": 0})
}
