package e2e

import (
	"bytes"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/vigie-pricing/vigie/internal/testkit/deployment"
	"github.com/vigie-pricing/vigie/internal/testkit/stories"
)

func TestAnswersAsKnownThenNeverChange(t *testing.T) {
	deployment.SkipUnderRace(t)
	d := deployment.Start(t, deployment.Options{Separate: true})
	story := stories.Generate(21, 20)
	events := shuffled(21, story.Events)
	early, late, tariffs := events[:len(events)/2], events[len(events)/2:], story.Tariffs[:len(story.Tariffs)-2]
	d.Publish(tariffs...)
	d.Send(early)
	d.Sync()
	knownAt := "&known_at=" + url.QueryEscape(time.Now().Format(time.RFC3339Nano))
	agreeWithOracle(t, d, tariffs, early, story.Routes)
	then := map[string]deployment.Reply{}
	for _, route := range story.Routes {
		then[route] = d.Call(route, nil)
	}
	unchanged := func(after string) {
		t.Helper()
		d.Sync()
		for route, want := range then {
			if got := d.Call(route+knownAt, nil); got.Status != want.Status || !bytes.Equal(got.Body, want.Body) {
				t.Fatalf("after %s, %s is\n%s\nand it was\n%s", after, route, got.Body, want.Body)
			}
		}
	}

	d.Send(late)
	d.Send(afterthoughts(t, 0, early))
	d.Publish(story.Tariffs[len(tariffs):]...)
	unchanged("backdated events and new tariffs")
	if route := story.Routes[6]; bytes.Equal(d.OK(route, nil), then[route].Body) {
		t.Fatal("the later events changed nothing, so this test shows nothing")
	}
	for _, table := range []string{"interval_history", "intervals", "claim_history", "claims", "listings"} {
		d.SQL("OPTIMIZE TABLE " + table + " FINAL")
	}
	unchanged("merges")

	// With the prices topic gone too, every result is computed again from the events.
	d.Stop()
	d.DeleteState()
	d.DeleteDatabase()
	d.DeleteTopic("prices")
	d.Restart()
	unchanged("a rebuild")
}

func TestTimeline(t *testing.T) {
	d := startSmall(t, deployment.Options{})
	contains(t, string(d.OK("/v1/policies/P1/timeline", nil)),
		`"event_count":5`, `{"name":"attributes.zone","before":"north","after":"paris"}`, `{"name":"incurred","before":"1500.00","after":"1800.40"}`,
		`"terms":[{"from":"2024-01-01","to":"2025-01-01","product":"van","days_in_force":366}]`, `"from":"2024-10-01","to":"2025-01-01","units":1,"premium":1025.50`)
	printed := d.Vigie(0, "timeline", "F1", "--plate", "ab-123-cd").Stdout
	if contains(t, printed, "off risk", "uncovered", "2024-10-01"); strings.Contains(printed, "EF456GH") {
		t.Errorf("another vehicle is in:\n%s", printed)
	}
	contains(t, d.Vigie(0, "policy", "F1", "--on", "2024-06-01", "--plate", "ef 456 gh").Stdout, "Vehicle EF456GH", "category = truck", "x 1.7")
}
