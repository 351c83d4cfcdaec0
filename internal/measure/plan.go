package measure

import (
	"cmp"
	"math"
	"slices"

	"github.com/vigie-pricing/vigie/schemas"
)

// Exact is the value of a sum: Whole plus Ticks / [TicksPerYear]. Only what was
// earned has ticks.
type Exact struct{ Whole, Ticks int64 }

// Plus is the sum of two values.
func (e Exact) Plus(other Exact) Exact { return Exact{e.Whole + other.Whole, e.Ticks + other.Ticks} }

func (e Exact) carried() Exact {
	e.Whole, e.Ticks = e.Whole+e.Ticks/TicksPerYear, e.Ticks%TicksPerYear
	// With both parts of one sign, zero is {0, 0} and rounding is symmetric.
	if e.Whole > 0 && e.Ticks < 0 {
		return Exact{e.Whole - 1, e.Ticks + TicksPerYear}
	} else if e.Whole < 0 && e.Ticks > 0 {
		return Exact{e.Whole + 1, e.Ticks - TicksPerYear}
	}
	return e
}

func (e Exact) float() float64 { return float64(e.Whole) + float64(e.Ticks)/TicksPerYear }

// rounded is half away from zero.
func (e Exact) rounded() int64 { return e.Whole + 2*e.Ticks/TicksPerYear }

// Plan evaluates some measures from the sums that they need.
type Plan struct {
	// Sums are the values that Figures takes, in order.
	Sums     []Sum
	measures []*Measure
	formulas [][4]positions
}

// positions are a formula's sums, as places in the plan's.
type positions struct{ plus, minus []int }

func (p positions) of(sums []Exact) (value Exact) {
	for _, at := range p.plus {
		value = value.Plus(sums[at])
	}
	for _, at := range p.minus {
		value = value.Plus(Exact{-sums[at].Whole, -sums[at].Ticks})
	}
	return value.carried()
}

// NewPlan plans some measures. Its Sums start with those given.
func NewPlan(measures []*Measure, first ...Sum) *Plan {
	p := &Plan{Sums: slices.Clone(first), measures: measures}
	place := func(sums []Sum) (places []int) {
		for _, sum := range sums {
			if !slices.Contains(p.Sums, sum) {
				p.Sums = append(p.Sums, sum)
			}
			places = append(places, slices.Index(p.Sums, sum))
		}
		return places
	}
	for _, m := range measures {
		formulas := []Formula{m.Of, m.Over}
		if m.Bound != nil {
			formulas = append(formulas, m.Bound.Squares, m.Bound.ExpectedSquares)
		}
		var placed [4]positions
		for i, f := range formulas {
			placed[i] = positions{place(f.Plus), place(f.Minus)}
		}
		p.formulas = append(p.formulas, placed)
	}
	return p
}

// Figures evaluates the measures. Nothing is rounded before this.
func (p *Plan) Figures(sums []Exact) Figures {
	figures := make(Figures, len(p.measures))
	for i, m := range p.measures {
		value, over := p.formulas[i][0].of(sums), p.formulas[i][1].of(sums)
		switch figures[i].Measure = m; {
		case m.Kind == Count || m.Kind == Money:
			figures[i].Whole = value.rounded()
		case m.Kind == Quantity:
			figures[i].Real = value.float() / m.PerUnit
		case over == Exact{}:
			figures[i].Real = math.NaN()
		default:
			figures[i].Real = m.quotient(value.float(), over.float(), p.formulas[i][2].of(sums).float(), p.formulas[i][3].of(sums).float())
		}
	}
	return figures
}

var policyPlan = NewPlan(InForce, append([]Sum{Policies, Units, UnratedUnits, Shortfall, ExperienceAdjustment}, CoverSums[:]...)...)

// OfPolicy are the in-force figures of one policy, or of one of its covers. Its experience may be nil.
func OfPolicy(units, unratedUnits int64, amounts *schemas.Amounts, rated *schemas.Experience) Figures {
	shortfall := max(amounts.TechnicalPrice-amounts.Premium+amounts.UnpricedPremium, 0)
	sums := append(make([]Exact, 0, 5+len(CoverSums)), Exact{Whole: min(units, 1)}, Exact{Whole: units}, Exact{Whole: unratedUnits}, Exact{Whole: int64(shortfall)},
		Exact{Whole: int64(rated.Adjustment(amounts.LossDrivenPrice))})
	for _, field := range CoverFields(amounts) {
		sums = append(sums, Exact{Whole: *field})
	}
	return policyPlan.Figures(sums)
}

// Ranks order many rows as the measure does, from a formula's value in each. A null is NaN.
func (m *Measure) Ranks(evaluate func(Formula) []float64) []float64 {
	ranks := evaluate(m.Of)
	if m.Kind != Ratio {
		return ranks
	}
	over, squares, expectedSquares := evaluate(m.Over), ranks, ranks
	if m.Bound != nil && m.Bound.Squares.Plus != nil {
		squares, expectedSquares = evaluate(m.Bound.Squares), evaluate(m.Bound.ExpectedSquares)
	}
	for i, actual := range ranks {
		if ranks[i] = math.NaN(); over[i] != 0 {
			ranks[i] = m.quotient(actual, over[i], squares[i], expectedSquares[i])
		}
	}
	return ranks
}

func (m *Measure) quotient(actual, over, squares, expectedSquares float64) float64 {
	if over /= cmp.Or(m.PerUnit, 1); m.Bound != nil {
		actual = m.Bound.of(actual, over, squares, expectedSquares)
	}
	return actual / over
}
