package fleet

import (
	"maps"
	"math"
	"slices"

	"github.com/vigie-pricing/vigie/schemas"
)

// Schedule is a flat amount by year of accident. A year with none has the latest before it, or else the first.
type Schedule map[int]schemas.Cents

// In is the amount of a year.
func (s Schedule) In(year int) schemas.Cents {
	if amount, listed := s[year]; listed {
		return amount
	}
	years := slices.Sorted(maps.Keys(s))
	after, _ := slices.BinarySearch(years, year)
	return s[years[max(after-1, 0)]]
}

// Over is the mean amount, in euros, over the days of a term, up to its first anniversary.
func (s Schedule) Over(term schemas.Period) float64 {
	year, _, _ := term.From.Civil()
	term.To = max(min(term.To, term.From.AddYears(1)), term.From+1)
	days := schemas.Period{From: term.From, To: min(term.To, schemas.NewDate(year+1, 1, 1))}.Days()
	return float64(int64(s.In(year))*int64(days)+int64(s.In(year+1))*int64(term.Days()-days)) / float64(100*term.Days())
}

// Conventions are what French insurers pay each other without assessing the loss: under
// IRSA for property damage below a limit, and under IRCA for an injury that leaves no impairment.
type Conventions struct {
	IRSA, IRCA Schedule
	IRSALimit  schemas.Cents
}

// MarketConventions are the published amounts. The caller may change them.
func MarketConventions() Conventions {
	return Conventions{
		IRSA: Schedule{
			2011: 1128_00, 2012: 1172_00, 2013: 1204_00, 2014: 1276_00, 2015: 1308_00, 2016: 1354_00, 2017: 1420_00, 2018: 1446_00,
			2019: 1482_00, 2020: 1568_00, 2021: 1678_00, 2022: 1706_00, 2023: 1776_00, 2024: 1950_00, 2025: 2030_00, 2026: 2030_00,
		},
		IRCA:      Schedule{2021: 1480_00, 2022: 1254_00, 2023: 1200_00},
		IRSALimit: 6500_00,
	}
}

// Recourse is what the liable vehicle's insurer owes for some property damage. share is from 0 to 1.
func (c *Conventions) Recourse(year int, damage schemas.Cents, share float64) schemas.Cents {
	if damage < c.IRSALimit {
		damage = c.IRSA.In(year)
	}
	return shareOf(damage, share)
}

func shareOf(amount schemas.Cents, share float64) schemas.Cents {
	return schemas.Cents(math.Round(float64(amount) * share))
}
