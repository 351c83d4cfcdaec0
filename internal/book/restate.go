package book

import (
	"fmt"
	"slices"

	"github.com/vigie-pricing/vigie/internal/experience"
	"github.com/vigie-pricing/vigie/internal/records"
	"github.com/vigie-pricing/vigie/internal/wire"
	"github.com/vigie-pricing/vigie/schemas"
	"github.com/vigie-pricing/vigie/state"
)

// publication is a tariff, or credibility parameters, at its place in the partition.
type publication struct {
	number, offset int64
	knownAt        schemas.Instant
	product        string
	// since is a tariff's first day, or the end of the parameters' history.
	since schemas.Date
	// credibility is nil for a tariff.
	credibility   *experience.Set
	before, after rules
}

func (b *Book) publish(offset int64, entry records.Entry) error {
	// A relay that restarts sends again what it had not committed.
	if entry.Number <= b.head.control {
		return nil
	}
	b.head.control = entry.Number
	if entry.Control.Kind != records.KindTariff && entry.Control.Kind != records.KindCredibility {
		return nil
	}
	entry.KnownAt = b.head.knownAt
	if changes, err := b.queue(offset, entry); err != nil || !changes {
		return err
	}
	own, err := b.stores.Open("")
	if err != nil {
		return err
	}
	own.Put(publicationTable, offsetKey(offset), records.AppendControlEntry(nil, entry.KnownAt, entry.Number, entry.Control))
	return nil
}

// queue makes a publication pending, unless it is the very tariff that is in force.
func (b *Book) queue(offset int64, entry records.Entry) (changes bool, err error) {
	next := publication{number: entry.Number, offset: offset, knownAt: entry.KnownAt, before: b.rules()}
	if entry.Control.Kind == records.KindCredibility {
		if next.credibility, err = experience.Decode(entry.Number, entry.Control.Body); err != nil {
			return false, err
		}
		next.product, next.since, next.after = next.credibility.Product, next.credibility.Until, next.before.withCredibility(next.credibility)
	} else {
		version, err := b.library.Version(entry.Number, entry.Control.Body)
		if err != nil || next.before.tariffs.Holds(version.Tariff) {
			return false, err
		}
		next.product, next.since = version.Product, max(version.ValidFrom, schemas.FirstDate)
		next.after = rules{next.before.tariffs.With(version), next.before.credibility}
	}
	b.pending = append(b.pending, next)
	return true, nil
}

func (b *Book) dropSettled() {
	for len(b.pending) > 0 && b.pending[0].number <= b.head.settled {
		b.settled, b.pending = b.pending[0].after, b.pending[1:]
	}
}

// Unsettled is the offset of the oldest tariff whose restatement has not ended.
func (b *Book) Unsettled() (offset int64, unsettled bool) {
	if len(b.pending) == 0 {
		return 0, false
	}
	return b.pending[0].offset, true
}

// Sweep restates up to limit policies. listed is the offset below which
// [Stores.List] knows every policy; a sweep starts only for tariffs below it.
func (b *Book) Sweep(listed int64, limit int, out Output) error {
	h := &b.head
	if h.target == 0 {
		for i := range b.pending {
			if b.pending[i].offset < listed {
				h.target = b.pending[i].number
			}
		}
		if h.target == 0 {
			return nil
		}
	}
	ids, err := b.stores.List(h.cursor, limit)
	if err != nil {
		return err
	}
	for _, id := range ids {
		p, err := b.open(id)
		if err == nil {
			err = b.restate(p, h.target, func(r *revision) error { return b.settle(p, r, out) })
		}
		if err != nil {
			return fmt.Errorf("restating policy %q: %w", id, err)
		}
		h.cursor = id
	}
	if len(ids) < limit {
		h.settled, h.target, h.cursor = h.target, 0, ""
		b.dropSettled()
	}
	return nil
}

// restateOutOfTurn brings a policy up to date before an event touches it, so
// that a tariff's results do not depend on how far the sweep had got.
func (b *Book) restateOutOfTurn(p *policy, out Output) error {
	latest := b.pending[len(b.pending)-1].number
	if err := b.restate(p, latest, func(r *revision) error { return b.settle(p, r, out) }); err != nil {
		return err
	}
	p.store.Put(restatedTable, "", wire.Int(nil, 1, latest))
	return nil
}

// restate gives a revision for each pending publication, up to a number, that the
// policy has not yet been priced under.
func (b *Book) restate(p *policy, upTo int64, each func(*revision) error) error {
	done, err := b.restatedFor(p)
	if err != nil {
		return err
	}
	for i := range b.pending {
		next := &b.pending[i]
		if next.number <= done || next.number > upTo || !slices.Contains(p.Products(), next.product) {
			continue
		}
		r := &revision{version: next.offset, knownAt: next.knownAt, cause: schemas.Change{Tariff: next.number, Effective: next.since}}
		picture := new(state.Picture)
		if next.credibility != nil {
			r.reckoned, err = b.reckon(p, next)
		} else {
			r.credibility = next.after.credibility
			picture, err = b.folder.Picture(p.Policy, p.store, next.since)
		}
		if r.before, r.after = (side{picture, next.before.tariffs}), (side{picture, next.after.tariffs}); err == nil {
			err = each(r)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (b *Book) restatedFor(p *policy) (number int64, err error) {
	if b.head.target != 0 && b.stores.Compare(p.id, b.head.cursor) <= 0 {
		number = b.head.target
	}
	row, err := p.store.Get(restatedTable, "")
	if r := wire.Read(row); r.Next() {
		number = max(number, r.Int())
	} else if r.Err() != nil {
		return 0, fmt.Errorf("%w: the mark of restatement: %w", state.ErrCorrupt, r.Err())
	}
	return number, err
}
