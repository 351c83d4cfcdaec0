package simulate

import (
	"math"
	"strconv"

	"github.com/vigie-pricing/vigie/schemas"
)

const (
	// The Gamma shapes of the delays: most reports come at once, and a few very late.
	reportShape, settleShape = 0.7, 1.5
	// An open claim is reviewed about every reviewDays, at most mostReviews times.
	reviewDays, mostReviews = 120, 8
	// estimateSigma is the error of a first estimate, in logarithms.
	estimateSigma = 0.35
	// Large claims take longer to settle, and are first reserved further below their cost.
	largeSettleFactor, largeDevelopment = 3.5, 1.5

	// reservedNilShare is the part of nil claims that first hold a reserve, of this mean.
	reservedNilShare, nilReserveCents = 0.4, 1200_00
	// reopenedShare is the part of the claims closed once too early.
	reopenedShare = 0.03
)

// file writes the valuations of one claim.
type file struct {
	book     *Book
	claim    *claim
	claimID  string
	reported schemas.Date
	count    int
}

// develop records a claim's valuations, from its report until it stands at its
// ultimate cost. No draw depends on an amount, so a planted severity moves no date.
func (b *Book) develop(c *claim) {
	d, law := b.claimDice, c.cover.law
	f := file{book: b, claim: c, claimID: c.policyID + "-" + c.number}
	f.reported = c.occurred + schemas.Date(math.Round(law.reportDays*d.gamma(reportShape)))
	settleDays, development := law.settleDays*d.gamma(settleShape), law.development
	if c.large {
		settleDays, development = settleDays*largeSettleFactor, largeDevelopment
	}
	settled := f.reported + 1 + schemas.Date(settleDays)
	if c.ultimate == 0 {
		f.closeAtNil(settled)
		return
	}

	var recovery schemas.Cents
	if d.chance(law.recoveryShare) && !c.large {
		recovery = toCents(float64(c.ultimate) * (0.1 + 0.7*d.Float64()))
	}
	gross := c.ultimate + recovery
	// Estimates aim at the net cost; the recoverable part is advanced on settlement.
	firstError := d.lognormal(estimateSigma) / development
	reviews := 1 + min(int(settleDays/reviewDays), mostReviews)
	for i := range reviews {
		progress := float64(i) / float64(reviews)
		incurred := max(toCents(float64(c.ultimate)*math.Pow(firstError, 1-progress)), 1)
		paid := min(toCents(float64(c.ultimate)*progress*progress), incurred)
		f.value(f.reported+schemas.Date(progress*settleDays), false, paid, incurred-paid, 0)
	}
	if d.chance(reopenedShare) {
		// The last tenth was overlooked.
		rest := c.ultimate / 10
		f.value(settled, true, c.ultimate-rest, 0, 0)
		settled += d.days(20, 180)
		f.value(settled, false, c.ultimate-rest, rest, 0)
		settled += d.days(10, 90)
	}
	if recovered := settled + d.days(30, 270); recovery > 0 {
		f.value(settled, false, gross, 0, 0)
		settled = recovered
	}
	f.value(settled, true, gross, 0, recovery)
}

func (f *file) closeAtNil(settled schemas.Date) {
	d := f.book.claimDice
	if d.chance(reservedNilShare) {
		f.value(f.reported, false, 0, toCents(nilReserveCents*d.lognormal(estimateSigma)), 0)
		f.value(settled, true, 0, 0, 0)
	} else {
		f.value(f.reported, true, 0, 0, 0)
	}
}

// value records the claim's next valuation. Each must be on a later day than the last.
func (f *file) value(day schemas.Date, closed bool, paid, reserve, recovered schemas.Cents) {
	b, d, c := f.book, f.book.claimDice, f.claim
	f.count++
	e := &schemas.Event{
		Kind: schemas.KindClaim, PolicyID: c.policyID, EventID: c.number + "." + strconv.Itoa(f.count),
		ClaimID: f.claimID, Cover: c.cover.name, Plate: c.plate,
		Occurred: c.occurred, Reported: f.reported, Valued: day,
		Closed: closed, Paid: paid, Reserve: reserve, Recovered: recovered,
	}
	at := b.timeOn(d, day)
	b.recordFallibly(d, e, at, doubleAmounts)
	if f.count == 1 && d.chance(voidedShare) {
		// The same loss, declared twice.
		duplicate := cloneEvent(e)
		duplicate.ClaimID, duplicate.EventID = e.ClaimID+"B", c.number+"B.1"
		b.recordAndVoid(d, duplicate, at)
	}
}
