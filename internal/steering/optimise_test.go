package steering

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/vigie-pricing/vigie/schemas"
)

// The oracle tries every increase, in steps of half a point, for each of three policies.
func TestOptimiserIsAsGoodAsAFullSearch(t *testing.T) {
	for seed := range uint64(20) {
		random := rand.New(rand.NewPCG(seed, 0))
		slope, premiums, prices := 2+8*random.Float64(), [3]float64{}, [3]float64{}
		var renewals []*Renewal
		for i := range premiums {
			premiums[i] = float64(50_000 + random.IntN(100_000))
			prices[i] = math.Round(premiums[i] * (0.6 + 0.5*random.Float64()))
			renewals = append(renewals, NewRenewal(fmt.Sprint(i), nil, schemas.Cents(premiums[i]), schemas.Cents(prices[i])))
		}
		retention := func(increase float64) float64 { return 1 / (1 + math.Exp(-2+slope*increase)) }
		c := Campaign{Floor: -0.05, Cap: 0.25, Optimise: true, MinRetention: retention(0.2 * random.Float64()), Lapse: &LapseModel{Terms: []LapseTerm{{Coefficient: -2}, {Coefficient: slope}}}}
		best := math.Inf(-1)
		for choice := range 61 * 61 * 61 {
			var kept, result float64
			for i, step := range []int{choice % 61, choice / 61 % 61, choice / 61 / 61} {
				increase := c.Floor + float64(step)/200
				kept, result = kept+retention(increase)/3, result+retention(increase)*(premiums[i]*(1+increase)-prices[i])
			}
			if kept >= c.MinRetention {
				best = max(best, result)
			}
		}
		s, err := c.Run(renewals, 0)
		if err != nil {
			t.Fatal(err)
		} else if got := float64(s.Expected.Result); got < best-3 || got > best+500 || s.Expected.Retention < c.MinRetention-1e-6 {
			t.Errorf("seed %d: %+v, and the search finds %.0f cents at a retention of %g", seed, s.Expected, best, c.MinRetention)
		}
		for i, point := range s.Frontier {
			if point.Result < point.FlatResult-1 || i > 0 && point.Result > s.Frontier[i-1].Result {
				t.Errorf("seed %d: the frontier is %+v", seed, s.Frontier)
			}
		}
	}
}

func TestConvergenceNarrowsTheSpreadOfAPTP(t *testing.T) {
	renewals := []*Renewal{NewRenewal("low", nil, 80_000, 100_000), NewRenewal("high", nil, 120_000, 100_000)}
	s, err := (&Campaign{Floor: -0.5, Cap: 0.5, Years: 4, Project: true}).Run(renewals, 0)
	if err != nil || len(s.Years) != 4 {
		t.Fatal(s, err)
	}
	for i, gap := range []float64{0.3, 0.2, 0.1, 0} {
		if y := s.Years[i]; math.Abs(y.High-y.Low-gap) > 0.01 || math.Abs(*y.APTP-1) > 1e-9 {
			t.Errorf("year %d is %+v, want a gap of about %g", i+1, y, gap)
		}
	}
}
