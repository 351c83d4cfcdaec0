package naive

import (
	"cmp"
	"maps"
	"slices"
)

// vehicleID is a VIN, or a plate that never had one.
type vehicleID struct{ vin, plate string }

// statedVIN is the last that the plate's movements state, whatever its date.
func (p *policy) statedVIN(plate string) (vin string) {
	for _, e := range p.plates[plate] {
		vin = cmp.Or(e.vin, vin)
	}
	return vin
}

func (p *policy) vehicleOf(plate string) vehicleID {
	vin := p.statedVIN(plate)
	if registered, _ := p.reference.registration(plate, ""); vin == "" && registered != nil && p.plates[plate] != nil {
		vin = registered.vin
	}
	if vin == "" {
		return vehicleID{plate: plate}
	}
	return vehicleID{vin: vin}
}

// vehiclesOn gives the vehicles on risk on d, each with its own attributes.
func (p *policy) vehiclesOn(d day) map[vehicleID]map[string]string {
	entered := map[vehicleID]*event{}
	for plate := range p.plates {
		if enter := p.standingEnter(plate, d); enter != nil {
			id := p.vehicleOf(plate)
			if other := entered[id]; other == nil || compareEvents(enter, other) > 0 {
				entered[id] = enter
			}
		}
	}
	vehicles := map[vehicleID]map[string]string{}
	for id, enter := range entered {
		own, last := map[string]string{}, map[string]string{}
		for _, e := range p.plates[enter.plate] {
			if patchAttributes(last, e.attributes); e.date <= d {
				patchAttributes(own, e.attributes)
			}
		}
		vehicles[id] = p.reference.attributesOf(enter.plate, p.statedVIN(enter.plate), last)
		maps.Copy(vehicles[id], own)
		if category := cmp.Or(vehicles[id]["category"], categoryOfGenre(vehicles[id])); category != "" {
			vehicles[id]["category"] = category
		}
	}
	return vehicles
}

// standingEnter is the event that has a plate on risk on d, or nil.
func (p *policy) standingEnter(plate string, d day) (enter *event) {
	movements := p.plates[plate]
	events := slices.Clone(movements)
	for _, list := range p.lists {
		if !slices.ContainsFunc(movements, func(e *event) bool {
			return e.typ == "listed" && e.date == list.date && !e.recordedAt.Before(list.recordedAt)
		}) {
			events = append(events, list)
		}
	}
	for _, period := range movements {
		continued := slices.ContainsFunc(movements, func(e *event) bool { return e.typ == "period" && e.date <= period.expiry && period.expiry < e.expiry })
		if period.typ == "period" && !continued {
			events = append(events, &event{typ: "exit", date: period.expiry})
		}
	}
	if len(events) > len(movements) {
		slices.SortFunc(events, compareEvents)
	}
	for _, e := range events {
		switch {
		case e.date > d:
		case e.typ == "exit" || e.typ == "list":
			if !simultaneous(events, e, "enter", "listed", "period") {
				enter = nil
			}
		case e.typ == "enter" || e.typ != "update" && enter == nil:
			if !simultaneous(events, e, "exit", "list") {
				enter = e
			}
		}
	}
	return enter
}

// simultaneous reports whether an event of one of some types has both of e's times.
func simultaneous(events []*event, e *event, types ...string) bool {
	return slices.ContainsFunc(events, func(other *event) bool {
		return other.date == e.date && slices.Contains(types, other.typ) && other.recordedAt.Equal(e.recordedAt)
	})
}

// hadVehicle reports whether a vehicle of a category has been on risk by d.
func (p *policy) hadVehicle(category string, d day) bool {
	if p.firstVehicle == nil {
		p.firstVehicle = map[string]day{}
		// Only an event's own day can bring one.
		for _, e := range slices.Concat(append(slices.Collect(maps.Values(p.plates)), p.contracts, p.lists)...) {
			for _, on := range []day{e.date, e.expiry} {
				if c := p.on(on); c != nil && c.fleet {
					for _, attributes := range p.vehiclesOn(on) {
						own := cmp.Or(attributes["category"], c.attributes["category"])
						p.firstVehicle[own] = min(cmp.Or(p.firstVehicle[own], never), on)
					}
				}
			}
		}
	}
	return cmp.Or(p.firstVehicle[category], never) <= d
}
