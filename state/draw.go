package state

import (
	"slices"

	"github.com/vigie-pricing/vigie/schemas"
)

var always = schemas.Period{From: schemas.FirstDate, To: schemas.LastDate}

// painter turns a view into pictures, which outlive later changes to the view.
type painter struct {
	policy *Policy
	view   *view

	vehicles   []*vehicle
	byVIN      map[string]*vehicle
	ownHistory []*schemas.Event
	spans      []Span
	trail      Trail
	// firsts are those of the whole fleet, and ownFirsts of the vehicles in view.
	firsts, ownFirsts firsts

	vehicleMemory slab[vehicle]
	spanMemory    slab[Span]
	eventLists    slab[*schemas.Event]
	periodLists   slab[schemas.Period]
}

func (p *painter) reset(policy *Policy, v *view) {
	p.policy, p.view, p.trail, p.firsts, p.ownFirsts = policy, v, Trail{}, nil, nil
	p.periodLists.reset()
	p.vehicleMemory.reset()
	p.spanMemory.reset()
	p.eventLists.reset()
}

func (p *painter) draw(picture *Picture) {
	if p.prepare(); p.policy.declaringEvents > 0 && p.view.vehicles {
		p.findFirsts()
	}
	p.paint(picture)
}

func (p *painter) prepare() {
	p.groupPlates()
	p.gatherHistory()
}

func (p *painter) paint(picture *Picture) {
	v := p.view
	if picture.Issued = p.policy.Issued(); v.described {
		p.describe(picture)
	}
	if v.own {
		p.policy.inForceWithin(always, v.since, func(run schemas.Period, t *terms) {
			p.spans = append(p.spans, p.ownSpan(run, t))
		})
		p.endUnit(picture, "")
	}
	if v.vehicles {
		p.drawDeclared(picture)
		for _, car := range p.vehicles {
			p.drawVehicle(car)
			p.endUnit(picture, car.plates[0].name)
		}
	}
	for _, c := range v.claims {
		if current := c.current(); current != nil && current.Occurred >= v.since {
			picture.Claims = append(picture.Claims, p.place(c))
		}
	}
}

// groupPlates makes the vehicles, in order of their first plate.
func (p *painter) groupPlates() {
	if p.vehicles = p.vehicles[:0]; len(p.view.plates) == 0 {
		return
	}
	// Clearing a map costs its size at its largest.
	if len(p.byVIN) > minChunkItems || p.byVIN == nil {
		p.byVIN = map[string]*vehicle{}
	}
	clear(p.byVIN)
	for _, plate := range p.view.plates {
		vin := ""
		if len(p.view.plates) > 1 {
			vin = plate.vin()
		}
		car := p.byVIN[vin]
		if car == nil {
			car = p.vehicleMemory.one()
			car.plates, car.history = car.plates[:0], nil
			p.vehicles = append(p.vehicles, car)
			if vin != "" {
				p.byVIN[vin] = car
			}
		}
		car.plates, plate.vehicle = append(car.plates, plate), car
	}
	for _, car := range p.vehicles {
		car.fold(p.view.fullLists().movements, p.view.memory)
	}
}

func (p *painter) vehicleOf(plate string) *vehicle {
	if at, found := p.view.findPlate(plate); found {
		return p.view.plates[at].vehicle
	}
	return nil
}

func (p *painter) gatherHistory() {
	if p.ownHistory = nil; !p.view.history {
		return
	}
	for _, c := range p.view.claims {
		if current := c.current(); current != nil {
			p.ownHistory = append(p.ownHistory, current)
			if car := p.vehicleOf(current.Plate); car != nil {
				car.history = append(car.history, current)
			}
		}
	}
}

// ownRisk is the policy as a unit. A fleet has no history of its own: one claim
// would then reprice on the strength of every other.
func (p *painter) ownRisk(t *terms) (Risk, []schemas.Cover) {
	risk := Risk{Profile: t.Profile, Since: t.Inception, Trail: p.trailUnder(t)}
	if !t.fleet {
		risk.History = p.ownHistory
	}
	return risk, t.coversOf("")
}

func (p *painter) ownSpan(run schemas.Period, t *terms) Span {
	risk, covers := p.ownRisk(t)
	return Span{Period: run, Risk: risk, Covers: covers, FleetOnly: t.fleet && len(covers) == 0}
}

func (p *painter) vehicleRisk(car *vehicle, s *stay, t *terms) (Risk, []schemas.Cover) {
	risk, covers := car.risk(s, t, p.view.memory)
	risk.Trail = p.trailUnder(t)
	return risk, covers
}

func (p *painter) drawVehicle(car *vehicle) {
	for i := range car.stays {
		s := &car.stays[i]
		p.policy.inForceWithin(s.Period, p.view.since, func(run schemas.Period, t *terms) {
			if t.fleet {
				risk, covers := p.vehicleRisk(car, s, t)
				p.spans = append(p.spans, Span{Period: run, Risk: risk, Covers: covers})
			}
		})
	}
}

func (p *painter) endUnit(picture *Picture, key string) {
	if len(p.spans) > 0 {
		picture.Units = append(picture.Units, Unit{Key: key, Spans: append(p.spanMemory.take(len(p.spans)), p.spans...)})
		p.spans = p.spans[:0]
	}
}

func (p *painter) place(c *claim) Claim {
	placed := Claim{Valuations: p.eventLists.take(len(c.valuations)), Standing: schemas.Uncovered}
	for _, valuation := range c.valuations {
		placed.Valuations = append(placed.Valuations, valuation.Event)
	}
	current := c.current()
	if t := p.policy.termsOn(current.Occurred); t != nil && t.inForce(current.Occurred) {
		var covers []schemas.Cover
		placed.Risk, covers = p.ownRisk(t)
		placed.Standing = schemas.Covered
		if t.fleet && current.Plate != "" {
			car := p.vehicleOf(current.Plate)
			if s := car.stayOn(current.Occurred); s != nil {
				placed.Risk, covers = p.vehicleRisk(car, s, t)
			} else {
				placed.Standing = schemas.VehicleNotOnRisk
			}
		}
		held := slices.ContainsFunc(covers, func(cover schemas.Cover) bool { return cover.Name == current.Cover })
		if placed.Standing == schemas.Covered && !held {
			placed.Standing = schemas.CoverNotHeld
		}
	}
	placed.Plate = current.Plate
	return placed
}
