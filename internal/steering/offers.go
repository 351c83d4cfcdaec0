package steering

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/vigie-pricing/vigie/schemas"
)

// GraceDays is how long after its renewal a policy may still be cancelled as a lapse.
const GraceDays = 30

// CancelledBy is the attribute by which a cancellation says, with the value insurer, that it is no lapse.
const CancelledBy = "cancelled_by"

// PastOffers gathers the book's own renewals.
type PastOffers struct {
	Variables []string
	Offers    []Offer
	// These count the terms that are left out.
	unoffered, byInsurer, extreme int
}

// Add takes the terms of the loaded policy that expired on some days, oldest first.
func (p *PastOffers) Add(s *Sketcher, policyID string, expiries []schemas.Date) error {
	// Trying an offer that was refused changes what follows it, so the latest goes first.
	for _, expiry := range slices.Backward(expiries) {
		if !slices.ContainsFunc(s.Events, func(e *schemas.Event) bool { return e.Type == schemas.TypeRenew && e.Effective == expiry }) {
			p.unoffered++
		} else if slices.ContainsFunc(s.Events, func(e *schemas.Event) bool {
			return e.Type == schemas.TypeCancel && e.Effective >= expiry && e.Effective <= expiry+GraceDays && e.Attributes.Get(CancelledBy) == "insurer"
		}) {
			p.byInsurer++
		} else if err := p.add(s, policyID, expiry); err != nil {
			return err
		}
	}
	return nil
}

// add measures the increase on the covers and categories that both terms have.
func (p *PastOffers) add(s *Sketcher, policyID string, expiry schemas.Date) error {
	const leastIncrease, mostIncrease = -0.5, 1
	r, premiums, err := s.expiring(policyID, expiry, 0)
	if r == nil {
		return err
	}
	later, err := s.On(expiry + GraceDays)
	offer := Offer{Lapsed: len(later) == 0}
	if err == nil && offer.Lapsed {
		err = s.pretend(policyID, schemas.TypeReinstate, expiry)
	}
	if err != nil {
		return err
	}
	spans, err := s.On(expiry)
	var before, after schemas.Cents
	for _, span := range spans {
		for _, cover := range span.Covers {
			if old, held := premiums[[2]string{cover.Category, cover.Name}]; held {
				before, after = before+old.Premium, after+cover.Premium
			}
		}
	}
	if offer.Increase = orZero(growth(before, after)); before == 0 || offer.Increase < leastIncrease || offer.Increase > mostIncrease {
		p.extreme++
		return err
	}
	for _, name := range p.Variables {
		offer.Values = append(offer.Values, r.level(name))
	}
	p.Offers = append(p.Offers, offer)
	return err
}

// Fit says what was left out, whether or not there is a model.
func (p *PastOffers) Fit() (*LapseModel, error) {
	// A sum of fractions depends on its order.
	slices.SortFunc(p.Offers, func(a, b Offer) int {
		return cmp.Or(cmp.Compare(a.Increase, b.Increase), trueFirst(a.Lapsed, b.Lapsed), slices.Compare(a.Values, b.Values))
	})
	left := fmt.Sprintf("left out: %d terms with no renewal on record, %d that the insurer cancelled, and %d whose premium more than halved or doubled", p.unoffered, p.byInsurer, p.extreme)
	m, err := FitLapses(p.Variables, p.Offers)
	if err != nil {
		return nil, Refuse("%v (%s)", err, left)
	} else if p.unoffered+p.byInsurer+p.extreme > 0 {
		m.Warnings = append(m.Warnings, left)
	}
	return m, nil
}
