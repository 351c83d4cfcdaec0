package tariff

import (
	"math"
	"slices"
	"strconv"
	"strings"
)

// input is an attribute or variable that the tariff reads. It numbers every
// level and band that any factor names, so that factors can be plain slices.
type input struct {
	name string
	slot int
	// derive computes a variable; it is nil for an attribute.
	derive     derivation
	definition *definition
	levels     map[string]int
	// numeric says that some factor has bands or a curve on this input.
	numeric bool
	bounds  []float64
	// labels name the bands: the first is for values under every bound.
	labels []string
}

// reported is a variable, or the band of an input, that is added to a unit's attributes.
type reported struct {
	name string
	slot int
	band bool
}

// value is an input as one risk has it.
type value struct {
	text string
	// fault says why a variable could not be computed.
	fault string
	// level is a position in the input's levels, or -1.
	level int
	// number is NaN when the text is none.
	number float64
	// band is how many of the input's bounds are at or below number.
	band int
}

func (in *input) classify(text, fault string) value {
	v := value{text: text, fault: fault, level: -1, number: math.NaN()}
	if text == "" {
		return v
	}
	if level, ok := in.levels[text]; ok {
		v.level = level
	}
	if in.numeric {
		v.number = parseNumber(text)
		for v.band < len(in.bounds) && in.bounds[v.band] <= v.number {
			v.band++
		}
	}
	return v
}

// parseNumber is NaN unless text is a finite decimal number.
func parseNumber(text string) float64 {
	number, err := strconv.ParseFloat(text, 64)
	if err != nil || math.IsInf(number, 0) || strings.IndexByte(text, 'x') >= 0 || strings.IndexByte(text, 'X') >= 0 {
		return math.NaN()
	}
	return number
}

func formatNumber(number float64) string { return strconv.FormatFloat(number, 'f', -1, 64) }

// seal numbers the bands once every factor has added its bounds.
func (in *input) seal() {
	slices.Sort(in.bounds)
	in.bounds = slices.Compact(in.bounds)
	if len(in.bounds) == 0 {
		return
	}
	in.labels = []string{"<" + formatNumber(in.bounds[0])}
	for _, bound := range in.bounds {
		in.labels = append(in.labels, formatNumber(bound))
	}
}
