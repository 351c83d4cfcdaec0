package e2e

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"net/url"
	"slices"
	"testing"
	"time"

	"github.com/vigie-pricing/vigie/internal/api"
	"github.com/vigie-pricing/vigie/internal/simulate"
	"github.com/vigie-pricing/vigie/internal/testkit/deployment"
	"github.com/vigie-pricing/vigie/schemas"
)

func figureNear(t *testing.T, figures map[string]any, name string, want, tolerance float64) {
	t.Helper()
	if got, isNumber := figures[name].(float64); !isNumber || math.Abs(got-want) > tolerance {
		t.Errorf("%s is %v, want %v within %v", name, figures[name], want, tolerance)
	}
}

// startDeveloping starts with a policy that expects one claim of 100 euros a day.
func startDeveloping(t *testing.T) *deployment.Deployment {
	t.Helper()
	d := deployment.Start(t, deployment.Options{})
	d.Publish([]byte(`{product: shop, valid_from: 2020-01-01, covers: {fire: {components: {all: {frequency: {base: 365}, severity: {base: 100}}}}}}`))
	d.Send(lines(`{"kind":"contract","policy_id":"P","event_id":"1","recorded_at":"2021-01-01T00:00:00Z","type":"issue","product":"shop",` +
		`"effective":"2021-01-01","expiry":"2024-01-01","covers":{"fire":{"premium":73000}}}`))
	return d
}

func valuationOf(occurred, reported, valued schemas.Date, status string, paid, reserve int) []byte {
	return fmt.Appendf(nil, `{"kind":"claim","policy_id":"P","event_id":"%[1]s/%[3]s","recorded_at":"2024-01-01T00:00:00Z","claim_id":"%[1]s","cover":"fire",`+
		`"occurred":"%[1]s","reported":"%[2]s","valued":"%[3]s","status":%[4]q,"paid":%[5]d,"reserve":%[6]d}`, occurred, reported, valued, status, paid, reserve)
}

// Each day's claim is reported after 10 days with a reserve of 50, and paid 100 after 30.
func TestDevelopmentOfARegularBook(t *testing.T) {
	d := startDeveloping(t)
	const december = "/v1/portfolio?from=2023-12-01&to=2024-01-01"
	d.Sync()
	total := decode[portfolio](t, d.OK(december, nil)).Total
	if figureNear(t, total, "ultimate_loss", 3100, 0); total["actual_to_expected_loss"] != nil {
		t.Errorf("with nothing observed, actual to expected is %v", total["actual_to_expected_loss"])
	}
	contains(t, d.Vigie(0, "develop").Stdout, "No covered claim")

	var events [][]byte
	for day, end := schemas.NewDate(2021, 1, 1), schemas.NewDate(2024, 1, 1); day+10 < end; day++ {
		if events = append(events, valuationOf(day, day+10, day+10, "open", 0, 50)); day+30 < end {
			events = append(events, valuationOf(day, day+10, day+30, "closed", 100, 0))
		}
	}
	d.Send(shuffled(1, events))
	d.Sync()
	for _, route := range []string{december, "/v1/portfolio?from=2023-01-01&to=2024-01-01&by=month,cover&where=month:2023-12", "/v1/portfolio?from=2022-12-01&to=2023-01-01&as_of=2022-12-31"} {
		total := decode[portfolio](t, d.OK(route, nil)).Total
		// The one imaginary claim of each pattern accounts for the tolerances.
		figureNear(t, total, "claims_to_date", 21, 0)
		figureNear(t, total, "incurred_to_date", 1100, 0)
		figureNear(t, total, "expected_claims_to_date", 21, 0.02)
		figureNear(t, total, "expected_loss_to_date", 1100, 3)
		figureNear(t, total, "ultimate_loss", 3100, 3)
		figureNear(t, total, "ultimate_loss_ratio", 0.5, 0.001)
	}
	contains(t, d.Vigie(0, "report", "--from=2023-12-01", "--to=2024-01-01").Stdout, "ultimate LR", "50.0%")

	book := decode[api.BookDevelopment](t, d.OK("/v1/development?measure=paid", nil))
	// Of last year's claims 20 were open at its end, and 10 were not reported.
	if book.Reserve != 3000 || *book.BFReserve != 3000 || *book.Prior != 109500 || book.Origins[2].Origin != "2023" || book.RunOff.Boni != -1000_00 {
		t.Errorf("the book's development is %+v", book)
	}
	contains(t, d.Vigie(0, "develop", "--show=run-off", "--bands=60", "--format=csv").Stdout, "open/closed,up to 60.00,over 60.00,20,-1000.00\n")
	contains(t, d.Vigie(0, "develop", "--show=delays", "--format=csv").Stdout, "fire,1085,9.99")
	contains(t, d.Vigie(0, "develop", "--measure=count", "--show=triangle", "--format=csv").Stdout, "2021,1,355,365\n2021,2,365,365\n")
	contains(t, d.Vigie(2, "develop", "--exclude=1999").Stderr, "2021, 2022, 2023")
	contains(t, d.Vigie(2, "develop", "--where=year:2022").Stderr, "as_of")

	// A triangle that was written out gives the same result as a file.
	monthly := []string{"develop", "--grain=month", "--as-of=2023-10-30", "--origins=14"}
	file := write(t, "triangle.csv", d.Vigie(0, append(monthly, "--show=triangle", "--format=csv")...).Stdout)
	contains(t, d.Vigie(0, monthly...).Stdout, d.Vigie(0, "develop", file).Stdout)

	route := "/v1/development?grain=quarter&diagonals=4&tail=1.01"
	then, knownAt := d.OK(route, nil), "&known_at="+url.QueryEscape(time.Now().Format(time.RFC3339Nano))
	d.Send([][]byte{valuationOf(schemas.NewDate(2023, 1, 5), schemas.NewDate(2023, 1, 15), schemas.NewDate(2024, 2, 1), "open", 100, 900)})
	if d.Sync(); !bytes.Equal(d.OK(route+knownAt, nil), then) || bytes.Equal(d.OK(route, nil), then) {
		t.Error("a later valuation must change the triangle, but not as it was known")
	}
}

// History that has one valuation a claim, all on the day it was loaded, shows no development.
func TestDevelopmentOfLoadedHistory(t *testing.T) {
	d := startDeveloping(t)
	var events [][]byte
	for day, end := schemas.NewDate(2021, 1, 1), schemas.NewDate(2024, 1, 1); day < end; day++ {
		events = append(events, valuationOf(day, day, end-1, "closed", 100, 0))
	}
	d.Send(events)
	d.Sync()
	total := decode[portfolio](t, d.OK("/v1/portfolio?from=2023-12-22&to=2024-01-01", nil)).Total
	figureNear(t, total, "ultimate_loss", 1000, 0)
	// With claims of one size, both intervals are the Poisson limits of 10.
	for _, name := range []string{"actual_to_expected_claims", "actual_to_expected_loss"} {
		figureNear(t, total, name+"_low", 0.4795, 0.002)
		figureNear(t, total, name+"_high", 1.8390, 0.002)
	}
	contains(t, string(d.OK("/v1/development", nil)), `"cumulative":[null,null,36500]`, "with no link ratio")
}

func TestUltimateIsNearTheTruth(t *testing.T) {
	deployment.SkipUnderRace(t)
	book, err := simulate.New(simulate.Config{Seed: 1, Policies: 8000, From: schemas.NewDate(2022, 1, 1)})
	if err != nil {
		t.Fatal(err)
	}
	d := deployment.Start(t, deployment.Options{})
	for _, tariff := range simulate.Tariffs() {
		d.Publish(tariff.Text)
	}
	var events [][]byte
	for event := range book.Until(schemas.NewDate(2026, 1, 1).Time()) {
		events = append(events, event.AppendJSON(nil))
	}
	for some := range slices.Chunk(events, 10_000) {
		d.Send(some)
	}
	d.Sync()
	var truth float64
	for _, year := range book.Truth().Years {
		if year.Year == 2025 {
			truth += year.UltimateCost.Euros()
		}
	}
	year := decode[portfolio](t, d.OK("/v1/portfolio?from=2025-01-01&to=2026-01-01", nil)).Total
	figureNear(t, year, "ultimate_loss", truth, 0.04*truth)
	if year["incurred"].(float64) > 0.93*truth {
		t.Error("incurred is itself near the truth, so this test shows nothing")
	}
	month := decode[portfolio](t, d.OK("/v1/portfolio?from=2025-12-01&to=2026-01-01", nil)).Total
	figureNear(t, month, "actual_to_expected_claims", 1, 0.15)
	if month["actual_to_expected_loss_low"].(float64) > 1 || month["actual_to_expected_loss_high"].(float64) < 1 {
		t.Errorf("the last month is %v", month)
	}
	t.Logf("2025: incurred %.0f, ultimate %.0f, truth %.0f; December: %v claims of %.1f expected, %.1f to date",
		year["incurred"], year["ultimate_loss"], truth, month["claims"], month["expected_claims"], month["expected_claims_to_date"])

	for _, name := range []string{"ultimate_loss", "actual_to_expected_claims", "actual_to_expected_claims_low", "actual_to_expected_loss_low", "actual_to_expected_loss_high"} {
		page := decode[portfolio](t, d.OK("/v1/portfolio?from=2025-01-01&to=2026-01-01&by=product,month&limit=30&measures=ultimate_loss&sort=-"+name, nil))
		if !slices.IsSortedFunc(page.Rows, func(a, b map[string]any) int { return cmp.Compare(b[name].(float64), a[name].(float64)) }) {
			t.Errorf("the rows are not sorted by %s", name)
		}
		figureNear(t, page.Total, "ultimate_loss", year["ultimate_loss"].(float64), 0)
	}
}

func TestDevelopAFile(t *testing.T) {
	run := func(status int, content string, flags ...string) string {
		t.Helper()
		outcome := deployment.Run(t, nil, "vigie", append([]string{"develop", write(t, "triangle.csv", content)}, flags...)...)
		if outcome.Status != status {
			t.Errorf("%q with %q exits with %d: %s", content, flags, outcome.Status, outcome.Stderr)
		}
		return outcome.Stdout + outcome.Stderr
	}
	const french = "Origin;Dev;Cumulative;Plan\r\n2021;12;1 000,00;\r\n2021;24;2 000,00;2000\r\n2022;12;1 500,50;4000\r\n2022;24;;\r\n"
	answer := decode[map[string]any](t, []byte(run(0, french, "--format=json", "--prior=plan")))
	figureNear(t, answer, "reserve", 1500.5, 0)
	figureNear(t, answer, "bf_reserve", 2000, 0)
	contains(t, run(0, french, "--tail=1.5"), "total", "4,001.00", "Tail factor: 1.5")
	contains(t, run(1, "origin,dev,cumulative\n1,1,5\n1,2,many\n"), "line 3: cumulative", "many")
	contains(t, run(1, "origin;dev;cumulative\n1;1;5.012\n1;2;8,269\n"), "line ", "--decimal")
	contains(t, run(1, "origin,dev,paid\n1,1,5\n"), "cumulative")
	contains(t, run(2, french, "--grain=month"), "live book")
}
