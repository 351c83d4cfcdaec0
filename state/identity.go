package state

import (
	"fmt"

	"github.com/vigie-pricing/vigie/internal/identity"
	"github.com/vigie-pricing/vigie/internal/wire"
	"github.com/vigie-pricing/vigie/schemas"
)

type version = identity.Version

// appendIdentity writes an event that a plate or claim row holds as just the key of that row.
func appendIdentity(b []byte, id identity.Identity) []byte {
	e := id.Standing.Live()
	if e == nil || e.Plate == "" && e.Kind != schemas.KindClaim {
		return wire.String(wire.String(b, 1, id.Standing.Encoded), 2, id.Rival.Encoded)
	}
	if b = wire.String(b, 2, id.Rival.Encoded); e.Kind != schemas.KindClaim {
		return wire.String(b, 3, e.Plate)
	}
	return wire.String(b, 3, claimKey(e))
}

func decodeIdentity(store Store, memory *arena, table byte, eventID, row string) (id identity.Identity, err error) {
	r := wire.Read(row)
	for r.Next() && err == nil {
		switch r.Field {
		case 1:
			id.Standing.Encoded = r.Text()
		case 2:
			id.Rival.Encoded = r.Text()
			id.Rival.Event, err = memory.decode(r.Text())
			r.Check(err)
		case 3:
			if id.Standing.Encoded, err = findVersion(store, table, r.Text(), eventID); err != nil {
				return id, err
			}
		}
	}
	if id.Standing.Encoded != "" {
		id.Standing.Event, err = memory.decode(id.Standing.Encoded)
		r.Check(err)
	}
	if r.Err() != nil || row != "" && id.Standing.Event == nil {
		return id, corrupt(table, eventID, wire.ErrMalformed)
	}
	return id, nil
}

// findVersion is the encoding of an event in its plate or claim row, or empty.
func findVersion(store Store, identityTable byte, key, eventID string) (string, error) {
	const eventIDField = 4
	table, eventsField := byte(plateTable), 1
	switch identityTable {
	case valuationTable, linkedValuationTable:
		table, eventsField = claimTable, 2
	case registrationTable:
		eventsField = 3
	}
	row, err := store.Get(table, key)
	for r := wire.Read(row); r.Next(); {
		for event := wire.Read(r.Text()); r.Field == eventsField && event.Next() && event.Field <= eventIDField; {
			if event.Field == eventIDField && event.Text() == eventID && (table != claimTable || isLinked(r.Text()) == (identityTable == linkedValuationTable)) {
				return r.Text(), nil
			}
		}
	}
	return "", err
}

func isLinked(event string) bool {
	const linkField = 27
	for r := wire.Read(event); r.Next(); {
		if r.Field == linkField {
			return true
		}
	}
	return false
}

// identityTables are by kind, and then that of the claims that named no policy.
var identityTables = [...]byte{
	schemas.KindContract: contractTable,
	schemas.KindVehicle:  movementTable,
	schemas.KindClaim:    valuationTable,

	schemas.KindRegistration:  registrationTable,
	schemas.KindCatalogue:     catalogueTable,
	schemas.KindCatalogue + 1: linkedValuationTable,
}

// admit records a version under its identity, and reports whether it now stands
// in place of another, or of none.
func (f *Folder) admit(store Store, v version) (replaced version, stands bool, err error) {
	if v.Kind < schemas.KindContract || v.Kind > schemas.KindCatalogue {
		return version{}, false, fmt.Errorf("an event of unknown kind %s was %w", v.Kind, schemas.ErrNewerFormat)
	}
	table := identityTables[v.Kind]
	if v.Link != 0 && table == valuationTable {
		table = linkedValuationTable
	}
	row, err := store.Get(table, v.EventID)
	if err != nil {
		return version{}, false, err
	}
	before, err := decodeIdentity(store, &f.scratch, table, v.EventID, row)
	if err != nil {
		return version{}, false, err
	}
	after := before.Admit(v)
	if after == before {
		return version{}, false, nil
	}
	f.row = appendIdentity(f.row[:0], after)
	store.Put(table, v.EventID, f.row)
	if before.Rival.Event != nil || after.Rival.Event != nil {
		f.change.Conflict = &schemas.Conflict{Kind: v.Kind, EventID: v.EventID}
		if after.Rival.Event != nil {
			f.change.Conflict.Kept, f.change.Conflict.Dropped = after.Standing.Event, after.Rival.Event
		}
	}
	return before.Standing, after.Standing != before.Standing, nil
}

// Events are the standing versions of all of a policy's events, voids too, by
// kind and event id. What was once linked to it, and is no longer, is left out.
func Events(store Store) ([]*schemas.Event, error) {
	var events []*schemas.Event
	for _, table := range identityTables[schemas.KindContract:] {
		err := store.Scan(table, func(key, row string) error {
			id, err := decodeIdentity(store, nil, table, key, row)
			if err == nil && (id.Standing.Link == 0 || id.Standing.Live() != nil) {
				events = append(events, id.Standing.Event)
			}
			return err
		})
		if err != nil {
			return nil, err
		}
	}
	return events, nil
}
