package state

import (
	"cmp"
	"slices"

	"github.com/vigie-pricing/vigie/internal/wire"
	"github.com/vigie-pricing/vigie/schemas"
)

// view is the part of a policy that has been read for one event. It keeps the
// first error, and reads nothing as absent after it.
type view struct {
	store  Store
	memory *arena
	err    error

	// since is the first day that may change.
	since schemas.Date
	// history says that claims before since matter too.
	history bool
	// own and vehicles say which units to picture.
	own, vehicles bool
	// wholeFleet says that every plate has been read, and described that the event may change their descriptions.
	wholeFleet, described bool
	// lists are the events that close a full list. See fullLists.
	lists     plate
	listsRead bool
	// plates hold every plate of each vehicle read; both lists are in key order.
	plates []*plate
	claims []*claim

	plateMemory slab[plate]
	claimMemory slab[claim]
	// visitClaim is addClaimIfRecent, bound once: each binding allocates.
	visitClaim func(key, row string) error
}

func (v *view) reset(store Store, memory *arena, history bool) {
	v.plateMemory.reset()
	v.claimMemory.reset()
	v.store, v.memory, v.err, v.since, v.history, v.own, v.vehicles = store, memory, nil, schemas.LastDate, history, false, false
	v.wholeFleet, v.described, v.listsRead = false, false, false
	if v.plates, v.claims = v.plates[:0], v.claims[:0]; v.visitClaim == nil {
		v.visitClaim = v.addClaimIfRecent
	}
}

func (v *view) check(err error) {
	if v.err == nil {
		v.err = err
	}
}

func (v *view) get(table byte, key string) string {
	row, err := v.store.Get(table, key)
	v.check(err)
	return row
}

func (v *view) findPlate(name string) (int, bool) {
	return slices.BinarySearchFunc(v.plates, name, func(p *plate, name string) int { return cmp.Compare(p.name, name) })
}

// plate reads a plate, unless it has been read.
func (v *view) plate(name string) *plate {
	if at, found := v.findPlate(name); found {
		return v.plates[at]
	}
	return v.addPlate(name, v.get(plateTable, name))
}

func (v *view) addPlate(name, row string) *plate {
	at, found := v.findPlate(name)
	if !found {
		v.plates = slices.Insert(v.plates, at, v.plateMemory.one())
		v.check(v.plates[at].decode(v.memory, name, row))
	}
	return v.plates[at]
}

func (v *view) fullLists() *plate {
	if !v.listsRead {
		v.listsRead = true
		v.check(v.lists.decode(v.memory, "", v.get(listTable, "")))
	}
	return &v.lists
}

// platesOf are the plates that have a VIN.
func (v *view) platesOf(vin string) (names []string) {
	r := wire.Read(v.get(vinTable, vin))
	for r.Next() {
		if r.Field == 1 {
			names = append(names, r.Text())
		}
	}
	if err := r.Err(); err != nil {
		v.check(corrupt(vinTable, vin, err))
	}
	return names
}

// vehicle reads a plate and all that share its VIN.
func (v *view) vehicle(name string) *plate {
	p := v.plate(name)
	v.vin(p.vin())
	return p
}

func (v *view) vin(vin string) {
	if vin != "" {
		for _, name := range v.platesOf(vin) {
			v.plate(name)
		}
	}
}

func (v *view) findClaim(key string) (int, bool) {
	return slices.BinarySearchFunc(v.claims, key, func(c *claim, key string) int { return cmp.Compare(c.key, key) })
}

// claim reads a claim, unless it has been read.
func (v *view) claim(key string) *claim {
	if at, found := v.findClaim(key); found {
		return v.claims[at]
	}
	return v.addClaim(key, v.get(claimTable, key))
}

func (v *view) addClaim(key, row string) *claim {
	at, found := v.findClaim(key)
	if !found {
		v.claims = slices.Insert(v.claims, at, v.claimMemory.one())
		v.check(v.claims[at].decode(v.memory, key, row))
	}
	return v.claims[at]
}

func (v *view) addClaimIfRecent(key, row string) error {
	if v.history || !occurredBefore(row, v.since) {
		v.addClaim(key, row)
	}
	return v.err
}

// claimsOfPlates reads the claims of every plate read so far.
func (v *view) claimsOfPlates() {
	for _, p := range v.plates {
		for _, key := range p.claims {
			v.check(v.addClaimIfRecent(key, v.get(claimTable, key)))
		}
	}
}

// everything reads all claims and, for a fleet, all vehicles.
func (v *view) everything(fleet bool) {
	v.own, v.vehicles, v.wholeFleet = true, fleet, fleet
	if fleet {
		v.check(v.store.Scan(plateTable, func(name, row string) error {
			v.addPlate(name, row)
			return v.err
		}))
	}
	// Most changes take effect after the last claim, and so cost the same however many there have been.
	if v.history || v.since <= v.lastClaimDay() {
		v.check(v.store.Scan(claimTable, v.visitClaim))
	}
}

func (v *view) lastClaimDay() (day schemas.Date) {
	r := wire.Read(v.get(lastClaimTable, ""))
	if r.Next() {
		day = schemas.Date(r.Int())
	} else if r.Err() != nil {
		v.check(corrupt(lastClaimTable, "", r.Err()))
	}
	return day
}
