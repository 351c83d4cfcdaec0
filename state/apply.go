package state

import (
	"slices"
	"strings"

	"github.com/vigie-pricing/vigie/internal/wire"
	"github.com/vigie-pricing/vigie/schemas"
)

// Each kind of event reads what it may touch into the view, draws the picture
// from before, then changes the view and the store.

func (f *Folder) changeContract(p *Policy, old, added version) {
	v, fleet := &f.view, p.Fleet()
	for _, e := range [...]*schemas.Event{old.Live(), added.Live()} {
		if e != nil {
			v.since, fleet = min(v.since, e.Effective), fleet || e.Fleet
			v.history = v.history || e.Product != "" && f.ReadsHistory != nil && f.ReadsHistory(e.Product)
		}
	}
	v.described = fleet && f.DescribesPlates
	v.everything(fleet)
	f.drawBefore()
	event := added.Live()
	// The policy outlives the scratch memory that the event was decoded into.
	if event != nil && p.Lasting() {
		var err error
		event, err = p.memory.decode(strings.Clone(added.Encoded))
		v.check(err)
	} else if event != nil {
		event = p.memory.copyOf(event)
	}
	p.replace(old.Live(), event)
	f.row = p.appendRecent(f.row[:0])
	v.store.Put(recentTable, "", f.row)
	f.readPlaces(p)
}

func (f *Folder) moveVehicle(old, added version) {
	v := &f.view
	v.vehicles, v.described = true, f.DescribesPlates
	listed := false
	var touched [2]*plate
	var vins [2]string
	for i, e := range [...]*schemas.Event{old.Live(), added.Live()} {
		if e == nil {
			continue
		}
		// Reference data has no date: it holds for all days.
		if v.since = min(v.since, max(e.Effective, schemas.FirstDate)); e.Plate != "" {
			touched[i] = v.vehicle(e.Plate)
			vins[i] = touched[i].vin()
		}
		listed = listed || e.Type == schemas.TypeList
	}
	// A first pass finds the VINs that the plates end up with, as the picture
	// from before must hold the vehicles that they join. A VIN holds for all days.
	for i, p := range touched {
		if p != nil && (old.Event != nil && old.VIN != "" || added.VIN != "") {
			trial := plate{movements: slices.Clone(p.movements), reference: p.reference}
			trial.move(p.name, old, added)
			if vin := trial.vin(); vin != vins[i] {
				v.vin(vin)
				v.since = schemas.FirstDate
			}
		}
	}
	if listed {
		v.everything(true)
	}
	v.claimsOfPlates()
	if f.drawBefore(); listed {
		v.fullLists().move("", old, added)
		f.row = v.lists.appendProto(f.row[:0])
		v.store.Put(listTable, "", f.row)
	}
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

// move replaces a movement or the reference data, as far as either version concerns this plate.
func (p *plate) move(name string, old, added version) {
	if added.Kind == schemas.KindRegistration {
		if p.reference = added; added.Live() == nil {
			p.reference = version{}
		}
		return
	}
	if e := old.Live(); e != nil && e.Plate == name {
		p.movements = without(p.movements, e)
	}
	if e := added.Live(); e != nil && e.Plate == name {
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
	for i, e := range [...]*schemas.Event{old.Live(), added.Live()} {
		if e != nil {
			touched[i] = v.claim(claimKey(e))
			f.readAround(p, e)
			// Any valuation may turn out to be the current one.
			for _, valuation := range touched[i].valuations {
				f.readAround(p, valuation.Event)
			}
		}
	}
	// The claims themselves are needed as they were, for the picture from before.
	trail, regraded := f.relocate(p, touched, old, added)
	if v.history || regraded {
		v.vehicles = true
		if regraded || p.everSingle() {
			v.everything(p.Fleet())
		} else {
			v.claimsOfPlates()
		}
	}
	f.drawBefore()
	f.painter.trail = trail
	if e := added.Live(); e != nil && e.Occurred > v.lastClaimDay() {
		f.row = wire.Int(f.row[:0], 1, e.Occurred)
		v.store.Put(lastClaimTable, "", f.row)
	}
	for i, c := range touched {
		if c == nil || i == 1 && c == touched[0] {
			continue
		}
		plateBefore := c.plate()
		c.revalue(old, added)
		f.row = c.appendProto(f.row[:0])
		v.store.Put(claimTable, c.key, f.row)
		if c.plate() != plateBefore {
			f.attach(plateBefore, c.key, false)
			f.attach(c.plate(), c.key, true)
		}
	}
}

// revalue replaces a valuation, as far as either version concerns this claim.
func (c *claim) revalue(old, added version) {
	if e := old.Live(); e != nil && c.holds(e) {
		c.valuations = without(c.valuations, e)
	}
	if e := added.Live(); e != nil && c.holds(e) {
		c.valuations = with(c.valuations, added, compareValuations)
	}
	c.accumulate()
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
	return slices.DeleteFunc(versions, func(v version) bool { return v.EventID == e.EventID && (v.Link == 0) == (e.Link == 0) })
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
