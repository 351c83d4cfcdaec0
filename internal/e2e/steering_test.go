package e2e

import (
	"fmt"
	"math"
	"net/http"
	"strings"
	"testing"

	"github.com/vigie-pricing/vigie/internal/testkit/acceptance"
	"github.com/vigie-pricing/vigie/internal/testkit/deployment"
)

// answersWith compares some members of an answer, named by their paths, within a tolerance.
func answersWith(t *testing.T, body []byte, tolerance float64, want map[string]float64) {
	t.Helper()
	for path, expected := range want {
		if got := member(t, body, path).Float(); !(math.Abs(got-expected) <= tolerance) {
			t.Errorf("%s is %v, want %v", path, got, expected)
		}
	}
}

// costTariff gives each policy the expected loss that its attribute "cost" names.
func costTariff(product, head string, costs ...int) []byte {
	var levels []string
	for _, cost := range costs {
		levels = append(levels, fmt.Sprintf(`"%d": %[1]d`, cost))
	}
	return fmt.Appendf(nil, `{product: %s, %s, covers: {all: {components: {all: {frequency: {base: 1}, severity: {base: 1, factors: {cost: {levels: {%s}}}}}}}}}`,
		product, head, strings.Join(levels, ", "))
}

func premiumOf(euros float64) map[string]any {
	return map[string]any{"all": map[string]any{"premium": euros}}
}

func costing(product, id, day string, cost int, premium float64, attributes ...string) []byte {
	named := map[string]any{"cost": fmt.Sprint(cost)}
	for i := 0; i < len(attributes); i += 2 {
		named[attributes[i]] = attributes[i+1]
	}
	return event("policy_id", product+id, "type", "issue", "effective", day, "product", product, "attributes", named, "covers", premiumOf(premium))
}

func change(policyID, what, day string, more ...any) []byte {
	return event(append([]any{"policy_id", policyID, "event_id", what + day, "type", what, "effective", day}, more...)...)
}

func TestSteering(t *testing.T) {
	d := deployment.Start(t, deployment.Options{})
	for name, check := range map[string]func(*testing.T, *deployment.Deployment){
		"pruning the 22 bands": pruneTheBands, "sensitivities": shockTheLoadings, "mix and rate effects": splitMixFromRate, "each cause": findEachCause,
		"rate changes": changeRates, "surveillance and discounts": watchAndDiscount, "campaigns": runCampaigns, "lapses": learnFromLapses, "refusals": refuseStudies,
	} {
		t.Run(name, func(t *testing.T) { check(t, d.In(t)) })
	}
}

// A published book of 2,558 contracts, as the technical price and premium of each band of AP/TP, and its published ratios.
func pruneTheBands(t *testing.T, d *deployment.Deployment) {
	prices := []int{376107, 236132, 268764, 279341, 283854, 210397, 193214, 208856, 201129, 211270, 141899, 182903, 140645, 137823, 114878, 119669, 94576, 80953, 80179, 68831, 40711, 327351}
	premiums := []float64{165751, 123662, 154091, 174120, 191894, 152582, 149569, 172206, 175267, 195660, 138496, 187704, 151250, 155097, 134587, 146182, 120680, 107372, 110135, 98164, 60034, 590684}
	d.Publish(costTariff("bands", "valid_from: 2024-01-01", prices...))
	var events [][]byte
	for i, price := range prices {
		events = append(events, costing("bands", fmt.Sprint(i), "2024-01-01", price, premiums[i]))
	}
	d.Send(events)
	d.Sync()
	for atMost, want := range map[string]float64{"50%": 0.9630, "55%": 0.9937} {
		pruned := []byte(d.Vigie(0, "prune", "--on=2024-06-01", "--where=product:bands", "--ap-tp-at-most", atMost, "--format=json").Stdout)
		answersWith(t, pruned, 0.00005, map[string]float64{"before.ap_tp": 0.9139, "before.technical_result": -344295, "after.ap_tp": want, "stranded_costs": 0})
	}
	contains(t, d.Vigie(0, "prune", "--on=2024-06-01", "--where=product:bands", "--select=cost:376107").Stdout, "1 of 22 policies", "+210,356.00")
}

// Three policies with exposures of 1, 1/2 and 1/4 are here four, two and one.
func shockTheLoadings(t *testing.T, d *deployment.Deployment) {
	d.Publish(costTariff("loaded", `valid_from: 2024-01-01, form: additive,
		loadings: {claims_handling: 0.05, fixed_claims_handling: 10, fixed: 40, expenses: 0.25, reinsurance: 0.03, capital: 0.045, tax: 0.25, investment: 0.01}`, 400, 600, 100))
	for i, cost := range []int{400, 400, 400, 400, 600, 600, 100} {
		d.Send([][]byte{costing("loaded", fmt.Sprint(i), "2024-01-01", cost, map[int]float64{400: 800, 600: 700, 100: 500}[cost])})
	}
	d.Sync()
	answersWith(t, d.OK("/v1/sensitivity?on=2024-06-01&where=product:loaded", nil), 1e-6, map[string]float64{
		"ap_tp": 1.004332, "loadings.fixed.slope": -0.001384, "loadings.fixed.linear_ap_tp": 0.998795, "loadings.fixed.ap_tp": 0.998825,
		"loadings.0.technical_price_change": 0.025 * 5100, "loadings.claims_handling.slope": -1.0043324 / 1269.5 * 725,
	})
	contains(t, d.Vigie(0, "sensitivity", "--on=2024-06-01", "--where=product:loaded").Stdout, "-0.001384")
	// Each of the two leaves its 40 of fixed costs; a surcharge of 70 brings a third of itself in loadings.
	const chosen = `{"on": "2024-06-01", "where": ["product:loaded"], "select": ["cost:600"]`
	answersWith(t, d.OK("/v1/impacts/pruning", []byte(chosen+"}")), 1e-6, map[string]float64{"stranded_costs": 80, "result_change": 2 * (911 - 700 - 40), "after_stranded_costs.technical_price": 4*734 + 320 + 80})
	answersWith(t, d.OK("/v1/impacts/pruning", []byte(chosen+`, "surcharge": 0.1}`)), 1e-6, map[string]float64{"stranded_costs": 0, "result_change": 2 * 70 * 0.67})
}

// AP/TP goes from 0.9 and 1.2 to 0.95 and 1.2, and the weights from a half each to 0.6 and 0.4.
func splitMixFromRate(t *testing.T, d *deployment.Deployment) {
	d.Publish(costTariff("mix", "valid_from: 2024-01-01", 1000))
	events := [][]byte{costing("mix", "new", "2025-01-01", 1000, 950, "zone", "a")}
	for i := range 5 {
		events = append(events, costing("mix", fmt.Sprint("a", i), "2024-01-01", 1000, 900, "zone", "a"), costing("mix", fmt.Sprint("b", i), "2024-01-01", 1000, 1200, "zone", "b"),
			change(fmt.Sprint("mixa", i), "renew", "2025-01-01", "covers", premiumOf(950)), change(fmt.Sprint("mixb", min(i, 3)), "renew", "2025-01-01"))
	}
	d.Send(events)
	d.Sync()
	answersWith(t, d.OK("/v1/bridge?from=2024-06-01&to=2025-06-01&where=product:mix&by=zone", nil), 1e-9, map[string]float64{
		"before.ap_tp": 1.05, "after.ap_tp": 1.05, "mix_effect": -0.03, "rate_effect": 0.03, "rows.0.mix_effect": 0.09, "rows.1.rate_effect": 0,
		"steps.lapses.ap_tp_effect": 9300.0/9000 - 1.05, "steps.rate_changes.ap_tp_effect": 250.0 / 9000, "steps.new_business.ap_tp_effect": 1.05 - 9550.0/9000,
	})
}

func findEachCause(t *testing.T, d *deployment.Deployment) {
	tariff := func(from string, fixed int, base float64) []byte {
		return fmt.Appendf(nil, `{product: cause, valid_from: %s, cost_date: 2021-07-02, loadings: {fixed: %d}, variables: {age: {years_since: built}},
			covers: {all: {inflation: 0.1, components: {all: {frequency: {base: %g, factors: {age: {bands: {0: 1, 1: 2}}}}, severity: {base: 1, factors: {cost: {levels: {"100": 100, "300": 300}}}}}}}}}`, from, fixed, base)
	}
	d.Publish(tariff("2021-01-01", 10, 1), tariff("2022-01-01", 25, 1.5))
	d.Send([][]byte{
		costing("cause", "", "2021-01-01", 100, 200, "built", "2021-01-01"), change("cause", "renew", "2022-01-01", "covers", premiumOf(260)),
		change("cause", "amend", "2022-03-01", "attributes", map[string]any{"cost": "300"}, "covers", premiumOf(700)),
	})
	d.Sync()
	// The expected loss goes from 100 to 150, 165, 330 and 990. The year of trend is one to within a day.
	answersWith(t, d.OK("/v1/bridge?from=2021-06-01&to=2022-06-01&where=product:cause", nil), 0.3, map[string]float64{
		"steps.loadings.technical_price": 15, "steps.model.technical_price": 50, "steps.trend.technical_price": 15, "steps.mix.technical_price": 165,
		"steps.amendments.technical_price": 660, "steps.amendments.priced_premium": 440, "steps.rate_changes.priced_premium": 60, "steps.rate_changes.technical_price": 0,
	})
	contains(t, d.Vigie(0, "bridge", "--to=2022-06-01", "--where=product:cause", "--by=cover").Stdout, "on 2021-06-01", "rate changes")
}

func changeRates(t *testing.T, d *deployment.Deployment) {
	d.Publish(costTariff("rated", "valid_from: 2024-01-01", 1000))
	d.Send([][]byte{costing("rated", "1", "2024-01-01", 1000, 1000, "zone", "a"), costing("rated", "2", "2024-01-01", 1000, 3000, "zone", "b")})
	d.Sync()
	arguments := []string{"impact", "--on=2024-06-01", "--where=product:rated", "--by=zone", "--change=10%", "--change=zone:b, cover:all = -0.2"}
	answersWith(t, []byte(d.Vigie(0, append(arguments, "--format=json")...).Stdout), 1e-9, map[string]float64{
		"premium_change": 3740.0/4000 - 1, "after.ap_tp": 1.87, "rows.1.premium_change": -0.12, "rises.0.amount": 100, "falls.0.amount": -360, "spread.8.policies": 1, "spread.4.policies": 1,
	})
	contains(t, d.Vigie(0, arguments...).Stdout, "-6.5%", "The largest falls")
	contains(t, d.Vigie(1, append(arguments, "--change=zone:mars=1%")...).Stderr, "zone:mars")
	candidate := write(t, "candidate.yaml", string(costTariff("rated", "valid_from: 2024-01-01", 999)))
	contains(t, d.Vigie(0, "impact", candidate, "--on=2024-06-01").Stdout, "would lose their price", "4,000.00")
}

func watchAndDiscount(t *testing.T, d *deployment.Deployment) {
	d.Publish(costTariff("watch", "valid_from: 2023-01-01", 1000))
	events := [][]byte{
		costing("watch", "cheap", "2023-01-01", 1000, 500, "channel", "broker"), costing("watch", "sound", "2023-01-01", 1000, 1200, "channel", "direct", "free_months", "2"),
		costing("watch", "prone", "2023-01-01", 1000, 1000, "channel", "direct"), change("watchcheap", "amend", "2023-02-01", "covers", map[string]any{"all": map[string]any{"premium": 500, "list_premium": 800}}),
	}
	for i := range 5 {
		events = append(events, event("kind", "claim", "policy_id", "watchprone", "event_id", fmt.Sprint("c", i), "claim_id", fmt.Sprint(i), "cover", "all", "occurred", "2023-05-01", "valued", "2023-05-01", "paid", 70))
	}
	d.Send(events)
	d.Sync()
	// R: ppois(4, 1, lower.tail = FALSE).
	answersWith(t, d.OK("/v1/surveillance?on=2023-12-31&where=product:watch", nil), 1e-9, map[string]float64{
		"count": 2, "policies.watchcheap.ap_tp": 0.5, "policies.watchprone.chance": 0.003659847, "policies.watchprone.incurred": 350,
	})
	contains(t, d.Vigie(0, "surveillance", "--on=2023-12-31", "--where=product:watch", "--floor=40%").Stdout, "2023-12-31: 1.", "watchprone")
	arguments := []string{"discounts", "--on=2023-12-31", "--where=product:watch", "--budget=10%", "--budget=channel:broker=25%", "--free-budget=5%"}
	answersWith(t, []byte(d.Vigie(0, append(arguments, "--format=json")...).Stdout), 1e-9, map[string]float64{
		"rows.0.use": 1.5, "rows.0.excess": 100, "rows.1.discount": 0, "rows.1.free_months_cost": 200, "total.budget": 420, "total.free_months_use": 200.0 / 150,
	})
	contains(t, d.Vigie(0, arguments...).Stdout, "broker", "37.5")
}

func refuseStudies(t *testing.T, d *deployment.Deployment) {
	const window = `{"from": "2025-01-01", "to": "2025-02-01", `
	for _, c := range []struct {
		route, body string
		status      int
		text        string
	}{
		{"/v1/bridge?from=2025-01-01&to=2024-01-01", "", 400, "is before"}, {"/v1/bridge?by=month", "", 400, "cannot group by month"}, {"/v1/discounts?budget=15", "", 400, "write it as 5%"},
		{"/v1/impacts/pruning", "{}", 400, "choose the policies"}, {"/v1/impacts/tariff", "{product: x}", 422, "valid_from"},
		{"/v1/impacts/tariff?on=2020-01-01", string(acceptance.Cases()[0].Tariffs[0]), 422, "would not apply"},
		{"/v1/scenarios/renewal", window + `"floor": 0}`, 400, "target_increase"}, {"/v1/scenarios/renewal", window + `"min_retention": 0.8}`, 400, "needs lapse_model"},
		{"/v1/scenarios/renewal", window + `"target_increase": 0.05, "floor": 0.1, "cap": 0}`, 422, "under the floor"},
		{"/v1/scenarios/renewal", window + `"target_increase": 0, "lapse_model": {"terms": []}}`, 400, "intercept"},
		{"/v1/lapse-model", `{"where": ["product:none"]}`, 422, "0 of 0 offers"}, {"/v1/policies/nobody/events", "", http.StatusNotFound, "nobody"},
	} {
		var body []byte
		if c.body != "" {
			body = []byte(c.body)
		}
		if got := d.Call(c.route, body); got.Status != c.status || !strings.Contains(string(got.Body), c.text) {
			t.Errorf("%s %s answered %d %s, want %d and %q", c.route, c.body, got.Status, got.Body, c.status, c.text)
		}
	}
}
