package experience

import (
	"github.com/vigie-pricing/vigie/internal/credibility"
	"github.com/vigie-pricing/vigie/schemas"
)

// FleetMethods are the three usual ways to price a fleet's next year.
type FleetMethods struct {
	Experience *FleetMethod `json:"experience,omitempty" doc:"Absent with no history."`
	Tariff     FleetMethod  `json:"tariff"`
	Blend      FleetMethod  `json:"blend"`
	Weight     float64      `json:"weight" doc:"That of experience in the blend: the credibility, bounded to 0.1-0.9."`
	NoHistory  bool         `json:"no_history" doc:"The blend is then the tariff alone."`
}

// FleetMethod is an expected cost, and the premium for it.
type FleetMethod struct {
	Cost    schemas.Cents `json:"cost"`
	Premium schemas.Cents `json:"premium"`
}

func (m *Model) fleetMethods(next Annual, day schemas.Date, rated schemas.Experience) FleetMethods {
	at := func(factor float64) FleetMethod {
		return FleetMethod{cents(factor * next.Expected), cents(m.premium(next, factor, day))}
	}
	if rated.WeightMillicents <= 0 {
		return FleetMethods{Tariff: at(1), Blend: at(1), NoHistory: true}
	}
	// Measuring exposure in expected loss lets the fleet change its size and its mix.
	own := 1000 * float64(rated.CappedCost) / float64(rated.WeightMillicents)
	if m.Structure.MuZ > 0 {
		own *= m.Structure.MuX / m.Structure.MuZ
	}
	blend, weight := credibility.Blend(own, 1, float64(rated.CredibilityMillionths)/Million)
	return FleetMethods{Experience: new(at(own)), Tariff: at(1), Blend: at(blend), Weight: weight}
}
