package mapping

import (
	"cmp"
	"slices"

	"github.com/vigie-pricing/vigie/schemas"
)

// setSpell gives a period or a snapshot its days, and reports whether it has any.
func (b *builder) setSpell(e *draft) bool {
	const longestYears = 50 // an end beyond that stands for none
	if e.EventID = "spell"; b.shape == snapshots {
		year, month, _ := e.asOf.Civil()
		end := schemas.DateOf(schemas.NewDate(year, month, 1).Time().AddDate(0, 1, 0))
		e.Effective, e.Expiry = max(schemas.NewDate(year, month, 1), e.Inception), min(end, cmp.Or(e.Expiry, end))
		e.RecordedAt = cmp.Or(e.RecordedAt, schemas.InstantOf(end.Time()))
		return e.Effective < e.Expiry
	} else if e.Expiry == 0 || e.Expiry > e.Effective.AddYears(longestYears) {
		e.Expiry = openEnd
	}
	return e.Expiry != e.Effective
}

// piece is a stretch of days over which a policy's rows do not change.
type piece struct {
	draft
	// runEnd is the first day without cover, after this piece and those that follow on from it.
	runEnd schemas.Date
}

// pieces cuts rows, in order of start, wherever one starts or ends. Of those that overlap with one code, the last stands.
func pieces(rows []*draft) (all []piece) {
	var cuts []schemas.Date
	for _, row := range rows {
		cuts = append(cuts, row.Effective, row.Expiry)
	}
	slices.Sort(cuts)
	cuts = slices.Compact(cuts)
	var active []*draft
	for i, day := range cuts {
		for ; len(rows) > 0 && rows[0].Effective == day; rows = rows[1:] {
			active = append(slices.DeleteFunc(active, func(d *draft) bool { return d.code == rows[0].code && d.Expiry <= rows[0].Expiry }), rows[0])
		}
		if active = slices.DeleteFunc(active, func(d *draft) bool { return d.Expiry == day }); len(active) > 0 {
			p := piece{draft: merged(active)}
			p.Effective, p.Expiry = day, cuts[i+1]
			all = append(all, p)
		}
	}
	for i := len(all) - 1; i >= 0; i-- {
		if all[i].runEnd = all[i].Expiry; i+1 < len(all) && all[i+1].Effective == all[i].Expiry {
			all[i].runEnd = all[i+1].runEnd
		}
	}
	return all
}

// anniversaries are the last one of a date up to some day, and the next.
func anniversaries(of, day schemas.Date) (last, next schemas.Date) {
	firstYear, _, _ := of.Civil()
	year, _, _ := day.Civil()
	if of.AddYears(year-firstYear) > day {
		year--
	}
	return of.AddYears(year - firstYear), of.AddYears(year + 1 - firstYear)
}

// spellEvents tells one policy's rows as an issue, renewals at each anniversary, and amendments. Cover ends by expiry and never by
// a cancellation, so the next period resumes it whenever that is loaded. What an earlier extract may have made and this one does not is voided.
// today is when the extract was made: an open period is renewed up to then.
//
// Event ids are stored, so the way they are made can never change.
func (m *Mapping) spellEvents(rows []*draft, today schemas.Date) (events []*schemas.Event) {
	slices.SortStableFunc(rows, func(a, b *draft) int { return cmp.Compare(a.Effective, b.Effective) })
	recordedAt := slices.MaxFunc(rows, func(a, b *draft) int { return cmp.Compare(a.RecordedAt, b.RecordedAt) }).RecordedAt
	var before *piece
	var runStart, term schemas.Date
	for _, p := range pieces(rows) {
		add := func(t schemas.Type, id string, e schemas.Event) {
			e.Kind, e.Type, e.PolicyID, e.EventID, e.RecordedAt = schemas.KindContract, t, p.PolicyID, "period|"+p.Effective.String()+id, recordedAt
			events = append(events, &e)
		}
		if before == nil || before.Expiry != p.Effective {
			before, runStart = nil, p.Effective
		}
		anchor := cmp.Or(p.termStart, p.Inception, runStart)
		last, next := anniversaries(anchor, p.Effective)
		e := p.Event
		switch e.Expiry = min(next, p.runEnd); {
		case before == nil || before.Product != p.Product || before.ClientID != p.ClientID:
			add(schemas.TypeIssue, "", e)
		case last != term:
			add(schemas.TypeRenew, "", replacing(e, &before.Event))
		case samePicture(&e, &before.Event):
			add(schemas.TypeVoid, "", schemas.Event{})
		default:
			e.Expiry = 0
			add(schemas.TypeAmend, "", replacing(e, &before.Event))
		}
		for before, term = &p, last; next < p.Expiry && (p.Expiry != openEnd || next <= today); {
			term, next = anniversaries(anchor, next)
			add(schemas.TypeRenew, "|"+term.String(), schemas.Event{Effective: term, Expiry: min(next, p.runEnd)})
		}
		const backdatedYears = 2
		for ; m.shape == periods && next <= today && p.Expiry > today.AddYears(-backdatedYears); _, next = anniversaries(anchor, next) {
			add(schemas.TypeVoid, "|"+next.String(), schemas.Event{})
		}
	}
	return events
}

func samePicture(a, b *schemas.Event) bool {
	return slices.Equal(a.Attributes, b.Attributes) && slices.Equal(a.Covers, b.Covers) && slices.Equal(a.Declared, b.Declared) && a.Adjustment == b.Adjustment
}

// replacing makes a picture into a patch that also removes what only the one before had.
func replacing(e schemas.Event, before *schemas.Event) schemas.Event {
	e.Attributes, e.Declared, e.Covers = slices.Clone(e.Attributes), slices.Clone(e.Declared), withRemovals(e.Covers, before.Covers)
	for _, a := range before.Attributes {
		if e.Attributes.Get(a.Name) == "" {
			e.Attributes = append(e.Attributes, schemas.Attribute{Name: a.Name})
		}
	}
	for _, d := range before.Declared {
		if !slices.ContainsFunc(e.Declared, func(own schemas.Declared) bool { return own.Category == d.Category }) {
			e.Declared = append(e.Declared, schemas.Declared{Category: d.Category})
		}
	}
	return e
}
