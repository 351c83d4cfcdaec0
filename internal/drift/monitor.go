package drift

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/vigie-pricing/vigie/internal/tariff"
)

// Monitor says what to watch in one product. Only Product is required: any
// other zero field takes its default, except GraceDays.
type Monitor struct {
	// Name defaults to the product's.
	Name    string `json:"monitor"`
	Product string `json:"product"`
	// By lists the groupings. The whole product is always watched too.
	By [][]string `json:"by"`
	// FalseAlarmsPerYear is for all segments and claims signals together.
	FalseAlarmsPerYear float64 `json:"false_alarms_per_year"`
	// GraceDays is how long the caller waits for a day's late events.
	GraceDays int `json:"grace_days"`
	// Signals, and the Covers of the claims signals, are all of them when empty.
	Signals    []Signal   `json:"signals,omitempty"`
	Covers     []string   `json:"covers,omitempty"`
	Thresholds Thresholds `json:"thresholds"`
}

// Thresholds are the settings that do not follow from the budget. Ratios and
// shares are fractions: 0.05 is five points.
type Thresholds struct {
	// APTPFloor left at zero is the tariff's: see [Monitor.WithTariff].
	APTPFloor      float64 `json:"ap_tp_floor,omitempty"`
	APTPFall       float64 `json:"ap_tp_fall,omitempty"`
	NewBusinessGap float64 `json:"new_business_gap,omitempty"`
	DiscountRise   float64 `json:"discount_rise,omitempty"`
	MixShift       float64 `json:"mix_shift,omitempty"`
	UnpricedRise   float64 `json:"unpriced_rise,omitempty"`
	UncoveredRise  float64 `json:"uncovered_rise,omitempty"`
	// MinShare is the least share of the product's units on which a price signal is raised.
	MinShare float64 `json:"min_share,omitempty"`
	// LargeMultiple times the tariff's mean cost caps a claim, and makes it large.
	LargeMultiple float64 `json:"large_multiple,omitempty"`
	// MaturityDays is how long after it is first counted a claim's cost is read.
	MaturityDays float64 `json:"maturity_days,omitempty"`
}

// The defaults and limits of a monitor.
const (
	DefaultFalseAlarmsPerYear = 1.0
	DefaultGraceDays          = 3

	mostFalseAlarmsPerYear = 365
	mostGraceDays          = 365
	// Work grows with the groupings, and cells with the names in them.
	mostGroupings, mostNamesInGrouping = 200, 4
	// A default monitor leaves out variables of more levels than this, and keeps
	// the first mostDefaultVariables.
	mostDefaultLevels, mostDefaultVariables = 50, 12
)

// setting is a threshold, which is above least and at most most.
type setting struct {
	name                  string
	value                 *float64
	fallback, least, most float64
}

func (t *Thresholds) settings() []setting {
	return []setting{
		{"ap_tp_floor", &t.APTPFloor, tariff.DefaultBounds.Floor, 0, 5},
		{"ap_tp_fall", &t.APTPFall, 0.05, 0, 1},
		{"new_business_gap", &t.NewBusinessGap, 0.15, 0, 1},
		{"discount_rise", &t.DiscountRise, 0.03, 0, 1},
		{"mix_shift", &t.MixShift, 0.05, 0, 1},
		{"unpriced_rise", &t.UnpricedRise, 0.02, 0, 1},
		{"uncovered_rise", &t.UncoveredRise, 0.03, 0, 1},
		{"min_share", &t.MinShare, 0.02, 0, 1},
		{"large_multiple", &t.LargeMultiple, 5, 1, 1000},
		{"maturity_days", &t.MaturityDays, 30, 0, 365},
	}
}

// WithTariff is a copy that takes the tariff's AP/TP floor, unless it has its own.
func (m *Monitor) WithTariff(t *tariff.Tariff) *Monitor {
	filled := *m
	filled.Thresholds.APTPFloor = cmp.Or(m.Thresholds.APTPFloor, t.Bounds.Floor)
	return &filled
}

// Variables are the names in By, sorted, each once.
func (m *Monitor) Variables() []string {
	names := slices.Concat(m.By...)
	slices.Sort(names)
	return slices.Compact(names)
}

// Validate lists everything that is wrong with a monitor.
func (m *Monitor) Validate() error {
	var faults []error
	check := func(field, reason string) {
		if reason != "" {
			faults = append(faults, fmt.Errorf("%s: %s", field, reason))
		}
	}
	if m.Product == "" {
		check("product", "is required")
	}
	for i := range m.By {
		check("by", groupingFault(m.By[i], m.By[:i]))
	}
	if m.FalseAlarmsPerYear != 0 {
		check("false_alarms_per_year", rangeFault(m.FalseAlarmsPerYear, 0, mostFalseAlarmsPerYear))
	}
	check("grace_days", graceFault(float64(m.GraceDays)))
	for _, signal := range m.Signals {
		if !slices.Contains(Signals(), signal) {
			check("signals", fmt.Sprintf("%q is not one of %s", signal, strings.Join(signalNames(), ", ")))
		}
	}
	for _, s := range m.Thresholds.settings() {
		if *s.value != 0 {
			check("thresholds."+s.name, rangeFault(*s.value, s.least, s.most))
		}
	}
	return errors.Join(faults...)
}

func signalNames() (names []string) {
	for _, signal := range Signals() {
		names = append(names, string(signal))
	}
	return names
}

func rangeFault(value, above, most float64) string {
	if value > above && value <= most {
		return ""
	}
	return fmt.Sprintf("must be above %g and at most %g", above, most)
}

func graceFault(days float64) string {
	if days >= 0 && days <= mostGraceDays && days == float64(int(days)) {
		return ""
	}
	return fmt.Sprintf("must be a whole number of days from 0 to %d", mostGraceDays)
}

func groupingFault(names []string, earlier [][]string) string {
	sorted := slices.Sorted(slices.Values(names))
	switch {
	case len(earlier) == mostGroupings:
		return fmt.Sprintf("there are more than %d groupings", mostGroupings)
	case len(names) == 0:
		return "a grouping needs a name; the whole product is always watched"
	case len(names) > mostNamesInGrouping:
		return fmt.Sprintf("a grouping has at most %d names", mostNamesInGrouping)
	case len(slices.Compact(slices.Clone(sorted))) < len(names):
		return fmt.Sprintf("%v repeats a name", names)
	case slices.ContainsFunc(earlier, func(other []string) bool { return slices.Equal(sorted, slices.Sorted(slices.Values(other))) }):
		return fmt.Sprintf("%v is listed twice", names)
	}
	for _, name := range names {
		switch {
		case name == "" || strings.Contains(name, ","):
			return fmt.Sprintf("%q is not a name; write a pair as [zone, activity]", name)
		case name == "cover":
			return "a unit holds several covers, so it cannot be grouped by cover; list them under covers"
		case name == "year" || name == "month":
			return fmt.Sprintf("%s is a period, not a segment", name)
		}
	}
	return ""
}

// withDefaults is a copy with no field left to default.
func (m *Monitor) withDefaults() Monitor {
	filled := *m
	filled.Name = cmp.Or(m.Name, m.Product)
	filled.FalseAlarmsPerYear = cmp.Or(m.FalseAlarmsPerYear, DefaultFalseAlarmsPerYear)
	if len(m.Signals) == 0 {
		filled.Signals = Signals()
	}
	for _, s := range filled.Thresholds.settings() {
		*s.value = cmp.Or(*s.value, s.fallback)
	}
	return filled
}
