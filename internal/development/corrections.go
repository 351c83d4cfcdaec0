package development

import "gonum.org/v1/gonum/floats"

// PeakFactor takes a mean cost that leaves out the claims at a flat opening reserve to that
// of all claims. It is one if the other claims cost nothing.
func PeakFactor(claims int, cost float64, flatClaims int, flatCost float64) float64 {
	if claims == 0 || cost == 0 {
		return 1
	}
	return (cost + flatCost) / float64(claims+flatClaims) / (cost / float64(claims))
}

// ShareIBNR gives each cover's factor to ultimate from that of the covers together. Only what is
// still to come is shared, by case reserves, so with a factor over one no cover falls under its cost.
func ShareIBNR(factor float64, incurred, reserves []float64) []float64 {
	toCome, reserved := (factor-1)*floats.Sum(incurred), floats.Sum(reserves)
	factors := make([]float64, len(incurred))
	for i, cost := range incurred {
		if factors[i] = factor; reserved != 0 && cost != 0 {
			factors[i] = 1 + toCome*reserves[i]/reserved/cost
		}
	}
	return factors
}
