package e2e

import (
	"bytes"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/vigie-pricing/vigie/internal/testkit/deployment"
	"github.com/vigie-pricing/vigie/schemas"
)

func TestFleets(t *testing.T) {
	d := deployment.Start(t, deployment.Options{})
	t.Run("the example", func(t *testing.T) { fleetExample(t, d.In(t)) })
	t.Run("checks", func(t *testing.T) { fleetChecks(t, d.In(t)) })
	t.Run("links", func(t *testing.T) { fleetLinks(t, d.In(t)) })

	routes := []string{"/v1/portfolio?from=2025-01-01&to=2030-01-01&by=policy_id,plate,catalogue_match,distance", "/v1/fleets/checks"}
	before := [][]byte{d.OK(routes[0], nil), d.OK(routes[1], nil)}
	d.Kill()
	d.DeleteState()
	d.DeleteDatabase()
	d.Restart()
	d.Sync()
	for i, route := range routes {
		if after := d.OK(route, nil); !slices.Equal(after, before[i]) {
			t.Errorf("once rebuilt, %s went from\n%s\nto\n%s", route, before[i], after)
		}
	}
}

func fleetExample(t *testing.T, d *deployment.Deployment) {
	const example = "../../examples/fleet/"
	d.Vigie(0, "publish", example+"tariff.yaml")
	d.Vigie(0, "load", example+"contract.jsonl", example+"claims.jsonl")
	// One vehicle expects 0.04 x 2,030 x 0.9 + 0.03 x 2,000 x 1.1 + 0.005 x 5,000 x 1.6 = 179.08, and costs 235.04.
	const year = "/v1/portfolio?from=2025-01-01&to=2026-01-01&by=plate"
	answersWith(t, d.OK("/v1/policies/F-100?on=2025-03-01", nil), 0, map[string]float64{"units": 5, "premium": 1095, "technical_price": 1175.20})
	answersWith(t, d.OK(year, nil), 0, map[string]float64{"total.exposure": 5, "total.uncovered_claims": 3, "total.claims": 0})
	for _, table := range []string{"lists", "registrations", "catalogue"} {
		d.Vigie(0, "load", example+table+".csv", "--mapping", example+table+".mapping.yaml")
	}
	answersWith(t, d.OK(year, nil), 1e-9, map[string]float64{"total.exposure": 5, "total.premium": 1095, "total.uncovered_incurred": 2030, "total.incurred": 15015, "total.flagged_claims": 0})
	contains(t, d.Vigie(0, "report", "--from=2025-01-01", "--to=2026-01-01", "--by=plate,category,catalogue_match,sra_group", "--measures=claims", "--format=csv").Stdout,
		"4821XK69,van,genre,29,0\nAB123CD,car,type_code,28,0\nEF456GH,car,model,28,1\nHD318MN,car,type_code,32,0\nWW207KL,car,type_code,32,1\n,plant,,,0\n")
	contains(t, d.Vigie(0, "adjustment", "F-100", "--on=2025-11-01").Stdout, "Deposit 1,095.00, adjustment 0.00 (nothing)")
	contains(t, d.Vigie(0, "fleet", "matches", "--on=2025-11-01", "--format=csv").Stdout, "registration,plate,3,0.75\nregistration,NR,1,0.25\ncatalogue,type_code,2,0.5\ncatalogue,genre,1,0.25\ncatalogue,NR,1,0.25\n")
	contains(t, d.Vigie(0, "fleet", "lookup", "hd 318 mn").Stdout, "VF1EXAMPLE0000004", "sra_group")
	answersWith(t, d.OK("/v1/fleets/claims?policy_id=F-100", nil), 0.01, map[string]float64{
		"classes.irsa.due": 1015, "classes.material.capped_cost": 10000, "classes.material.pooling": 1.4, "mean_distance_km": 391.50, "located_share": 1,
	})
	for day, band := range map[string]string{"2025-12-31": "", "2026-01-01": "idf_over_300"} {
		if got := member(t, d.OK("/v1/policies/F-100?on="+day, nil), "attributes.distance").Text; got != band {
			t.Errorf("on %s the distance is %q, want %q", day, got, band)
		}
	}
	// A quote finds the plate's category and group as the real entry then does.
	const entry = `"kind":"vehicle","policy_id":"F-100","type":"enter","plate":"JA-100-AA"`
	d.OK("/v1/events?wait=true", event("kind", "registration", "event_id", nil, "plate", "JA100AA", "attributes", map[string]any{"genre": "VP", "type_code": "m10acmvp0000002"}))
	quoted := member(t, d.OK("/v1/quotes", quoteOf("2026-03-01", entry)), "after")
	d.OK("/v1/events?wait=true", []byte(`{"event_id":"j","recorded_at":"2026-03-01T00:00:00Z","effective":"2026-03-01",`+entry+"}"))
	answersWith(t, d.OK("/v1/policies/F-100?on=2026-03-01", nil), 0, map[string]float64{"units": 6, "technical_price": quoted.Get("technical_price").Float()})
	for route, status := range map[string]int{"/v1/policies/F-100/adjustment?on=2020-01-01": http.StatusUnprocessableEntity, "/v1/policies/F-9/adjustment": http.StatusNotFound, "/v1/fleets/claims": http.StatusBadRequest} {
		if got := d.Call(route, nil); got.Status != status {
			t.Errorf("%s answered %d: %s", route, got.Status, got.Body)
		}
	}
}

// fleetStory is a fleet whose cars pay one euro a day, from 200 days ago.
type fleetStory struct {
	id     string
	events [][]byte
}

var storyStart = today - 200

func newFleet(id string, more ...any) *fleetStory {
	rates := map[string]any{"car": premiumOf(float64(storyStart.AddYears(1) - storyStart))}
	return &fleetStory{id, [][]byte{event(append([]any{"policy_id", id, "type", "issue", "effective", storyStart, "product", "checked", "rates", rates}, more...)...)}}
}

func (s *fleetStory) move(what, plate string, day schemas.Date, more ...any) *fleetStory {
	s.events = append(s.events, event(append([]any{
		"kind", "vehicle", "policy_id", s.id, "event_id", len(s.events), "type", what, "plate", plate, "effective", storyStart + day, "attributes", map[string]any{"category": "car"},
	}, more...)...))
	return s
}

func fleetChecks(t *testing.T, d *deployment.Deployment) {
	at := func(day schemas.Date, clock string) string { return fmt.Sprint(storyStart+day, "T", clock, "Z") }
	claimed := newFleet("claim").move("enter", "AF-001-AA", 0).move("exit", "AF-001-AA", 50)
	for i, day := range []schemas.Date{49, 50} {
		claimed.events = append(claimed.events, event("kind", "claim", "policy_id", "claim", "event_id", i, "claim_id", i, "cover", "all", "plate", "AF-001-AA", "occurred", storyStart+day, "valued", today, "paid", 700+i))
	}
	counted := newFleet("count", "declared", map[string]any{"car": 10, "plant": 4})
	for i := range 6 {
		counted.move("enter", fmt.Sprintf("AH-00%d-AA", i+1), 0)
	}
	stories := []struct {
		*fleetStory
		want string
	}{
		// The first is declared just in time, and the others 10 and 4 days late.
		{newFleet("late").move("enter", "AA-001-AA", 0, "recorded_at", at(3, "00:00:00")).move("enter", "AA-002-AA", 5, "recorded_at", at(15, "10:00:00")).
			move("exit", "AA-001-AA", 90, "recorded_at", at(94, "10:00:00")), "late_movement AA002AA 10.00, late_movement AA001AA 4.00"},
		{newFleet("seller").move("enter", "AB-001-AA", 0).move("exit", "AB-001-AA", 130), "plate_on_two_policies AB001AA 30.00"},
		{newFleet("buyer").move("enter", "AB-001-AA", 100), "plate_on_two_policies AB001AA 30.00"},
		{newFleet("exit").move("enter", "AC-001-AA", 0).move("exit", "AC-002-AA", 40), "exit_without_entry AC002AA 40.00"},
		// The second has had its definitive plate.
		{newFleet("ww").move("enter", "WW-001-AA", 0).move("enter", "WW-002-AA", 0, "vin", "V").move("enter", "AD-002-AA", 60, "vin", "V"),
			fmt.Sprintf("expired_provisional_plate WW001AA %d.00", today+1-schemas.DateOf(storyStart.Time().AddDate(0, 4, 0)))},
		{newFleet("odd").move("enter", "TBC", 191).move("enter", "M-AB 1234", 0, "attributes", map[string]any{"category": "car", "country": "DE"}), "odd_plate TBC 10.00"},
		{claimed, "claim_off_risk AF001AA 701.00"},
		{newFleet("rate").move("enter", "AG-001-AA", 0).move("enter", "AG-002-AA", 181, "attributes", map[string]any{"genre": "CAM"}), "no_rate AG002AA 20.00"},
		{counted, fmt.Sprintf("count_far_from_declared  %d.00, no_rate  804.00", 4*(storyStart.AddYears(1)-storyStart))},
	}
	for _, story := range stories {
		d.Send(story.events)
	}
	d.Sync()
	for _, story := range stories {
		var got []string
		for _, a := range member(t, d.OK("/v1/fleets/checks?policy_id="+story.id, nil), "anomalies").Items {
			got = append(got, a.Get("check").Text+" "+a.Get("plate").Text+" "+a.Get("at_stake").Text)
		}
		if strings.Join(got, ", ") != story.want {
			t.Errorf("%s: got %q, want %s", story.id, got, story.want)
		}
	}
	contains(t, d.Vigie(0, "fleet", "checks", "--product=checked", "--check=plate_on_two_policies").Stdout, "seller", "also on risk on policy buyer")

	open := func() []byte { return d.OK("/v1/alerts?wait=true&status=open&product=checked", nil) }
	if count := member(t, open(), "count").Text; count != "8" {
		t.Errorf("%s alerts are open, want one for each check", count)
	}
	contains(t, d.Vigie(0, "alerts", "show", awaitAlert(t, d, "exit_without_entry").ID).Stdout, "40 euros at stake", "40.00")
	// The missing entry comes, and the odd plates more than double.
	d.Send(slices.Concat(stories[3].move("enter", "AC-002-AA", 0).events, stories[5].move("enter", "TBA", 0).events))
	if alerts := string(open()); strings.Contains(alerts, "exit_without_entry") || !strings.Contains(alerts, "211 euros at stake") || strings.Contains(alerts, " 10 euros at stake") {
		t.Errorf("the open alerts are %s", alerts)
	}
}

func fleetLinks(t *testing.T, d *deployment.Deployment) {
	send := func(events ...[]byte) {
		contains(t, string(d.OK("/v1/events?wait=true", bytes.Join(events, []byte("\n")))), `"rejected_count":0`)
	}
	costs := func(what string, first, second, uncovered float64) {
		t.Helper()
		for id, want := range map[string]float64{"first": first, "second": second, "plate:BA001AA": uncovered} {
			total := member(t, d.OK("/v1/portfolio?from=2020-01-01&to=2040-01-01&where=policy_id:"+id, nil), "total")
			if got := total.Get("incurred").Float() + total.Get("uncovered_incurred").Float(); got != want {
				t.Errorf("%s: %s has %v of claims, want %v", what, id, got, want)
			}
		}
	}
	claim := func(day schemas.Date, more ...any) []byte {
		return event(append([]any{"kind", "claim", "event_id", "lone", "claim_id", "L", "cover", "all", "plate", "ba 001 aa", "occurred", storyStart + day, "valued", today, "paid", 500}, more...)...)
	}
	send(claim(50))
	costs("with no fleet", 0, 0, 500)
	first, second := newFleet("first").move("period", "BA-001-AA", 0, "expiry", storyStart+100), newFleet("second").move("enter", "BA-001-AA", 100)
	send(slices.Concat(first.events, second.events)...)
	costs("once the fleets are known", 500, 0, 0)
	send(claim(150, "recorded_at", "2021-01-01T00:00:00Z"))
	costs("once its date is corrected", 0, 500, 0)
	send(event("policy_id", "second", "event_id", "2", "type", "cancel", "effective", storyStart+120), claim(150, "recorded_at", "2021-01-01T00:00:00Z", "paid", 600))
	costs("once the second is cancelled", 0, 0, 600)
	contains(t, d.Vigie(0, "conflicts").Stdout, "plate:BA001AA", "lone")
	send(event("kind", "claim", "event_id", "lone", "type", "void", "recorded_at", "2022-01-01T00:00:00Z"))
	costs("once withdrawn", 0, 0, 0)

	registration := func(recordedAt, energy string) []byte {
		return event("kind", "registration", "event_id", nil, "vin", "VF9", "recorded_at", recordedAt, "attributes", map[string]any{"energy": energy})
	}
	send(registration("2021-01-01T00:00:00Z", "GO"), registration("2021-01-01T00:00:00Z", "ES"))
	contains(t, d.Vigie(0, "conflicts").Stdout, "reference data", "VF9")
	send(registration("2022-01-01T00:00:00Z", "EL"))
	contains(t, d.Vigie(0, "conflicts").Stdout, "no conflict")
}

func TestRealFleets(t *testing.T) {
	needPublicData(t)
	const data, example = publicData, "../../examples/pg16/"
	d := deployment.Start(t, deployment.Options{})
	d.Vigie(0, "publish", example+"tariff.yaml")
	d.Vigie(0, "load", data+"pg16trainclaim.csv.gz", "--mapping", example+"claims.mapping.yaml", "--no-wait")
	d.Vigie(0, "load", data+"pg16trainpol.csv.gz", "--mapping", example+"contracts.mapping.yaml", "--no-wait")
	contains(t, d.Vigie(0, "load", data+"pg16trainpol.csv.gz", "--mapping", example+"vehicles.mapping.yaml").Stdout, "87,228 events accepted, 0 rejected")
	// The exposure is the file's days, counted once each, by a separate script.
	answersWith(t, d.OK("/v1/portfolio?from=2011-01-01&to=2014-01-01", nil), 0.005, map[string]float64{
		"total.incurred": 6_403_022.34, "total.uncovered_claims": 0, "total.flagged_claims": 0, "total.exposure": 38544.375,
	})
}
