package steering

import (
	"slices"

	"github.com/vigie-pricing/vigie/internal/measure"
	"github.com/vigie-pricing/vigie/internal/tariff"
	"github.com/vigie-pricing/vigie/schemas"
)

// Renewal is a term that expires, and what the next would cost at any premium.
type Renewal struct {
	PolicyID string
	Expiry   schemas.Date
	// Renewed says that a next term is on record already.
	Renewed bool
	// Profile is the policy's own on its last day.
	Profile schemas.Profile
	// Before has the technical price on experience, if the factor was asked for. So has the next term.
	Before AnnualSums
	Target float64

	rates      []rate
	adjustment schemas.Cents
	// after is the time after which an event overrides all of the policy's others.
	after schemas.Instant
}

// rate is one premium, at its expiring amount, with the units of the next term that pay it.
type rate struct {
	schemas.Cover
	units, priced, unmodelled schemas.Cents
	// constant sums the technical prices that do not follow the premium, and lines are the others.
	constant schemas.Cents
	lines    []tariff.Line
}

// NewRenewal is that of a policy with one premium, whose technical price does not follow it.
func NewRenewal(policyID string, attributes schemas.Attributes, premium, technicalPrice schemas.Cents) *Renewal {
	r := &Renewal{PolicyID: policyID, Profile: schemas.Profile{Attributes: attributes}, Before: AnnualSums{Premium: premium, TechnicalPrice: technicalPrice}, Target: 1}
	r.rates = []rate{{Cover: schemas.Cover{Premium: premium, ListPremium: premium}, units: 1, priced: 1, constant: technicalPrice}}
	r.Before.settle()
	return r
}

func (r *Renewal) level(name string) string { return measure.Level(name, r.PolicyID, &r.Profile) }

func (r *Renewal) addCover(cover schemas.Cover, price *schemas.Price, line tariff.Line, modelled bool) {
	at := slices.IndexFunc(r.rates, func(own rate) bool { return own.Compare(cover) == 0 })
	if at < 0 {
		at, r.rates = len(r.rates), append(r.rates, rate{Cover: cover})
	}
	own := &r.rates[at]
	if own.units++; price.UnpricedReason != "" {
		return
	}
	switch own.priced++; {
	case !modelled:
		own.unmodelled++
	case line.Share == 0:
		own.constant += price.TechnicalPrice
	default:
		own.lines = append(own.lines, line)
	}
}

// premium is what the next term would pay with no increase.
func (r *Renewal) premium() (sum schemas.Cents) {
	for i := range r.rates {
		sum += r.rates[i].units * r.rates[i].Premium
	}
	return sum
}

// line is the next term without rounding: at 1 + increase = k it has a priced premium
// of k priced, and a technical price of k following + constant.
type line struct{ priced, following, constant float64 }

func (r *Renewal) line() line {
	l := line{constant: float64(r.adjustment)}
	for i := range r.rates {
		own := &r.rates[i]
		l.priced, l.following, l.constant = l.priced+float64(own.priced*own.Premium), l.following+float64(own.unmodelled*own.ListPremium), l.constant+float64(own.constant)
		for _, unit := range own.lines {
			l.following, l.constant = l.following+unit.Share*float64(own.Premium), l.constant+unit.Cents
		}
	}
	return l
}

func (l line) result(increase float64) float64 {
	return (1+increase)*(l.priced-l.following) - l.constant
}

// raise gives the next term's premiums and totals. Each premium is rounded to the cent, within the bounds if it can be.
func (r *Renewal) raise(increase, floor, ceiling float64) (covers []schemas.Cover, t AnnualSums) {
	const slack = 1e-6
	t.TechnicalPrice = r.adjustment
	for i := range r.rates {
		own := &r.rates[i]
		cover, old := own.Cover, float64(own.Premium)
		cover.Premium, cover.ListPremium = cents(old*(1+increase)), cents(float64(own.ListPremium)*(1+increase))
		if over := float64(cover.Premium) > old*(1+ceiling)+slack; over && float64(cover.Premium-1) >= old*(1+floor)-slack {
			cover.Premium--
		} else if float64(cover.Premium) < old*(1+floor)-slack && float64(cover.Premium+1) <= old*(1+ceiling)+slack {
			cover.Premium++
		}
		if own.ListPremium == own.Premium {
			cover.ListPremium = cover.Premium
		}
		t.Premium, t.UnpricedPremium = t.Premium+own.units*cover.Premium, t.UnpricedPremium+(own.units-own.priced)*cover.Premium
		t.TechnicalPrice += own.constant + own.unmodelled*cover.ListPremium
		for _, unit := range own.lines {
			t.TechnicalPrice += unit.At(cover.Premium)
		}
		covers = append(covers, cover)
	}
	return covers, t
}

// events renew the policy with some premiums. One event cannot hold both covers and rates.
func (r *Renewal) events(covers []schemas.Cover, now schemas.Instant) (events []*schemas.Event) {
	own := slices.IndexFunc(covers, func(c schemas.Cover) bool { return c.Category != "" })
	if own < 0 {
		own = len(covers)
	}
	for i, part := range [][]schemas.Cover{covers[:own], covers[own:]} {
		event := &schemas.Event{
			Kind: schemas.KindContract, Type: schemas.TypeRenew, PolicyID: r.PolicyID, EventID: renewalID(r.Expiry),
			RecordedAt: max(now, r.after+1), Effective: r.Expiry, Fleet: i == 1, Covers: part,
		}
		if len(events) > 0 {
			event.Type, event.EventID = schemas.TypeAmend, event.EventID+"-rates"
		}
		if len(part) > 0 {
			events = append(events, event)
		}
	}
	return events
}
