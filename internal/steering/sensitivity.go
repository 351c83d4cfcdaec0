package steering

import (
	"cmp"
	"math"
	"slices"

	"github.com/vigie-pricing/vigie/internal/cube"
	"github.com/vigie-pricing/vigie/internal/tariff"
	"github.com/vigie-pricing/vigie/schemas"
)

// Sensitivities are how AP/TP would move with each loading, the largest first.
type Sensitivities struct {
	AnnualSums
	Shock    float64       `json:"shock"`
	Loadings []Sensitivity `json:"loadings"`
}

// Sensitivity is that to one loading.
type Sensitivity struct {
	Loading        string        `json:"loading"`
	Slope          float64       `json:"slope" doc:"The change in AP/TP for each unit added to the loading: a euro, or for a rate 100 points."`
	TechnicalPrice schemas.Cents `json:"technical_price_change" doc:"With the loading shocked."`
	APTP           float64       `json:"ap_tp" doc:"With the loading shocked."`
	Linear         float64       `json:"linear_ap_tp" doc:"The same, to first order."`
	Effect         float64       `json:"ap_tp_effect"`
}

// SensitivityStudy takes each policy once.
type SensitivityStudy struct {
	Tariffs Tariffs
	// Shock is the share by which each loading rises.
	Shock float64

	totals AnnualSums
	rater  tariff.Rater
	prices []schemas.Price
	// moves are, for each loading, those of the technical price in cents: under the shock, a tiny share of it, and a tiny amount.
	moves [][3]float64
}

// tiny leaves a slope about seven good digits: less loses them to rounding, and more to curvature.
const tiny = 1e-8

// Add takes a policy's units on one day.
func (s *SensitivityStudy) Add(p *cube.Policy) {
	if s.moves == nil {
		s.moves = make([][3]float64, len(tariff.Loadings()))
	}
	for i := range p.Units {
		u := &p.Units[i]
		s.totals.addAll(u.Prices, 1)
		s.prices = s.rater.Reprice(s.prices[:0], s.Tariffs[u.Tariff], &u.Interval)
		for loading := range s.moves {
			moves := &s.moves[loading]
			moves[0] += s.rater.Shocked(s.prices, loading, 1+s.Shock, 0)
			moves[1] += s.rater.Shocked(s.prices, loading, 1+tiny, 0)
			moves[2] += s.rater.Shocked(s.prices, loading, 1, tiny)
		}
	}
}

// Sensitivities ends the work.
func (s *SensitivityStudy) Sensitivities() (*Sensitivities, error) {
	s.totals.settle()
	found, price, ratio := &Sensitivities{s.totals, s.Shock, []Sensitivity{}}, float64(s.totals.TechnicalPrice), orZero(s.totals.APTP)
	for i := 0; price != 0 && i < len(s.moves); i++ {
		moves, name := s.moves[i], tariff.Loadings()[i]
		if !(math.Abs(moves[0]) < float64(schemas.MaxCents)) {
			return nil, Refuse("shock: with %s that much higher, the loadings take the whole premium", name)
		}
		shocked := ratio * price / (price + moves[0])
		found.Loadings = append(found.Loadings, Sensitivity{name, -ratio / price * moves[2] / tiny, cents(moves[0]), shocked, ratio - ratio/price*moves[1]/tiny*s.Shock, shocked - ratio})
	}
	slices.SortStableFunc(found.Loadings, func(a, b Sensitivity) int { return cmp.Compare(math.Abs(b.Effect), math.Abs(a.Effect)) })
	return found, nil
}
