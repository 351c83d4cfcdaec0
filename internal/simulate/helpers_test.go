package simulate

import (
	"math"
	"slices"
	"testing"

	"github.com/vigie-pricing/vigie/schemas"
)

var start = schemas.NewDate(2023, 1, 1)

func newBook(t testing.TB, config Config) *Book {
	t.Helper()
	b, err := New(config)
	if err != nil {
		t.Fatal(err)
	}
	return b
}

// run is a book's first years.
func run(t testing.TB, config Config, years int) (*Book, []*schemas.Event) {
	t.Helper()
	b := newBook(t, config)
	return b, slices.Collect(b.Until(config.From.AddYears(years).Time()))
}

func lines(events []*schemas.Event) []string {
	texts := make([]string, len(events))
	for i, e := range events {
		texts[i] = string(e.AppendJSON(nil))
	}
	return texts
}

// standing is the last version of each event, without those voided.
func standing(events []*schemas.Event) []*schemas.Event {
	last := map[[2]string]*schemas.Event{}
	for _, e := range events {
		last[[2]string{e.PolicyID, e.EventID}] = e
	}
	return slices.DeleteFunc(slices.Clone(events), func(e *schemas.Event) bool {
		return e.Type == schemas.TypeVoid || last[[2]string{e.PolicyID, e.EventID}] != e
	})
}

func between(t *testing.T, what string, got, least, most float64) {
	t.Helper()
	t.Logf("%s: %.4g", what, got)
	if math.IsNaN(got) || got < least || got > most {
		t.Errorf("%s is %.6g, want %.6g to %.6g", what, got, least, most)
	}
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	between(t, what, got, want-tolerance, want+tolerance)
}

// quotient is a ratio of sums.
type quotient struct{ above, below float64 }

// quotients are kept by name.
type quotients map[string]quotient

func (q quotients) add(name string, above, below float64) {
	q[name] = quotient{q[name].above + above, q[name].below + below}
}

// count adds one case to a share.
func (q quotients) count(name string, hit bool) {
	if hit {
		q.add(name, 1, 1)
	} else {
		q.add(name, 0, 1)
	}
}

func (q quotients) of(name string) float64 { return q[name].above / q[name].below }
