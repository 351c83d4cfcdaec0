package book

import (
	"cmp"
	"errors"
	"slices"

	"github.com/vigie-pricing/vigie/internal/measure"
	"github.com/vigie-pricing/vigie/internal/tariff"
	"github.com/vigie-pricing/vigie/schemas"
	"github.com/vigie-pricing/vigie/state"
)

// Snapshot is a policy on one day.
type Snapshot struct {
	// Own is the policy itself, or nil when it is not in force.
	Own *schemas.Interval
	// Tally is all of its units.
	Tally Tally
	// Experience is nil unless the policy is in force and rated on its claims.
	Experience *schemas.Experience
}

// Trial is what some events would do to a policy. It shares no memory with the book.
type Trial struct {
	Day schemas.Date
	// Before and After are nil while the policy has no issue.
	Before, After *Snapshot
	// Expiring is the policy itself on the eve of a term that starts on Day.
	Expiring *schemas.Interval
	// Units are those that differ on Day, in order of key.
	Units []TrialUnit
	// Term is the days of the term that holds Day, and Earned the change in what they earn.
	Term   schemas.Period
	Earned map[string]*Earned
	// Unpriced is an interval of the term that the events leave with an unpriced
	// cover, if they add to the days that have one.
	Unpriced *schemas.Interval
	Tariffs  tariff.Set
}

// TrialUnit is a unit on the day of a trial; either side is nil when it is not on risk.
type TrialUnit struct {
	Key           string
	Before, After *schemas.Interval
}

// Earned is a change in what one cover earns.
type Earned struct{ Premium, TechnicalPrice measure.Earning }

// maxTrialWork bounds the units, claims and intervals that a trial goes through
// before its last event, as the partition's events wait meanwhile.
const maxTrialWork = 150_000

// ErrTrialTooLarge means that the events would reprice a large fleet many times over.
var ErrTrialTooLarge = errors.New("these events reprice the whole fleet too many times for one quote; merge its contract changes into fewer events")

// Try applies events to a copy of a policy, with the code that real events go
// through, and changes nothing.
func (b *Book) Try(policyID string, day schemas.Date, events []schemas.Event) (*Trial, error) {
	p, err := b.open(policyID)
	if err != nil {
		return nil, err
	}
	t := &trial{Trial: Trial{Day: day, Tariffs: b.Tariffs()}, book: b, moves: map[moveKey]move{}, unpriced: map[schemas.Period]*schemas.Interval{}}
	store := &overlay{under: p.store}
	if err := t.standing(p, store); err != nil {
		return nil, err
	}
	if t.Before, err = t.snapshot(p.Policy, store); err != nil {
		return nil, err
	}
	termBefore := p.TermOn(day)
	if p.TermOn(day-1).To == day {
		if t.Expiring, err = t.own(p.Policy, p.store, day-1); err != nil {
			return nil, err
		}
	}

	policy := p.Clone()
	var encoded []byte
	for i := range events {
		if t.work > maxTrialWork {
			return nil, ErrTrialTooLarge
		}
		encoded = events[i].AppendProto(encoded[:0])
		change, err := b.folder.Apply(policy, store, string(encoded))
		if err != nil {
			return nil, err
		}
		r := &revision{before: side{&change.Before, t.Tariffs}, after: side{&change.After, t.Tariffs}, credibility: b.rules().credibility}
		if err := t.revise(r, store, t.note); err != nil {
			return nil, err
		}
		t.work += len(change.After.Units) + len(change.After.Claims)
	}
	if t.After, err = t.snapshot(policy, store); err != nil {
		return nil, err
	}
	if t.Term = cmp.Or(policy.TermOn(day), termBefore); t.Term.From == termBefore.From {
		t.Term.To = max(t.Term.To, termBefore.To)
	}
	t.finish()
	return &t.Trial, nil
}

func everyUnit(string, schemas.Period) bool { return true }

type trial struct {
	Trial
	book *Book
	// vehicles are those on risk on the day, as the trial goes.
	vehicles Tally
	units    map[string]*TrialUnit
	// moves are the covers gained less those lost; the term is known only at the end.
	moves map[moveKey]move
	// unpriced has, by period, the latest interval added with an unpriced cover.
	unpriced map[schemas.Period]*schemas.Interval
	work     int
}

type moveKey struct {
	cover        string
	period, term schemas.Period
}

type move struct {
	premium, technicalPrice schemas.Cents
	unpriced                int64
}

// standing finds the vehicles' totals and the experience, under publications
// that the sweep may not have reached.
func (t *trial) standing(p *policy, store state.Store) error {
	if p.Fleet() {
		totals, err := t.book.totalsOf(p)
		if err == nil {
			err = totals.addOn(&t.vehicles, p.store, t.Day)
		}
		if err != nil {
			return err
		}
	}
	if len(t.book.pending) == 0 {
		return nil
	}
	return t.book.restate(p, t.book.head.control, func(r *revision) error { return t.revise(r, store, t.count) })
}

// revise visits the units that differ, and updates the experience in the trial's own store.
func (t *trial) revise(r *revision, store state.Store, visit func(*unitChange)) error {
	delta := r.reckoned
	t.book.differ.units(r, everyUnit, func(c *unitChange) {
		delta.addUnit(r.credibility, c)
		visit(c)
	})
	delta.addClaims(r.credibility, r, &t.book.differ)
	_, err := delta.apply(store, r.reckoned != nil)
	return err
}

func (t *trial) count(c *unitChange) {
	for sign, intervals := range c.signed {
		for i := range intervals {
			if c.key != "" && intervals[i].Holds(t.Day) {
				t.vehicles.AddInterval(&intervals[i], sign)
			}
		}
	}
}

func (t *trial) note(c *unitChange) {
	t.count(c)
	for sign, intervals := range c.signed {
		for i := range intervals {
			interval := &intervals[i]
			for j := range interval.Prices {
				t.noteMove(interval, &interval.Prices[j], sign)
			}
			if t.work++; interval.Holds(t.Day) {
				t.noteUnit(c.key, interval, sign)
			}
		}
	}
}

func (t *trial) noteMove(interval *schemas.Interval, price *schemas.Price, sign int64) {
	key := moveKey{price.Cover, interval.Period, interval.Term}
	m := t.moves[key]
	m.premium, m.technicalPrice = m.premium+schemas.Cents(sign)*price.Premium, m.technicalPrice+schemas.Cents(sign)*price.TechnicalPrice
	if price.UnpricedReason != "" {
		if m.unpriced += sign; sign > 0 {
			t.unpriced[interval.Period] = detached(interval)
		}
	}
	t.moves[key] = m
}

func (t *trial) noteUnit(key string, interval *schemas.Interval, sign int64) {
	if t.units == nil {
		t.units = map[string]*TrialUnit{}
	}
	unit := t.units[key]
	if unit == nil {
		unit = &TrialUnit{Key: key}
		if t.units[key] = unit; sign < 0 {
			unit.Before = detached(interval)
		}
	}
	if unit.After = nil; sign > 0 {
		unit.After = detached(interval)
	}
}

// detached is a copy of an interval that outlives the differ's memory.
func detached(interval *schemas.Interval) *schemas.Interval {
	clone := *interval
	clone.Attributes, clone.Prices = slices.Clone(interval.Attributes), slices.Clone(interval.Prices)
	return &clone
}

func (t *trial) own(p *state.Policy, store state.Store, day schemas.Date) (*schemas.Interval, error) {
	span, err := t.book.folder.SpanOn(p, store, day)
	if span == nil {
		return nil, err
	}
	t.book.differ.recycle()
	interval := t.book.differ.priceOn(span, t.Tariffs, day)
	return detached(&interval), nil
}

func (t *trial) snapshot(p *state.Policy, store state.Store) (s *Snapshot, err error) {
	if !p.Issued() {
		return nil, nil
	}
	s = new(Snapshot)
	s.Tally.Add(&t.vehicles, 1)
	if s.Own, err = t.own(p, store, t.Day); s.Own != nil {
		s.Tally.AddInterval(s.Own, 1)
		if t.book.rules().credibility[s.Own.Product] != nil {
			s.Experience = new(schemas.Experience)
			*s.Experience, err = readExperience(store, s.Own.Product)
		}
	}
	s.Tally.prune()
	return s, err
}

func (t *trial) finish() {
	for _, unit := range t.units {
		if (unit.Before == nil) != (unit.After == nil) || unit.Before != nil && !sameInterval(unit.Before, unit.After) {
			t.Units = append(t.Units, *unit)
		}
	}
	slices.SortFunc(t.Units, func(a, b TrialUnit) int { return cmp.Compare(a.Key, b.Key) })
	t.Earned = map[string]*Earned{}
	var unpricedDays int64
	for key, m := range t.moves {
		days := key.period.Overlap(t.Term).Days()
		if days == 0 {
			continue
		}
		if t.Earned[key.cover] == nil {
			t.Earned[key.cover] = new(Earned)
		}
		t.Earned[key.cover].Premium.Add(m.premium, days, key.term)
		t.Earned[key.cover].TechnicalPrice.Add(m.technicalPrice, days, key.term)
		unpricedDays += m.unpriced * int64(days)
		if m.unpriced > 0 && (t.Unpriced == nil || cmp.Or(key.period.From-t.Unpriced.From, key.period.To-t.Unpriced.To) < 0) {
			t.Unpriced = t.unpriced[key.period]
		}
	}
	if unpricedDays <= 0 {
		t.Unpriced = nil
	}
}
