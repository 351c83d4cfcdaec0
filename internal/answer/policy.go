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
	Rating *Rating `json:"experience,omitempty" doc:"Present when the product has credibility parameters."`
}

// Rating is how a policy's own claims move its price.
type Rating struct {
	Parameters  int64         `json:"parameters" doc:"The number under which they were published."`
	Weight      float64       `json:"weight" doc:"The expected loss to date, in euros, indexed."`
	CappedCost  schemas.Cents `json:"capped_cost"`
	Credibility float64       `json:"credibility"`
	Factor      float64       `json:"factor" doc:"It multiplies the expected loss."`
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
		Figures:    Figures{measure.OfPolicy(s.Tally.Units, s.Tally.UnratedUnits, &total, s.Experience)},
		Covers:     make(map[string]CoverFigures, len(s.Tally.Covers)),
	}
	if s.Own != nil {
		p.Profile = s.Own.Profile
	}
	if e := s.Experience; e != nil {
		p.Rating = &Rating{e.Parameters, float64(e.WeightMillicents) / 1e5, e.CappedCost, float64(e.CredibilityMillionths) / 1e6, float64(e.FactorMillionths) / 1e6}
	}
	for i := range s.Tally.Covers {
		c := &s.Tally.Covers[i]
		p.Covers[c.Name] = CoverFigures{Figures{measure.OfPolicy(c.Units, 0, &c.Amounts, s.Experience)}}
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
