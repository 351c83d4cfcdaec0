package experience

import (
	"math"

	"github.com/vigie-pricing/vigie/internal/tariff"
	"github.com/vigie-pricing/vigie/schemas"
)

// Model gives the premiums that a set of parameters asks, now or on a past day.
// It is not safe for concurrent use.
type Model struct {
	*Set
	tariffs tariff.Set
	moved   map[schemas.Date]*Set
}

// NewModel takes the product's bounds on each day from the tariffs.
func NewModel(set *Set, tariffs tariff.Set) *Model {
	return &Model{set, tariffs, map[schemas.Date]*Set{}}
}

func (m *Model) bounds(day schemas.Date) tariff.Bounds {
	if version, _ := m.tariffs.On(m.Product, day); version.Tariff != nil {
		return version.Bounds
	}
	return tariff.DefaultBounds
}

// premium is what the model asks for some amounts under a factor. An unpriced
// cover keeps its premium, so that it never looks like an override.
func (m *Model) premium(a Annual, factor float64, day schemas.Date) float64 {
	if m.TargetLossRatio > 0 {
		return a.atLossRatio(factor, m.TargetLossRatio)
	}
	return (a.Technical+(factor-1)*a.LossDriven)*m.bounds(day).Target + a.Unpriced
}

func (a *Annual) atLossRatio(factor, ratio float64) float64 {
	return factor*a.Expected/ratio + a.Unmodelled + a.Unpriced
}

// endingOn is the set with its years of history moved to end on the eve of a day.
func (m *Model) endingOn(day schemas.Date) *Set {
	if m.moved[day] == nil {
		p := m.Parameters
		p.Until = day
		m.moved[day] = NewSet(m.Number, p)
	}
	return m.moved[day]
}

// rise brings the euros of the year before a day to those of the cap and the variances.
func (m *Model) rise(day schemas.Date) float64 {
	early, late := min(day, m.Until), max(day, m.Until)
	whole := late.YearsSince(early)
	years := float64(whole) + float64(late-early.AddYears(whole))/365.25
	return math.Pow(1+m.Indexation, math.Copysign(years, float64(m.Until-day)))
}

// known is a policy's two sums over some days, as they stood on the eve of a day.
func (m *Model) known(h *History, day schemas.Date, within schemas.Period) (weightMillicents int64, capped schemas.Cents) {
	then, rise := m.endingOn(day), m.rise(day)
	for i := range h.Claims {
		if c := &h.Claims[i]; within.Holds(c.Occurred) {
			indexed, _ := then.Cost(c.Cover, c.Occurred, c.before(day))
			if indexed = cents(rise * float64(indexed)); m.Cap > 0 {
				indexed = min(indexed, m.Cap)
			}
			capped += indexed
		}
	}
	return int64(math.Round(rise * float64(h.weigh(then, within, expectedOf)))), capped
}

// factorOn is the factor that a policy's history gave on the eve of a day.
func (m *Model) factorOn(h *History, day schemas.Date) float64 {
	return float64(m.Rate(m.known(h, day, m.endingOn(day).Window())).FactorMillionths) / Million
}
