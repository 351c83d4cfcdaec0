package steering

import (
	"cmp"

	"gonum.org/v1/gonum/mathext"

	"github.com/vigie-pricing/vigie/internal/cube"
	"github.com/vigie-pricing/vigie/internal/tariff"
	"github.com/vigie-pricing/vigie/internal/top"
	"github.com/vigie-pricing/vigie/schemas"
)

// Surveillance is the policies in force that call for a look.
type Surveillance struct {
	On       schemas.Date    `json:"on"`
	Count    int             `json:"count" doc:"How many there are in all."`
	Policies []WatchedPolicy `json:"policies" doc:"Those with both reasons first, then by technical result on experience, the worst first."`
}

// WatchedPolicy is one of them.
type WatchedPolicy struct {
	PolicyID string `json:"policy_id"`
	Product  string `json:"product"`
	AnnualSums
	Claims         int64         `json:"claims"`
	ExpectedClaims float64       `json:"expected_claims"`
	Incurred       schemas.Cents `json:"incurred"`
	Chance         float64       `json:"chance" doc:"That of so many claims or more, if the tariff is right."`
	UnderFloor     bool          `json:"under_floor"`
	FrequentClaims bool          `json:"frequent_claims"`

	onExperience schemas.Cents
}

// SurveillanceStudy takes each policy once.
type SurveillanceStudy struct {
	Tariffs Tariffs
	// Days are those whose claims count; the last is the day in force.
	Days schemas.Period
	// Floor, if set, replaces each product's.
	Floor float64
	// Claims are frequent from MinClaims, if their chance is at most MostChance.
	MinClaims  int64
	MostChance float64
	Limit      int

	count int
	worst top.List[WatchedPolicy]
}

// Add takes a policy's intervals over the days, and its claims.
func (s *SurveillanceStudy) Add(p *cube.Policy, claims int64, incurred schemas.Cents) {
	w, floor := WatchedPolicy{PolicyID: p.ID, Claims: claims, Incurred: incurred, Chance: 1}, tariff.DefaultBounds.Floor
	var driven schemas.Cents
	var excess int64
	for i := range p.Units {
		u := &p.Units[i]
		for _, price := range u.Prices {
			if w.ExpectedClaims += float64(price.ExpectedNanoclaims) / 1e9 * float64(u.Overlap(s.Days).Days()) / float64(u.Term.YearDays()); u.Holds(s.Days.To - 1) {
				w.add(&price, 1)
				w.Product, excess, driven = u.Product, u.ExcessMillionths, driven+price.LossDrivenPrice
			}
		}
		if t := s.Tariffs[u.Tariff]; t != nil {
			floor = t.Bounds.Floor
		}
	}
	if claims > 0 && w.ExpectedClaims > 0 {
		// The tail of a Poisson law is that of a gamma law.
		w.Chance = mathext.GammaIncReg(float64(claims), w.ExpectedClaims)
	}
	w.UnderFloor = float64(w.priced()) < cmp.Or(s.Floor, floor)*float64(w.TechnicalPrice)
	if w.FrequentClaims = claims >= s.MinClaims && w.Chance <= s.MostChance; w.Product == "" || !w.UnderFloor && !w.FrequentClaims {
		return
	}
	w.settle()
	w.onExperience = w.Result - adjustment(driven, excess)
	s.count, s.worst.Keep, s.worst.Compare = s.count+1, s.Limit, compareWatched
	s.worst.Add(w)
}

// adjustment is what an experience factor adds to a technical price.
func adjustment(lossDriven schemas.Cents, excessMillionths int64) schemas.Cents {
	return (&schemas.Experience{Parameters: 1, FactorMillionths: 1_000_000 + excessMillionths}).Adjustment(lossDriven)
}

func compareWatched(a, b WatchedPolicy) int {
	return cmp.Or(trueFirst(a.UnderFloor && a.FrequentClaims, b.UnderFloor && b.FrequentClaims), cmp.Compare(a.onExperience, b.onExperience), cmp.Compare(a.PolicyID, b.PolicyID))
}

// Surveillance ends the work.
func (s *SurveillanceStudy) Surveillance() *Surveillance {
	return &Surveillance{s.Days.To - 1, s.count, append([]WatchedPolicy{}, s.worst.Sorted()...)}
}
