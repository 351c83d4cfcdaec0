package e2e

import (
	"encoding/json"
	"math/rand/v2"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/vigie-pricing/vigie/internal/jsontree"
	"github.com/vigie-pricing/vigie/internal/testkit/acceptance"
	"github.com/vigie-pricing/vigie/internal/testkit/deployment"
	"github.com/vigie-pricing/vigie/internal/testkit/naive"
)

func TestMain(m *testing.M) { os.Exit(deployment.Main(m)) }

// agreeWithOracle compares routes with the naive day-by-day computation.
func agreeWithOracle(t *testing.T, d *deployment.Deployment, tariffs, events [][]byte, routes []string) {
	t.Helper()
	oracle, err := naive.New(tariffs, events)
	if err != nil {
		t.Fatal(err)
	}
	for _, route := range routes {
		want, found, err := oracle.Answer(route)
		if err != nil {
			t.Fatal(err)
		}
		got := d.Call(route, nil)
		if wantStatus := map[bool]int{true: http.StatusOK, false: http.StatusNotFound}[found]; got.Status != wantStatus {
			t.Errorf("%s answered %d, want %d: %s", route, got.Status, wantStatus, got.Body)
		} else if found {
			report(t, route, acceptance.Diff(want, got.Body, acceptance.Exact))
		}
	}
}

func report(t *testing.T, route string, differences []string) {
	t.Helper()
	if len(differences) > 0 {
		t.Errorf("%s:\n%s", route, strings.Join(differences[:min(len(differences), 8)], "\n"))
	}
}

func shuffled(seed uint64, events [][]byte) [][]byte {
	events = slices.Clone(events)
	rand.New(rand.NewPCG(seed, 0)).Shuffle(len(events), func(i, j int) { events[i], events[j] = events[j], events[i] })
	return events
}

func lines(texts ...string) (list [][]byte) {
	for _, text := range texts {
		list = append(list, []byte(text))
	}
	return list
}

func decode[T any](t *testing.T, body []byte) (value T) {
	t.Helper()
	if err := json.Unmarshal(body, &value); err != nil {
		t.Fatalf("%v in %s", err, body)
	}
	return value
}

func write(t *testing.T, name, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func contains(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("missing %q in:\n%s", part, text)
		}
	}
}

// startSmall starts with the small acceptance case: the van policy P1 and the fleet F1.
func startSmall(t *testing.T, options deployment.Options) *deployment.Deployment {
	t.Helper()
	d, small := deployment.Start(t, options), acceptanceCase("small")
	d.Publish(small.Tariffs...)
	d.Send(small.Events)
	d.Sync()
	return d
}

func acceptanceCase(name string) acceptance.Case {
	cases := acceptance.Cases()
	return cases[slices.IndexFunc(cases, func(c acceptance.Case) bool { return c.Name == name })]
}

// member follows a path with dots in it. In a list, a step is a position or the first member of an item.
func member(t *testing.T, body []byte, path string) jsontree.Value {
	t.Helper()
	v, err := jsontree.Parse(body)
	if err != nil {
		t.Fatalf("%v in %s", err, body)
	}
	for step := range strings.FieldsFuncSeq(path, func(r rune) bool { return r == '.' }) {
		at, err := strconv.Atoi(step)
		if err != nil {
			at = slices.IndexFunc(v.Items, func(item jsontree.Value) bool { return len(item.Items) > 0 && item.Items[0].Text == step })
		}
		switch {
		case v.Names != nil:
			v = v.Get(step)
		case at >= 0 && at < len(v.Items):
			v = v.Items[at]
		default:
			t.Fatalf("no %s in %s", path, body)
		}
	}
	return v
}
