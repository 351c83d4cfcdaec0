package simulate

import (
	"slices"
	"time"

	"github.com/vigie-pricing/vigie/schemas"
)

const (
	turnoverPerYear = 0.25
	// lateShare is the part of movements recorded after the legal 72 hours.
	lateShare = 0.05
	// unrecognisedShare is the part of vehicles with no age or energy, and
	// completedShare the part of those joining for which an update brings them.
	unrecognisedShare, completedShare = 0.05, 0.3
	// uncategorisedShare is the part of vehicles with no category, hence no rates and no claims.
	uncategorisedShare = 0.003
	// provisionalShare is the part of vehicles bought new that join on a WW plate.
	provisionalShare = 0.15
)

type vehicle struct {
	plate, vin string
	attributes schemas.Attributes
	// followUp is the day on which the vehicle gets the attributes it awaits or,
	// if it awaits none, its definitive plate. Zero means never.
	followUp schemas.Date
	awaited  schemas.Attributes
}

// playVehicles plays a fleet's term. Each vehicle leaves at a steady rate and
// others join independently, so the count wanders around the fleet's size.
func (b *Book) playVehicles(p *policy) {
	d := b.dice
	if p.terms == 0 {
		for range p.fleetSize {
			v, _ := b.drawVehicle(p.term.From, ageInService(d, turnoverPerYear))
			// The list comes with the contract, so none of it is late.
			b.record(v.movement(p, schemas.TypeEnter, p.term.From), b.now+schemas.Instant(time.Second))
			p.vehicles = append(p.vehicles, v)
		}
	}
	staying := p.vehicles[:0]
	for _, v := range p.vehicles {
		if b.drive(p, &v, p.term.From) {
			staying = append(staying, v)
		}
	}
	meanGapDays := daysPerYear / (turnoverPerYear * float64(p.fleetSize))
	for days := d.ExpFloat64() * meanGapDays; days < float64(p.term.Days()); days += d.ExpFloat64() * meanGapDays {
		day := p.term.From + schemas.Date(days)
		if v := b.join(p, day); b.drive(p, &v, day) {
			staying = append(staying, v)
		}
	}
	p.vehicles = staying
}

// drawVehicle also gives the attributes that the vehicle's record lacks.
func (b *Book) drawVehicle(day schemas.Date, ageYears float64) (v vehicle, lacking schemas.Attributes) {
	d := b.dice
	v.plate, v.vin = b.registry.plate(), b.registry.vin()
	v.attributes = schemas.Attributes{category.draw(d), energy.draw(d), firstRegistration(day, ageYears)}
	if d.chance(uncategorisedShare) {
		v.attributes = v.attributes[1:]
	} else if d.chance(unrecognisedShare) {
		v.attributes, lacking = v.attributes[:1:1], v.attributes[1:]
	}
	return v, lacking
}

// join enters a vehicle bought in mid-term.
func (b *Book) join(p *policy, day schemas.Date) vehicle {
	d := b.dice
	ageYears := ageWhenBought(d)
	v, lacking := b.drawVehicle(day, ageYears)
	if lacking != nil && d.chance(completedShare) {
		v.followUp, v.awaited = day+d.days(7, 60), lacking
	} else if ageYears == 0 && d.chance(provisionalShare) {
		v.followUp, v.plate = day+d.days(14, 110), b.registry.provisionalPlate()
	}
	b.record(v.movement(p, schemas.TypeEnter, day), b.movementRecorded(day))
	return v
}

// drive keeps a vehicle on risk from a day, and reports whether it lasts the term.
func (b *Book) drive(p *policy, v *vehicle, from schemas.Date) bool {
	exit := from + b.dice.wait(turnoverPerYear)
	spell := schemas.Period{From: from, To: min(exit, p.term.To)}
	if spell.Holds(v.followUp) {
		b.exposeVehicle(p, v, schemas.Period{From: from, To: v.followUp})
		spell.From = v.followUp
		b.followUp(p, v)
	}
	b.exposeVehicle(p, v, spell)
	if exit > p.term.To {
		return true
	}
	b.record(v.movement(p, schemas.TypeExit, exit), b.movementRecorded(exit))
	return false
}

func (b *Book) followUp(p *policy, v *vehicle) {
	day, at := v.followUp, b.movementRecorded(v.followUp)
	if v.awaited != nil {
		update := v.movement(p, schemas.TypeUpdate, day)
		update.Attributes = slices.Clone(v.awaited)
		b.record(update, at)
		v.attributes = v.attributes.AppendPatched(nil, v.awaited)
	} else {
		b.record(v.movement(p, schemas.TypeExit, day), at)
		v.plate = b.registry.plate()
		b.record(v.movement(p, schemas.TypeEnter, day), at)
	}
	v.followUp, v.awaited = 0, nil
}

func (b *Book) exposeVehicle(p *policy, v *vehicle, spell schemas.Period) {
	if v.attributes.Get(category.name) == "" {
		return
	}
	b.unit = p.attributes.AppendPatched(b.unit[:0], v.attributes)
	b.rate(p, b.unit)
	b.expose(p, b.unit, v.plate, spell)
}

func (v *vehicle) movement(p *policy, what schemas.Type, day schemas.Date) *schemas.Event {
	e := p.event(schemas.KindVehicle, what, day)
	e.Plate = v.plate
	if what == schemas.TypeEnter {
		e.VIN, e.Attributes = v.vin, slices.Clone(v.attributes)
	}
	return e
}

func (b *Book) movementRecorded(day schemas.Date) schemas.Instant {
	if b.dice.chance(lateShare) {
		return b.timeOn(b.dice, day+b.dice.days(4, 90))
	}
	return b.timeOn(b.dice, day+b.dice.days(0, 2))
}
