package book

import (
	"cmp"
	"slices"

	"github.com/vigie-pricing/vigie/schemas"
	"github.com/vigie-pricing/vigie/state"
)

// Sketch is one policy after another, folded from its events away from its pricer, to try
// things on. The zero value is ready; it is not safe for concurrent use.
type Sketch struct {
	// Events are those that stand, and LastRecorded the latest of their times.
	Events       []*schemas.Event
	LastRecorded schemas.Instant

	folder  state.Folder
	store   *overlay
	policy  *state.Policy
	encoded []byte
}

// Load starts afresh with a policy's events, which it sorts.
func (s *Sketch) Load(events []*schemas.Event) (err error) {
	// Contracts and full lists go first, or each would redraw the whole fleet.
	rank := func(e *schemas.Event) schemas.Kind {
		if e.Type == schemas.TypeList {
			return schemas.KindContract
		}
		return e.Kind
	}
	slices.SortStableFunc(events, func(a, b *schemas.Event) int { return cmp.Compare(rank(a), rank(b)) })
	s.Events, s.LastRecorded, s.store = events, 0, new(overlay)
	s.policy, err = s.folder.Open(s.store)
	for i := 0; err == nil && i < len(events); i++ {
		err = s.Add(events[i])
	}
	return err
}

// Add folds in one more event.
func (s *Sketch) Add(event *schemas.Event) error {
	s.LastRecorded, s.encoded = max(s.LastRecorded, event.RecordedAt), event.AppendProto(s.encoded[:0])
	s.folder.ReadsHistory, s.folder.Places = nil, nil
	_, err := s.folder.Apply(s.policy, s.store, string(s.encoded))
	return err
}

type everyPlace struct{}

func (everyPlace) ReadsPlaces(string) bool                { return true }
func (everyPlace) Regrades(*state.Span, state.Trail) bool { return false }

// On is the policy itself and then its vehicles on a day, each with its claims, or nothing if it
// is not in force. The spans are valid until the sketch is used again.
func (s *Sketch) On(day schemas.Date) (spans []*state.Span, err error) {
	s.folder.ReadsHistory, s.folder.Places = func(string) bool { return true }, everyPlace{}
	picture, err := s.folder.Picture(s.policy, s.store, day)
	if err != nil {
		return nil, err
	}
	for _, unit := range picture.Units {
		if at := slices.IndexFunc(unit.Spans, func(span state.Span) bool { return span.Holds(day) }); at >= 0 {
			spans = append(spans, &unit.Spans[at])
		}
	}
	return spans, nil
}
