package simulate

import (
	"slices"

	"github.com/vigie-pricing/vigie/schemas"
)

// plant is a deterioration in the form that units are matched against.
type plant struct {
	signal  Signal
	segment schemas.Attributes
	from    schemas.Date
	factor  float64
}

// plants are the deteriorations of one product.
type plants []plant

// factor multiplies the signal for a unit on a day.
func (ps plants) factor(signal Signal, unit schemas.Attributes, day schemas.Date) float64 {
	factor := 1.0
	for _, p := range ps {
		if p.signal == signal && p.from <= day && p.covers(unit) {
			factor *= p.factor
		}
	}
	return min(factor, maxFactor)
}

// steadyUntil is the end of the first stretch of a spell in which the unit's claims follow one law.
func (ps plants) steadyUntil(unit schemas.Attributes, spell schemas.Period) schemas.Date {
	for _, p := range ps {
		if p.signal != Discount && spell.From < p.from && p.from < spell.To && p.covers(unit) {
			spell.To = p.from
		}
	}
	return spell.To
}

func (p plant) covers(unit schemas.Attributes) bool {
	return !slices.ContainsFunc(p.segment, func(a schemas.Attribute) bool { return unit.Get(a.Name) != a.Value })
}
