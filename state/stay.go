package state

import (
	"cmp"
	"math"
	"slices"

	"github.com/vigie-pricing/vigie/schemas"
)

// stay is a run of days on risk under one plate, with the same attributes.
type stay struct {
	schemas.Period
	attributes schemas.Attributes
	entry      *schemas.Event
}

// withImpliedExits are the plate's movements and, in their places, the ends of its periods and the lists that it is not on.
func (p *plate) withImpliedExits(lists []version) []version {
	var exits []version
	for _, list := range lists {
		if !slices.ContainsFunc(p.movements, func(m version) bool {
			return m.Type == schemas.TypeListed && m.Effective == list.Effective && m.RecordedAt >= list.RecordedAt
		}) {
			exits = append(exits, list)
		}
	}
	for _, period := range p.movements {
		end := period.Expiry
		if end != 0 && end < schemas.LastDate && !slices.ContainsFunc(p.movements, func(m version) bool {
			return m.Type == schemas.TypePeriod && m.Effective <= end && (m.Expiry == 0 || end < m.Expiry)
		}) {
			// It comes first on its day, so that any entry on that day stands.
			exits = append(exits, version{Event: &schemas.Event{Type: schemas.TypeList, Effective: end, RecordedAt: math.MinInt64}})
		}
	}
	if exits == nil {
		return p.movements
	}
	exits = append(exits, p.movements...)
	slices.SortFunc(exits, func(a, b version) int { return compareDated(a.Event, b.Event) })
	return exits
}

func (p *plate) appendStays(stays []stay, lists []version, memory *arena) []stay {
	var current stay // on risk while it has an entry
	var stated schemas.Attributes
	first, impliedExit := len(stays), false
	endOn := func(day schemas.Date) {
		if current.To = day; current.entry == nil || current.Days() == 0 {
			return
		} else if current.attributes = stated; p.reference.Event != nil {
			current.attributes = memory.patchAttributes(p.reference.Attributes, stated)
		}
		// A monthly list must not cut every vehicle into months.
		if n := len(stays) - 1; n >= first && stays[n].To == current.From && stays[n].entry == current.entry && slices.Equal(stays[n].attributes, current.attributes) {
			stays[n].To = day
		} else {
			stays = append(stays, current)
		}
	}
	p.strayExits = nil
	for rest := p.withImpliedExits(lists); len(rest) > 0; {
		day, recordedAt := rest[0].Effective, rest[0].RecordedAt
		endOn(day)
		current.From = day
		var entry, exit *schemas.Event
		for ; len(rest) > 0 && rest[0].Effective == day && rest[0].RecordedAt == recordedAt; rest = rest[1:] {
			stated = memory.patchAttributes(stated, rest[0].Attributes)
			switch rest[0].Type {
			case schemas.TypeEnter:
				entry = rest[0].Event
			case schemas.TypeListed, schemas.TypePeriod:
				entry = cmp.Or(entry, current.entry, rest[0].Event)
			case schemas.TypeExit, schemas.TypeList:
				exit = cmp.Or(exit, rest[0].Event)
			default:
			}
		}
		// An entry and an exit recorded together say nothing of which came first.
		switch {
		case entry != nil && exit == nil:
			current.entry = entry
		case entry != nil || exit == nil:
		case current.entry != nil:
			current.entry, impliedExit = nil, exit.Type != schemas.TypeExit
		case exit.Type == schemas.TypeExit:
			// The movement that confirms what a list has shown is no stray.
			if !impliedExit {
				p.strayExits = append(p.strayExits, exit)
			}
			impliedExit = false
		}
	}
	endOn(schemas.LastDate)
	if p.onRisk = (schemas.Period{}); len(stays) > first {
		p.onRisk = schemas.Period{From: stays[first].From, To: stays[len(stays)-1].To}
	}
	return stays
}
