package state

import (
	"cmp"
	"slices"

	"github.com/vigie-pricing/vigie/internal/wire"
	"github.com/vigie-pricing/vigie/schemas"
)

// plate is one row of the plate table.
type plate struct {
	name      string
	movements []version
	// claims are the keys of the claims whose current valuation names this plate.
	claims []string
	// vehicle is set while a picture is drawn.
	vehicle *vehicle
}

func (p *plate) decode(memory *arena, name, row string) error {
	*p = plate{name: name, movements: p.movements[:0], claims: p.claims[:0]}
	r := wire.Read(row)
	for r.Next() {
		switch r.Field {
		case 1:
			e, err := memory.decode(r.Text())
			r.Check(err)
			p.movements = append(p.movements, version{e, r.Text()})
		case 2:
			p.claims = append(p.claims, r.Text())
		}
	}
	if err := r.Err(); err != nil {
		return corrupt(plateTable, name, err)
	}
	return nil
}

func (p *plate) appendProto(b []byte) []byte {
	for _, movement := range p.movements {
		b = wire.String(b, 1, movement.encoded)
	}
	return appendStrings(b, 2, p.claims)
}

func appendStrings(b []byte, field int, list []string) []byte {
	for _, text := range list {
		b = wire.String(b, field, text)
	}
	return b
}

// vin is the last VIN that the plate's movements state.
func (p *plate) vin() string {
	for _, movement := range slices.Backward(p.movements) {
		if movement.VIN != "" {
			return movement.VIN
		}
	}
	return ""
}

// stay is a run of days on risk under one plate, with the same attributes.
type stay struct {
	schemas.Period
	attributes schemas.Attributes
	entry      *schemas.Event
}

func (p *plate) appendStays(stays []stay, memory *arena) []stay {
	var current stay // on risk while it has an entry
	for rest := p.movements; len(rest) > 0; {
		day, recordedAt := rest[0].Effective, rest[0].RecordedAt
		if current.To = day; current.entry != nil && current.Days() > 0 {
			stays = append(stays, current)
		}
		current.From = day
		var entry, exit *schemas.Event
		for ; len(rest) > 0 && rest[0].Effective == day && rest[0].RecordedAt == recordedAt; rest = rest[1:] {
			current.attributes = memory.patchAttributes(current.attributes, rest[0].Attributes)
			switch rest[0].Type {
			case schemas.TypeEnter:
				entry = rest[0].Event
			case schemas.TypeExit:
				exit = rest[0].Event
			default:
			}
		}
		// An entry and an exit recorded together say nothing of which came first.
		if (entry == nil) != (exit == nil) {
			current.entry = entry
		}
	}
	if current.To = schemas.LastDate; current.entry != nil {
		stays = append(stays, current)
	}
	return stays
}

// vehicle is the plates that share a VIN, or one plate that has none.
type vehicle struct {
	plates  []*plate
	stays   []stay
	history []*schemas.Event
}

func (v *vehicle) fold(memory *arena) {
	v.stays = v.stays[:0]
	for _, p := range v.plates {
		v.stays = p.appendStays(v.stays, memory)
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
	if category := risk.Attributes.Get("category"); category != "" {
		return risk, t.coversOf(category)
	}
	return risk, nil
}
