package layerprice

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/vigie-pricing/vigie/internal/treaty"
)

// BurnYear is what a layer would have cost in one past year.
type BurnYear struct {
	Year       int     `json:"year"`
	Ceded      float64 `json:"ceded"`
	LateClaims float64 `json:"late_claims"`
	Late       float64 `json:"late_cost"`
	// Rate is both costs over the as-if premium.
	Rate     float64 `json:"rate"`
	Excluded bool    `json:"excluded"`
}

// burning is a treaty on the past, by layer.
type burning struct {
	years            [][]BurnYear
	cost, reinstated []float64
	// captured is the share of revaluation that it cedes.
	captured *float64
}

// termsFor are those of the year to price, on some premium.
func (r *run) termsFor(t *treaty.Treaty, base float64) (treaty.Terms, error) {
	if r.premium == 0 {
		base = 0
	}
	return t.TermsOf(r.year, toCents(base))
}

// cede gives the ceder one past year, with or without its revaluation.
func (r *run) cede(c *treaty.Ceder, h *history, year int, revalued bool) (revaluation float64, err error) {
	var items []treaty.Item
	for _, past := range h.claims {
		if past.Year != year {
			continue
		}
		clauses := *c.Treaty
		if revaluation += past.Revaluation.Euros(); !revalued {
			clauses.ExcludesRevaluation = true
		}
		item, err := clauses.Item(&past.Loss)
		if err != nil {
			return 0, err
		} else if !revalued {
			item.Gross, item.Revaluation = item.Gross-item.Revaluation, 0
		}
		before := item.Revaluation
		c.Spread(&item, r.pattern, r.future)
		items, revaluation = append(items, item), revaluation+(item.Revaluation-before).Euros()
	}
	terms, err := r.termsFor(c.Treaty, h.bases[year])
	return revaluation, cmp.Or(err, c.Year(terms, items))
}

func (r *run) burn(t *treaty.Treaty, h *history) (*burning, error) {
	layers, c := len(t.Layers), t.NewCeder()
	b := &burning{years: make([][]BurnYear, layers), cost: make([]float64, layers), reinstated: make([]float64, layers)}
	hits, subjects, rooms := make([]float64, layers), make([]float64, layers), make([][]float64, layers)
	var bases, kept, revaluation, captured float64
	for _, year := range h.years {
		counted := 0.0
		if r.kept(year) {
			counted = 1
		}
		_, err := r.cede(c, h, year, false)
		for _, use := range c.Uses {
			captured -= counted * use.Ceded.Euros()
		}
		own, again := r.cede(c, h, year, true)
		if err = cmp.Or(err, again); err != nil {
			return nil, err
		}
		bases, kept, revaluation = bases+counted*h.bases[year], kept+counted, revaluation+counted*own
		for at, use := range c.Uses {
			b.years[at], rooms[at] = append(b.years[at], BurnYear{Year: year, Ceded: use.Ceded.Euros(), Excluded: counted == 0}), append(rooms[at], (use.Cover-use.Ceded).Euros())
			captured, subjects[at], b.reinstated[at] = captured+counted*use.Ceded.Euros(), subjects[at]+counted*use.Subject.Euros(), b.reinstated[at]+counted*use.Reinstated
			hits[at] += counted * float64(use.Hits)
		}
	}
	if kept == 0 {
		return nil, errors.New("every year is excluded")
	}
	for at, years := range b.years {
		rates := r.lateRates(h, c.Uses[at].Priority.Euros())
		for i := range years {
			y := &years[i]
			if hits[at] > 0 {
				y.LateClaims = r.lateClaims(h, rates, y.Year)
				y.Late = min(y.LateClaims*subjects[at]/hits[at], rooms[at][i])
			}
			if y.Rate = (y.Ceded + y.Late) / h.bases[y.Year]; !y.Excluded {
				b.cost[at] += (y.Ceded + y.Late) / bases * h.base
			}
		}
		b.reinstated[at] /= kept
	}
	b.captured = finite(captured / revaluation)
	return b, nil
}

// presentShare is what a layer's cessions are worth for being paid late. Those of a high layer come last.
func (r *run) presentShare(l *treaty.Layer, amounts []float64) float64 {
	var nominal, present, plain float64
	for year, share := range r.pattern {
		plain += share * math.Pow(1+r.discount, -float64(year))
	}
	for _, amount := range amounts {
		var paid, reached float64
		for year, share := range r.pattern {
			paid += amount * share * math.Pow(1+r.future, float64(year))
			step := min(max(paid-l.Priority.Amount.Euros(), 0), l.Limit.Amount.Euros()) - reached
			reached, nominal, present = reached+step, nominal+step, present+step*math.Pow(1+r.discount, -float64(year))
		}
	}
	if nominal == 0 || l.Per == treaty.PerYear {
		return cmp.Or(plain, 1)
	}
	return present / nominal
}

// exposureCurve is the share of a risk's loss that lies under each share of its sum insured: as given, or from the claims.
func (r *run) exposureCurve(h *history) (func(share float64) float64, error) {
	if r.curve != nil {
		points := slices.Concat(steps{{0, 0}}, r.curve, steps{{1, 1}})
		return func(share float64) float64 {
			at := slices.IndexFunc(points, func(p [2]float64) bool { return p[0] > share })
			if at < 0 {
				return 1
			}
			a, b := points[at-1], points[at]
			return a[1] + (b[1]-a[1])*(share-a[0])/(b[0]-a[0])
		}, nil
	}
	under := func(share float64) (sum float64) {
		for _, c := range h.claims {
			sum += max(min(c.ultimate, min(share, 1)*c.SumInsured.Euros()), 0)
		}
		return sum
	}
	if under(1) == 0 {
		return nil, errors.New("exposure needs a curve, or losses with a sum_insured")
	}
	return func(share float64) float64 { return under(share) / under(1) }, nil
}

func (r *run) exposureCost(curve func(float64) float64, l *treaty.Layer) (cost float64) {
	for _, band := range r.profile {
		cost += band[1] * r.lossRatio * (curve((l.Priority.Amount+l.Limit.Amount).Euros()/max(band[0], 0.01)) - curve(l.Priority.Amount.Euros()/max(band[0], 0.01)))
	}
	return cost
}
