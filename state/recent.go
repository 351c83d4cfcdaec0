package state

import (
	"slices"

	"github.com/vigie-pricing/vigie/internal/wire"
	"github.com/vigie-pricing/vigie/schemas"
)

// A long contract has one more row, with its last few events and the terms from before
// them. Most events bear on those days alone, and so need not fold the whole history.

// recentEvents is how many that row holds.
const recentEvents = 6

// OpenFor is [Folder.Open] for applying one event, at a cost that does not grow with the
// history if the event is a recent one. The policy then knows only the days that the event
// bears on: it serves for that [Folder.Apply], and for [Folder.SpanOn] on the event's day.
func (f *Folder) OpenFor(store Store, encoded string) (*Policy, error) {
	row, err := store.Get(recentTable, "")
	if err != nil {
		return nil, err
	} else if row == "" {
		return f.Open(store)
	}
	f.contract.reset()
	p := &f.opened
	if err := p.loadRecent(row, &f.contract); err != nil {
		return nil, corrupt(recentTable, "", err)
	}
	readsAll := func(product string) bool {
		return f.ReadsHistory != nil && f.ReadsHistory(product) || f.Places != nil && f.Places.ReadsPlaces(product)
	}
	e, err := f.contract.decode(encoded)
	if err != nil || slices.ContainsFunc(p.products, readsAll) || !f.bearsOnlyAfter(p.steps[0].event.Effective, store, e) {
		return f.Open(store)
	}
	return p, nil
}

// bearsOnlyAfter is false when in doubt, as after an error, which the whole fold then meets.
func (f *Folder) bearsOnlyAfter(day schemas.Date, store Store, e *schemas.Event) bool {
	isNew := func(table byte) bool {
		row, err := store.Get(table, e.EventID)
		return row == "" && err == nil && e.Link == 0 && e.Type != schemas.TypeVoid
	}
	if e.Kind == schemas.KindContract {
		return e.Effective > day && e.Type != schemas.TypeIssue && !e.Fleet && len(e.Declared) == 0 && isNew(contractTable)
	} else if e.Kind != schemas.KindClaim || e.Occurred <= day || !isNew(valuationTable) {
		return false
	}
	var c claim
	row, err := store.Get(claimTable, claimKey(e))
	return err == nil && c.decode(&f.contract, "", row) == nil && !slices.ContainsFunc(c.valuations, func(v version) bool { return v.Occurred <= day })
}

// loadRecent makes a policy whose first step stands for all those before the recent ones.
func (p *Policy) loadRecent(row string, memory *arena) (err error) {
	p.reset(memory)
	p.steps, p.partial = append(p.steps, step{event: memory.copyOf(&schemas.Event{Type: schemas.TypeIssue})}), true
	r := wire.Read(row)
	for r.Next() && err == nil {
		var e *schemas.Event
		switch first := &p.steps[0]; r.Field {
		case 1:
			first.event.Effective = schemas.Date(r.Int())
		case 2:
			e, err = memory.decode(r.Text())
			first.covers, first.adjustment = e.Covers, e.Adjustment
			first.Profile = schemas.Profile{
				Product: e.Product, ClientID: e.ClientID, Inception: e.Inception, Term: schemas.Period{From: e.Effective, To: e.Expiry}, Attributes: e.Attributes,
			}
		case 3:
			first.cancelled = r.Bool()
		case 4:
			p.products = append(p.products, r.Text())
		case 5:
			e, err = memory.decode(r.Text())
			p.steps = append(p.steps, step{event: e})
		}
	}
	if r.Check(err); r.Err() == nil {
		p.refold(1)
	}
	return r.Err()
}

// appendRecent appends nothing for a short contract, or for a fleet, whose events may bear on any day.
func (p *Policy) appendRecent(b []byte) []byte {
	last := len(p.steps) - recentEvents - 1
	if !p.partial && (len(p.steps) < lastingFromEvents || last < p.firstIssue || p.fleetEvents+p.declaringEvents > 0) {
		return b
	}
	event := func(field int, e *schemas.Event) {
		var start int
		b, start = wire.Begin(b, field)
		b = wire.End(e.AppendProto(b), start)
	}
	s := &p.steps[last]
	b = wire.Int(b, 1, s.event.Effective)
	event(2, &schemas.Event{
		Kind: schemas.KindContract, Type: schemas.TypeIssue, Effective: s.Term.From, Expiry: s.Term.To, Product: s.Product, ClientID: s.ClientID,
		Inception: s.Inception, Attributes: s.Attributes, Covers: s.covers, Adjustment: s.adjustment,
	})
	b = appendStrings(wire.Bool(b, 3, s.cancelled), 4, p.products)
	for i := last + 1; i < len(p.steps); i++ {
		event(5, p.steps[i].event)
	}
	return b
}
