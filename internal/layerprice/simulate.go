package layerprice

import (
	"cmp"
	"context"
	"maps"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/vigie-pricing/vigie/internal/treaty"
)

// Outcome is the law of a yearly amount. Quantile is at the capital's level.
type Outcome struct {
	Mean      float64 `json:"mean"`
	Error     float64 `json:"standard_error"`
	Deviation float64 `json:"deviation"`
	Median    float64 `json:"median"`
	P90       float64 `json:"p90"`
	Quantile  float64 `json:"quantile"`
}

// outcomeOf sorts the years.
func outcomeOf(years []float64, level float64) Outcome {
	mean, deviation := stat.MeanStdDev(years, nil)
	slices.Sort(years)
	at := func(p float64) float64 { return years[int(p*float64(len(years)))] }
	return Outcome{round(mean), round(deviation / math.Sqrt(float64(len(years)))), round(deviation), at(0.5), at(0.9), at(level)}
}

func round(euros float64) float64 { return math.Round(100*euros) / 100 }

// simulated is one treaty through the years.
type simulated struct {
	// ceded, squares and reinstated are means, by layer.
	ceded, squares, reinstated []float64
	// The rest are by year.
	gross, recovered, retained []float64
}

// drawYear appends one year's losses, with no treaty in mind.
func (r *run) drawYear(m *Model, entities []string, random *rand.Rand, items []treaty.Item) []treaty.Item {
	mean := m.Mean
	if m.Frequency == negativeBinomial {
		rate := m.Mean / (m.Variance - m.Mean)
		mean = distuv.Gamma{Alpha: m.Mean * rate, Beta: rate, Src: random}.Rand()
	}
	// The arrivals of a Poisson process, which also place each claim in the year.
	for elapsed := random.ExpFloat64() / mean; elapsed < 1; elapsed += random.ExpFloat64() / mean {
		cost := min(m.law.draw(random), r.model.ceiling)
		item := treaty.Item{Gross: toCents(cost), Elapsed: elapsed}
		if len(m.large) > 0 {
			at, _ := slices.BinarySearchFunc(m.large, cost, func(c pastClaim, cost float64) int { return cmp.Compare(c.ultimate, cost) })
			// One of the few nearest, or the largest past claim would stand for the whole tail.
			const near = 5
			from := max(min(at-near/2, len(m.large)-near), 0)
			like := &m.large[from+random.IntN(min(near, len(m.large)))]
			item.Entity, item.Revaluation = like.Entity, toCents(cost*like.Revaluation.Euros()/like.ultimate)
		}
		items = append(items, item)
	}
	if m.SmallMean > 0 {
		variation := m.SmallDeviation / m.SmallMean
		spread := math.Log1p(variation * variation)
		sum := m.SmallMean * math.Exp(math.Sqrt(spread)*random.NormFloat64()-spread/2)
		for _, entity := range entities {
			items = append(items, treaty.Item{Gross: toCents(sum * m.smallShares[entity]), Entity: entity, Bulk: true})
		}
	}
	return items
}

// simulate gives every treaty the same years, so that they differ by their terms alone.
func (r *run) simulate(ctx context.Context, m *Model, t *treaty.Treaty, base float64) (*simulated, error) {
	terms, err := r.termsFor(t, base)
	if err != nil {
		return nil, err
	}
	list := func(size int) []float64 { return make([]float64, size) }
	s := &simulated{list(len(t.Layers)), list(len(t.Layers)), list(len(t.Layers)), list(r.years), list(r.years), list(r.years)}
	c, random, entities, each := t.NewCeder(), rand.New(rand.NewPCG(r.seed, 0)), slices.Sorted(maps.Keys(m.smallShares)), 1/float64(r.years)
	var items []treaty.Item
	for year := range r.years {
		items = r.drawYear(m, entities, random, items[:0])
		for i := range items {
			if items[i].Covered = items[i].Gross; t.ExcludesRevaluation {
				items[i].Covered -= items[i].Revaluation
			}
			t.Spread(&items[i], r.pattern, r.future)
			s.gross[year] += items[i].Gross.Euros()
		}
		if err := c.Year(terms, items); err != nil || year%4096 == 0 && ctx.Err() != nil {
			return nil, cmp.Or(err, ctx.Err())
		}
		for at, use := range c.Uses {
			ceded := use.Ceded.Euros()
			s.ceded[at], s.squares[at], s.reinstated[at] = s.ceded[at]+each*ceded, s.squares[at]+each*ceded*ceded, s.reinstated[at]+each*use.Reinstated
			s.recovered[year] += ceded
		}
		s.retained[year] = s.gross[year] - s.recovered[year]
	}
	return s, nil
}
