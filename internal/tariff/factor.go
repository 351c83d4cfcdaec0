package tariff

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

type shape uint8

const (
	byLevel shape = iota
	byBand
	byCurve
)

var shapeNames = []string{"levels", "bands", "curve"}

// factor maps the values of one input to numbers.
type factor struct {
	// name is the input's, or "a*b" for a two-variable factor.
	name  string
	input *input
	shape shape
	// cells are the levels in file order, or the bands or points by bound.
	cells []*cell
	// table gives the cell for each of the input's levels or bands, or nil.
	table          []*cell
	missing, other *cell
	// labels are those of the cells, for messages.
	labels []string
}

type cell struct {
	// label is the level, the bound, "missing" or "other".
	label  string
	bound  float64
	number float64
	// inner is the second variable of a two-variable factor.
	inner *factor
}

// seal builds the table once the input's levels and bands are all known.
func (f *factor) seal() {
	f.labels = make([]string, len(f.cells))
	for i, c := range f.cells {
		f.labels[i] = c.label
	}
	switch f.shape {
	case byLevel:
		f.table = make([]*cell, len(f.input.levels))
		for _, c := range f.cells {
			f.table[f.input.levels[c.label]] = c
		}
	case byBand:
		f.table = make([]*cell, len(f.input.bounds)+1)
		for _, c := range f.cells {
			first, _ := slices.BinarySearch(f.input.bounds, c.bound)
			for band := first + 1; band < len(f.table); band++ {
				f.table[band] = c
			}
		}
	case byCurve:
	}
}

// choose is the cell that a value selects, or nil. On a curve it is the last
// point at or below the value, or else the first point.
func (f *factor) choose(v *value) *cell {
	var chosen *cell
	switch {
	case v.fault != "":
		return nil
	case v.text == "":
		return f.missing
	case f.shape == byLevel:
		if v.level >= 0 {
			chosen = f.table[v.level]
		}
	case math.IsNaN(v.number):
		return nil
	case f.shape == byBand:
		chosen = f.table[v.band]
	default:
		return f.cells[f.point(v.number)]
	}
	if chosen == nil {
		return f.other
	}
	return chosen
}

func (f *factor) point(x float64) int {
	i := 0
	for i+1 < len(f.cells) && f.cells[i+1].bound <= x {
		i++
	}
	return i
}

// onCurve is linear between points and flat beyond the ends.
func (f *factor) onCurve(x float64) float64 {
	i := f.point(x)
	left := f.cells[i]
	if i+1 == len(f.cells) || x <= left.bound {
		return left.number
	}
	right := f.cells[i+1]
	return left.number + (right.number-left.number)*(x-left.bound)/(right.bound-left.bound)
}

// evaluate is the factor's number for these values, or else the factor, itself
// or an inner one, that has none.
func (f *factor) evaluate(values []value) (number float64, failed *factor) {
	v := &values[f.input.slot]
	switch chosen := f.choose(v); {
	case chosen == nil:
		return 0, f
	case chosen.inner != nil:
		return chosen.inner.evaluate(values)
	case f.shape == byCurve && v.text != "":
		return f.onCurve(v.number), nil
	default:
		return chosen.number, nil
	}
}

// allCells are the cells, with missing and other when the factor has them.
func (f *factor) allCells() []*cell {
	return slices.DeleteFunc(append(slices.Clone(f.cells), f.missing, f.other), func(c *cell) bool { return c == nil })
}

// extremes are the least and greatest values that a rate can take.
func (r rate) extremes() (least, most float64) {
	if r.by == nil {
		return r.constant, r.constant
	}
	least, most = math.Inf(1), math.Inf(-1)
	for _, c := range r.by.allCells() {
		low, high := rate{constant: c.number, by: c.inner}.extremes()
		least, most = min(least, low), max(most, high)
	}
	return least, most
}

// Unpriced says why a cover has no technical price.
type Unpriced struct {
	Reason string `json:"reason"`
	// Variable, Value and Known are set when a factor is at fault.
	Variable string   `json:"variable,omitempty"`
	Value    string   `json:"value,omitempty"`
	Known    []string `json:"known_levels,omitempty"`
}

// Error gives the reason, and the first known levels.
func (u *Unpriced) Error() string {
	const mostShown = 30
	switch {
	case len(u.Known) == 0:
		return u.Reason
	case len(u.Known) > mostShown:
		return fmt.Sprintf("%s; known levels: %s and %d more", u.Reason, strings.Join(u.Known[:mostShown], ", "), len(u.Known)-mostShown)
	}
	return u.Reason + "; known levels: " + strings.Join(u.Known, ", ")
}

// refusal is why choose found no cell.
func (f *factor) refusal(v *value) string {
	switch {
	case v.fault != "":
		return f.input.name + ": " + v.fault
	case v.text == "":
		return f.input.name + " is missing, and has no factor for that"
	case f.shape == byLevel:
		return fmt.Sprintf("%s %q has no factor", f.input.name, v.text)
	case math.IsNaN(v.number):
		return fmt.Sprintf("%s %q is not a number", f.input.name, v.text)
	}
	return fmt.Sprintf("%s %s is under the first band", f.input.name, v.text)
}
