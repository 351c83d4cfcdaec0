package simulate

import (
	"slices"

	"github.com/vigie-pricing/vigie/schemas"
)

// What happens to a van or shop in mid-term, as yearly rates.
const (
	movesPerYear         = 0.03
	coverReviewsPerYear  = 0.1
	cancellationsPerYear = 0.055
)

const (
	// reinstatedShare is the part of cancellations that are only suspensions for non-payment.
	reinstatedShare = 0.3
	// backdatedShare is the part of mid-term changes recorded after they take effect.
	backdatedShare = 0.2
)

// playTerm makes every event of the term that the policy has just been priced
// for, and books its renewal or the sale that replaces it.
func (b *Book) playTerm(p *policy) {
	notice := b.timeOn(b.dice, p.term.To-b.dice.days(shortestNoticeDays, longestNoticeDays))
	if p.product == fleet {
		b.playVehicles(p)
	} else if end, recorded := b.playChanges(p); end < p.term.To {
		if notice < recorded {
			// The renewal has already gone out, and will lie dormant.
			b.offerRenewal(p, notice)
		}
		b.vacate(p, end)
		return
	}
	b.agenda.add(entry{at: notice, policy: p})
}

// playChanges walks a van or shop through its term. It gives the day on which
// cover ends and, if that is a cancellation, when it is recorded.
func (b *Book) playChanges(p *policy) (end schemas.Date, recorded schemas.Instant) {
	d := b.dice
	amendmentsPerYear := products[p.product].riskChangePerYear + movesPerYear + coverReviewsPerYear
	changesPerYear := amendmentsPerYear + cancellationsPerYear
	for day := p.term.From; day < p.term.To; {
		spell := schemas.Period{From: day, To: min(day+d.wait(changesPerYear), p.term.To)}
		// The book's rating is still this policy's: every change of risk is priced.
		b.expose(p, p.attributes, "", spell)
		if day = spell.To; day == p.term.To {
			break
		}
		if d.chance(amendmentsPerYear / changesPerYear) {
			b.amend(p, day, d.Float64()*amendmentsPerYear)
			continue
		}
		recorded = b.changeRecorded(day)
		b.record(p.event(schemas.KindContract, schemas.TypeCancel, day), recorded)
		resumed := day + d.days(10, 45)
		if !d.chance(reinstatedShare) || resumed >= p.term.To {
			return day, recorded
		}
		b.record(p.event(schemas.KindContract, schemas.TypeReinstate, resumed), max(b.timeOn(d, resumed), b.soonAfter(d, recorded)))
		day = resumed
	}
	if d.chance(voidedShare) {
		// A cancellation keyed on the wrong policy.
		day := d.days(p.term.From, p.term.To-1)
		b.recordAndVoid(d, p.event(schemas.KindContract, schemas.TypeCancel, day), b.timeOn(d, day))
	}
	return p.term.To, 0
}

// amend changes the risk or the covers, and reprices. The draw, uniform up to
// the sum of the yearly rates, picks which.
func (b *Book) amend(p *policy, day schemas.Date, draw float64) {
	d, kind := b.dice, products[p.product]
	var patch schemas.Attributes
	before := p.held
	switch {
	case draw < coverReviewsPerYear:
		p.held = kind.drawCovers(d)
	case draw < coverReviewsPerYear+movesPerYear:
		patch = schemas.Attributes{zone.draw(d)}
	default:
		patch = kind.changeRisk(d, day)
	}
	patch = slices.DeleteFunc(patch, func(a schemas.Attribute) bool { return p.attributes.Get(a.Name) == a.Value })
	if len(patch) == 0 && p.held == before {
		return
	}
	p.attributes = p.attributes.AppendPatched(nil, patch)
	amendment := p.event(schemas.KindContract, schemas.TypeAmend, day)
	if len(patch) > 0 {
		amendment.Attributes = patch
	}
	b.price(p, amendment)
	for i, c := range kind.covers {
		if before.has(i) && !p.held.has(i) {
			amendment.Covers = append(amendment.Covers, schemas.Cover{Name: c.name, Removed: true})
		}
	}
	b.recordFallibly(d, amendment, b.changeRecorded(day), forgetDiscount)
}

// changeRecorded is when a change that takes effect on a day is recorded.
func (b *Book) changeRecorded(day schemas.Date) schemas.Instant {
	if b.dice.chance(backdatedShare) {
		return b.timeOn(b.dice, day+b.dice.days(1, 60))
	}
	return b.timeOn(b.dice, day-b.dice.days(0, 7))
}
