package cli

import (
	"cmp"
	"encoding/json"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/vigie-pricing/vigie/internal/cli/render"
	"github.com/vigie-pricing/vigie/internal/mapping"
	"github.com/vigie-pricing/vigie/internal/warehouse"
	"github.com/vigie-pricing/vigie/schemas"
)

// trial is what a load would send.
type trial struct {
	Files         []mapping.Summary        `json:"files"`
	Examples      []json.RawMessage        `json:"examples"`
	Events        int                      `json:"events"`
	Types         []*typeTotals            `json:"types"`
	Covers        []*coverTotals           `json:"covers"`
	RejectedCount int                      `json:"rejected_count"`
	Causes        []*warehouse.RejectCause `json:"causes"`

	covers map[string]*coverTotals
	causes map[string]*warehouse.RejectCause
}

// typeTotals go from the first to the last day of effect or of occurrence.
type typeTotals struct {
	Kind   schemas.Kind `json:"kind"`
	Type   schemas.Type `json:"type"`
	Events int          `json:"events"`
	First  schemas.Date `json:"first,omitempty"`
	Last   schemas.Date `json:"last,omitempty"`
}

// coverTotals add up every event, as a spreadsheet adds up rows: they are not the book's.
type coverTotals struct {
	Cover          string        `json:"cover"`
	Events         int           `json:"events"`
	Premium        schemas.Cents `json:"premium"`
	TechnicalPrice schemas.Cents `json:"technical_price"`
	Paid           schemas.Cents `json:"paid"`
	Reserve        schemas.Cents `json:"reserve"`
	Recovered      schemas.Cents `json:"recovered"`
}

// mostGroups keeps a column that was taken for covers by mistake from filling the memory.
const mostGroups = 200

func newTrial() *trial {
	return &trial{
		Files: []mapping.Summary{}, Examples: []json.RawMessage{}, Types: []*typeTotals{}, Covers: []*coverTotals{}, Causes: []*warehouse.RejectCause{},
		covers: map[string]*coverTotals{}, causes: map[string]*warehouse.RejectCause{},
	}
}

func (t *trial) Event(e *schemas.Event, _ int) error {
	const mostExamples = 3
	if t.Events++; len(t.Examples) < mostExamples {
		t.Examples = append(t.Examples, e.AppendJSON(nil))
	}
	at := slices.IndexFunc(t.Types, func(own *typeTotals) bool { return own.Kind == e.Kind && own.Type == e.Type })
	day := cmp.Or(e.Effective, e.Occurred)
	if at < 0 {
		at, t.Types = len(t.Types), append(t.Types, &typeTotals{Kind: e.Kind, Type: e.Type, First: day})
	}
	own := t.Types[at]
	own.Events, own.First, own.Last = own.Events+1, min(own.First, day), max(own.Last, day)
	for _, cover := range e.Covers {
		if !cover.Removed {
			c := t.cover(strings.TrimSpace(cover.Category + " " + cover.Name))
			c.Premium, c.TechnicalPrice = c.Premium+cover.Premium, c.TechnicalPrice+cover.TechnicalPrice
		}
	}
	if e.Cover != "" {
		c := t.cover(e.Cover)
		c.Paid, c.Reserve, c.Recovered = c.Paid+e.Paid, c.Reserve+e.Reserve, c.Recovered+e.Recovered
	}
	return nil
}

// cover counts one more event on a cover.
func (t *trial) cover(name string) *coverTotals {
	if t.covers[name] == nil && len(t.covers) >= mostGroups {
		name = "(others)"
	}
	if t.covers[name] == nil {
		t.covers[name] = &coverTotals{Cover: name}
		t.Covers = append(t.Covers, t.covers[name])
	}
	t.covers[name].Events++
	return t.covers[name]
}

var reasonValues = regexp.MustCompile(warehouse.ReasonValues)

func (t *trial) Reject(r schemas.Reject, _ int) error {
	t.RejectedCount++
	if key := r.Source + r.Field + reasonValues.ReplaceAllString(r.Reason, ""); t.causes[key] != nil {
		t.causes[key].Count++
	} else if len(t.causes) < mostGroups {
		t.causes[key] = &warehouse.RejectCause{Source: r.Source, Field: r.Field, Count: 1, Reason: r.Reason, Position: r.Position, Record: excerpt(string(r.Record))}
		t.Causes = append(t.Causes, t.causes[key])
	}
	return nil
}

func (t *trial) print(o Output) error {
	slices.SortFunc(t.Covers, func(a, b *coverTotals) int { return cmp.Compare(a.Cover, b.Cover) })
	slices.SortStableFunc(t.Causes, func(a, b *warehouse.RejectCause) int { return cmp.Compare(b.Count, a.Count) })
	err := o.printValue(t, view{render.TrialGrid, func(p *render.Page, v render.Value) {
		p.Trial(v)
		if len(t.Examples) > 0 {
			p.Line("")
			p.Line("The first events:")
		}
		for _, example := range t.Examples {
			p.Line("%s", example)
		}
		if p.Line(""); len(t.Causes) > 0 {
			p.Line("The rejects, by cause:")
			printCauses(p, v.Get("causes"))
			p.Line("")
		}
		p.Line("%s would be accepted, %s rejected. Nothing was sent.", render.Count(t.Events, "event"), render.Thousands(strconv.Itoa(t.RejectedCount)))
	}})
	if err == nil && t.RejectedCount > 0 {
		return fmt.Errorf("%s would be rejected", render.Count(t.RejectedCount, "line"))
	}
	return err
}
