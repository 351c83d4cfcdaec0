package state

import (
	"cmp"
	"slices"
	"sort"
	"strings"

	"github.com/vigie-pricing/vigie/schemas"
)

// Policy is a policy's contract, folded.
type Policy struct {
	// steps are the standing contract events in order.
	steps []step
	// firstIssue is its position in steps, or len(steps) if there is none.
	firstIssue int
	// products are all that the policy has been issued under.
	products []string
	// fleetEvents counts the events with rates.
	fleetEvents int
	// declaringEvents counts those with declared counts.
	declaringEvents int
	// places is nil until a tariff asks where claims happened.
	places *placeLog
	// partial says that the first step stands for all those before it. See [Folder.OpenFor].
	partial bool
	// memory is nil for a lasting policy.
	memory *arena
	// visitRow is loadRow, bound once as each binding allocates. It fills loaded.
	visitRow func(key, row string) error
	loaded   []*schemas.Event
}

// step is a contract event and, from the first issue on, the terms that it leaves.
type step struct {
	event *schemas.Event
	terms
}

type terms struct {
	schemas.Profile
	// covers are in order, so the policy's own come before its rates.
	covers           []schemas.Cover
	declared         []schemas.Declared
	adjustment       schemas.Adjustment
	cancelled, fleet bool
}

// lastingFromEvents is the history from which folding it again for each event
// costs more than keeping it.
const lastingFromEvents = 12

// Lasting reports whether the policy owns its memory. Fleets and long histories
// do: keep them and skip [Folder.Open], for as long as nothing else changes
// their store. Any other policy is valid only until the next Open.
func (p *Policy) Lasting() bool { return p.memory == nil }

// Clone is a copy to try events on, with another store. It lives as long as p.
func (p *Policy) Clone() *Policy {
	return &Policy{
		steps: slices.Clone(p.steps), firstIssue: p.firstIssue, products: slices.Clone(p.products),
		fleetEvents: p.fleetEvents, declaringEvents: p.declaringEvents, places: p.places, partial: p.partial,
	}
}

// Issued reports whether an issue stands.
func (p *Policy) Issued() bool { return p.firstIssue < len(p.steps) }

// Products are the products that the policy has been issued under.
func (p *Policy) Products() []string { return p.products }

// Events is the number of standing contract events.
func (p *Policy) Events() int { return len(p.steps) }

// Fleet reports whether any standing event has rates.
func (p *Policy) Fleet() bool { return p.fleetEvents > 0 }

// TermOn is the days of the term that holds a day, cancelled or not, up to its
// expiry or the start of the next. It is empty if no term holds the day.
func (p *Policy) TermOn(day schemas.Date) schemas.Period {
	t := p.termsOn(day)
	if t == nil || !t.Term.Holds(day) {
		return schemas.Period{}
	}
	term := t.Term.Overlap(always)
	for _, later := range p.steps[p.stepOn(day)+1:] {
		if later.event.Expiry != 0 {
			term.To = min(term.To, later.event.Effective)
			break
		}
	}
	return term
}

// everSingle reports whether there are terms under which the policy is no fleet.
func (p *Policy) everSingle() bool {
	return slices.ContainsFunc(p.steps[p.firstIssue:], func(s step) bool { return !s.fleet })
}

// compareDated is the order in which contract and vehicle events apply.
func compareDated(a, b *schemas.Event) int {
	if a.Effective != b.Effective {
		return cmp.Compare(a.Effective, b.Effective)
	}
	return cmp.Or(cmp.Compare(a.RecordedAt, b.RecordedAt), cmp.Compare(a.Type, b.Type), cmp.Compare(a.EventID, b.EventID))
}

func (p *Policy) reset(memory *arena) {
	p.steps, p.products, p.firstIssue, p.fleetEvents, p.memory = p.steps[:0], p.products[:0], 0, 0, memory
	p.declaringEvents, p.places, p.partial = 0, nil, false
}

func (p *Policy) load(store Store, memory *arena) error {
	p.reset(memory)
	if p.loaded = p.loaded[:0]; p.visitRow == nil {
		p.visitRow = p.loadRow
	}
	err := store.Scan(contractTable, p.visitRow)
	if err != nil {
		return err
	}
	// Steps are large, so the events are sorted first. Stale terms are about to be folded anew.
	slices.SortFunc(p.loaded, compareDated)
	p.steps = slices.Grow(p.steps, len(p.loaded))[:len(p.loaded)]
	for i, e := range p.loaded {
		p.steps[i].event = e
	}
	p.refold(0)
	return nil
}

func (p *Policy) loadRow(key, row string) error {
	if p.Lasting() {
		row = strings.Clone(row) // or it would keep the store's memory alive
	}
	id, err := decodeIdentity(nil, p.memory, contractTable, key, row)
	if e := id.Standing.Live(); e != nil && err == nil {
		p.loaded = append(p.loaded, e)
		p.countFleet(e, 1)
	}
	return err
}

func (p *Policy) countFleet(e *schemas.Event, by int) {
	if e.Fleet {
		p.fleetEvents += by
	}
	if len(e.Declared) > 0 {
		p.declaringEvents += by
	}
}

// replace takes one event out and puts another in; either may be nil.
func (p *Policy) replace(old, added *schemas.Event) {
	position := func(e *schemas.Event) int {
		return sort.Search(len(p.steps), func(i int) bool { return compareDated(p.steps[i].event, e) >= 0 })
	}
	from := len(p.steps)
	if old != nil {
		from = position(old)
		p.steps = slices.Delete(p.steps, from, from+1)
		p.countFleet(old, -1)
	}
	if added != nil {
		at := position(added)
		p.steps = slices.Insert(p.steps, at, step{event: added})
		p.countFleet(added, 1)
		from = min(from, at)
	}
	if old != nil && old.Type == schemas.TypeIssue {
		from = 0 // its product may be gone
	}
	p.refold(from)
}

// refold recomputes the terms of steps[from:].
func (p *Policy) refold(from int) {
	if from <= p.firstIssue {
		p.products = p.products[:0]
		p.firstIssue = slices.IndexFunc(p.steps, func(s step) bool { return s.event.Type == schemas.TypeIssue })
		if p.firstIssue < 0 {
			p.firstIssue = len(p.steps)
			return
		}
		first := &p.steps[p.firstIssue]
		first.terms = terms{Profile: schemas.Profile{Inception: first.event.Effective}}
		p.apply(&first.terms, first.event)
		// Events dated before the first issue apply just after it.
		for i := range p.firstIssue {
			p.apply(&first.terms, p.steps[i].event)
		}
		from = p.firstIssue + 1
	}
	for i := from; i < len(p.steps); i++ {
		p.steps[i].terms = p.steps[i-1].terms
		p.apply(&p.steps[i].terms, p.steps[i].event)
	}
}

func (p *Policy) apply(t *terms, e *schemas.Event) {
	switch e.Type {
	case schemas.TypeIssue:
		*t = terms{Profile: schemas.Profile{
			Product: e.Product, ClientID: cmp.Or(e.ClientID, t.ClientID), Inception: cmp.Or(e.Inception, t.Inception),
			Term: schemas.Period{From: e.Effective, To: e.Expiry},
		}}
		if !slices.Contains(p.products, e.Product) {
			p.products = append(p.products, e.Product)
		}
	case schemas.TypeRenew:
		t.Term = schemas.Period{From: e.Effective, To: e.Expiry}
	case schemas.TypeCancel:
		t.cancelled = true
	case schemas.TypeReinstate:
		t.cancelled = false
	default:
	}
	t.fleet, t.adjustment = t.fleet || e.Fleet, cmp.Or(e.Adjustment, t.adjustment)
	t.declared = schemas.PatchDeclared(t.declared, e.Declared)
	t.Attributes = p.memory.patchAttributes(t.Attributes, e.Attributes)
	t.covers = p.memory.patchCovers(t.covers, e.Covers)
}

// stepOn is the last step that has taken effect on a day; it is below firstIssue if none has.
func (p *Policy) stepOn(day schemas.Date) int {
	return sort.Search(len(p.steps), func(i int) bool { return p.steps[i].event.Effective > day }) - 1
}

func (p *Policy) termsOn(day schemas.Date) *terms {
	if i := p.stepOn(day); i >= p.firstIssue {
		return &p.steps[i].terms
	}
	return nil
}

func (t *terms) inForce(day schemas.Date) bool { return !t.cancelled && t.Term.Holds(day) }

// coversOf are the rates of a category, or the policy's own covers for none.
func (t *terms) coversOf(category string) []schemas.Cover {
	start := 0
	for start < len(t.covers) && t.covers[start].Category != category {
		start++
	}
	end := start
	for end < len(t.covers) && t.covers[end].Category == category {
		end++
	}
	return t.covers[start:end]
}

// inForceWithin yields each run of days in force, with its terms, cut to a
// period. It skips the runs that end before since.
func (p *Policy) inForceWithin(period schemas.Period, since schemas.Date, yield func(schemas.Period, *terms)) {
	for i := max(p.stepOn(max(period.From, since-1)), p.firstIssue); i < len(p.steps); i++ {
		s := &p.steps[i]
		if s.event.Effective >= period.To {
			return
		}
		run := schemas.Period{From: s.event.Effective, To: schemas.LastDate}
		if i+1 < len(p.steps) {
			run.To = p.steps[i+1].event.Effective
		}
		if run = run.Overlap(s.Term).Overlap(period); !s.cancelled && run.Days() > 0 && run.To >= since {
			yield(run, &s.terms)
		}
	}
}
