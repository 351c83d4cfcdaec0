package tariff

import (
	"slices"

	"github.com/vigie-pricing/vigie/schemas"
)

// RepriceWithLoadings is [Rater.Reprice] with the loadings and the form of the unit that another rater priced last.
func (r *Rater) RepriceWithLoadings(dst []schemas.Price, t *Tariff, interval *schemas.Interval, lender *Rater) []schemas.Price {
	r.lender = lender
	defer func() { r.lender = nil }()
	return r.Reprice(dst, t, interval)
}

// Loadings are the names of those that move a price, in the order of [Rater.Shocked].
func Loadings() []string { return slices.Clone(loadingNames[:riskCapital]) }

// Shocked is by how many cents, unrounded, the prices that the rater gave last would
// move if one loading were multiplied by a factor and then raised by an amount.
func (r *Rater) Shocked(prices []schemas.Price, loading int, factor, amount float64) (cents float64) {
	total := func() (sum float64) {
		for i := range prices {
			if l := &r.losses[i]; l.modelled() {
				handling, fixedCosts := r.costs(l)
				if cost := (l.cents + handling + fixedCosts) * float64(r.units); r.additive {
					sum += cost + r.loadings.variable()*float64(prices[i].Premium)
				} else {
					sum += cost / max(1-r.loadings.variable(), 0)
				}
			}
		}
		return sum
	}
	before, rate := total(), r.loadings[loading]
	r.loadings[loading] = rate*factor + amount
	cents, r.loadings[loading] = total()-before, rate
	return cents
}

// FollowsFrom reports whether a unit that another tariff priced still shows all that this one
// reads. It does not if this one reads past claims, or an attribute that a variable of the other has replaced.
func (t *Tariff) FollowsFrom(other *Tariff) bool {
	if t.usesHistory {
		return false
	}
	return !slices.ContainsFunc(t.inputs, func(in *input) bool {
		read := []string{in.name}
		if in.definition != nil {
			read = in.definition.attributes
		}
		return slices.ContainsFunc(read, other.Computes)
	})
}

// Attributes are those that the tariff's factors and variables rest on.
func (t *Tariff) Attributes() (names []string) {
	for _, in := range t.inputs {
		if names = append(names, in.name); in.definition != nil {
			names = append(names, in.definition.attributes...)
		}
	}
	return names
}

// Computes reports whether a name is one of [Tariff.Computed]. A nil tariff computes nothing.
func (t *Tariff) Computes(name string) bool {
	return t != nil && slices.ContainsFunc(t.reported, func(out reported) bool { return out.name == name })
}
