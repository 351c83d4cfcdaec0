package state

import (
	"slices"
	"time"

	"github.com/vigie-pricing/vigie/internal/vehicles"
	"github.com/vigie-pricing/vigie/schemas"
)

const (
	// declareWithin is the legal limit for reporting a movement to the register.
	declareWithin = 72 * time.Hour
	// mostRemarks keeps a plate's latest within one record.
	mostRemarks = 1000
)

func (p *painter) describe(picture *Picture) {
	if p.view.own && p.policy.declaringEvents > 0 {
		picture.Plates = append(picture.Plates, Plate{Remarks: p.declaredRemarks()})
	}
	for _, plate := range p.view.plates {
		if len(plate.movements) == 0 {
			continue
		}
		described := Plate{Name: plate.name, Moved: true, VIN: plate.statedVIN(), OnRisk: p.onRisk(plate.vehicle), Remarks: plate.remarks()}
		for _, name := range vehicles.ModelAttributes {
			if value := plate.lastStated(name); value != "" {
				described.Model = append(described.Model, schemas.Attribute{Name: name, Value: value})
			}
		}
		picture.Plates = append(picture.Plates, described)
	}
}

func (p *painter) onRisk(car *vehicle) []schemas.Period {
	runs := p.periodLists.take(2)
	for i := range car.stays {
		p.policy.inForceWithin(car.stays[i].Period, schemas.FirstDate, func(run schemas.Period, t *terms) {
			if last := len(runs) - 1; t.fleet && last >= 0 && runs[last].To == run.From {
				runs[last].To = run.To
			} else if t.fleet {
				runs = append(runs, run)
			}
		})
	}
	return runs
}

func (p *plate) lastStated(name string) string {
	for _, movement := range slices.Backward(p.movements) {
		for _, a := range movement.Attributes {
			if a.Name == name {
				return a.Value
			}
		}
	}
	return ""
}

// attribute is the last that the movements state, or else that of the registration.
func (p *plate) attribute(name string) string {
	if stated := p.lastStated(name); stated != "" || p.reference.Event == nil {
		return stated
	}
	return p.reference.Attributes.Get(name)
}

func (p *plate) remarks() (list []schemas.Remark) {
	for _, m := range p.movements {
		if m.Type != schemas.TypeEnter && m.Type != schemas.TypeExit {
			continue
		}
		if recorded := m.RecordedAt.Time(); recorded.Sub(m.Effective.Time()) > declareWithin {
			late := schemas.Remark{Kind: schemas.LateEntry, Period: schemas.Period{From: m.Effective, To: schemas.DateOf(recorded)}, EventID: m.EventID}
			if m.Type == schemas.TypeExit {
				late.Kind = schemas.LateExit
			}
			list = append(list, late)
		}
	}
	for _, exit := range p.strayExits {
		list = append(list, schemas.Remark{Kind: schemas.ExitWithoutEntry, Period: schemas.Period{From: exit.Effective, To: exit.Effective + 1}, EventID: exit.EventID})
	}
	if form := vehicles.FormOf(p.name, p.attribute("country")); form == vehicles.Odd && p.onRisk.Days() > 0 {
		list = append(list, schemas.Remark{Kind: schemas.OddPlate, Period: p.onRisk})
	} else if form == vehicles.Provisional && p.onRisk.Days() > 0 {
		category := p.attribute("category")
		if category == "" {
			category = vehicles.CategoryOf(p.attribute("genre"), "").Name
		}
		if expired := (schemas.Period{From: vehicles.ProvisionalUntil(p.onRisk.From, category), To: p.onRisk.To}); expired.Days() > 0 {
			list = append(list, schemas.Remark{Kind: schemas.ExpiredPlate, Period: expired})
		}
	}
	return list[max(len(list)-mostRemarks, 0):]
}

func (p *painter) declaredRemarks() (list []schemas.Remark) {
	p.policy.inForceWithin(always, schemas.FirstDate, func(run schemas.Period, t *terms) {
		for _, d := range t.declared {
			remark := schemas.Remark{Kind: schemas.DeclaredCount, Period: run, Category: d.Category, Vehicles: d.Vehicles}
			for _, cover := range t.coversOf(d.Category) {
				remark.Premium += cover.Premium
			}
			if t.fleet {
				list = append(list, remark)
			}
		}
	})
	return list[max(len(list)-mostRemarks, 0):]
}
