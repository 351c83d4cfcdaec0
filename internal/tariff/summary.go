package tariff

import (
	"slices"
	"strings"

	"github.com/vigie-pricing/vigie/schemas"
)

// Summary is a tariff at a glance.
type Summary struct {
	Product   string       `json:"product"`
	ValidFrom schemas.Date `json:"valid_from"`
	Form      string       `json:"form"`
	// Covers are in file order.
	Covers []string `json:"covers"`
	// Attributes are those of a unit that factors and variables read. They and
	// Variables are sorted.
	Attributes []string `json:"attributes"`
	Variables  []string `json:"variables"`
	// Factors counts those of the models, and the settings that vary by a variable.
	Factors int `json:"factors"`
}

// Summary describes the tariff.
func (t *Tariff) Summary() Summary {
	s := Summary{Product: t.Product, ValidFrom: t.ValidFrom, Form: t.form(), Covers: t.Covers(), Attributes: []string{}, Variables: []string{}}
	s.Factors = len(t.factors(s.Covers))
	for _, in := range t.inputs {
		if in.definition == nil {
			s.Attributes = append(s.Attributes, in.name)
		} else {
			s.Attributes, s.Variables = append(s.Attributes, in.definition.attributes...), append(s.Variables, in.name)
		}
	}
	slices.Sort(s.Attributes)
	slices.Sort(s.Variables)
	s.Attributes = slices.Compact(s.Attributes)
	return s
}

// Warnings are what is allowed, but may not be meant.
func (t *Tariff) Warnings() []string {
	warnings := append([]string{}, t.warnings...)
	var bare []string
	for _, outer := range t.factors(t.Covers()) {
		outer.each(func(f *factor) {
			if f.missing == nil && f.other == nil && !f.alwaysApplies() {
				bare = append(bare, f.input.name)
			}
		})
	}
	// One line for them all, as a fitted model may well have no fallback anywhere.
	if slices.Sort(bare); len(bare) > 0 {
		warnings = append(warnings, "factors on "+strings.Join(slices.Compact(bare), ", ")+
			" have neither missing nor other, so an absent or unlisted value leaves the cover unpriced")
	}
	return warnings
}

// alwaysApplies is true of a count or a coefficient, which is never absent, when
// the factor reaches down to its least value.
func (f *factor) alwaysApplies() bool {
	d := f.input.definition
	if d == nil || f.shape == byLevel {
		return false
	}
	least, computed := map[string]float64{kindClaims: 0, kindBonusMalus: bestBonusMalus}[d.kind]
	return computed && (f.shape == byCurve || f.cells[0].bound <= least)
}
