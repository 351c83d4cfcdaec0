package steering

import (
	"slices"

	"github.com/vigie-pricing/vigie/internal/book"
	"github.com/vigie-pricing/vigie/internal/tariff"
	"github.com/vigie-pricing/vigie/schemas"
	"github.com/vigie-pricing/vigie/state"
)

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
