package steering

import (
	"slices"

	"github.com/vigie-pricing/vigie/internal/cube"
	"github.com/vigie-pricing/vigie/internal/measure"
	"github.com/vigie-pricing/vigie/internal/tariff"
	"github.com/vigie-pricing/vigie/schemas"
)

// Pruning is the book with some policies cancelled or surcharged.
type Pruning struct {
	On             schemas.Date  `json:"on"`
	Policies       int           `json:"policies"`
	ChosenPolicies int           `json:"chosen_policies"`
	Chosen         AnnualSums    `json:"chosen" doc:"The chosen policies, as they are."`
	Before         AnnualSums    `json:"before"`
	After          AnnualSums    `json:"after" doc:"As if their fixed costs left with them."`
	StrandedCosts  schemas.Cents `json:"stranded_costs" doc:"The fixed costs of the policies that leave, which stay behind."`
	WithStranded   AnnualSums    `json:"after_stranded_costs" doc:"With those added to the technical price."`
	ResultChange   schemas.Cents `json:"result_change" doc:"In the technical result, after stranded costs."`
}

// PruningStudy takes each policy once.
type PruningStudy struct {
	Tariffs Tariffs
	// A policy is chosen if one of its units passes Select, and its AP/TP is at most AtMost, unless that is zero.
	Select []cube.Filter
	AtMost float64
	// With no Surcharge they are cancelled. StrandedShare is the part of their fixed costs that stays.
	Surcharge, StrandedShare float64
	Pruning

	fixedCosts schemas.Cents
	rater      tariff.Rater
	prices     []schemas.Price
}

// Add takes a policy's units on one day.
func (s *PruningStudy) Add(p *cube.Policy) {
	var own AnnualSums
	for i := range p.Units {
		own.addAll(p.Units[i].Prices, 1)
	}
	chosen := s.chooses(p, &own)
	if s.Policies++; chosen {
		s.ChosenPolicies++
	}
	for i := range p.Units {
		u := &p.Units[i]
		if s.Before.addAll(u.Prices, 1); !chosen {
			s.After.addAll(u.Prices, 1)
			continue
		}
		if s.Chosen.addAll(u.Prices, 1); s.Surcharge != 0 {
			s.prices = repriced(&s.rater, s.prices[:0], s.Tariffs, u, func(string) (premium, list float64) { return 1 + s.Surcharge, 1 })
			s.After.addAll(s.prices, 1)
			continue
		}
		for _, price := range u.Prices {
			s.fixedCosts += price.FixedCosts
		}
	}
}

func (s *PruningStudy) chooses(p *cube.Policy, own *AnnualSums) bool {
	if s.AtMost != 0 && (own.TechnicalPrice <= 0 || float64(own.priced())/float64(own.TechnicalPrice) > s.AtMost) {
		return false
	}
	filters := s.Select
	if at := slices.IndexFunc(filters, func(f cube.Filter) bool { return f.Name == measure.APTPBand }); at >= 0 {
		band := measure.APTPBandOf(int64(own.priced()), int64(own.TechnicalPrice))
		if band < 0 || !slices.Contains(filters[at].Values, measure.APTPBands[band]) {
			return false
		}
		filters = slices.Concat(filters[:at], filters[at+1:])
	}
	for i := range p.Units {
		u := &p.Units[i]
		if slices.ContainsFunc(u.Prices, func(price schemas.Price) bool { return matches(filters, p.ID, &u.Profile, price.Cover) }) {
			return true
		}
	}
	return false
}

// Result ends the work.
func (s *PruningStudy) Result() *Pruning {
	s.StrandedCosts, s.WithStranded = cents(s.StrandedShare*float64(s.fixedCosts)), s.After
	s.WithStranded.TechnicalPrice += s.StrandedCosts
	for _, t := range []*AnnualSums{&s.Chosen, &s.Before, &s.After, &s.WithStranded} {
		t.settle()
	}
	s.ResultChange = s.WithStranded.Result - s.Before.Result
	return &s.Pruning
}
