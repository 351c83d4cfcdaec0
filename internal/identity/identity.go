// Package identity settles which of an event's versions stands, whatever their order.
package identity

import (
	"bytes"
	"cmp"

	"github.com/vigie-pricing/vigie/schemas"
)

// Version is an event with its canonical encoding. The zero value is none.
type Version struct {
	*schemas.Event
	Encoded string
}

// Live is the event, or nil for none or a void.
func (v Version) Live() *schemas.Event {
	if v.Event == nil || v.Type == schemas.TypeVoid {
		return nil
	}
	return v.Event
}

// beats settles a tie on the recording time.
func (v Version) beats(other Version) bool {
	if other.Event == nil {
		return true
	}
	if void := v.Type == schemas.TypeVoid; void != (other.Type == schemas.TypeVoid) {
		return void
	}
	// As JSON, so that anyone can tell which will win.
	return bytes.Compare(v.AppendJSON(nil), other.AppendJSON(nil)) > 0
}

// Identity is what is remembered of an event: the version that stands and, in a
// conflict, the best of the others. Both depend only on the set of versions seen.
type Identity struct{ Standing, Rival Version }

// Admit is the identity once it has seen a version. The linker's last word on an event beats any recording time.
func (id Identity) Admit(v Version) Identity {
	if id.Standing.Event == nil {
		return Identity{Standing: v}
	}
	switch order := cmp.Or(cmp.Compare(v.Link, id.Standing.Link), cmp.Compare(v.RecordedAt, id.Standing.RecordedAt)); {
	case order > 0:
		return Identity{Standing: v}
	case order < 0 || v.Encoded == id.Standing.Encoded:
		return id
	case v.beats(id.Standing):
		return Identity{Standing: v, Rival: id.Standing}
	case v.beats(id.Rival):
		return Identity{Standing: id.Standing, Rival: v}
	}
	return id
}
