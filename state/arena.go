package state

import "github.com/vigie-pricing/vigie/schemas"

// slab hands out slices that all die together. Folding a policy makes dozens of
// short lists, and collecting them one by one would cost more than the fold.
type slab[T any] struct{ chunk []T }

const (
	minChunkItems = 64
	// keptChunkItems lets go of what a whole fleet once needed.
	keptChunkItems = 4096
)

// take is an empty slice with room for n items, which hold old values.
func (s *slab[T]) take(n int) []T {
	if cap(s.chunk)-len(s.chunk) < n {
		s.chunk = make([]T, 0, max(n, 2*cap(s.chunk), minChunkItems))
	}
	start := len(s.chunk)
	s.chunk = s.chunk[:start+n]
	return s.chunk[start : start : start+n]
}

// one is a single item, which holds an old value.
func (s *slab[T]) one() *T { return &s.take(1)[:1][0] }

func (s *slab[T]) reset() {
	if s.chunk = s.chunk[:0]; cap(s.chunk) > keptChunkItems {
		s.chunk = nil
	}
}

// arena is the memory for decoded events and folded lists. A nil arena is the heap.
type arena struct {
	events     slab[schemas.Event]
	attributes slab[schemas.Attribute]
	covers     slab[schemas.Cover]
}

func (a *arena) reset() {
	a.events.reset()
	a.attributes.reset()
	a.covers.reset()
}

func (a *arena) decode(encoded string) (*schemas.Event, error) {
	var e *schemas.Event
	if a == nil {
		e = new(schemas.Event)
	} else {
		e = a.events.one()
	}
	return e, e.UnmarshalProto(encoded)
}

func (a *arena) copyOf(e *schemas.Event) *schemas.Event {
	copied := a.events.one()
	attributes, covers := copied.Attributes[:0], copied.Covers[:0]
	attributes, covers = append(attributes, e.Attributes...), append(covers, e.Covers...)
	*copied = *e
	copied.Attributes, copied.Covers = attributes, covers
	return copied
}

func (a *arena) patchAttributes(base, patch schemas.Attributes) schemas.Attributes {
	if len(patch) == 0 {
		return base
	}
	if a == nil {
		return base.AppendPatched(nil, patch)
	}
	return base.AppendPatched(a.attributes.take(len(base)+len(patch)), patch)
}

func (a *arena) patchCovers(base, patch []schemas.Cover) []schemas.Cover {
	if len(patch) == 0 {
		return base
	}
	var merged []schemas.Cover
	if a == nil {
		merged = make([]schemas.Cover, 0, len(base)+len(patch))
	} else {
		merged = a.covers.take(len(base) + len(patch))
	}
	for _, change := range patch {
		for len(base) > 0 && (base[0].Name != change.Name || base[0].Category != change.Category) && base[0].Compare(change) < 0 {
			merged, base = append(merged, base[0]), base[1:]
		}
		// A change with no name stands for its whole category.
		for len(base) > 0 && base[0].Category == change.Category && (change.Name == "" || base[0].Name == change.Name) {
			base = base[1:]
		}
		if !change.Removed {
			merged = append(merged, change)
		}
	}
	return append(merged, base...)
}
