package stories_test

import (
	"encoding/json"
	"reflect"
	"slices"
	"testing"

	"github.com/vigie-pricing/vigie/internal/testkit/acceptance"
	"github.com/vigie-pricing/vigie/internal/testkit/naive"
	"github.com/vigie-pricing/vigie/internal/testkit/stories"
)

// ask returns the oracle's answer to each route, and {} where it is not found.
func ask(t testing.TB, tariffs, events [][]byte, routes []string) [][]byte {
	t.Helper()
	book, err := naive.New(tariffs, events)
	if err != nil {
		t.Fatal(err)
	}
	var answers [][]byte
	for _, route := range routes {
		answer, found, err := book.Answer(route)
		if err != nil {
			t.Fatal(err)
		}
		if !found {
			answer = []byte("{}")
		}
		answers = append(answers, answer)
	}
	return answers
}

func TestDeterministic(t *testing.T) {
	for seed := range uint64(5) {
		if !reflect.DeepEqual(stories.Generate(seed, 12), stories.Generate(seed, 12)) {
			t.Errorf("seed %d gave two stories", seed)
		}
	}
}

func TestStoriesReachTheAwkwardMeasures(t *testing.T) {
	const seeds = 8
	seen := map[string]int{} // measure to the number of stories where it is not zero
	for seed := range uint64(seeds) {
		s := stories.Generate(seed, 12)
		nonZero := map[string]bool{}
		for _, answer := range ask(t, s.Tariffs, s.Events, s.Routes) {
			var body struct{ Total map[string]float64 }
			if err := json.Unmarshal(answer, &body); err != nil {
				t.Fatal(err)
			}
			for measure, value := range body.Total {
				if value != 0 && !nonZero[measure] {
					nonZero[measure] = true
					seen[measure]++
				}
			}
		}
	}
	for _, measure := range []string{
		"technical_price", "unpriced_premium", "unmodelled_premium", "unrated_units", "claims", "uncovered_claims", "flagged_claims",
	} {
		if seen[measure] < seeds/2 {
			t.Errorf("%s is non-zero in %d stories of %d", measure, seen[measure], seeds)
		}
	}
}

func TestEventsAreValid(t *testing.T) {
	for seed := range uint64(50) {
		s := stories.Generate(seed, 12)
		ask(t, s.Tariffs, s.Events, nil) // fails on a conflict
		for _, line := range s.Events {
			var e struct {
				Type, Effective, Expiry, Occurred, Reported string
				Covers, Rates                               map[string]any
			}
			if err := json.Unmarshal(line, &e); err != nil {
				t.Fatal(err)
			}
			badExpiry := e.Expiry != "" && (e.Expiry <= e.Effective || e.Type != "issue" && e.Type != "renew" && e.Type != "period")
			if badExpiry || e.Reported != "" && e.Reported < e.Occurred || e.Covers != nil && e.Rates != nil {
				t.Errorf("seed %d: %s", seed, line)
			}
		}
	}
}

func TestStoriesShareAServer(t *testing.T) {
	s, other := stories.Generate(1, 8), stories.Generate(11, 8)
	alone := ask(t, s.Tariffs, s.Events, s.Routes)
	events := slices.Concat(s.Events, other.Events)
	slices.Reverse(events)
	together := ask(t, slices.Concat(s.Tariffs, other.Tariffs), events, s.ScopedRoutes())
	for i, route := range s.Routes {
		for _, line := range acceptance.Diff(alone[i], together[i], acceptance.Exact) {
			t.Errorf("%s: %s", route, line)
		}
	}
}

func BenchmarkOracle(b *testing.B) {
	for seed := uint64(0); b.Loop(); seed++ {
		s := stories.Generate(seed, 12)
		ask(b, s.Tariffs, s.Events, s.Routes)
	}
}
