package steering

import (
	"slices"

	"github.com/vigie-pricing/vigie/internal/book"
	"github.com/vigie-pricing/vigie/internal/measure"
	"github.com/vigie-pricing/vigie/internal/tariff"
	"github.com/vigie-pricing/vigie/schemas"
	"github.com/vigie-pricing/vigie/state"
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

// Sketcher reads renewals off one policy after another.
type Sketcher struct {
	Tariffs tariff.Set
	book.Sketch

	rater  tariff.Rater
	prices []schemas.Price
}

// price loads a span into the rater.
func (s *Sketcher) price(span *state.Span, day schemas.Date) tariff.Version {
	version, _ := s.Tariffs.On(span.Product, day)
	s.rater.Load(version.Tariff, tariff.RiskOf(&span.Risk))
	s.prices = s.rater.AppendPrices(s.prices[:0], span.Covers)
	return version
}

// expiring is the loaded policy on the eve of a day, with its premiums by category and cover. It is nil if it is not in force.
func (s *Sketcher) expiring(policyID string, expiry schemas.Date, excessMillionths int64) (*Renewal, map[[2]string]schemas.Cover, error) {
	spans, err := s.On(expiry - 1)
	if len(spans) == 0 {
		return nil, nil, err
	}
	r, premiums := &Renewal{PolicyID: policyID, Expiry: expiry, Target: tariff.DefaultBounds.Target, after: s.LastRecorded}, map[[2]string]schemas.Cover{}
	var driven schemas.Cents
	for i, span := range spans {
		if version := s.price(span, expiry-1); i == 0 {
			r.Profile = span.Profile
			if r.Profile.Attributes = s.rater.AppendAttributes(nil); version.Tariff != nil {
				r.Target = version.Bounds.Target
			}
		}
		tariff.Multiply(s.prices, int64(span.Declared))
		for j, cover := range span.Covers {
			r.Before.add(&s.prices[j], 1)
			premiums[[2]string{cover.Category, cover.Name}], driven = cover, driven+s.prices[j].LossDrivenPrice
		}
	}
	r.Before.TechnicalPrice += adjustment(driven, excessMillionths)
	r.Before.settle()
	return r, premiums, nil
}

// pretend adds a contract event that comes after all the others.
func (s *Sketcher) pretend(policyID string, what schemas.Type, day schemas.Date) error {
	event := &schemas.Event{Kind: schemas.KindContract, Type: what, PolicyID: policyID, EventID: renewalID(day), RecordedAt: s.LastRecorded + 1, Effective: day}
	if what != schemas.TypeRenew {
		event.EventID += "-" + what.String()
	}
	if err := event.Normalize(); err != nil {
		return Refuse("policy %q cannot be renewed on %s: %v", policyID, day, err)
	}
	return s.Add(event)
}

// renewalID is the same for every campaign, so a later one corrects an earlier.
func renewalID(expiry schemas.Date) string { return "campaign-" + expiry.String() }

// Renewal renews the loaded policy on trial. It is nil if that puts nothing in force, as after a cancellation.
func (s *Sketcher) Renewal(policyID string, expiry schemas.Date, excessMillionths int64) (*Renewal, error) {
	r, premiums, err := s.expiring(policyID, expiry, excessMillionths)
	if r == nil {
		return nil, err
	}
	r.Renewed = slices.ContainsFunc(s.Events, func(e *schemas.Event) bool {
		return e.Effective == expiry && (e.Type == schemas.TypeRenew || e.Type == schemas.TypeIssue)
	})
	if err := s.pretend(policyID, schemas.TypeRenew, expiry); err != nil {
		return nil, err
	}
	spans, err := s.On(expiry)
	var driven schemas.Cents
	for _, span := range spans {
		s.price(span, expiry)
		for i, cover := range span.Covers {
			if old, held := premiums[[2]string{cover.Category, cover.Name}]; held {
				cover = old
			}
			for range max(span.Declared, 1) {
				r.addCover(cover, &s.prices[i], s.rater.Line(i, &s.prices[i]), s.modelled(span, cover.Name, expiry))
				driven += s.prices[i].LossDrivenPrice
			}
		}
	}
	if r.adjustment = adjustment(driven, excessMillionths); len(r.rates) == 0 {
		return nil, err
	}
	slices.SortFunc(r.rates, func(a, b rate) int { return a.Compare(b.Cover) })
	return r, err
}

// modelled is false of a cover whose technical price is its list premium. One that came with its event is a constant.
func (s *Sketcher) modelled(span *state.Span, cover string, day schemas.Date) bool {
	version, _ := s.Tariffs.On(span.Product, day)
	return version.Tariff == nil || version.Modelled(cover)
}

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
