package calibrate

import (
	"cmp"
	"math"
	"slices"

	"github.com/vigie-pricing/vigie/internal/tables"
	"github.com/vigie-pricing/vigie/internal/tariff"
	"github.com/vigie-pricing/vigie/schemas"
)

// pricer runs periods through a tariff as the service would.
type pricer struct {
	*run
	tariff     *tariff.Tariff
	rater      tariff.Rater
	columns    []*tables.Column
	attributes schemas.Attributes
	covers     []schemas.Cover
	prices     []schemas.Price
}

func (r *run) newPricer(t *tariff.Tariff) *pricer {
	columns := slices.SortedFunc(slices.Values(r.Book.Columns), func(a, b *tables.Column) int { return cmp.Compare(a.Name, b.Name) })
	return &pricer{run: r, tariff: t, columns: columns}
}

func (p *pricer) load(period int, term schemas.Period, derived bool) {
	p.attributes = p.attributes[:0]
	for _, c := range p.columns {
		if c.Codes[period] != 0 {
			p.attributes = append(p.attributes, schemas.Attribute{Name: c.Name, Value: c.Text(period)})
		}
	}
	p.rater.Load(p.tariff, tariff.Risk{Attributes: p.attributes, Term: term, Derived: derived})
}

// price is valid until the next.
func (p *pricer) price(period int, term schemas.Period, covers ...string) []schemas.Price {
	p.load(period, term, true)
	p.covers = p.covers[:0]
	for _, name := range covers {
		if !p.Book.holds(name, period) {
			continue
		} else if p.covers = append(p.covers, schemas.Cover{Name: name}); p.Book.Premiums != nil {
			premium := schemas.Cents(p.Book.Premiums[name][period])
			p.covers[len(p.covers)-1] = schemas.Cover{Name: name, Premium: premium, ListPremium: premium}
		}
	}
	p.prices = p.rater.AppendPrices(p.prices[:0], p.covers)
	return p.prices
}

func yearFrom(day schemas.Date) schemas.Period { return schemas.Period{From: day, To: day.AddYears(1)} }

// costTerm has the cost date in its middle, so no inflation applies.
func (r *run) costTerm() schemas.Period {
	return schemas.Period{From: r.costDate - 183, To: r.costDate + 183}
}

func (r *run) termOf(period int) schemas.Period {
	switch b := r.Book; {
	case b.Terms != nil:
		return b.Terms[period]
	case b.Years[period] != 0:
		return yearFrom(schemas.NewDate(b.Years[period], 1, 1))
	}
	return yearFrom(r.ValidFrom)
}

// derive adds a tariff's variables to the book. One that reads past claims must be there already.
func (r *run) derive(t *tariff.Tariff) {
	if t == nil {
		return
	}
	variables := slices.DeleteFunc(t.Variables(), func(v tariff.Need) bool { return v.History })
	p, made := r.newPricer(t), make([]*tables.Column, len(variables))
	var computed schemas.Attributes
	for period := 0; len(variables) > 0 && period < len(r.Book.Policies); period++ {
		p.load(period, r.termOf(period), false)
		computed = p.rater.AppendAttributes(computed[:0])
		for i, v := range variables {
			if made[i] == nil {
				made[i] = tables.NewColumn(v.Name)
			}
			// A variable named after its own attribute has replaced it in a priced book.
			if given := p.attributes.Get(v.Name); v.From.Name == v.Name && r.Book.Derived {
				made[i].Add(given)
			} else {
				made[i].Add(cmp.Or(computed.Get(v.Name), given))
			}
		}
	}
	book := *r.Book
	book.Columns = append(slices.DeleteFunc(slices.Clone(book.Columns), func(c *tables.Column) bool {
		return slices.ContainsFunc(variables, func(v tariff.Need) bool { return v.Name == c.Name })
	}), made...)
	book.Derived, r.Book = true, &book
}

// compare sets the fitted tariff's expected loss against what each cover cost, beside the current tariff's.
func (r *run) compare(fitted *tariff.Tariff) {
	const doubleLiftBuckets = 10
	r.Doing("comparing")
	own := *r
	own.derive(fitted)
	proposed, current := own.newPricer(fitted), r.newPricer(r.Current)
	for i, spec := range r.covers {
		hasCurrent := r.Current != nil && r.Current.Modelled(spec.name)
		costs, known := make([]float64, len(r.exposure)), r.knownShares(r.patterns(spec).Costs)
		for _, c := range r.Book.Claims {
			if c.Cover == spec.name && c.Period >= 0 {
				costs[c.Period] += c.Cost.Euros()
			}
		}
		var rows [leftOut][]outcome
		for period, part := range r.samples {
			if part == leftOut || r.exposure[period] == 0 || !r.Book.holds(spec.name, period) {
				continue
			}
			expected := func(p *pricer) float64 {
				return p.price(period, r.termOf(period), spec.name)[0].ExpectedLoss.Euros() * r.exposure[period] * known(period)
			}
			row := outcome{Bucket: Bucket{Volume: r.exposure[period], Observed: costs[period], Fitted: expected(proposed)}}
			if hasCurrent {
				if row.Current = expected(current); row.Current == 0 {
					continue
				}
				row.score = rate(row.Fitted, row.Current)
			}
			rows[part] = append(rows[part], row)
		}
		for part, own := range rows {
			c := Comparison{Sample: sampleNames[part]}
			if len(own) == 0 {
				continue
			}
			for i := range own {
				c.add(&own[i].Bucket)
			}
			if c.Gini = gini(own, func(o *outcome) float64 { return o.Fitted }); hasCurrent {
				c.CurrentGini, c.DoubleLift = gini(own, func(o *outcome) float64 { return o.Current }), buckets(own, doubleLiftBuckets)
			}
			r.report.Covers[i].Comparisons = append(r.report.Covers[i].Comparisons, c)
		}
	}
}

// ChangeBounds part the bands of a [PriceChanges].
var ChangeBounds = []float64{-0.3, -0.2, -0.15, -0.1, -0.05, -0.02, 0.02, 0.05, 0.1, 0.15, 0.2, 0.3}

// priceChanges prices the periods of the last year under both tariffs, for a term that starts with the new one.
func (r *run) priceChanges(fitted *tariff.Tariff) {
	if r.Current == nil {
		return
	}
	own := *r
	own.derive(fitted)
	pricers, covers, year := [2]*pricer{r.newPricer(r.Current), own.newPricer(fitted)}, fitted.Covers(), slices.Max(r.Book.Years)
	covers = slices.DeleteFunc(covers, func(name string) bool { return !slices.Contains(r.Current.Covers(), name) })
	found := &PriceChanges{Year: year, Shares: make([]float64, len(ChangeBounds)+1)}
	var changes, weights []float64
	var totals [2]float64
	for period, exposure := range r.exposure {
		var prices [2]float64
		for side := 0; side < len(pricers) && r.Book.Years[period] == year; side++ {
			for _, price := range pricers[side].price(period, yearFrom(r.ValidFrom), covers...) {
				if prices[side] += price.TechnicalPrice.Euros(); price.UnpricedReason != "" {
					prices[side] = math.NaN()
				}
			}
		}
		if prices[0] > 0 && prices[1] > 0 && exposure > 0 {
			changes, weights = append(changes, prices[1]/prices[0]-1), append(weights, exposure)
			band, _ := slices.BinarySearch(ChangeBounds, prices[1]/prices[0]-1)
			found.Shares[band], found.Exposure = found.Shares[band]+exposure, found.Exposure+exposure
			totals[0], totals[1] = totals[0]+exposure*prices[0], totals[1]+exposure*prices[1]
		}
	}
	if len(changes) == 0 {
		return
	}
	for band := range found.Shares {
		found.Shares[band] /= found.Exposure
	}
	q := quantiles(changes, weights, 0.04, 0.5, 0.96)
	found.Overall, found.Low, found.Median, found.High, r.report.Changes = totals[1]/totals[0]-1, q[0], q[1], q[2], found
}
