package naive

import (
	"cmp"
	"slices"
)

// vehicleID is a VIN, or a plate that never had one.
type vehicleID struct{ vin, plate string }

// vehicleOf goes by the last VIN stated for the plate, whatever its date.
func (p *policy) vehicleOf(plate string) vehicleID {
	vin := ""
	for _, e := range p.plates[plate] {
		vin = cmp.Or(e.vin, vin)
	}
	if vin == "" {
		return vehicleID{plate: plate}
	}
	return vehicleID{vin: vin}
}

// vehiclesOn gives the vehicles on risk on d, each with its own attributes.
func (p *policy) vehiclesOn(d day) map[vehicleID]map[string]string {
	entered := map[vehicleID]*event{}
	for plate, movements := range p.plates {
		if enter := standingEnter(movements, d); enter != nil {
			id := p.vehicleOf(plate)
			if other := entered[id]; other == nil || compareEvents(enter, other) > 0 {
				entered[id] = enter
			}
		}
	}
	vehicles := map[vehicleID]map[string]string{}
	for id, enter := range entered {
		vehicles[id] = map[string]string{}
		for _, e := range p.plates[enter.plate] {
			if e.date <= d {
				patchAttributes(vehicles[id], e.attributes)
			}
		}
	}
	return vehicles
}

// standingEnter is the enter that has a plate on risk on d, or nil.
func standingEnter(movements []*event, d day) *event {
	var enter *event
	for _, e := range movements {
		switch {
		case e.date > d:
		case e.typ == "enter" && !simultaneous(movements, e, "exit"):
			enter = e
		case e.typ == "exit" && !simultaneous(movements, e, "enter"):
			enter = nil
		}
	}
	return enter
}

// simultaneous reports whether a movement of that type has both of e's times.
func simultaneous(movements []*event, e *event, typ string) bool {
	return slices.ContainsFunc(movements, func(other *event) bool {
		return other.date == e.date && other.typ == typ && other.recordedAt.Equal(e.recordedAt)
	})
}
