package calibrate

import (
	"github.com/vigie-pricing/vigie/internal/glm"
)

// target is the rows that one model explains: periods, or claims.
type target struct {
	cover, name string
	family      glm.Family
	periods     []int
	samples     []sample
	foldOf      []uint8
	// volume is what the outcome is a rate of: exposure, or claims.
	y, weights, volume, offset []float64
}

func (t *target) add(r *run, period int, y, weight, volume, offset float64) {
	t.periods, t.samples, t.foldOf = append(t.periods, period), append(t.samples, r.samples[period]), append(t.foldOf, r.foldOf[period])
	t.y, t.weights, t.volume, t.offset = append(t.y, y), append(t.weights, weight), append(t.volume, volume), append(t.offset, offset)
}

const noFold = -1

// learnt is an amount by row, with zero for the rows that are not learnt from, and for those of one fold.
func (t *target) learnt(amounts []float64, without int) []float64 {
	kept := make([]float64, len(amounts))
	for row, part := range t.samples {
		if part == learning && int(t.foldOf[row]) != without {
			kept[row] = amounts[row]
		}
	}
	return kept
}

// byRow takes a list by period to one by row.
func byRow[T any](t *target, byPeriod []T) []T {
	rows := make([]T, len(t.periods))
	for row, period := range t.periods {
		rows[row] = byPeriod[period]
	}
	return rows
}

func (t *target) groups(v *variable) []uint16 {
	codes := byRow(t, v.codes)
	for row, code := range codes {
		codes[row] = v.groups[code]
	}
	return codes
}

func sumBy(codes []uint16, levels int, amounts []float64) []float64 {
	sums := make([]float64, levels)
	for row, code := range codes {
		sums[code] += amounts[row]
	}
	return sums
}

// deviance is that of one sample, with the weight of its rows.
func (t *target) deviance(means []float64, of sample) (deviance, weight float64) {
	for row, part := range t.samples {
		if part == of {
			deviance, weight = deviance+t.weights[row]*t.family.Deviance(t.y[row], means[row]), weight+t.weights[row]
		}
	}
	return deviance, weight
}

// outOfFold is the mean deviance when each fold is predicted by the means that were fitted without it.
func (t *target) outOfFold(means [][]float64) float64 {
	var sum, total float64
	for row, part := range t.samples {
		if part == learning {
			sum, total = sum+t.weights[row]*t.family.Deviance(t.y[row], means[t.foldOf[row]][row]), total+t.weights[row]
		}
	}
	return sum / total
}
