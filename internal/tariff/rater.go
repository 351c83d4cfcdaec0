package tariff

import (
	"math"

	"github.com/vigie-pricing/vigie/schemas"
	"github.com/vigie-pricing/vigie/state"
)

// Risk is one unit in one term.
type Risk struct {
	Attributes schemas.Attributes
	Term       schemas.Period
	// Since is the day on which the unit joined the book, and Claims the current
	// valuation of each of its claims. Only history variables read them.
	Since  schemas.Date
	Claims []*schemas.Event
	Trail  state.Trail
	// Derived says that Attributes already hold the tariff's variables, as those
	// of a published result do.
	Derived bool
}

// RiskOf is a unit as the fold of its policy gives it.
func RiskOf(r *state.Risk) Risk {
	return Risk{Attributes: r.Attributes, Term: r.Term, Since: r.Since, Claims: r.History, Trail: r.Trail}
}

// Rater prices one risk after another, reusing its memory. The zero value is
// ready; it is not safe for concurrent use.
type Rater struct {
	tariff *Tariff
	risk   Risk
	values []value
	// trendYears run from the tariff's cost date to the middle of the term.
	trendYears float64
	// failed is the first factor that had no number, since it was last cleared.
	failed *factor

	patch    schemas.Attributes
	loadings loadings
	additive bool
	// lender, if set, has the loadings and the form to use in place of the tariff's.
	lender *Rater
	losses []loss
	// held and published are the covers being repriced, and why each was unpriced.
	held      []schemas.Cover
	published []string
	// units is how many the prices of the last interval repriced are for.
	units int64
}

// Load readies the rater for a risk under a tariff, which may be nil.
func (r *Rater) Load(t *Tariff, risk Risk) {
	r.tariff, r.risk, r.values, r.units = t, risk, r.values[:0], 1
	if t == nil {
		return
	}
	const daysPerYear = 365.25
	r.trendYears = (float64(risk.Term.From-t.costDate) + float64(risk.Term.Days())/2) / daysPerYear
	for _, in := range t.inputs {
		if in.derive == nil || risk.Derived {
			r.values = append(r.values, in.classify(risk.Attributes.Get(in.name), ""))
		} else {
			r.values = append(r.values, in.classify(in.derive(&r.risk)))
		}
	}
}

// Override replaces an attribute or variable of the loaded risk, as factors see
// it. With a fault, every cover that reads it is unpriced for that reason.
func (r *Rater) Override(name, text, fault string) {
	if r.tariff == nil {
		return
	}
	if in := r.tariff.input(name); in != nil {
		r.values[in.slot] = in.classify(text, fault)
	}
}

// AppendAttributes appends the risk's attributes, with the tariff's variables and bands.
func (r *Rater) AppendAttributes(dst schemas.Attributes) schemas.Attributes {
	r.patch = r.patch[:0]
	if r.tariff != nil {
		for _, out := range r.tariff.reported {
			v := &r.values[out.slot]
			text := v.text
			if out.band && math.IsNaN(v.number) {
				text = ""
			} else if out.band {
				text = r.tariff.inputs[out.slot].labels[v.band]
			}
			r.patch = append(r.patch, schemas.Attribute{Name: out.name, Value: text})
		}
	}
	return r.risk.Attributes.AppendPatched(dst, r.patch)
}

func (r *Rater) factor(f *factor) float64 {
	number, failed := f.evaluate(r.values)
	if failed != nil && r.failed == nil {
		r.failed = failed
	}
	return number
}

func (r *Rater) rate(rate rate) float64 {
	if rate.by == nil {
		return rate.constant
	}
	return r.factor(rate.by)
}

func (r *Rater) model(m *model) float64 {
	product := m.base
	if m.flat != nil {
		product *= m.flat.Over(r.risk.Term)
	} else if m.pooling != 0 {
		product *= m.pooling
	}
	for _, f := range m.factors {
		product *= r.factor(f)
	}
	return product
}

func (r *Rater) trend(inflation rate) float64 {
	yearly := r.rate(inflation)
	if yearly == 0 {
		return 1
	}
	return math.Exp(r.trendYears * math.Log1p(yearly))
}
