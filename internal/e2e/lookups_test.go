package e2e

import (
	"fmt"
	"testing"

	"github.com/vigie-pricing/vigie/internal/testkit/deployment"
)

// Every technical price is 1,825, so each figure here can be worked out by hand.
func TestBandsNichesClaimsAndSearch(t *testing.T) {
	d := deployment.Start(t, deployment.Options{})
	contains(t, string(d.OK("/", nil)), "The book is empty")
	d.Publish([]byte(stepTariff))
	var events [][]byte
	for zone, premium := range map[string]int{"north": 1460, "south": 1825, "west": 2190} {
		for i := range 40 {
			events = append(events, issue(fmt.Sprint(zone, i), zone, premium))
		}
	}
	for i, paid := range []int{300, 0, 900} {
		events = append(events, event("kind", "claim", "policy_id", "west1", "event_id", fmt.Sprint(i), "claim_id", fmt.Sprint("K", i), "cover", "all", "occurred", today-5, "valued", today, "paid", paid))
	}
	d.Send(append(events, issue("never", "west", 5), event("policy_id", "never", "event_id", "2", "type", "cancel", "effective", today-600)))
	d.Sync()
	for route, want := range map[string]string{
		// A band holds its upper end: 80%, 100% and 120%.
		"/v1/portfolio?by=ap_tp_band&measures=policies": `[{"key":{"ap_tp_band":"0.75"},"policies":40},{"key":{"ap_tp_band":"0.95"},"policies":40},{"key":{"ap_tp_band":"1.15"},"policies":40}]`,
		"/v1/niches": `"underpriced":[{"product":"van","segment":{"zone":"north"},"units":40,"priced_premium":58400.00,"technical_price":73000.00,"ap_tp":0.8,"product_ap_tp":1,"gap":-14600.00}],` +
			`"overpriced":[{"product":"van","segment":{"zone":"west"}`,
		"/v1/niches?min_units=41":       `{"underpriced":[],"overpriced":[]}`,
		"/v1/claims?limit=1&offset=1":   `"paid":300.00,"reserve":0.00,"recovered":0.00,"incurred":300.00}],"count":3,"incurred":1200.00}`,
		"/v1/claims?where=zone:north":   `{"claims":[],"count":0,"incurred":0.00}`,
		"/v1/search?q=WEST3&limit=2":    `[{"policy_id":"west3","product":"van","name":"policy_id","value":"west3","exact":true},{"policy_id":"west30"`,
		"/v1/search?q=of+south17":       `[{"policy_id":"south17","product":"van","name":"client_id","value":"client of south17","exact":false}]`,
		"/v1/search?q=never":            `[{"policy_id":"never","name":"policy_id","value":"never","exact":true}]`,
		"/v1/book":                      `"zone":3}`,
		"/v1/tail":                      `"status":422`,
		"/v1/claims?where=ap_tp_band:1": `cannot be filtered on ap_tp_band`,
		"/v1/portfolio?from=2024-01-01&to=2025-01-01&by=ap_tp_band": `it goes with on`,
	} {
		contains(t, string(d.Call(route, nil).Body), want)
	}
}
