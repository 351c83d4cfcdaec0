package naive

import (
	"math/big"
	"slices"
	"strconv"

	"github.com/goccy/go-yaml"
)

type tariff struct {
	product             string
	validFrom, costDate day
	additive            bool
	claimsHandling      *big.Rat
	fixed               *big.Rat          // euros per unit and year
	variableRate        *big.Rat          // v: the loadings that are a share of the price
	variables           map[string]string // to the attribute that holds its date
	covers              map[string]coverModel
	bounds              map[string][]float64 // of all the bands of a name, sorted
}

type coverModel struct {
	lossRatio                         *big.Rat // only for an unmodelled cover
	components                        []component
	largeLoss, development, inflation *big.Rat
}

type component struct{ frequency, severity model }

type model struct {
	base    *big.Rat
	factors map[string]factor
}

type factor struct {
	levels         map[string]*big.Rat
	bands          map[float64]*big.Rat
	missing, other *big.Rat // nil if not given
}

// tariffOn returns the tariff that applies, or nil.
func (b *Book) tariffOn(product string, d day) *tariff {
	var found *tariff
	for _, t := range b.tariffs {
		// On equal dates, the later publication replaces the earlier.
		if t.product == product && t.validFrom <= d && (found == nil || t.validFrom >= found.validFrom) {
			found = t
		}
	}
	return found
}

func parseTariff(document []byte) (*tariff, error) {
	var o object
	if err := yaml.Unmarshal(document, &o); err != nil {
		return nil, err
	}
	var r reader
	t := &tariff{
		product:   r.text(o["product"]),
		validFrom: r.day(o, "valid_from"),
		additive:  o["form"] == "additive",
		variables: map[string]string{},
		covers:    map[string]coverModel{},
		bounds:    map[string][]float64{},
	}
	t.costDate = r.dayOr(o, "cost_date", t.validFrom)
	r.loadings(r.object(o["loadings"]), t)
	for name, v := range r.object(o["variables"]) {
		t.variables[name] = r.text(r.object(v)["years_since"])
	}
	for name, v := range r.object(o["covers"]) {
		t.covers[name] = r.coverModel(r.object(v), t)
	}
	for _, bounds := range t.bounds {
		slices.Sort(bounds)
	}
	return t, r.err
}

func (r *reader) loadings(o object, t *tariff) {
	loading := func(name string) *big.Rat { return r.numberOr(o, name, whole(0)) }
	t.claimsHandling, t.fixed = loading("claims_handling"), loading("fixed")
	afterTax := sub(whole(1), loading("tax"))
	if afterTax.Sign() <= 0 {
		r.fail("tax is not under 1")
		return
	}
	v := add(add(loading("commission"), loading("expenses")), loading("reinsurance"))
	t.variableRate = sub(add(v, div(loading("capital"), afterTax)), loading("investment"))
	if t.variableRate.Cmp(whole(1)) >= 0 {
		r.fail("the loadings take the whole price")
	}
}

func (r *reader) coverModel(o object, t *tariff) coverModel {
	c := coverModel{
		lossRatio:   r.numberOr(o, "loss_ratio", nil),
		largeLoss:   r.numberOr(o, "large_loss", whole(1)),
		development: r.numberOr(o, "development", whole(1)),
		inflation:   r.numberOr(o, "inflation", whole(0)),
	}
	if c.inflation.Cmp(whole(-1)) <= 0 {
		r.fail("inflation is not above -1")
	}
	for _, v := range r.object(o["components"]) {
		c.components = append(c.components, component{
			frequency: r.model(r.object(r.object(v)["frequency"]), t),
			severity:  r.model(r.object(r.object(v)["severity"]), t),
		})
	}
	return c
}

func (r *reader) model(o object, t *tariff) model {
	m := model{base: r.number(o, "base"), factors: map[string]factor{}}
	for name, v := range r.object(o["factors"]) {
		f := r.factor(r.object(v))
		m.factors[name] = f
		for bound := range f.bands {
			t.bounds[name] = append(t.bounds[name], bound)
		}
	}
	return m
}

func (r *reader) factor(o object) factor {
	f := factor{
		levels:  map[string]*big.Rat{},
		bands:   map[float64]*big.Rat{},
		missing: r.numberOr(o, "missing", nil),
		other:   r.numberOr(o, "other", nil),
	}
	levels, bands := r.object(o["levels"]), r.object(o["bands"])
	for level := range levels {
		f.levels[level] = r.number(levels, level)
	}
	for text := range bands {
		bound, err := strconv.ParseFloat(text, 64)
		if err != nil {
			r.fail("bands: %w", err)
		}
		f.bands[bound] = r.number(bands, text)
	}
	return f
}
