package naive

import (
	"maps"
	"math"
	"math/big"
	"regexp"
	"strconv"
)

// risk is a unit's attributes and variables as one tariff sees them.
type risk struct {
	values  map[string]string // "" is absent
	invalid map[string]bool   // variables whose attribute is no date
}

// newRisk takes a nil tariff when none applies: there are then no variables.
func newRisk(t *tariff, attributes map[string]string, termStart day) risk {
	r := risk{values: maps.Clone(attributes), invalid: map[string]bool{}}
	if t == nil {
		return r
	}
	for name, source := range t.variables {
		delete(r.values, name)
		if since, err := parseDay(attributes[source]); err == nil {
			r.values[name] = strconv.Itoa(wholeYears(since, termStart))
		} else if attributes[source] != "" {
			r.invalid[name] = true
		}
	}
	return r
}

// evaluate returns nil if some factor does not apply.
func (m model) evaluate(r risk) *big.Rat {
	product := m.base
	for name, f := range m.factors {
		value := f.lookup(r.values[name])
		if value == nil || r.invalid[name] {
			return nil
		}
		product = mul(product, value)
	}
	return product
}

// lookup returns nil if nothing serves the value.
func (f factor) lookup(value string) *big.Rat {
	if value == "" {
		return f.missing
	}
	if level, ok := f.levels[value]; ok {
		return level
	}
	if len(f.bands) == 0 {
		return f.other
	}
	x, ok := numeric(value)
	if !ok {
		return nil
	}
	found, greatest := f.other, math.Inf(-1)
	for bound, band := range f.bands {
		if greatest < bound && bound <= x {
			found, greatest = band, bound
		}
	}
	return found
}

// band is the value of band(NAME), given that name's sorted bounds.
func band(bounds []float64, value string) string {
	x, ok := numeric(value)
	if !ok {
		return ""
	}
	label := "<" + decimal(bounds[0])
	for _, bound := range bounds {
		if bound <= x {
			label = decimal(bound)
		}
	}
	return label
}

// decimalText keeps out what only ParseFloat takes for a number, such as "NaN".
var decimalText = regexp.MustCompile(`^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$`)

func numeric(value string) (float64, bool) {
	x, err := strconv.ParseFloat(value, 64)
	return x, err == nil && decimalText.MatchString(value)
}
