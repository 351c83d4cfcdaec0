package tail

import (
	"cmp"
	"errors"
	"math"
	"slices"
)

// Gerstengarbe is the sequential Mann-Kendall test on the gaps between sorted
// amounts, run from both ends. The gaps change regime where the curves cross.
type Gerstengarbe struct {
	Threshold float64             `json:"threshold"`
	Curves    []GerstengarbePoint `json:"curves"`
}

// GerstengarbePoint is both curves at the gap above an amount.
type GerstengarbePoint struct {
	Amount   float64 `json:"amount"`
	Forward  float64 `json:"forward"`
	Backward float64 `json:"backward"` // with its sign turned, as the test has it
}

// Gerstengarbe takes the highest crossing. Equal amounts count once: the zero
// gaps of a flat amount would pass for a trend.
func (s Sample) Gerstengarbe() (Gerstengarbe, error) {
	amounts := slices.Compact(slices.Clone(s))
	if len(amounts) < MinExceedances {
		return Gerstengarbe{}, errors.New("there are too few different amounts for the Gerstengarbe plot")
	}
	ranks := gapRanks(amounts)
	forward := trend(ranks)
	slices.Reverse(ranks)
	backward := trend(ranks)
	slices.Reverse(backward)
	for i := len(forward) - 1; i > 0; i-- {
		if forward[i]+backward[i] > 0 && forward[i-1]+backward[i-1] <= 0 {
			plot := Gerstengarbe{Threshold: amounts[i]}
			for _, rank := range slices.Backward(plotRanks(len(forward))) {
				at := len(forward) - rank
				plot.Curves = append(plot.Curves, GerstengarbePoint{amounts[at], forward[at], -backward[at]})
			}
			return plot, nil
		}
	}
	return Gerstengarbe{}, errors.New("the curves of the Gerstengarbe plot do not cross: the gaps between amounts show no start of a tail")
}

// gapRanks numbers the gaps from 1 by size; equal gaps share a rank.
func gapRanks(amounts []float64) []int {
	type gap struct {
		size float64
		at   int
	}
	gaps := make([]gap, len(amounts)-1)
	for i := range gaps {
		gaps[i] = gap{amounts[i+1] - amounts[i], i}
	}
	slices.SortFunc(gaps, func(a, b gap) int { return cmp.Compare(a.size, b.size) })
	ranks, rank := make([]int, len(gaps)), 0
	for i, g := range gaps {
		if i == 0 || g.size > gaps[i-1].size {
			rank++
		}
		ranks[g.at] = rank
	}
	return ranks
}

// trend is U_i = (sum of n_k - i(i-1)/4) / sqrt(i(i-1)(2i+5)/72), where n_k counts
// the earlier ranks below rank k. A Fenwick tree counts them in n log n.
func trend(ranks []int) []float64 {
	u, seen, total := make([]float64, len(ranks)), make([]int32, len(ranks)+1), 0.0
	for k, rank := range ranks {
		for at := rank - 1; at > 0; at -= at & -at {
			total += float64(seen[at])
		}
		for at := rank; at < len(seen); at += at & -at {
			seen[at]++
		}
		if i := float64(k + 1); k > 0 {
			u[k] = (total - float64(i*(i-1)/4)) / math.Sqrt(i*(i-1)*(2*i+5)/72)
		}
	}
	return u
}
