package e2e

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"

	"github.com/vigie-pricing/vigie/internal/testkit/deployment"
)

type portfolio struct {
	Total    map[string]any
	Rows     []map[string]any
	RowCount int `json:"row_count"`
}

// The worked example of three policies with losses of 400, 600 and 100, premiums
// of 800, 700 and 500, and exposures of 1, 0.5 and 0.25.
func TestIndicators(t *testing.T) {
	d := deployment.Start(t, deployment.Options{})
	d.Publish([]byte(`{product: shop, valid_from: 2020-01-01, form: additive,
  loadings: {claims_handling: 0.05, fixed_claims_handling: 10, fixed: 40, commission: 0.25, reinsurance: 0.03, capital: 0.045, tax: 0.25, investment: 0.01, risk_capital: 0.45},
  covers: {fire: {components: {all: {frequency: {base: 1}, severity: {base: 1, factors: {loss: {curve: {0: 0, 1000: 1000}}}}}}}}}`))
	issue := func(id string, loss, premium int, effective, expiry, more string) string {
		return fmt.Sprintf(`{"kind":"contract","policy_id":%q,"event_id":"1","recorded_at":"2024-01-01T00:00:00Z","type":"issue","product":"shop",`+
			`"effective":%q,"expiry":%q,"attributes":{"loss":%d},"covers":{"fire":{"premium":%d,"list_premium":1000}}%s}`, id, effective, expiry, loss, premium, more)
	}
	// No number of days is a quarter of a year, so the exposures are 244, 122 and 61 days.
	d.Send(lines(issue("A", 400, 800, "2024-01-01", "2024-09-01", `,"inception":"2019-06-01"`),
		issue("B", 600, 700, "2024-01-01", "2024-05-02", ""), issue("C", 100, 500, "2024-01-01", "2024-03-02", "")))
	d.Sync()
	for route, want := range map[string]map[string]float64{
		"on=2024-06-01": {
			"technical_price": 734, "ap_tp": 1.089918, "projected_loss_ratio": 0.5375, "expected_combined_ratio": 0.8375, "return_on_risk_capital": 0.2375,
			"technical_result_before_discounts": 266, "technical_result_after_discounts": 66, "cp_tp": 1000.0 / 734, "ap_cp": 0.8,
			"claims_handling": 30, "fixed_costs": 40, "commission": 200, "reinsurance": 24, "capital_charge": 48, "investment_income": 8, "unmodelled_loading": 0,
		},
		"on=2024-01-01&by=policy_id":                {"technical_price": 734 + 911 + 320, "underwriting_leakage": 0.1055},
		"from=2024-01-01&to=2025-01-01":             {"ap_tp": 1.004332, "underwriting_leakage": 0.082745},
		"from=2024-01-01&to=2025-01-01&by=month":    {"ap_tp": 1.004332, "underwriting_leakage": 0.082745},
		"on=2024-01-01&where=new_business:true":     {"policies": 2, "premium": 1200},
		"on=2024-01-01&where=tenure:4&by=tenure":    {"policies": 1, "premium": 800},
		"on=2024-01-01&by=cover&limit=1&offset=100": {"policies": 3, "premium": 2000},
	} {
		total := decode[portfolio](t, d.OK("/v1/portfolio?"+route, nil)).Total
		for name, value := range want {
			if got, _ := total[name].(float64); math.Abs(got-value) > 1e-6 || total[name] == nil {
				t.Errorf("%s: %s is %v, want %v", route, name, total[name], value)
			}
		}
	}
	for parameters, want := range map[string][]string{
		"sort=ap_tp": {"B", "A", "C"}, "sort=-premium&limit=2": {"A", "B"}, "sort=-policy_id&offset=1": {"B", "A"},
		"sort=-shortfall&limit=1&measures=units": {"B"}, "offset=3": nil, "by=loss&sort=-loss": {"B", "A", "C"},
	} {
		page := decode[portfolio](t, d.OK("/v1/portfolio?on=2024-01-01&by=policy_id&"+parameters, nil))
		var got []string
		for _, row := range page.Rows {
			got = append(got, row["key"].(map[string]any)["policy_id"].(string))
		}
		if !slices.Equal(got, want) || page.RowCount != 3 || page.Total["units"] != 3.0 {
			t.Errorf("%s gives %q of %d rows, and %v units", parameters, got, page.RowCount, page.Total["units"])
		}
	}
	contains(t, d.Vigie(0, "report", "--on=2024-01-01", "--by=new_business", "--measures=premium", "--format=csv").Stdout, "new_business,premium\nfalse,800.00\ntrue,1200.00\n")
	contains(t, d.Vigie(0, "report", "--on=2024-01-01", "--by=policy_id", "--sort=-shortfall", "--limit=1").Stdout, "211.00", "1 of 3 rows")
	contains(t, d.Vigie(0, "report", "--on=1990-01-01", "--by=product").Stdout, "No policy that matches is in force", "--on")
	contains(t, d.Vigie(0, "report", "--on=2024-01-01", "--known-at=2024-06-01T00:00:00Z").Stdout, "when Vigie accepted each event")
}

func TestAnswersMatchTheOpenAPIDocument(t *testing.T) {
	d := startSmall(t, deployment.Options{MonitorFlags: []string{"--silent-after=500ms"}})
	d.OK("/v1/events?wait=true", []byte("\xff\n"+goodAmendment+"\n"+strings.Replace(goodAmendment, "31", "32", 1)))
	for i := range 40 {
		d.Send([][]byte{event("kind", "claim", "policy_id", "P1", "event_id", fmt.Sprint("tail", i), "claim_id", fmt.Sprint("tail", i), "cover", "glass", "occurred", "2024-03-01", "valued", "2024-03-02", "paid", 9000/(i+3))})
	}
	d.Send(pastOffers())
	d.Sync()
	document, err := jsonschema.UnmarshalJSON(bytes.NewReader(d.OK("/openapi.json", nil)))
	if err != nil || !strings.HasPrefix(document.(map[string]any)["openapi"].(string), "3.1") {
		t.Fatalf("the document is not OpenAPI 3.1: %v", err)
	}
	compiler := jsonschema.NewCompiler()
	if err := compiler.AddResource("openapi.json", document); err != nil {
		t.Fatal(err)
	}
	checked := map[string]bool{"/v1/monitors/{name}": true, "/v1/credibility/products/{product}": true, "/v1/scenarios/{name}": true, "/v1/treaties/{name}": true, "/v1/mappings/{topic}": true} // these answer as their lists do
	estimate := fmt.Sprint("/v1/credibility/estimates/", decode[struct{ Number int }](t, d.OK("/v1/credibility/estimates", []byte(`{"product":"van"}`))).Number)
	alert := "/v1/alerts/" + awaitAlert(t, d, "source_silent").ID
	// Publishing a tariff again gives another number for the same one.
	again := decode[struct{ Number int }](t, d.OK("/v1/tariffs?wait=true", acceptanceCase("small").Tariffs[0]))
	for _, c := range []struct{ path, route, body string }{
		{"/healthz", "", ""}, {"/readyz", "", ""}, {"/v1/status", "", ""}, {"/v1/rejects", "", ""}, {"/v1/conflicts", "", ""}, {"/v1/tariffs", "", ""},
		{"/v1/audit", "", ""}, {"/v1/caller", "", ""},
		{"/v1/tariffs/{number}", fmt.Sprint("/v1/tariffs/", again.Number), ""},
		{"/v1/portfolio", "/v1/portfolio?on=2024-06-01&by=category", ""},
		{"/v1/portfolio", "/v1/portfolio?from=2020-01-01&to=2021-01-01", ""},
		{"/v1/development", "/v1/development?grain=quarter", ""},
		{"/v1/policies/{id}", "/v1/policies/P1?on=2024-06-01", ""},
		{"/v1/calibration-data", "/v1/calibration-data?product=van&name=zone", ""}, {"/v1/book", "", ""},
		{"/v1/treaties", "", "{treaty: t, layers: [{priority: 100, limit: 50, aal: 90}]}"}, {"/v1/treaties", "", ""}, {"/v1/treaties/{name}/cessions", "/v1/treaties/t/cessions?by=cover", ""},
		{"/v1/annuities", "", ""}, {"/v1/reinsurance-data", "/v1/reinsurance-data?above=100", ""},
		{"/v1/search", "/v1/search?q=1", ""}, {"/v1/claims", "", ""}, {"/v1/tail", "", ""},
		{"/v1/niches", "/v1/niches?on=2024-06-01&min_units=1", ""},
		{"/v1/policies/{id}", "/v1/policies/P1?on=2020-06-01", ""},
		{"/v1/policies/{id}/timeline", "/v1/policies/F1/timeline", ""},
		{"/v1/policies/{id}/adjustment", "/v1/policies/F1/adjustment?on=2024-06-01", ""}, {"/v1/fleets/checks", "", ""}, {"/v1/fleets/matches", "/v1/fleets/matches?on=2024-06-01", ""},
		{"/v1/fleets/claims", "/v1/fleets/claims?policy_id=F1", ""}, {"/v1/vehicles/lookup", "", `{"vehicles":[{"plate":"AB-123-CD"}]}`},
		{"/v1/alerts", "/v1/alerts?wait=true", ""}, {"/v1/alerts/{id}", alert, ""}, {"/v1/monitors", "", ""},
		{"/v1/alerts/{id}/acknowledge", alert + "/acknowledge", "{}"}, {"/v1/alerts/{id}/silence", alert + "/silence", "{}"},
		{"/v1/alerts/{id}/unsilence", alert + "/unsilence", "{}"},
		{"/v1/monitors", "", "{monitor: m, product: van}"},
		{"/v1/backtests", "", `{"product":"van","from":"2024-01-01","to":"2025-01-01","signals":["ap_tp_floor"]}`},
		{"/v1/credibility/estimates", "", ""}, {"/v1/credibility/estimates/{number}", estimate, ""},
		{"/v1/credibility/estimates/{number}/approve", estimate + "/approve?wait=true", " "}, {"/v1/policies/{id}", "/v1/policies/P1?on=2024-06-01", ""},
		{"/v1/policies/{id}/statement", "/v1/policies/P1/statement", ""},
		{"/v1/credibility/segments", "/v1/credibility/segments?product=van&by=category", ""},
		{"/v1/overrides", "/v1/overrides?product=van&from=2020-01-01&to=2030-01-01&lines=true", ""},
		{"/v1/bridge", "/v1/bridge?to=2024-12-01&by=cover", ""}, {"/v1/sensitivity", "/v1/sensitivity?on=2024-06-01", ""}, {"/v1/policies/{id}/events", "/v1/policies/F1/events", ""},
		{"/v1/surveillance", "/v1/surveillance?on=2024-06-01", ""}, {"/v1/discounts", "/v1/discounts?on=2024-06-01&budget=0.1", ""},
		{"/v1/impacts/tariff", "/v1/impacts/tariff?on=2024-06-01&by=cover", "{product: van, valid_from: 2024-06-01, covers: {glass: {loss_ratio: 1}}}"},
		{"/v1/impacts/rates", "", `{"on":"2024-06-01","changes":[{"rate":0.1}]}`}, {"/v1/impacts/pruning", "", `{"on":"2024-06-01","ap_tp_at_most":2}`},
		{"/v1/lapse-model", "", `{"from":"2023-01-01","to":"2023-02-01"}`},
		{"/v1/scenarios/renewal", "", `{"from":"2024-01-01","to":"2027-01-01","min_retention":0.5,"lapse":{"from":"2023-01-01"},"events":true,"name":"n"}`}, {"/v1/scenarios", "", ""},
		{"/v1/events", "", "{}"}, {"/v1/rejects/replay", "/v1/rejects/replay?source=f", fmt.Sprintf(claimsOfTopic, "t", "none", "")},
		{"/v1/mappings", "", fmt.Sprintf(claimsOfTopic, d.TopicPrefix+"claims", "none", "")}, {"/v1/mappings", "", ""},
		{"/v1/rejects", "", `[{"source":"f","record":"x"}]`},
		{"/v1/tariffs", "", "{product: x, valid_from: 2024-01-01, covers: {a: {loss_ratio: 1}}}"},
		{"/v1/quotes", "", string(quoteOf("2025-01-01", `"kind":"contract","policy_id":"P1","type":"renew","covers":{"glass":null}`))},
		{"/v1/quotes", "", string(quoteOf("2024-08-01", `"kind":"contract","policy_id":"P1","type":"amend","covers":{"glass":null}`))},
		{"/v1/quotes", "", string(quoteOf("2024-03-01", `"kind":"contract","policy_id":"N","type":"issue","product":"van"`))},
	} {
		method, body := "get", []byte(nil)
		if checked[c.path] = true; c.body != "" {
			method, body = "post", []byte(c.body)
		}
		pointer := strings.NewReplacer("/", "~1", "{", "%7B", "}", "%7D").Replace(c.path)
		schema, err := compiler.Compile("openapi.json#/paths/" + pointer + "/" + method + "/responses/200/content/application~1json/schema")
		if err == nil {
			answer, _ := jsonschema.UnmarshalJSON(bytes.NewReader(d.OK(cmp.Or(c.route, c.path), body)))
			err = schema.Validate(answer)
		}
		if err != nil {
			t.Errorf("%s %s: %v", method, c.path, err)
		}
	}
	for path := range decode[struct{ Paths map[string]json.RawMessage }](t, d.OK("/openapi.json", nil)).Paths {
		if !checked[path] {
			t.Errorf("no answer of %s was checked", path)
		}
	}
	contains(t, string(d.OK("/v1/schemas/event.schema.json", nil)), "json-schema.org")
}

func TestTariffCommands(t *testing.T) {
	const example = "../../examples/tariffs/"
	d := startSmall(t, deployment.Options{})
	contains(t, d.Vigie(0, "tariff", "check", example+"van.yaml").Stdout, "a valid multiplicative tariff of example_van")
	contains(t, d.Vigie(0, "price", example+"van.yaml", example+"vans.csv").Stdout, "expected_claims,expected_loss,technical_price\n")
	if rows := decode[[]map[string]any](t, []byte(d.Vigie(0, "price", example+"van.yaml", example+"vans.csv", "--format=json").Stdout)); rows[0]["technical_price"].(float64) <= 0 {
		t.Errorf("the first row is %v", rows[0])
	}
	d.Vigie(0, "publish", example+"van.yaml")
	contains(t, d.Vigie(0, "tariff", "list").Stdout, "example_van", "2024-10-01")
	contains(t, d.Vigie(0, "tariff", "show", "van@2024-09-30").Stdout, "valid_from: 2023-01-01")
	contains(t, d.Vigie(0, "tariff", "show", "van", "--format=csv").Stdout, "valid_from,2024-10-01")
	contains(t, d.Vigie(0, "tariff", "diff", "van@2024-09-30", "van", "--format=csv").Stdout, "base,0.09,0.1\n")
	// The lookup table travelled with the tariff.
	contains(t, d.Vigie(0, "tariff", "diff", "example_van", example+"van.yaml").Stdout, "mean the same")
	contains(t, d.Vigie(1, "tariff", "show", "boat").Stderr, "no tariff")
}
