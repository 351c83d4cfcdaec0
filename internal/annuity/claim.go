package annuity

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/vigie-pricing/vigie/schemas"
)

// Booked is an annuity as one valuation of a claim holds it.
type Booked struct {
	Annuity
	Worth
	// Lump is the rest of the claim's cost.
	Lump schemas.Cents `json:"lump"`
}

// OfClaim values the annuity of a valuation, if it has one still to pay. The basis may be nil.
func (b *Basis) OfClaim(e *schemas.Event) (booked Booked, err error) {
	stated := e.Annuity()
	booked = Booked{Annuity: Annuity{Amount: stated.Amount, Age: AgeOn(stated.Born, e.Valued)}, Lump: e.Incurred()}
	if stated.UntilAge != 0 {
		booked.Years = stated.UntilAge - booked.Age
	}
	if stated.Amount == 0 || e.Closed || stated.UntilAge != 0 && booked.Years <= 0 {
		return Booked{}, nil
	} else if b == nil {
		return booked, errors.New("the tariff of its day of valuation has no annuities")
	}
	booked.Worth, err = b.For(e.Occurred).Value(booked.Annuity)
	return booked, err
}

// The details that Vigie adds to a claim. Those of the first valuation that had an annuity start with award_.
const (
	detailAmount = "annuity_instalment"
	detailFault  = "annuity_unvalued"
	awardPrefix  = "award_"
)

func (b *Booked) each(cents func(name string, value *schemas.Cents), whole func(name string, value *int)) {
	cents(detailAmount, &b.Amount)
	cents("annuity_reserve", &b.Value)
	cents("annuity_revaluation", &b.Revaluation)
	cents("annuity_lump", &b.Lump)
	whole("annuity_age", &b.Age)
	whole("annuity_years", &b.Years)
}

// Standing is a claim's annuity now and when it was awarded. Either is zero where there is none.
type Standing struct {
	Now, Award Booked
	// Fault says why it could not be valued.
	Fault string
}

// Details are a claim's own, with the standing.
func (s *Standing) Details(own schemas.Attributes) schemas.Attributes {
	added := schemas.Attributes{{Name: detailFault, Value: s.Fault}}
	for prefix, b := range map[string]*Booked{"": &s.Now, awardPrefix: &s.Award} {
		add := func(name string, value any) {
			if added = append(added, schemas.Attribute{Name: prefix + name}); b.Amount > 0 {
				added[len(added)-1].Value = fmt.Sprint(value)
			}
		}
		b.each(func(name string, value *schemas.Cents) { add(name, *value) }, func(name string, value *int) { add(name, *value) })
	}
	slices.SortFunc(added, func(a, b schemas.Attribute) int { return cmp.Compare(a.Name, b.Name) })
	return own.AppendPatched(nil, added)
}

// StandingIn reads it back.
func StandingIn(details schemas.Attributes) (s Standing) {
	for prefix, b := range map[string]*Booked{"": &s.Now, awardPrefix: &s.Award} {
		// What is absent is zero.
		b.each(
			func(name string, value *schemas.Cents) { *value, _ = schemas.ParseCents(details.Get(prefix + name)) },
			func(name string, value *int) { *value, _ = strconv.Atoi(details.Get(prefix + name)) })
	}
	s.Fault = details.Get(detailFault)
	return s
}

// DetailOfAny is a detail that every claim has, once it has had an annuity.
const DetailOfAny = awardPrefix + detailAmount
