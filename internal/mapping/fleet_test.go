package mapping

import (
	"strings"
	"testing"
)

func TestFullListIsClosedOnlyIfWhole(t *testing.T) {
	const mapping = "kind: vehicle\nfields: {type: {value: listed}, policy_id: p, recorded_at: {value: 2024-01-02}, effective: day, plate: plate}"
	const shared, listed = `"kind":"vehicle","policy_id":"F","recorded_at":"2024-01-02T00:00:00Z","effective":"2024-01-01"`, `"event_id":"listed|2024-01-01|AB1","type":"listed","plate":"AB1"`
	checkEvents(t, mustRead(t, mapping, "p,day,plate\nF,2024-01-01,ab-1\n"), shared, listed, `"event_id":"list|2024-01-01","type":"list"`)

	got := mustRead(t, mapping, "p,day,plate\nF,2024-01-01,ab-1\nF,soon,ab-2\n")
	if checkEvents(t, got, shared, listed); len(got.warnings) != 1 || !strings.Contains(got.warnings[0], "no vehicle is taken off risk") {
		t.Errorf("the warnings are %q", got.warnings)
	}
}

func TestCoverPeriods(t *testing.T) {
	got := mustRead(t, "kind: vehicle\nfields: {type: {value: period}, policy_id: p, recorded_at: {value: 2024-01-02}, effective: from, last_day: to, plate: plate}",
		"p,plate,from,to\nF,A,2024-01-01,2024-06-30\nF,B,2024-01-01,\nF,C,2024-01-01,9999-12-31\nF,D,2024-01-01,2023-12-31\n")
	checkEvents(t, got, `"kind":"vehicle","type":"period","policy_id":"F","recorded_at":"2024-01-02T00:00:00Z","effective":"2024-01-01"`,
		`"event_id":"period|2024-01-01|A","plate":"A","expiry":"2024-07-01"`, `"event_id":"period|2024-01-01|B","plate":"B"`, `"event_id":"period|2024-01-01|C","plate":"C","expiry":"9999-12-31"`)
	if len(got.rejects) != 1 {
		t.Errorf("a period with no day gave %+v", got.rejects)
	}
}

func TestDeclaredCounts(t *testing.T) {
	got := mustRead(t, `
kind: contract
fields: {type: {value: amend}, policy_id: p, event_id: {row: line}, recorded_at: {value: 2024-01-02}, effective: {value: 2024-01-01}, adjustment: mode}
declared: {car: [cars, taxis], plant: plant}
`, "p,mode,cars,taxis,plant\nF,half_difference,1 200,3,\nF,,2.5,,\n")
	checkEvents(t, got, `"kind":"contract","type":"amend","policy_id":"F","recorded_at":"2024-01-02T00:00:00Z","effective":"2024-01-01"`,
		`"event_id":"2","adjustment":"half_difference","declared":{"car":1203,"plant":null}`)
	if len(got.rejects) != 1 || !strings.Contains(got.rejects[0].Reason, "whole number") {
		t.Errorf("half a car gave %+v", got.rejects)
	}
}
