package book

import (
	"cmp"
	"slices"

	"github.com/vigie-pricing/vigie/internal/records"
	"github.com/vigie-pricing/vigie/internal/tariff"
	"github.com/vigie-pricing/vigie/schemas"
	"github.com/vigie-pricing/vigie/state"
)

// History is a policy's standing events and the tariffs in force. It shares no
// memory with the book.
type History struct {
	Events  []*schemas.Event
	Tariffs tariff.Set
}

// History reads all of a policy's events.
func (b *Book) History(policyID string) (*History, error) {
	store, err := b.stores.Open(policyID)
	if err != nil {
		return nil, err
	}
	events, err := state.Events(store)
	return &History{Events: events, Tariffs: b.Tariffs()}, err
}

// Replay runs the events through a new book in the order in which they were
// recorded, and visits each with its results.
func (h *History) Replay(visit func(*schemas.Event, []*schemas.Result)) error {
	slices.SortFunc(h.Events, func(a, b *schemas.Event) int {
		return cmp.Or(cmp.Compare(a.RecordedAt, b.RecordedAt), cmp.Compare(a.Type, b.Type), cmp.Compare(a.EventID, b.EventID))
	})
	b, err := Open(Memory{}, nil)
	if err != nil {
		return err
	}
	b.settled.tariffs = h.Tariffs
	for i, event := range h.Events {
		var out Collector
		err := b.Apply(int64(i), event.PolicyID, string(records.AppendEventEntry(nil, event.RecordedAt, event)), &out)
		if err = cmp.Or(err, out.Err); err != nil {
			return err
		}
		visit(event, out.Results)
	}
	return nil
}

// Collector is an [Output] that decodes all results.
type Collector struct {
	Results []*schemas.Result
	Err     error
}

// Wants everything.
func (*Collector) Wants(int64) bool { return true }

// Hold drops a holding.
func (*Collector) Hold([]byte) {}

// Emit keeps a result.
func (c *Collector) Emit(_ string, encoded []byte) {
	result := new(schemas.Result)
	c.Results, c.Err = append(c.Results, result), cmp.Or(c.Err, result.UnmarshalProto(string(encoded)))
}
