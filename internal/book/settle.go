package book

import (
	"github.com/vigie-pricing/vigie/schemas"
)

// settle updates a policy's totals for a revision and publishes what differs.
func (b *Book) settle(p *policy, r *revision, out Output) (err error) {
	d, day, loud := &b.differ, r.cause.Effective, out.Wants(r.version)
	var vehicles *totals
	if p.Fleet() || hasVehicles(r.before) {
		if vehicles, err = b.totalsOf(p); err != nil {
			return err
		}
	} else if !loud && len(r.credibility)+len(r.reckoned) == 0 {
		return nil
	}
	w := &d.writer
	w.begin(p.id, r, out, loud)

	// step is the change on the effective day, and own the policy's unit after it.
	var step, own schemas.Totals
	ownKnown := false
	rated := len(r.credibility) > 0
	d.delta = append(d.delta[:0], r.reckoned...)
	wantsGone := func(unit string, period schemas.Period) bool { return rated || unit != "" || period.Holds(day) }
	d.units(r, wantsGone, func(c *unitChange) {
		if rated {
			d.delta.addUnit(r.credibility, c)
		}
		for sign, intervals := range c.signed {
			for i := range intervals {
				interval := &intervals[i]
				if c.key != "" {
					vehicles.add(interval, sign)
				}
				if interval.Holds(day) {
					brief := totalsOfInterval(interval)
					if addTotals(&step, &brief, sign); c.key == "" && sign > 0 {
						own, ownKnown = brief, true
					}
				}
			}
		}
		w.unit(c)
	})
	if rated {
		d.delta.addClaims(r.credibility, r, d)
	}
	experiences, err := d.delta.apply(p.store, r.reckoned != nil)
	if err != nil || !loud {
		return err
	}
	d.claims(r, w.claim)
	w.plates()
	for i := range experiences {
		w.write(&schemas.Result{Experience: &experiences[i]})
	}
	if w.end(); !w.changed {
		return nil
	}

	change := r.cause
	if change.After = own; !ownKnown {
		// This reuses the folder, so the revision's pictures are spent.
		span, err := b.folder.SpanOn(p.Policy, p.store, day)
		if err != nil {
			return err
		}
		if span != nil && len(span.Covers) > 0 {
			interval := d.priceOn(span, r.after.tariffs, day)
			change.After = totalsOfInterval(&interval)
		}
	}
	if vehicles != nil {
		onRisk := vehicles.briefOn(day)
		addTotals(&change.After, &onRisk, 1)
	}
	change.Before = change.After
	addTotals(&change.Before, &step, -1)
	w.sum(&change)
	return nil
}

// hasVehicles is true of a policy that was a fleet until this very event.
func hasVehicles(s side) bool { return len(s.Units) > 0 && s.Units[len(s.Units)-1].Key != "" }

// signed yields what is gone with -1, then what is added with +1.
func (c *unitChange) signed(yield func(int64, []schemas.Interval) bool) {
	_ = yield(-1, c.gone) && yield(1, c.added)
}
