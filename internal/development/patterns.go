package development

import (
	"cmp"
	"maps"
	"math"
	"math/big"
	"math/bits"
	"slices"

	"github.com/vigie-pricing/vigie/schemas"
)

// WholeShare is a share of 1. Shares are whole numbers in sums, so that these do not depend on their order.
const WholeShare = 1_000_000_000

// WholeShare is [Pattern.Share] as a whole number.
func (p Pattern) WholeShare(ageDays int) int64 {
	return WholeShare - int64(math.Round(WholeShare*(1-p.Share(ageDays))))
}

// knownOn is the day from which a valuation counts. The first counts from the report:
// otherwise history that was loaded with one valuation a claim would seem to take years to show.
func knownOn(c *schemas.Claim, valuation int) schemas.Date {
	day := c.Valuations[valuation].Valued
	if valuation == 0 {
		day = min(day, c.Reported)
	}
	return max(day, c.Occurred)
}

// KnownCost is a claim's incurred cost as it stood on a day.
func KnownCost(c *schemas.Claim, day schemas.Date) (cost schemas.Cents) {
	for i := 0; i < len(c.Valuations) && knownOn(c, i) <= day; i++ {
		cost = c.Valuations[i].Incurred()
	}
	return cost
}

// Pool is the claims of one cover of a product, of a whole product, or with neither name of the book.
type Pool struct{ Product, Cover string }

// PoolPatterns are how a pool's claims develop.
type PoolPatterns struct {
	Pool
	Counts, Costs Pattern
	// SizeCents is the mean claim weighted by cost: the variance of a total over its mean.
	SizeCents int64
}

// Patterns are those of the book, then of each product and cover that has enough claims.
type Patterns struct {
	AsOf schemas.Date
	// Pools are in order, so a product comes before its covers.
	Pools []PoolPatterns
}

// LastDay is AsOf, or zero for nil.
func (p *Patterns) LastDay() schemas.Date {
	if p == nil {
		return 0
	}
	return p.AsOf
}

// Of is the narrowest pool that has patterns for a product and a cover.
func (p *Patterns) Of(product, cover string) *PoolPatterns {
	found := &p.Pools[0]
	for i := range p.Pools {
		if pool := &p.Pools[i]; pool.Product == product && (pool.Cover == "" || pool.Cover == cover) {
			found = pool
		}
	}
	return found
}

// fewestClaims is the number under which a pattern is mostly noise.
const fewestClaims = 50

// PatternFitter learns patterns from covered claims, in any order.
type PatternFitter struct {
	AsOf      schemas.Date
	histories map[Pool]*poolHistory
}

// poolHistory is what a pool's claims have done.
type poolHistory struct {
	counts, costs Movements
	// These sum the claims that cost more than nothing. The squares take two words.
	claims, cents           int64
	squaresHigh, squaresLow uint64
}

// Add counts a claim that occurred by AsOf.
func (f *PatternFitter) Add(c *schemas.Claim) {
	h, cost := f.history(Pool{c.Product, c.Cover}), int64(0)
	for i := 0; i < len(c.Valuations) && knownOn(c, i) <= f.AsOf; i++ {
		age, next := int(knownOn(c, i)-c.Occurred), int64(c.Valuations[i].Incurred())
		h.counts.AddChange(age, countOf(next)-countOf(cost))
		h.costs.AddChange(age, next-cost)
		cost = next
	}
	h.counts.AddStanding(int(f.AsOf-c.Occurred), countOf(cost))
	h.costs.AddStanding(int(f.AsOf-c.Occurred), cost)
	if cost > 0 {
		h.claims, h.cents = h.claims+1, h.cents+cost
		h.addSquares(bits.Mul64(uint64(cost), uint64(cost)))
	}
}

func countOf(cost int64) int64 { return min(max(cost, 0), 1) }

func (h *poolHistory) addSquares(high, low uint64) {
	low, carry := bits.Add64(h.squaresLow, low, 0)
	h.squaresHigh, h.squaresLow = h.squaresHigh+high+carry, low
}

func (f *PatternFitter) history(p Pool) *poolHistory {
	h := f.histories[p]
	if h == nil {
		if h = new(poolHistory); f.histories == nil {
			f.histories = map[Pool]*poolHistory{}
		}
		f.histories[p] = h
	}
	return h
}

// Fit ends the fitter's work.
func (f *PatternFitter) Fit() *Patterns {
	covers := maps.Clone(f.histories)
	f.history(Pool{})
	for pool, own := range covers {
		for _, wider := range []*poolHistory{f.history(Pool{}), f.history(Pool{Product: pool.Product})} {
			wider.counts.add(&own.counts)
			wider.costs.add(&own.costs)
			wider.claims, wider.cents = wider.claims+own.claims, wider.cents+own.cents
			wider.addSquares(own.squaresHigh, own.squaresLow)
		}
	}
	fitted := &Patterns{AsOf: f.AsOf}
	for _, pool := range slices.SortedFunc(maps.Keys(f.histories), func(a, b Pool) int { return cmp.Or(cmp.Compare(a.Product, b.Product), cmp.Compare(a.Cover, b.Cover)) }) {
		if h := f.histories[pool]; pool == (Pool{}) || h.claims >= fewestClaims {
			fitted.Pools = append(fitted.Pools, h.fit(pool))
		}
	}
	return fitted
}

// fit takes too few claims to be known in full on the day they occur.
func (h *poolHistory) fit(p Pool) PoolPatterns {
	fitted := PoolPatterns{Pool: p}
	if h.claims > 0 {
		squares := new(big.Int).SetUint64(h.squaresHigh)
		squares.Add(squares.Lsh(squares, 64), new(big.Int).SetUint64(h.squaresLow))
		fitted.SizeCents = squares.Quo(squares, big.NewInt(h.cents)).Int64()
	}
	if h.claims >= fewestClaims {
		fitted.Counts, fitted.Costs = h.counts.Pattern(1), h.costs.Pattern(int64(math.Ceil(float64(h.cents)/float64(h.claims))))
	}
	return fitted
}
