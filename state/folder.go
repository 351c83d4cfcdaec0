package state

import (
	"fmt"
	"slices"

	"github.com/vigie-pricing/vigie/schemas"
)

// Folder applies events to one policy after another, reusing its memory. The
// zero value is ready; it is not safe for concurrent use.
type Folder struct {
	// ReadsHistory says whether a product's prices depend on past claims, so
	// that a claim may change its unit. Nil means never.
	ReadsHistory func(product string) bool
	// Places may be nil, if no price depends on where claims happen.
	Places PlaceReader
	// DescribesPlates fills in [Picture.Plates].
	DescribesPlates bool

	// opened is the last policy opened, unless it was lasting; it lives in contract.
	opened            Policy
	contract, scratch arena
	view              view
	painter           painter
	change            Change
	row               []byte
}

// Open folds a policy's contract. An empty store gives a policy with no events.
func (f *Folder) Open(store Store) (*Policy, error) {
	f.contract.reset()
	p := &f.opened
	if err := p.load(store, &f.contract); err != nil {
		return nil, err
	}
	if !p.Fleet() && p.Events() < lastingFromEvents {
		return p, nil
	}
	p = new(Policy)
	return p, p.load(store, nil)
}

// Picture is all of a policy from a day on. It is valid until the folder is used again.
func (f *Folder) Picture(p *Policy, store Store, since schemas.Date) (*Picture, error) {
	f.begin(p, store)
	f.view.since = since
	if f.view.everything(p.Fleet()); f.view.err != nil {
		return nil, f.view.err
	}
	f.painter.draw(&f.change.After)
	return &f.change.After, f.view.err
}

// SpanOn is the policy itself on a day, without its vehicles, or nil if it is
// not in force. It is valid until the folder is used again.
func (f *Folder) SpanOn(p *Policy, store Store, day schemas.Date) (*Span, error) {
	t := p.termsOn(day)
	if t == nil || !t.inForce(day) {
		return nil, nil
	}
	f.begin(p, store)
	if f.view.history && !t.fleet {
		if f.view.everything(false); f.view.err != nil {
			return nil, f.view.err
		}
	}
	f.painter.gatherHistory()
	span := f.painter.spanMemory.one()
	p.inForceWithin(schemas.Period{From: day, To: day + 1}, day, func(run schemas.Period, t *terms) {
		*span = f.painter.ownSpan(run, t)
	})
	return span, f.view.err
}

// Apply folds in an event, given in the canonical encoding of
// [schemas.Event.AppendProto].
func (f *Folder) Apply(p *Policy, store Store, encoded string) (*Change, error) {
	f.begin(p, store)
	event, err := f.scratch.decode(encoded)
	if err != nil {
		return nil, fmt.Errorf("decoding an event: %w", err)
	}
	added := version{Event: event, Encoded: encoded}
	old, stands, err := f.admit(store, added)
	if f.change.Event = event; err != nil || !stands {
		return &f.change, err
	}
	if f.change.Replaced = old.Event; old.Live() == nil && added.Live() == nil {
		return &f.change, nil
	}
	switch event.Kind {
	case schemas.KindContract:
		f.changeContract(p, old, added)
	case schemas.KindVehicle, schemas.KindRegistration:
		f.moveVehicle(old, added)
	case schemas.KindClaim:
		f.valueClaim(p, old, added)
	default:
		return &f.change, nil
	}
	if f.view.err == nil {
		f.painter.prepare()
		if p.declaringEvents > 0 && event.Kind != schemas.KindClaim {
			f.keepFirsts(p)
		}
		f.painter.paint(&f.change.After)
	}
	if f.view.err != nil {
		return nil, f.view.err
	}
	return &f.change, nil
}

const keptViewItems = 128

func (f *Folder) begin(p *Policy, store Store) {
	// Old values in reused memory point to other such memory, so a whole fleet is let go of all at once.
	if len(f.view.plates)+len(f.view.claims) > keptViewItems {
		f.scratch, f.view, f.painter, f.change = arena{}, view{}, painter{}, Change{}
	}
	f.scratch.reset()
	f.view.reset(store, &f.scratch, f.ReadsHistory != nil && slices.ContainsFunc(p.products, f.ReadsHistory))
	f.painter.reset(p, &f.view)
	f.readPlaces(p)
	f.change = Change{Before: f.change.Before.emptied(), After: f.change.After.emptied()}
}

func (p Picture) emptied() Picture {
	if cap(p.Units)+cap(p.Claims)+cap(p.Plates) > keptChunkItems {
		return Picture{}
	}
	return Picture{Units: p.Units[:0], Claims: p.Claims[:0], Plates: p.Plates[:0]}
}

func (f *Folder) drawBefore() {
	if f.view.err == nil {
		f.painter.draw(&f.change.Before)
	}
}
