package drift

import (
	"slices"

	"github.com/vigie-pricing/vigie/internal/tariff"
	"github.com/vigie-pricing/vigie/schemas"
)

// DefaultMonitor watches a tariff's rating variables, any others, and their
// pairs. It has the product's name.
func DefaultMonitor(t *tariff.Tariff, alsoBy ...string) *Monitor {
	names := slices.Concat(ratingVariables(t), alsoBy)
	slices.Sort(names)
	names = slices.Compact(names)
	m := &Monitor{Name: t.Product, Product: t.Product, FalseAlarmsPerYear: DefaultFalseAlarmsPerYear, GraceDays: DefaultGraceDays}
	for _, name := range names {
		m.By = append(m.By, []string{name})
	}
	for i, first := range names {
		for _, second := range names[i+1:] {
			m.By = append(m.By, []string{first, second})
		}
	}
	m.By = m.By[:min(len(m.By), mostGroupings)]
	return m.WithTariff(t)
}

// ratingVariables are those by which reports can group the product usefully.
func ratingVariables(t *tariff.Tariff) (names []string) {
	var rater tariff.Rater
	for _, need := range t.Needs(t.Covers()) {
		// A number read only by curves has no bands: rating one shows whether it has.
		rater.Load(t, tariff.Risk{Derived: true, Attributes: schemas.Attributes{{Name: need.Name, Value: "0"}}})
		switch band := "band(" + need.Name + ")"; {
		case rater.AppendAttributes(nil).Get(band) != "":
			names = append(names, band)
		case !need.Numeric && need.Levels.Len() <= mostDefaultLevels:
			names = append(names, need.Name)
		}
	}
	return names[:min(len(names), mostDefaultVariables)]
}
