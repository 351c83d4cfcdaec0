package measure

import (
	"math"
	"slices"
	"strconv"

	"github.com/vigie-pricing/vigie/schemas"
)

// Figure is the value of a measure: Whole for a count or cents, else Real,
// which is NaN for a ratio over zero.
type Figure struct {
	*Measure
	Whole int64
	Real  float64
}

// Figures are the values of several measures, in order.
type Figures []Figure

// Get is the figure of that name, or a zero one.
func (f Figures) Get(name string) Figure {
	if at := slices.IndexFunc(f, func(figure Figure) bool { return figure.Name == name }); at >= 0 {
		return f[at]
	}
	return Figure{}
}

// AppendFields appends the figures as the members of a JSON object, each after a comma.
func (f Figures) AppendFields(b []byte) []byte {
	for _, figure := range f {
		b = append(append(append(b, `,"`...), figure.Name...), `":`...)
		switch {
		case figure.Kind == Count:
			b = strconv.AppendInt(b, figure.Whole, 10)
		case figure.Kind == Money:
			b = schemas.Cents(figure.Whole).AppendEuros(b)
		case math.IsNaN(figure.Real):
			b = append(b, "null"...)
		default:
			b = strconv.AppendFloat(b, figure.Real, 'f', -1, 64)
		}
	}
	return b
}
