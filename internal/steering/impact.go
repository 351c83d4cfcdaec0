package steering

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/vigie-pricing/vigie/internal/cube"
	"github.com/vigie-pricing/vigie/internal/tariff"
	"github.com/vigie-pricing/vigie/internal/top"
	"github.com/vigie-pricing/vigie/schemas"
	"github.com/vigie-pricing/vigie/state"
)

// Impact is the book in force, as it is and under a change.
type Impact struct {
	On       schemas.Date `json:"on"`
	Policies int          `json:"policies"`
	Comparison
	Rows []ImpactRow `json:"rows"`
	// Spread and what follows are of the technical price under a tariff, and of the premium under rate changes.
	Spread    []ChangeBand    `json:"spread" doc:"Policies by their change, less those that gain or lose a price on some cover."`
	Quantiles []Quantile      `json:"quantiles"`
	Rises     []PolicyChange  `json:"rises" doc:"The largest, in euros."`
	Falls     []PolicyChange  `json:"falls"`
	Unpriced  []UnpricedCover `json:"newly_unpriced"`
}

// Comparison is some units before and after.
type Comparison struct {
	Before               AnnualSums `json:"before"`
	After                AnnualSums `json:"after"`
	PremiumChange        *float64   `json:"premium_change" doc:"The average increase."`
	TechnicalPriceChange *float64   `json:"technical_price_change"`
}

func (c *Comparison) settle() {
	c.Before.settle()
	c.After.settle()
	c.PremiumChange, c.TechnicalPriceChange = growth(c.Before.Premium, c.After.Premium), growth(c.Before.TechnicalPrice, c.After.TechnicalPrice)
}

// ImpactRow is one level.
type ImpactRow struct {
	Key map[string]string `json:"key"`
	Comparison
}

// ChangeBand holds the changes that round to its own, in steps of five points. The two ends hold all beyond them too.
type ChangeBand struct {
	Change   float64       `json:"change"`
	Policies int           `json:"policies"`
	Amount   schemas.Cents `json:"amount" doc:"The sum of their changes."`
}

// Quantile is the change that a share of the policies do not exceed.
type Quantile struct {
	Level  float64 `json:"level"`
	Change float64 `json:"change"`
}

// PolicyChange is one policy.
type PolicyChange struct {
	PolicyID string        `json:"policy_id"`
	Amount   schemas.Cents `json:"amount"`
	Comparison
}

// UnpricedCover is a reason for which covers would lose their price.
type UnpricedCover struct {
	Cover   string        `json:"cover"`
	Reason  string        `json:"reason"`
	Units   int           `json:"units"`
	Premium schemas.Cents `json:"premium"`
}

// ImpactStudy takes each policy once.
type ImpactStudy struct {
	impact       Impact
	ofPremium    bool
	rows         rows[Comparison]
	changes      []float64
	rises, falls top.List[PolicyChange]
	unpriced     map[[2]string]UnpricedCover

	rater  tariff.Rater
	covers []schemas.Cover
	prices []schemas.Price
}

const bandWidth, bandsEachSide = 0.05, 6

// NewImpact keeps the policies that move most, up to a limit.
func NewImpact(on schemas.Date, g Grouping, limit int) *ImpactStudy {
	s := &ImpactStudy{impact: Impact{On: on}, rows: rows[Comparison]{Grouping: g}, unpriced: map[[2]string]UnpricedCover{}}
	for band := -bandsEachSide; band <= bandsEachSide; band++ {
		s.impact.Spread = append(s.impact.Spread, ChangeBand{Change: float64(band) / (1 / bandWidth)})
	}
	s.rises = top.List[PolicyChange]{Keep: limit, Compare: func(a, b PolicyChange) int {
		return cmp.Or(cmp.Compare(max(b.Amount, -b.Amount), max(a.Amount, -a.Amount)), cmp.Compare(a.PolicyID, b.PolicyID))
	}}
	s.falls = s.rises
	return s
}

// AddUnderTariff prices a policy under a candidate. With no spans the units must show
// all that it reads: see [tariff.Tariff.FollowsFrom]. Otherwise they are the policy's on the day.
func (s *ImpactStudy) AddUnderTariff(p *cube.Policy, candidate *tariff.Tariff, spans []*state.Span) {
	nameOf := func(unit *schemas.Profile, declared int) string {
		if declared > 0 {
			return " " + unit.Attributes.Get("category")
		}
		return unit.Plate
	}
	byName := map[string]*state.Span(nil)
	if spans != nil {
		byName = make(map[string]*state.Span, len(spans))
	}
	for _, span := range spans {
		byName[nameOf(&span.Profile, span.Declared)] = span
	}
	s.add(p, func(u *cube.Unit) []schemas.Price {
		risk := tariff.Risk{Attributes: u.Attributes, Term: u.Term}
		if span := byName[nameOf(&u.Profile, u.Declared)]; span != nil {
			risk = tariff.RiskOf(&span.Risk)
		}
		s.covers = tariff.AppendHeld(s.covers[:0], &u.Interval)
		s.rater.Load(candidate, risk)
		prices := s.rater.AppendPrices(s.prices[:0], s.covers)
		tariff.Multiply(prices, u.Units())
		return prices
	})
}

// RateChange moves the premiums, and the list premiums, that pass some filters.
type RateChange struct {
	Where []cube.Filter
	Rate  float64
}

// AddUnderRates applies every change that matches, one on top of the other, and marks it as used.
func (s *ImpactStudy) AddUnderRates(p *cube.Policy, tariffs Tariffs, changes []RateChange, used []bool) {
	s.ofPremium = true
	s.add(p, func(u *cube.Unit) []schemas.Price {
		return repriced(&s.rater, s.prices[:0], tariffs, u, func(cover string) (premium, list float64) {
			factor := 1.0
			for i, change := range changes {
				if matches(change.Where, p.ID, &u.Profile, cover) {
					factor, used[i] = factor*(1+change.Rate), true
				}
			}
			return factor, factor
		})
	})
}

// repriced prices a unit again with its premiums multiplied, as the technical price may follow them.
func repriced(rater *tariff.Rater, dst []schemas.Price, tariffs Tariffs, u *cube.Unit, factors func(cover string) (premium, list float64)) []schemas.Price {
	moved := u.Interval
	dst = append(dst, u.Prices...)
	moved.Prices = dst
	for i := range moved.Prices {
		price := &moved.Prices[i]
		premium, list := factors(price.Cover)
		price.Premium, price.ListPremium = cents(float64(price.Premium)*premium), cents(float64(price.ListPremium)*list)
	}
	// The rater copies what it needs before it writes over the prices.
	return rater.Reprice(moved.Prices[:0], tariffs[u.Tariff], &moved)
}

func (s *ImpactStudy) add(p *cube.Policy, price func(*cube.Unit) []schemas.Price) {
	own := PolicyChange{PolicyID: p.ID}
	alike, counted := true, false
	for n := range p.Units {
		u := &p.Units[n]
		s.prices = price(u)
		s.rows.each(p.ID, &u.Profile, u.Prices, func(row *Comparison, i int) {
			before, after := &u.Prices[i], &s.prices[i]
			row.Before.add(before, 1)
			if row.After.add(after, 1); row != &s.rows.total {
				return
			}
			own.Before.add(before, 1)
			own.After.add(after, 1)
			counted, alike = true, alike && (before.UnpricedReason == "") == (after.UnpricedReason == "")
			if key := [2]string{after.Cover, after.UnpricedReason}; before.UnpricedReason == "" && key[1] != "" {
				s.unpriced[key] = UnpricedCover{key[0], key[1], s.unpriced[key].Units + int(u.Units()), s.unpriced[key].Premium + after.Premium}
			}
		})
	}
	if counted {
		s.impact.Policies++
	}
	before, after := own.Before.TechnicalPrice, own.After.TechnicalPrice
	if s.ofPremium {
		before, after = own.Before.Premium, own.After.Premium
	}
	if own.Amount = after - before; !alike || before <= 0 {
		return
	}
	change := float64(own.Amount) / float64(before)
	band := &s.impact.Spread[bandsEachSide+int(min(max(math.Round(change/bandWidth), -bandsEachSide), bandsEachSide))]
	band.Policies, band.Amount, s.changes = band.Policies+1, band.Amount+own.Amount, append(s.changes, change)
	if own.Amount > 0 {
		s.rises.Add(own)
	} else if own.Amount < 0 {
		s.falls.Add(own)
	}
}

// Impact ends the work.
func (s *ImpactStudy) Impact() (*Impact, error) {
	impact := &s.impact
	s.rows.total.settle()
	impact.Comparison, impact.Rows, impact.Quantiles = s.rows.total, []ImpactRow{}, []Quantile{}
	impact.Rises, impact.Falls = append([]PolicyChange{}, s.rises.Sorted()...), append([]PolicyChange{}, s.falls.Sorted()...)
	for _, list := range [][]PolicyChange{impact.Rises, impact.Falls} {
		for i := range list {
			list[i].settle()
		}
	}
	slices.Sort(s.changes)
	for _, level := range []float64{0.05, 0.25, 0.5, 0.75, 0.95} {
		if len(s.changes) > 0 {
			impact.Quantiles = append(impact.Quantiles, Quantile{level, quantile(s.changes, level)})
		}
	}
	const mostReasons = 100
	impact.Unpriced = slices.AppendSeq([]UnpricedCover{}, maps.Values(s.unpriced))
	slices.SortFunc(impact.Unpriced, func(a, b UnpricedCover) int {
		return cmp.Or(cmp.Compare(b.Premium, a.Premium), cmp.Compare(a.Cover, b.Cover), cmp.Compare(a.Reason, b.Reason))
	})
	impact.Unpriced = impact.Unpriced[:min(len(impact.Unpriced), mostReasons)]
	return impact, s.rows.sorted(func(key map[string]string, row *Comparison) {
		row.settle()
		impact.Rows = append(impact.Rows, ImpactRow{key, *row})
	})
}

func quantile(sorted []float64, level float64) float64 {
	return sorted[max(int(math.Ceil(level*float64(len(sorted))))-1, 0)]
}
