package state

import (
	"slices"
	"strings"

	"github.com/vigie-pricing/vigie/schemas"
)

// Each kind of event reads what it may touch into the view, draws the picture
// from before, then changes the view and the store.

func (f *Folder) changeContract(p *Policy, old, added version) {
	v, fleet := &f.view, p.Fleet()
	for _, e := range [...]*schemas.Event{old.live(), added.live()} {
		if e != nil {
			v.since, fleet = min(v.since, e.Effective), fleet || e.Fleet
			v.history = v.history || e.Product != "" && f.ReadsHistory != nil && f.ReadsHistory(e.Product)
		}
	}
	v.everything(fleet)
	f.drawBefore()
	event := added.live()
	// The policy outlives the scratch memory that the event was decoded into.
	if event != nil && p.Lasting() {
		var err error
		event, err = p.memory.decode(strings.Clone(added.encoded))
		v.check(err)
	} else if event != nil {
		event = p.memory.copyOf(event)
	}
	p.replace(old.live(), event)
}

func (f *Folder) moveVehicle(old, added version) {
	v := &f.view
	v.vehicles = true
	var touched [2]*plate
	var vins [2]string
	for i, e := range [...]*schemas.Event{old.live(), added.live()} {
		if e != nil {
			touched[i] = v.vehicle(e.Plate)
			vins[i], v.since = touched[i].vin(), min(v.since, e.Effective)
		}
	}
	// A first pass finds the VINs that the plates end up with, as the picture
	// from before must hold the vehicles that they join. A VIN holds for all days.
	for i, p := range touched {
		if p != nil && (old.Event != nil && old.VIN != "" || added.VIN != "") {
			trial := plate{movements: slices.Clone(p.movements)}
			trial.move(p.name, old, added)
			if vin := trial.vin(); vin != vins[i] {
				v.vin(vin)
				v.since = schemas.FirstDate
			}
		}
	}
	v.claimsOfPlates()
	f.drawBefore()
	for i, p := range touched {
		if p == nil || i == 1 && p == touched[0] {
			continue
		}
		p.move(p.name, old, added)
		f.savePlate(p)
		if vin := p.vin(); vin != vins[i] {
			f.link(vins[i], p.name, false)
			f.link(vin, p.name, true)
		}
	}
}

// move replaces a movement, as far as either version concerns this plate.
func (p *plate) move(name string, old, added version) {
	if e := old.live(); e != nil && e.Plate == name {
		p.movements = without(p.movements, e)
	}
	if e := added.live(); e != nil && e.Plate == name {
		p.movements = with(p.movements, added, compareDated)
	}
}

func (f *Folder) savePlate(p *plate) {
	f.row = p.appendProto(f.row[:0])
	f.view.store.Put(plateTable, p.name, f.row)
}

func (f *Folder) link(vin, plate string, member bool) {
	if vin != "" {
		plates := withMember(f.view.platesOf(vin), plate, member)
		f.row = appendStrings(f.row[:0], 1, plates)
		f.view.store.Put(vinTable, vin, f.row)
	}
}

func (f *Folder) valueClaim(p *Policy, old, added version) {
	v := &f.view
	var touched [2]*claim
	for i, e := range [...]*schemas.Event{old.live(), added.live()} {
		if e != nil {
			touched[i] = v.claim(claimKey(e))
			f.readAround(p, e)
			// Any valuation may turn out to be the current one.
			for _, valuation := range touched[i].valuations {
				f.readAround(p, valuation.Event)
			}
		}
	}
	if v.history {
		v.vehicles = true
		if p.everSingle() {
			v.everything(p.Fleet())
		} else {
			v.claimsOfPlates()
		}
	}
	f.drawBefore()
	for i, c := range touched {
		if c == nil || i == 1 && c == touched[0] {
			continue
		}
		plateBefore := c.plate()
		if i == 0 {
			c.valuations = without(c.valuations, old.Event)
		}
		if c == touched[1] {
			c.valuations = with(c.valuations, added, compareValuations)
		}
		f.row = c.appendProto(f.row[:0])
		v.store.Put(claimTable, c.key, f.row)
		if c.plate() != plateBefore {
			f.attach(plateBefore, c.key, false)
			f.attach(c.plate(), c.key, true)
		}
	}
}

// readAround reads what is needed to place a valuation.
func (f *Folder) readAround(p *Policy, valuation *schemas.Event) {
	f.view.since = min(f.view.since, valuation.Occurred)
	if valuation.Plate != "" && p.Fleet() {
		if _, read := f.view.findPlate(valuation.Plate); !read {
			f.view.vehicle(valuation.Plate)
		}
	}
}

func (f *Folder) attach(plate, claimKey string, member bool) {
	if plate != "" {
		p := f.view.plate(plate)
		p.claims = withMember(p.claims, claimKey, member)
		f.savePlate(p)
	}
}

func without(versions []version, e *schemas.Event) []version {
	return slices.DeleteFunc(versions, func(v version) bool { return v.EventID == e.EventID })
}

func with(versions []version, added version, compare func(a, b *schemas.Event) int) []version {
	at, _ := slices.BinarySearchFunc(versions, added, func(a, b version) int { return compare(a.Event, b.Event) })
	return slices.Insert(versions, at, added)
}

// withMember puts a key into a sorted set, or takes it out.
func withMember(set []string, key string, member bool) []string {
	at, found := slices.BinarySearch(set, key)
	switch {
	case member && !found:
		return slices.Insert(set, at, key)
	case found && !member:
		return slices.Delete(set, at, at+1)
	}
	return set
}
