package state

import (
	"bytes"
	"fmt"

	"github.com/vigie-pricing/vigie/internal/wire"
	"github.com/vigie-pricing/vigie/schemas"
)

// version is an event with its canonical encoding. The zero value is none.
type version struct {
	*schemas.Event
	encoded string
}

// live is the event, or nil for none or a void.
func (v version) live() *schemas.Event {
	if v.Event == nil || v.Type == schemas.TypeVoid {
		return nil
	}
	return v.Event
}

// beats settles a tie on the recording time.
func (v version) beats(other version) bool {
	if other.Event == nil {
		return true
	}
	if void := v.Type == schemas.TypeVoid; void != (other.Type == schemas.TypeVoid) {
		return void
	}
	// As JSON, so that anyone can tell which will win.
	return bytes.Compare(v.AppendJSON(nil), other.AppendJSON(nil)) > 0
}

// identity is what is remembered of an event: the version that stands and, in a
// conflict, the best of the others. Both depend only on the set of versions seen.
type identity struct{ standing, rival version }

// admit is the identity once it has seen a version.
func (id identity) admit(v version) identity {
	switch {
	case id.standing.Event == nil || v.RecordedAt > id.standing.RecordedAt:
		return identity{standing: v}
	case v.RecordedAt < id.standing.RecordedAt || v.encoded == id.standing.encoded:
		return id
	case v.beats(id.standing):
		return identity{standing: v, rival: id.standing}
	case v.beats(id.rival):
		return identity{standing: id.standing, rival: v}
	}
	return id
}

// appendProto writes a movement or valuation as just the key of the plate or
// claim row that holds it.
func (id identity) appendProto(b []byte) []byte {
	e := id.standing.live()
	if e == nil || e.Kind == schemas.KindContract {
		return wire.String(wire.String(b, 1, id.standing.encoded), 2, id.rival.encoded)
	}
	if b = wire.String(b, 2, id.rival.encoded); e.Kind == schemas.KindVehicle {
		return wire.String(b, 3, e.Plate)
	}
	return wire.String(b, 3, claimKey(e))
}

func decodeIdentity(store Store, memory *arena, table byte, eventID, row string) (id identity, err error) {
	r := wire.Read(row)
	for r.Next() && err == nil {
		switch r.Field {
		case 1:
			id.standing.encoded = r.Text()
		case 2:
			id.rival.encoded = r.Text()
			id.rival.Event, err = memory.decode(r.Text())
			r.Check(err)
		case 3:
			if id.standing.encoded, err = findVersion(store, table, r.Text(), eventID); err != nil {
				return id, err
			}
		}
	}
	if id.standing.encoded != "" {
		id.standing.Event, err = memory.decode(id.standing.encoded)
		r.Check(err)
	}
	if r.Err() != nil || row != "" && id.standing.Event == nil {
		return id, corrupt(table, eventID, wire.ErrMalformed)
	}
	return id, nil
}

// findVersion is the encoding of an event in its plate or claim row, or empty.
func findVersion(store Store, identityTable byte, key, eventID string) (string, error) {
	const eventIDField = 4
	table, eventsField := byte(plateTable), 1
	if identityTable == valuationTable {
		table, eventsField = claimTable, 2
	}
	row, err := store.Get(table, key)
	for r := wire.Read(row); r.Next(); {
		for event := wire.Read(r.Text()); r.Field == eventsField && event.Next() && event.Field <= eventIDField; {
			if event.Field == eventIDField && event.Text() == eventID {
				return r.Text(), nil
			}
		}
	}
	return "", err
}

var identityTables = [...]byte{
	schemas.KindContract: contractTable,
	schemas.KindVehicle:  movementTable,
	schemas.KindClaim:    valuationTable,
}

// admit records a version under its identity, and reports whether it now stands
// in place of another, or of none.
func (f *Folder) admit(store Store, v version) (replaced version, stands bool, err error) {
	if v.Kind < schemas.KindContract || v.Kind > schemas.KindClaim {
		return version{}, false, fmt.Errorf("an event of unknown kind %s was %w", v.Kind, schemas.ErrNewerFormat)
	}
	table := identityTables[v.Kind]
	row, err := store.Get(table, v.EventID)
	if err != nil {
		return version{}, false, err
	}
	before, err := decodeIdentity(store, &f.scratch, table, v.EventID, row)
	if err != nil {
		return version{}, false, err
	}
	after := before.admit(v)
	if after == before {
		return version{}, false, nil
	}
	f.row = after.appendProto(f.row[:0])
	store.Put(table, v.EventID, f.row)
	if before.rival.Event != nil || after.rival.Event != nil {
		f.change.Conflict = &schemas.Conflict{Kind: v.Kind, EventID: v.EventID}
		if after.rival.Event != nil {
			f.change.Conflict.Kept, f.change.Conflict.Dropped = after.standing.Event, after.rival.Event
		}
	}
	return before.standing, after.standing != before.standing, nil
}

// Events are the standing versions of all of a policy's events, voids too, by
// kind and event id.
func Events(store Store) ([]*schemas.Event, error) {
	var events []*schemas.Event
	for _, table := range identityTables[schemas.KindContract:] {
		err := store.Scan(table, func(key, row string) error {
			id, err := decodeIdentity(store, nil, table, key, row)
			events = append(events, id.standing.Event)
			return err
		})
		if err != nil {
			return nil, err
		}
	}
	return events, nil
}
