package simulate

import (
	"math"

	"github.com/vigie-pricing/vigie/schemas"
)

const (
	// Renewals are recorded between these numbers of days ahead.
	shortestNoticeDays, longestNoticeDays = 30, 60
	// notRenewedShare is the part of the policies that the insurer lets expire.
	notRenewedShare = 0.01

	// Each renewal takes back some discount, raising the premium by this much
	// more than the commercial tariff, in logarithms.
	erosionMean, erosionSigma = 0.022, 0.025

	// The log-odds of a lapse are a straight line in the increase, as a fraction.
	lapseIntercept, lapseSlope = -2.4, 5
)

// renew offers the next term. Renewal is tacit, so a lapse is a cancellation on
// the renewal date, and the increase that was refused stays on record.
func (b *Book) renew(p *policy) {
	d := b.dice
	p.terms++
	d.moveTo(p.policyKey, forTerm, p.terms)
	if d.chance(notRenewedShare) {
		b.vacate(p, p.term.To)
		return
	}
	before := p.premiumCents
	b.offerRenewal(p, b.now)
	increase := p.premiumCents/before - 1
	if d.chance(1 / (1 + math.Exp(-lapseIntercept-lapseSlope*increase))) {
		start := p.term.From
		b.record(p.event(schemas.KindContract, schemas.TypeCancel, start), b.timeOn(d, start-d.days(0, shortestNoticeDays-1)))
		b.vacate(p, start)
		return
	}
	b.playTerm(p)
}

// offerRenewal moves the policy to its next term and records the new price.
func (b *Book) offerRenewal(p *policy, at schemas.Instant) {
	p.term = schemas.Period{From: p.term.To, To: p.term.To.AddYears(1)}
	p.erodeDiscount(b.dice)
	renewal := p.event(schemas.KindContract, schemas.TypeRenew, p.term.From)
	b.price(p, renewal)
	b.recordFallibly(b.dice, renewal, at, forgetDiscount)
}

func (p *policy) erodeDiscount(d *dice) {
	p.discount = max(1-(1-p.discount)*math.Exp(erosionMean+erosionSigma*d.NormFloat64()), 0)
}
