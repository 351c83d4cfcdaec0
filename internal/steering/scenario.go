package steering

import (
	"math"

	"github.com/vigie-pricing/vigie/internal/glm"
	"github.com/vigie-pricing/vigie/internal/measure"
	"github.com/vigie-pricing/vigie/schemas"
)

// Scenario is what a campaign would do.
type Scenario struct {
	Outcome
	Policies []RenewedPolicy  `json:"policies"`
	Events   []*schemas.Event `json:"events,omitempty" doc:"They renew the policies at these premiums."`
}

// Outcome is all of a scenario but its policies.
type Outcome struct {
	RenewalSums
	Count    int             `json:"count"`
	Bands    []ScenarioBand  `json:"bands" doc:"By the AP/TP of the expiring term."`
	Expected *Expectation    `json:"expected,omitempty" doc:"With a lapse model."`
	Years    []ProjectedYear `json:"years,omitempty"`
	Frontier []FrontierPoint `json:"frontier,omitempty"`
	Warnings []string        `json:"warnings"`
}

// RenewalSums are annual, as if every policy renewed.
type RenewalSums struct {
	Premium           schemas.Cents `json:"premium"`
	NewPremium        schemas.Cents `json:"new_premium"`
	Increase          *float64      `json:"increase"`
	TechnicalPrice    schemas.Cents `json:"technical_price"`
	NewTechnicalPrice schemas.Cents `json:"new_technical_price"`
	APTP              *float64      `json:"ap_tp" doc:"On the last day of the expiring term."`
	NewAPTP           *float64      `json:"new_ap_tp" doc:"On the first day of the next."`
	Retention         *float64      `json:"retention,omitempty" doc:"The expected share of the policies that renew."`

	priced, newPriced schemas.Cents
	kept              float64
	count             int
}

func (s *RenewalSums) add(o *offer, after *AnnualSums, retention float64) {
	s.Premium, s.NewPremium, s.priced, s.newPriced = s.Premium+schemas.Cents(o.premium), s.NewPremium+after.Premium, s.priced+o.Before.priced(), s.newPriced+after.priced()
	s.TechnicalPrice, s.NewTechnicalPrice, s.kept, s.count = s.TechnicalPrice+o.Before.TechnicalPrice, s.NewTechnicalPrice+after.TechnicalPrice, s.kept+retention, s.count+1
}

func (s *RenewalSums) settle(lapse *LapseModel) {
	if s.Increase, s.APTP, s.NewAPTP = growth(s.Premium, s.NewPremium), quotient(s.priced, s.TechnicalPrice), quotient(s.newPriced, s.NewTechnicalPrice); lapse != nil {
		s.Retention = quotient(s.kept, float64(s.count))
	}
}

// RenewedPolicy is one renewal.
type RenewedPolicy struct {
	PolicyID string       `json:"policy_id"`
	Product  string       `json:"product"`
	Expiry   schemas.Date `json:"expiry"`
	Renewed  bool         `json:"renewed,omitempty" doc:"A next term is on record already, and the campaign's event would override its premiums."`
	RenewalSums
}

// ScenarioBand is the renewals of one band of AP/TP.
type ScenarioBand struct {
	Band  string `json:"ap_tp_band" doc:"As in reports; empty with no technical price."`
	Count int    `json:"count"`
	RenewalSums
}

// Expectation allows for lapses. Its intervals, at 95%, are those of the model's coefficients alone.
type Expectation struct {
	Retention     float64       `json:"retention"`
	RetentionLow  float64       `json:"retention_low"`
	RetentionHigh float64       `json:"retention_high"`
	Premium       schemas.Cents `json:"premium"`
	APTP          *float64      `json:"ap_tp"`
	Result        schemas.Cents `json:"technical_result"`
	ResultLow     schemas.Cents `json:"technical_result_low"`
	ResultHigh    schemas.Cents `json:"technical_result_high"`
}

func (s *Scenario) fill(offers []offer, lapse *LapseModel, now schemas.Instant) {
	bands, afters := make([]ScenarioBand, len(measure.APTPBands)+1), make([]AnnualSums, len(offers))
	for i := range offers {
		o, retention := &offers[i], 0.0
		covers, after := o.raise(o.increase, o.floor, o.ceiling)
		if afters[i] = after; lapse != nil {
			retention = lapse.retention(o, o.increase)
		}
		policy := RenewedPolicy{PolicyID: o.PolicyID, Product: o.Profile.Product, Expiry: o.Expiry, Renewed: o.Renewed}
		band := &bands[(measure.APTPBandOf(int64(o.Before.priced()), int64(o.Before.TechnicalPrice))+len(bands))%len(bands)]
		for _, sums := range []*RenewalSums{&policy.RenewalSums, &band.RenewalSums, &s.RenewalSums} {
			sums.add(o, &after, retention)
		}
		policy.settle(lapse)
		if s.Policies = append(s.Policies, policy); now != 0 {
			s.Events = append(s.Events, o.events(covers, now)...)
		}
	}
	s.settle(lapse)
	s.Count, s.Bands = len(offers), []ScenarioBand{}
	for i, band := range bands {
		if band.Count = band.count; i < len(measure.APTPBands) {
			band.Band = measure.APTPBands[i]
		}
		if band.settle(lapse); band.Count > 0 {
			s.Bands = append(s.Bands, band)
		}
	}
	if lapse != nil && len(offers) > 0 {
		s.Expected, s.Warnings = expect(offers, afters, lapse), append(s.Warnings, lapse.cautions(offers)...)
	}
}

// expect takes its intervals by the delta method.
func expect(offers []offer, afters []AnnualSums, m *LapseModel) *Expectation {
	var kept, premium, priced, price float64
	keptSlopes, resultSlopes := make([]float64, len(m.Terms)), make([]float64, len(m.Terms))
	for i := range offers {
		o, after := &offers[i], &afters[i]
		p := m.retention(o, o.increase)
		kept, premium, priced, price = kept+p, premium+p*float64(after.Premium), priced+p*float64(after.priced()), price+p*float64(after.TechnicalPrice)
		for column, value := range m.row(o.increase, o.level) {
			keptSlopes[column] += p * (1 - p) * value
			resultSlopes[column] += p * (1 - p) * value * float64(after.priced()-after.TechnicalPrice)
		}
	}
	margin := func(slopes []float64) (variance float64) {
		for i, row := range m.Covariance {
			for j, covariance := range row {
				variance += slopes[i] * covariance * slopes[j]
			}
		}
		return z95 * math.Sqrt(max(variance, 0))
	}
	n, result, keptMargin, resultMargin := float64(len(offers)), priced-price, margin(keptSlopes), margin(resultSlopes)
	return &Expectation{
		kept / n, max(kept-keptMargin, 0) / n, min((kept+keptMargin)/n, 1), cents(premium), quotient(priced, price), cents(result), cents(result - resultMargin), cents(result + resultMargin),
	}
}

func (m *LapseModel) retention(o *offer, increase float64) float64 {
	return glm.Sigmoid(-o.logOdds - m.slope()*increase)
}
