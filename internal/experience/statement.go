package experience

import (
	"github.com/vigie-pricing/vigie/schemas"
)

// Statement shows an underwriter how a policy's claims lead to its new premium.
type Statement struct {
	PolicyID        string          `json:"policy_id"`
	Product         string          `json:"product"`
	Parameters      int64           `json:"parameters"`
	PricedOn        schemas.Date    `json:"priced_on" doc:"The day whose annual amounts stand for next year's."`
	APrioriPremium  schemas.Cents   `json:"a_priori_premium" doc:"The new premium at a factor of 1."`
	Cap             schemas.Cents   `json:"cap" doc:"In the euros of the latest year; zero for none."`
	TargetLossRatio float64         `json:"target_loss_ratio,omitempty"`
	TargetAPTP      float64         `json:"target_ap_tp,omitempty" doc:"Used where there is no target loss ratio."`
	Years           []StatementYear `json:"years"`
	Methods         FleetMethods    `json:"methods"`
}

// StatementYear is one year's premiums and claims, and the rating on the years up to it.
type StatementYear struct {
	From           schemas.Date  `json:"from"`
	To             schemas.Date  `json:"to"`
	PremiumCharged schemas.Cents `json:"premium_charged"`
	ModelPremium   schemas.Cents `json:"model_premium" doc:"On the history known when the year began."`
	Claims         int           `json:"claims"`
	GrossCost      schemas.Cents `json:"gross_cost"`
	IndexedCap     schemas.Cents `json:"indexed_cap" doc:"The cap in this year's euros."`
	LargeClaims    int           `json:"large_claims"`
	LargeCost      schemas.Cents `json:"large_cost"`
	LargeCapped    schemas.Cents `json:"large_capped_cost"`
	Weight         float64       `json:"weight" doc:"Indexed, developed, and summed over the years so far."`
	CappedCost     schemas.Cents `json:"capped_cost" doc:"Indexed, and summed over the years so far."`
	Credibility    float64       `json:"credibility" doc:"Alpha."`
	Factor         float64       `json:"factor"`
	NextExpected   schemas.Cents `json:"next_expected_loss" doc:"A priori, for the year after."`
	CorrectedCost  schemas.Cents `json:"corrected_cost"`
	PooledExcess   schemas.Cents `json:"pooled_excess" doc:"The part of the corrected cost that pays for claims over the cap."`
	NewPremium     schemas.Cents `json:"new_premium"`
}

// Statement needs a history with at least one span.
func (m *Model) Statement(h *History) *Statement {
	day := h.nearest(m.Until)
	s := &Statement{
		PolicyID: h.PolicyID, Product: m.Product, Parameters: m.Number, Cap: m.Cap, TargetLossRatio: m.TargetLossRatio,
		PricedOn: day, APrioriPremium: cents(m.premium(h.on(day), 1, day)),
	}
	if m.TargetLossRatio == 0 {
		s.TargetAPTP = m.bounds(day).Target
	}
	var rated schemas.Experience
	for year := range m.Years {
		period := m.Year(year)
		line := StatementYear{From: period.From, To: period.To, IndexedCap: cents(float64(m.Cap) / m.Index(year))}
		capped := m.countClaims(&line, h, year)
		rated = m.Rate(rated.WeightMillicents+h.weigh(m.Set, period, expectedOf), rated.CappedCost+capped)
		if year == m.Years-1 {
			// The pricer rounds each interval once, not once a year.
			rated = m.Rate(h.weigh(m.Set, m.Window(), expectedOf), rated.CappedCost)
		} else if period.To <= h.Spans[0].From && rated.CappedCost == 0 {
			continue
		}
		earned := h.earned(period)
		line.PremiumCharged = cents(earned.Premium)
		line.ModelPremium = cents(m.premium(earned, m.factorOn(h, period.From), max(period.From, h.Spans[0].From)))
		m.renew(&line, h, rated)
		s.Years = append(s.Years, line)
	}
	s.Methods = m.fleetMethods(h.on(day), day, rated)
	return s
}

// countClaims gives the year's indexed, capped cost.
func (m *Model) countClaims(line *StatementYear, h *History, year int) (total schemas.Cents) {
	for i := range h.Claims {
		c := &h.Claims[i]
		indexed, capped := m.Cost(c.Cover, c.Occurred, c.Current)
		if indexed == 0 || m.YearOf(c.Occurred) != year {
			continue
		}
		total += capped
		line.Claims++
		if line.GrossCost += c.Current; capped < indexed {
			line.LargeClaims++
			line.LargeCost += c.Current
			line.LargeCapped += line.IndexedCap
		}
	}
	return total
}

func (m *Model) renew(line *StatementYear, h *History, rated schemas.Experience) {
	day := h.nearest(line.To)
	next := h.on(day)
	line.Weight, line.CappedCost = float64(rated.WeightMillicents)/1e5, rated.CappedCost
	line.Credibility, line.Factor = float64(rated.CredibilityMillionths)/Million, float64(rated.FactorMillionths)/Million
	line.NextExpected, line.CorrectedCost = cents(next.Expected), cents(line.Factor*next.Expected)
	line.PooledExcess = cents(m.Structure.Rate(float64(rated.WeightMillicents)/1e5, rated.CappedCost.Euros()).Pooled * m.Level() * next.Expected)
	line.NewPremium = cents(m.premium(next, line.Factor, day))
}
