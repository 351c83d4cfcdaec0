package simulate

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/vigie-pricing/vigie/schemas"
)

const daysPerYear = 365.25

// purpose keeps apart the random streams of one policy.
type purpose uint64

const (
	forEffect purpose = iota
	forTerm
	forClaims
)

// dice is a random stream that can be moved to a named place, so that what is
// drawn for one policy never depends on what was drawn for another.
type dice struct {
	*rand.Rand
	source *rand.PCG
	seed   uint64
}

func newDice(seed uint64) *dice {
	source := rand.NewPCG(0, 0)
	return &dice{Rand: rand.New(source), source: source, seed: seed} //nolint:gosec // a simulation must replay
}

// moveTo starts the nth stream that a policy has for a purpose.
func (d *dice) moveTo(policy policyKey, why purpose, n int) {
	high := scramble(d.seed)
	for _, part := range [...]uint64{uint64(policy.product), uint64(policy.number), uint64(why), uint64(n)} { //nolint:gosec // none is negative
		high = scramble(high ^ part)
	}
	d.source.Seed(high, scramble(high))
}

// scramble is one step of SplitMix64, a bijection that takes neighbours far apart.
func scramble(x uint64) uint64 {
	x += 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

func (d *dice) chance(probability float64) bool { return d.Float64() < probability }

// days is uniform, both ends included.
func (d *dice) days(least, most schemas.Date) schemas.Date {
	return least + schemas.Date(d.Int32N(int32(most-least)+1))
}

// wait is the days, at least one, until something that happens at a steady yearly rate.
func (d *dice) wait(perYear float64) schemas.Date {
	return 1 + schemas.Date(d.ExpFloat64()*daysPerYear/perYear)
}

// gamma has mean 1 and a coefficient of variation of 1 / sqrt(shape).
func (d *dice) gamma(shape float64) float64 {
	return distuv.Gamma{Alpha: shape, Beta: shape, Src: d.source}.Rand()
}

// lognormal has mean 1; sigma is the standard deviation of its logarithm.
func (d *dice) lognormal(sigma float64) float64 {
	return math.Exp(sigma*d.NormFloat64() - sigma*sigma/2)
}

// generalisedPareto has the given mean, and a shape between 0 and 1. It is a
// Pareto of index 1 / shape, moved to start at 0.
func (d *dice) generalisedPareto(shape, mean float64) float64 {
	start := mean * (1 - shape) / shape
	return distuv.Pareto{Xm: start, Alpha: 1 / shape, Src: d.source}.Rand() - start
}
