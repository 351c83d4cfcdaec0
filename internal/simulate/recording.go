package simulate

import (
	"fmt"
	"slices"
	"time"

	"github.com/vigie-pricing/vigie/schemas"
)

// The shares of events that are first recorded wrong and then corrected, and
// that are followed by a mistaken one which is then voided.
const correctedShare, voidedShare = 0.01, 0.005

func midnight(day schemas.Date) schemas.Instant { return schemas.InstantOf(day.Time()) }

// timeOn is some time on a day, or in a second if that time has passed. Events
// flow round the clock, so that a live demonstration has some at any hour.
func (b *Book) timeOn(d *dice, day schemas.Date) schemas.Instant {
	// The last minute is kept free, so that a few steps of a second never cross midnight.
	const seconds = 24*60*60 - 60
	at := midnight(day) + schemas.Instant(time.Duration(d.IntN(seconds))*time.Second)
	return max(at, b.now+schemas.Instant(time.Second))
}

// soonAfter is when a mistake made at some time is put right.
func (b *Book) soonAfter(d *dice, at schemas.Instant) schemas.Instant {
	return b.timeOn(d, schemas.DateOf(at.Time())+d.days(1, 10))
}

// record puts an event in the agenda. The event must share no slice with the book.
func (b *Book) record(e *schemas.Event, at schemas.Instant) {
	e.RecordedAt = at
	if err := e.Normalize(); err != nil {
		panic(fmt.Sprintf("simulate: seed %d made an invalid event for %s: %v", b.config.Seed, e.PolicyID, err))
	}
	b.agenda.add(entry{at: at, event: e})
}

// recordFallibly is record, except that now and then a spoilt version comes
// first and the right one some days later.
func (b *Book) recordFallibly(d *dice, e *schemas.Event, at schemas.Instant, spoil func(*schemas.Event)) {
	if d.chance(correctedShare) {
		wrong := cloneEvent(e)
		spoil(wrong)
		b.record(wrong, at)
		at = b.soonAfter(d, at)
	}
	b.record(e, at)
}

// recordAndVoid records an event that should not exist, and withdraws it some days later.
func (b *Book) recordAndVoid(d *dice, e *schemas.Event, at schemas.Instant) {
	b.record(e, at)
	b.record(&schemas.Event{Kind: e.Kind, Type: schemas.TypeVoid, PolicyID: e.PolicyID, EventID: e.EventID}, b.soonAfter(d, at))
}

func cloneEvent(e *schemas.Event) *schemas.Event {
	clone := *e
	clone.Attributes, clone.Covers = slices.Clone(e.Attributes), slices.Clone(e.Covers)
	return &clone
}

// forgetDiscount is the usual slip on a contract.
func forgetDiscount(e *schemas.Event) {
	for i := range e.Covers {
		e.Covers[i].Premium = e.Covers[i].ListPremium
	}
}

// doubleAmounts is the usual slip on a valuation: an invoice entered twice.
func doubleAmounts(e *schemas.Event) { e.Paid, e.Reserve = 2*e.Paid, 2*e.Reserve }
