package e2e

import (
	"bytes"
	"context"
	"fmt"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"

	"github.com/vigie-pricing/vigie/internal/cube"
	"github.com/vigie-pricing/vigie/internal/drift"
	"github.com/vigie-pricing/vigie/internal/experience"
	"github.com/vigie-pricing/vigie/internal/measure"
	"github.com/vigie-pricing/vigie/internal/simulate"
	"github.com/vigie-pricing/vigie/internal/testkit/deployment"
	"github.com/vigie-pricing/vigie/internal/testkit/stories"
	"github.com/vigie-pricing/vigie/internal/warehouse"
	"github.com/vigie-pricing/vigie/schemas"
)

func inMemory(d *deployment.Deployment) bool {
	return strings.Contains(string(d.OK("/v1/status", nil)), `"in_memory":true`)
}

// The book in memory and ClickHouse's SQL share no arithmetic. With known_at, SQL answers.
func TestMemoryAndClickHouseAgree(t *testing.T) {
	deployment.SkipUnderRace(t)
	d, story := deployment.Start(t, deployment.Options{Separate: true}), stories.Generate(33, 20)
	book, err := simulate.New(simulate.Config{Seed: 3, Policies: 500, From: schemas.NewDate(2023, 1, 1)})
	if err != nil {
		t.Fatal(err)
	}
	events := story.Events
	for event := range book.Until(schemas.NewDate(2025, 7, 1).Time()) {
		events = append(events, event.AppendJSON(nil))
	}
	for _, file := range simulate.Tariffs() {
		d.Publish(file.Text)
	}
	// Half of the book comes from ClickHouse at a restart, and the rest follows through Kafka.
	events = shuffled(1, events)
	d.Send(events[:len(events)/2])
	d.Sync()
	d.OK("/v1/credibility/estimates?wait=true", []byte(`{"product": "van", "years": 2, "approve": true}`))
	d.Stop()
	d.Restart()
	d.Send(events[len(events)/2:])
	d.Publish(story.Tariffs...)
	d.Sync()
	deployment.Eventually(t, "the book in memory", func() bool { return inMemory(d) })

	random := rand.New(rand.NewPCG(7, 7))
	routes := []string{
		"/v1/development?grain=quarter&as_of=2025-05-20&where=cover:glass", "/v1/development?measure=count&grain=month&origins=9&as_of=2025-03-31",
		"/v1/claims?limit=30&offset=5&where=year:2024", "/v1/claims?standing=uncovered,cover_not_held", "/v1/tail?where=product:van",
	}
	for range 40 {
		routes = append(routes, randomReport(random))
	}
	for _, route := range routes {
		if got, want := d.OK(route, nil), d.OK(route+"&known_at=2200-01-01T00:00:00Z", nil); !bytes.Equal(got, want) {
			at := 0
			for at < min(len(got), len(want)) && got[at] == want[at] {
				at++
			}
			t.Errorf("%s from memory is\n%.300s\nand from ClickHouse\n%.300s", route, got[max(at-150, 0):], want[max(at-150, 0):])
		}
	}
	compareReaders(t, d.DSN())
}

func randomReport(random *rand.Rand) string {
	pick := func(among ...string) string { return among[random.IntN(len(among))] }
	names := []string{"product", "cover", "zone", "policy_id", "client_id", "plate", "tenure", "new_business", "band(vehicle_age)", "year", "month", "unpriced_reason", "nothing"}
	filters := []string{"", "", "zone:north&where=zone:", "cover:glass&where=cover:liability", "year:2024", "month:2024-02&where=month:2025-01", "product:fleet", "unpriced_reason:"}
	day := schemas.NewDate(2023, 11, 1) + schemas.Date(random.IntN(500))
	route, measures := fmt.Sprintf("/v1/portfolio?from=%s&to=%s&as_of=2025-02-10", day, day+schemas.Date(1+random.IntN(500))), measure.Earned
	if random.IntN(2) == 0 {
		route, measures = fmt.Sprint("/v1/portfolio?on=", day), measure.InForce
		names, filters = append(names, "ap_tp_band", "ap_tp_band"), append(filters, "ap_tp_band:0.95&where=ap_tp_band:1")
	}
	first := pick(names...)
	if route += "&by=" + first + "," + pick(append(names, "", "", "")...); random.IntN(2) == 0 {
		sort := pick(first, "premium", "ap_tp", "shortfall", measures[random.IntN(8)].Name)
		route += fmt.Sprintf("&sort=%s%s&limit=%d&offset=%d", pick("", "-"), sort, 1+random.IntN(20), random.IntN(3))
	}
	if filter := pick(filters...); filter != "" {
		route += "&where=" + filter
	}
	return route
}

// compareReaders covers what has no known_at.
func compareReaders(t *testing.T, dsn string) {
	ctx, memory := t.Context(), cube.New()
	store, err := warehouse.Open(warehouse.Config{DSN: dsn}, 1)
	if err == nil {
		defer store.Close()
		err = store.Standing(ctx, func(r *schemas.Result) error { memory.Restore(r); return nil })
	}
	if err != nil {
		t.Fatal(err)
	}
	window := func(product string, days int) func() (any, error) {
		return func() (any, error) {
			from := schemas.NewDate(2024, 1, 1)
			w, err := store.Window(ctx, warehouse.WindowQuery{Product: product, Variables: []string{"zone", "cover", "tenure"}, Period: schemas.Period{From: from, To: from + schemas.Date(days)}})
			if err != nil {
				return nil, err
			}
			return stepSums(w), nil
		}
	}
	for name, read := range map[string]func() (any, error){
		"a day's window": window("fleet", 1), "a long window": window("van", 200),
		"the extents": func() (any, error) { return store.Extents(ctx, schemas.NewDate(2025, 3, 1)) },
		"the credibility data": func() (any, error) {
			return store.CredibilityData(ctx, experience.NewSet(0, experience.Parameters{
				Settings: experience.Settings{Product: "fleet", Years: 2, Indexation: 0.03}, Until: schemas.NewDate(2025, 2, 1), Covers: []string{"damage", "glass"},
			}))
		},
		"a search": func() (any, error) { return store.Search(ctx, "12", 30) },
		"the names": func() (any, error) {
			outlines, err := store.Outlines(ctx)
			names := map[string]bool{}
			for _, outline := range outlines {
				for name := range outline.Levels {
					names[name] = true
				}
			}
			return names["band(vehicle_age)"] && names["plate"] && names["tenure"] && !names["cover"], err
		},
	} {
		store.Memory = nil
		want, err := read()
		store.Memory = func(context.Context) *cube.Cube { return memory }
		if got, otherErr := read(); err != nil || otherErr != nil || !reflect.DeepEqual(got, want) || reflect.ValueOf(want).IsZero() {
			t.Errorf("%s from memory is %.500v, %v, and from ClickHouse %.500v, %v", name, fmt.Sprint(got), otherErr, fmt.Sprint(want), err)
		}
	}
}

// stepSums do not depend on how steps are split or numbered.
func stepSums(w *drift.Window) (sums map[string]int64) {
	for _, s := range w.Steps {
		add := func(name string, amount int64) {
			if sums == nil {
				sums = map[string]int64{}
			}
			if key := fmt.Sprint(w.Cells[s.Cell], s.Day, s.NewBusiness, name); amount != 0 {
				sums[key] += amount
			}
		}
		for i, amount := range []int64{s.Units, int64(s.Premium), int64(s.UnpricedPremium), int64(s.TechnicalPrice), s.Started.Units, s.Started.Vehicles, int64(s.Started.Premium), int64(s.Started.ListPremium)} {
			add(fmt.Sprint(i), amount)
		}
		for i, expected := range s.Expected {
			add(w.Covers[i]+" claims", expected.Nanoclaims)
			add(w.Covers[i]+" loss", int64(expected.Loss))
		}
	}
	for _, c := range w.Claims {
		sums[fmt.Sprint(w.Cells[c.Cell], w.Covers[c.Cover], c.PolicyID, c.ClaimID, c.Occurred, c.Reported, c.Valuations)]++
	}
	for key, sum := range sums {
		if sum == 0 {
			delete(sums, key)
		}
	}
	return sums
}

func TestBookLargerThanItsMemoryIsLeftToClickHouse(t *testing.T) {
	d := deployment.Start(t, deployment.Options{MonitorFlags: []string{"--report-memory-mb=1"}})
	var events [][]byte
	for i := range 5000 {
		events = append(events, issue(fmt.Sprintf("%0100d", i), "north", 100))
	}
	d.Send(events)
	d.Sync()
	deployment.Eventually(t, "the memory to be given up", func() bool { return !inMemory(d) })
	contains(t, string(d.OK("/v1/portfolio", nil)), `"policies":5000`)
	contains(t, string(d.OK("/explorer", nil)), "€500,000")
}
