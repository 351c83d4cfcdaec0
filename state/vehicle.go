package state

import (
	"cmp"
	"slices"

	"github.com/vigie-pricing/vigie/internal/vehicles"
	"github.com/vigie-pricing/vigie/internal/wire"
	"github.com/vigie-pricing/vigie/schemas"
)

// plate is one row of the plate table.
type plate struct {
	name      string
	movements []version
	// claims are the keys of the claims whose current valuation names this plate.
	claims []string
	// reference is what the linker has found of it, if anything.
	reference version
	// These are set while a picture is drawn. onRisk runs from its first entry to its last exit.
	vehicle    *vehicle
	onRisk     schemas.Period
	strayExits []*schemas.Event
}

func (p *plate) decode(memory *arena, name, row string) error {
	*p = plate{name: name, movements: p.movements[:0], claims: p.claims[:0]}
	r := wire.Read(row)
	for r.Next() {
		switch r.Field {
		case 1:
			e, err := memory.decode(r.Text())
			r.Check(err)
			p.movements = append(p.movements, version{Event: e, Encoded: r.Text()})
		case 2:
			p.claims = append(p.claims, r.Text())
		case 3:
			e, err := memory.decode(r.Text())
			r.Check(err)
			p.reference = version{Event: e, Encoded: r.Text()}
		}
	}
	if err := r.Err(); err != nil {
		return corrupt(plateTable, name, err)
	}
	return nil
}

func (p *plate) appendProto(b []byte) []byte {
	for _, movement := range p.movements {
		b = wire.String(b, 1, movement.Encoded)
	}
	return wire.String(appendStrings(b, 2, p.claims), 3, p.reference.Encoded)
}

func appendStrings(b []byte, field int, list []string) []byte {
	for _, text := range list {
		b = wire.String(b, field, text)
	}
	return b
}

// vin is the one that the movements state, or else that of the registration.
func (p *plate) vin() string {
	if stated := p.statedVIN(); stated != "" || p.reference.Event == nil {
		return stated
	}
	return p.reference.VIN
}

func (p *plate) statedVIN() string {
	for _, movement := range slices.Backward(p.movements) {
		if movement.VIN != "" {
			return movement.VIN
		}
	}
	return ""
}

// vehicle is the plates that share a VIN, or one plate that has none.
type vehicle struct {
	plates  []*plate
	stays   []stay
	history []*schemas.Event
}

func (v *vehicle) fold(lists []version, memory *arena) {
	v.stays = v.stays[:0]
	for _, p := range v.plates {
		v.stays = p.appendStays(v.stays, lists, memory)
	}
	if len(v.plates) > 1 {
		v.stays = lastEntered(v.stays)
	}
}

// lastEntered resolves overlapping stays in favour of the plate that entered last.
func lastEntered(stays []stay) []stay {
	var cuts []schemas.Date
	for _, s := range stays {
		cuts = append(cuts, s.From, s.To)
	}
	slices.Sort(cuts)
	cuts = slices.Compact(cuts)
	slices.SortFunc(stays, func(a, b stay) int { return cmp.Or(compareDated(b.entry, a.entry), cmp.Compare(a.From, b.From)) })
	var resolved []stay
	previous := -1
	for i := 1; i < len(cuts); i++ {
		winner := slices.IndexFunc(stays, func(s stay) bool { return s.Holds(cuts[i-1]) })
		if winner >= 0 {
			if winner != previous {
				resolved = append(resolved, stays[winner])
				resolved[len(resolved)-1].From = cuts[i-1]
			}
			resolved[len(resolved)-1].To = cuts[i]
		}
		previous = winner
	}
	return resolved
}

func (v *vehicle) stayOn(day schemas.Date) *stay {
	for i := range v.stays {
		if v.stays[i].Holds(day) {
			return &v.stays[i]
		}
	}
	return nil
}

// risk is the vehicle during a stay, under a fleet's terms, and the covers that it holds.
func (v *vehicle) risk(s *stay, t *terms, memory *arena) (Risk, []schemas.Cover) {
	risk := Risk{Profile: t.Profile, Since: v.stays[0].From, History: v.history}
	risk.Plate = s.entry.Plate
	risk.Attributes = memory.patchAttributes(t.Attributes, s.attributes)
	category, derived := s.category(t)
	if category == "" {
		return risk, nil
	} else if derived {
		risk.Attributes = memory.patchAttributes(risk.Attributes, schemas.Attributes{{Name: "category", Value: category}})
	}
	return risk, t.coversOf(category)
}

// category is the vehicle's own, else that of its genre, else the policy's.
func (s *stay) category(t *terms) (name string, derived bool) {
	if name = s.attributes.Get("category"); name != "" {
		return name, false
	}
	ofGenre := vehicles.CategoryOf(s.attributes.Get("genre"), s.attributes.Get("max_weight_kg"))
	switch {
	case ofGenre.Name == "":
		return t.Attributes.Get("category"), false
	case len(t.coversOf(ofGenre.Name)) == 0 && len(t.coversOf(ofGenre.Number)) > 0:
		return ofGenre.Number, true
	}
	return ofGenre.Name, true
}
