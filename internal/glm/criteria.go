package glm

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// Gini is twice the area between the diagonal and the share of cost against the
// share of base, in order of score. Equal scores form one straight step.
func Gini(score, base, cost []float64) float64 {
	order := make([]int, len(score))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(score[a], score[b]) })
	var area, below, stepBase, stepCost float64
	for at, i := range order {
		stepBase, stepCost = stepBase+base[i], stepCost+cost[i]
		if at+1 == len(order) || score[order[at+1]] != score[i] {
			area += stepBase * (2*below + stepCost)
			below, stepBase, stepCost = below+stepCost, 0, 0
		}
	}
	return 1 - area/(floats.Sum(base)*below)
}

// AICc is Akaike's criterion, corrected for a small sample. It is infinite with too few observations to judge by.
func AICc(logLikelihood float64, parameters, observations int) float64 {
	k, spare := float64(parameters), float64(observations-parameters-1)
	if spare <= 0 {
		return math.Inf(1)
	}
	return 2*k - 2*logLikelihood + 2*k*(k+1)/spare
}

// CramersV is how far two variables go together, from 0 to 1, given the weight of each pair
// of their levels. Levels with no weight do not count, and with only one left it is NaN.
func CramersV(weights [][]float64) float64 {
	var columns []float64
	for _, row := range weights {
		if columns == nil {
			columns = make([]float64, len(row))
		}
		floats.Add(columns, row)
	}
	total, chiSquared, rows := floats.Sum(columns), 0.0, 0
	for _, row := range weights {
		sum := floats.Sum(row)
		if sum > 0 {
			rows++
		}
		for j, weight := range row {
			if expected := sum * columns[j] / total; expected > 0 {
				chiSquared += (weight - expected) * (weight - expected) / expected
			}
		}
	}
	levels := min(rows, floats.Count(func(sum float64) bool { return sum > 0 }, columns))
	if levels < 2 {
		return math.NaN()
	}
	return math.Sqrt(chiSquared / total / float64(levels-1))
}

// FisherF is the variance between some groups over that within them. No group may be empty.
func FisherF(groups [][]float64) float64 {
	all := slices.Concat(groups...)
	grand, between, within := stat.Mean(all, nil), 0.0, 0.0
	for _, group := range groups {
		mean := stat.Mean(group, nil)
		between += float64(len(group)) * (mean - grand) * (mean - grand)
		for _, x := range group {
			within += (x - mean) * (x - mean)
		}
	}
	return between / float64(len(groups)-1) / (within / float64(len(all)-len(groups)))
}
