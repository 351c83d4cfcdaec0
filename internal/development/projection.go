package development

import "math"

// Projection is a triangle taken to ultimate. Its own estimate is the total.
type Projection struct {
	Factors []float64 `json:"factors" doc:"From each dev to the next, without the tail."`
	Tail    float64   `json:"tail"`
	Reserving
	Origins  []OriginReserving `json:"origins"`
	Devs     []string          `json:"devs"`
	Steps    []FactorStep      `json:"steps" doc:"One for each factor."`
	Checks   MackChecks        `json:"checks"`
	Warnings []string          `json:"warnings"`
}

// Reserving is the estimate for one origin, or for all.
type Reserving struct {
	Latest   float64  `json:"latest"`
	Ultimate float64  `json:"ultimate"`
	Reserve  float64  `json:"reserve" doc:"Ultimate less latest."`
	MackSE   *float64 `json:"mack_se" doc:"Mack's standard error; null if too few link ratios show their spread."`
	Low      *float64 `json:"ultimate_low" doc:"The 95% interval, from a lognormal law."`
	High     *float64 `json:"ultimate_high"`

	Prior      *float64 `json:"prior,omitempty" doc:"The expected ultimate."`
	BFUltimate *float64 `json:"bf_ultimate,omitempty" doc:"By Bornhuetter-Ferguson."`
	BFReserve  *float64 `json:"bf_reserve,omitempty"`
}

// OriginReserving is one row of a triangle, and its estimate.
type OriginReserving struct {
	Origin     string  `json:"origin"`
	ToUltimate float64 `json:"to_ultimate" doc:"The product of the remaining factors and the tail."`
	Reserving
	Cumulative []*float64 `json:"cumulative" doc:"By dev. A missing cell is null, and the list ends where the future starts."`
}

// FactorStep says how one factor was estimated.
type FactorStep struct {
	Dev           string   `json:"dev" doc:"The dev that it starts from."`
	Factor        float64  `json:"factor"`
	Links         int      `json:"links" doc:"The link ratios that it is the mean of."`
	Sigma         *float64 `json:"sigma"`
	RSquared      *float64 `json:"r_squared" doc:"Of the line through the origin; it should be above 0.95."`
	ResidualTrend *float64 `json:"residual_trend" doc:"The rank correlation of the residuals with the origins; it should be near 0."`
}

// Round keeps two decimals of every amount.
func (p *Projection) Round() {
	p.round()
	for i := range p.Origins {
		p.Origins[i].round()
		roundAll(p.Origins[i].Cumulative...)
	}
}

func (r *Reserving) round() {
	roundAll(&r.Latest, &r.Ultimate, &r.Reserve, r.MackSE, r.Low, r.High, r.Prior, r.BFUltimate, r.BFReserve)
}

func roundAll(amounts ...*float64) {
	for _, amount := range amounts {
		if amount != nil {
			*amount = math.Round(*amount*100) / 100
		}
	}
}
