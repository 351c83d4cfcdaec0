package glm

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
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

// FisherF is the variance of y between levels over that within them. Levels with no weight do not count.
func FisherF(codes []uint16, levels int, y, weights []float64) float64 {
	totals, sums := make([]float64, levels), make([]float64, levels)
	for i, code := range codes {
		totals[code], sums[code] = totals[code]+weights[i], sums[code]+weights[i]*y[i]
	}
	total, between, within := floats.Sum(totals), 0.0, 0.0
	grand := floats.Sum(sums) / total
	for i, code := range codes {
		if weights[i] > 0 {
			mean := sums[code] / totals[code]
			between, within = between+weights[i]*(mean-grand)*(mean-grand), within+weights[i]*(y[i]-mean)*(y[i]-mean)
		}
	}
	used := float64(floats.Count(func(weight float64) bool { return weight > 0 }, totals))
	return between / (used - 1) / (within / (total - used))
}
