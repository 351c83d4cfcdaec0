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

// OfPolicy are the in-force figures of one policy, or of one of its covers.
func OfPolicy(units, unratedUnits int64, amounts *schemas.Amounts) Figures {
	var sums [policySumCount]int64
	for i, field := range CoverFields(amounts) {
		sums[i] = *field
	}
	shortfall := max(amounts.TechnicalPrice-amounts.Premium+amounts.UnpricedPremium, 0)
	copy(sums[len(CoverSums):], []int64{min(units, 1), units, unratedUnits, int64(shortfall)})
	figures := make(Figures, len(InForce))
	for i, m := range InForce {
		value, over := inForceTerms[i][0].of(&sums), inForceTerms[i][1].of(&sums)
		switch figures[i].Measure = m; {
		case m.Kind == Count || m.Kind == Money:
			figures[i].Whole = value
		case m.Kind == Quantity:
			figures[i].Real = float64(value) / m.PerUnit
		case over == 0:
			figures[i].Real = math.NaN()
		default:
			figures[i].Real = float64(value) / float64(over)
		}
	}
	return figures
}

const policySumCount = len(CoverSums) + 4

// terms are a formula with its sums resolved to positions, as quotes are in a hurry.
type terms []struct {
	position int
	sign     int64
}

func (t terms) of(sums *[policySumCount]int64) (value int64) {
	for _, term := range t {
		value += term.sign * sums[term.position]
	}
	return value
}

var inForceTerms = func() (resolved [][2]terms) {
	order := append(CoverSums[:], Policies, Units, UnratedUnits, Shortfall)
	resolve := func(f Formula) terms {
		t := make(terms, len(f.Plus)+len(f.Minus))
		for i, sum := range slices.Concat(f.Plus, f.Minus) {
			if t[i].position, t[i].sign = slices.Index(order, sum), 1; i >= len(f.Plus) {
				t[i].sign = -1
			}
		}
		return t
	}
	for _, m := range InForce {
		resolved = append(resolved, [2]terms{resolve(m.Of), resolve(m.Over)})
	}
	return resolved
}()
