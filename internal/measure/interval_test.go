package measure

import (
	"math"
	"testing"
)

// The exact Poisson limits are half the quantiles of chi-squared (Garwood). With
// claims all of one size, the interval of their cost is that of their number.
func TestIntervalsAgreeWithPoissonLimits(t *testing.T) {
	const sizeCents, expected = 200_000, 8
	plan := NewPlan(developed)
	for claims, want := range map[int64][2]float64{0: {0, 3.689}, 1: {0.025, 5.572}, 10: {4.795, 18.390}, 100: {81.364, 121.627}} {
		values := map[Sum]int64{
			ClaimsToDate: claims, IncurredToDate: claims * sizeCents, SquaresToDate: claims * sizeCents * sizeCents / CentsSquared,
			ExpectedNanoclaimsToDate: expected * 1e9, ExpectedLossToDate: expected * sizeCents, ExpectedSquaresToDate: expected * sizeCents * sizeCents / CentsSquared,
		}
		var sums []Exact
		for _, sum := range plan.Sums {
			sums = append(sums, Exact{Whole: values[sum]})
		}
		figures := plan.Figures(sums)
		for _, name := range []string{"actual_to_expected_claims", "actual_to_expected_loss"} {
			for i, end := range []string{"_low", "_high"} {
				if got := expected * figures.Get(name+end).Real; !(math.Abs(got-want[i]) < 0.025) {
					t.Errorf("%d claims: %s%s is %v claims, want %v", claims, name, end, got, want[i])
				}
			}
		}
	}
}
