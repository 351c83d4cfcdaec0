package naive_test

import (
	"fmt"
	"testing"

	"github.com/vigie-pricing/vigie/internal/testkit/acceptance"
	"github.com/vigie-pricing/vigie/internal/testkit/naive"
)

func check(t *testing.T, book *naive.Book, route string, want []byte, tolerance acceptance.Tolerance) {
	t.Helper()
	got, found, err := book.Answer(route)
	if err != nil || !found {
		t.Fatalf("%s: found %v, error %v", route, found, err)
	}
	for _, line := range acceptance.Diff(want, got, tolerance) {
		t.Errorf("%s: %s", route, line)
	}
}

func TestAcceptance(t *testing.T) {
	for _, c := range acceptance.Cases() {
		t.Run(c.Name, func(t *testing.T) {
			book, err := naive.New(c.Tariffs, c.Events)
			if err != nil {
				t.Fatal(err)
			}
			if len(c.Expected) == 0 {
				t.Fatal("no routes")
			}
			for route, want := range c.Expected {
				check(t, book, route, want, acceptance.Published)
			}
		})
	}
}

// Both covers can come to 0.35 x 10.10 euros, a tie at 353.5 cents.
const tariff = `
product: p
valid_from: 2023-01-01
variables: {age: {years_since: built}}
covers:
  legal: {loss_ratio: 0.35}
  fire:
    components:
      all:
        frequency: {base: 0.35, factors: {age: {bands: {2: 1, 5: 2}, missing: 1, other: 1}}}
        severity: {base: 10.1, factors: {floor: {levels: {5: 2}, missing: 1}}}
`

// line is an event of policy P, all of them recorded at the same time.
func line(kind, id, typ, fields string) string {
	return fmt.Sprintf(`{"kind":%q,"policy_id":"P","event_id":%q,"recorded_at":"2024-01-01T00:00:00Z","type":%q%s}`,
		kind, id, typ, fields)
}

func issue(fields string) string {
	return line("contract", "1", "issue", `,"effective":"2024-01-01","product":"p",`+fields)
}

func move(id, typ, effective, plate, fields string) string {
	return line("vehicle", id, typ, fmt.Sprintf(`,"effective":%q,"plate":%q%s`, effective, plate, fields))
}

func newBook(lines ...string) (*naive.Book, error) {
	var events [][]byte
	for _, l := range lines {
		events = append(events, []byte(l))
	}
	return naive.New([][]byte{[]byte(tariff)}, events)
}

// TestRules covers rules beyond the acceptance cases, with figures that can be
// checked by hand.
func TestRules(t *testing.T) {
	const (
		fire   = `"covers":{"fire":{"premium":366}}`
		rates  = `"rates":{"car":{"fire":{"premium":100}},"truck":{"fire":{"premium":200}}}`
		policy = "/v1/policies/P?on=2024-06-01"
		on     = "/v1/portfolio?on=2024-06-01"
		earned = "/v1/portfolio?from=2024-01-01&to=2025-01-01"
	)
	unrated := []string{issue(rates), move("1", "enter", "2024-01-01", "A", `,"attributes":{"category":"bus"}`)}
	for _, tc := range []struct {
		name        string
		events      []string
		route, want string
	}{
		{
			"decimal ties round up",
			[]string{issue(`"covers":{"fire":{"premium":1},"legal":{"premium":10.10}}`)},
			policy, `{"unmodelled_premium":10.10,"covers":{"fire":{"technical_price":3.54},"legal":{"expected_loss":3.54}}}`,
		},
		{
			"5.0 is the level 5",
			[]string{issue(fire + `,"attributes":{"floor":5.0}`)},
			policy, `{"expected_loss":7.07}`,
		},
		{
			"a variable of no date is null and unpriced",
			[]string{issue(fire + `,"attributes":{"built":"long ago","age":3}`)},
			on + "&by=age", `{"rows":[{"key":{"age":null},"unpriced_premium":366,"ap_tp":null}]}`,
		},
		{
			"under the first band",
			[]string{issue(fire + `,"attributes":{"built":"2022-01-02"}`)},
			on + "&by=age,band(age),month", `{"rows":[{"key":{"age":"1","band(age)":"<2","month":"2024-06"}}]}`,
		},
		{
			"a renewal before the issue keeps its dates",
			[]string{issue(fire), line("contract", "2", "renew", `,"effective":"2023-03-01"`)},
			earned, `{"total":{"premium":60},"rows":[]}`,
		},
		{
			"an unrated unit makes a row", unrated,
			on + "&by=category", `{"rows":[{"key":{"category":"bus"},"policies":0,"units":0,"unrated_units":1}]}`,
		},
		{"but not by cover", unrated, on + "&by=cover", `{"total":{"unrated_units":1},"rows":[]}`},
		{"and no cover selects it", unrated, on + "&where=cover:", `{"total":{"unrated_units":0}}`},
		{
			"the plate that entered last describes the vehicle",
			[]string{
				issue(rates),
				move("1", "enter", "2024-01-01", "A", `,"vin":"V","attributes":{"category":"car"}`),
				move("2", "enter", "2024-02-01", "B", `,"attributes":{"category":"truck"}`),
				move("3", "enter", "2024-03-01", "A", ""),
				move("4", "exit", "2024-03-01", "a", ""),
				move("5", "update", "2025-01-01", "B", `,"vin":"V"`),
			},
			policy, `{"units":1,"premium":200}`,
		},
		{
			"a plate not on risk is flagged",
			[]string{issue(rates), line("claim", "1", "valuation", `,"claim_id":"K","cover":"fire","occurred":"2024-02-01","plate":"Z","paid":5`)},
			earned, `{"total":{"claims":1,"flagged_claims":1,"incurred":5,"loss_ratio":null}}`,
		},
	} {
		t.Run(tc.name, func(t *testing.T) {
			book, err := newBook(tc.events...)
			if err != nil {
				t.Fatal(err)
			}
			check(t, book, tc.route, []byte(tc.want), acceptance.Exact)
		})
	}
}

func TestConflict(t *testing.T) {
	a, b := issue(`"client_id":"a"`), issue(`"client_id":"b"`)
	if _, err := newBook(a, b); err == nil {
		t.Error("two contents at one recorded_at were accepted")
	}
	book, err := newBook(a, line("contract", "1", "void", ""), b)
	if err != nil {
		t.Fatal(err)
	}
	if _, found, err := book.Answer("/v1/policies/P?on=2024-06-01"); found || err != nil {
		t.Errorf("voided policy: found %v, error %v", found, err)
	}
}
