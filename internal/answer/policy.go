package answer

import (
	"maps"
	"slices"

	"github.com/vigie-pricing/vigie/internal/book"
	"github.com/vigie-pricing/vigie/internal/measure"
	"github.com/vigie-pricing/vigie/internal/tariff"
	"github.com/vigie-pricing/vigie/schemas"
)

// Policy is a policy on one day, with the in-force measures.
type Policy struct {
	PolicyHead
	Figures
	Covers      map[string]CoverFigures `json:"covers"`
	Explanation *UnitExplanation        `json:"explanation,omitempty" doc:"The policy's own price, or that of the vehicle asked for."`
}

// PolicyHead says which policy, and what it is while in force.
type PolicyHead struct {
	PolicyID string       `json:"policy_id"`
	On       schemas.Date `json:"on"`
	InForce  bool         `json:"in_force"`
	schemas.Profile
}

// CoverFigures are the in-force measures of one cover.
type CoverFigures struct{ Figures }

// UnitExplanation is how one unit's price was reached.
type UnitExplanation struct {
	Plate string `json:"plate,omitempty"`
	tariff.Explanation
}

// NewPolicy describes a snapshot.
func NewPolicy(id string, on schemas.Date, s *book.Snapshot) *Policy {
	total := s.Tally.Amounts()
	p := &Policy{
		PolicyHead: PolicyHead{PolicyID: id, On: on, InForce: s.Own != nil},
		Figures:    Figures{measure.OfPolicy(s.Tally.Units, s.Tally.UnratedUnits, &total)},
		Covers:     make(map[string]CoverFigures, len(s.Tally.Covers)),
	}
	if s.Own != nil {
		p.Profile = s.Own.Profile
	}
	for i := range s.Tally.Covers {
		c := &s.Tally.Covers[i]
		p.Covers[c.Name] = CoverFigures{Figures{measure.OfPolicy(c.Units, 0, &c.Amounts)}}
	}
	return p
}

// Explain explains a unit, or gives nil for one that holds no cover.
func Explain(rater *tariff.Rater, version tariff.Version, unit *schemas.Interval) *UnitExplanation {
	if unit == nil || len(unit.Prices) == 0 {
		return nil
	}
	return &UnitExplanation{Plate: unit.Plate, Explanation: *rater.Explain(version, unit)}
}

// AppendJSON writes the answer, or null for no policy.
func (p *Policy) AppendJSON(b []byte) []byte {
	if p == nil {
		return append(b, "null"...)
	}
	b = append(p.Figures.Figures.AppendFields(appendOpen(b, &p.PolicyHead)), `,"covers":{`...)
	for i, name := range slices.Sorted(maps.Keys(p.Covers)) {
		b = p.Covers[name].AppendJSON(append(appendValue(comma(b, i), name), ':'))
	}
	if b = append(b, '}'); p.Explanation != nil {
		b = appendValue(append(b, `,"explanation":`...), p.Explanation)
	}
	return append(b, '}')
}
