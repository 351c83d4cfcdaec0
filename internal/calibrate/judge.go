package calibrate

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"github.com/vigie-pricing/vigie/internal/glm"
)

// outcome is one row of a sample. Amounts are totals, and not rates.
type outcome struct {
	score float64
	Bucket
}

// buckets cuts rows, in order of score, into at most n of about equal volume. Equal scores stay together.
func buckets(rows []outcome, n int) (found []Bucket) {
	slices.SortFunc(rows, func(a, b outcome) int { return cmp.Compare(a.score, b.score) })
	var total, passed float64
	for i := range rows {
		total += rows[i].Volume
	}
	for i := range rows {
		if i == 0 || rows[i].score != rows[i-1].score && passed >= total*float64(len(found))/float64(n)*(1-1e-12) {
			found = append(found, Bucket{Label: strconv.Itoa(len(found) + 1)})
		}
		found[len(found)-1].add(&rows[i].Bucket)
		passed += rows[i].Volume
	}
	return found
}

func gini(rows []outcome, fitted func(*outcome) float64) float64 {
	scores, volumes, observed := make([]float64, len(rows)), make([]float64, len(rows)), make([]float64, len(rows))
	for i := range rows {
		scores[i], volumes[i], observed[i] = rate(fitted(&rows[i]), rows[i].Volume), rows[i].Volume, rows[i].Observed
	}
	return finite(glm.Gini(scores, volumes, observed))
}

// rate drops the last bits, which would part rows that have one price and different exposures.
func rate(amount, volume float64) float64 { return float64(float32(amount / volume)) }

// quantiles are weighted, at shares in rising order.
func quantiles(values, weights []float64, shares ...float64) (found []float64) {
	order, total, passed := indices(len(values)), floats.Sum(weights), 0.0
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(values[a], values[b]) })
	for n, i := range order {
		passed += weights[i]
		for len(found) < len(shares) && (passed >= shares[len(found)]*total || n == len(order)-1) {
			found = append(found, values[i])
		}
	}
	return found
}

func (f *fitter) bucketOf(row int, means []float64) Bucket {
	s := f.slopeOf(row, f.weights[row]/f.dispersion, means[row])
	return Bucket{Volume: f.volume[row], Observed: f.weights[row] * f.y[row], Fitted: f.weights[row] * means[row], sums: s}
}

// judge sets the finished model against each sample.
func (f *fitter) judge(variables []*variable) {
	const liftBuckets = 20
	report, means := f.model.report, f.predict()
	report.Base = significant(math.Exp(f.logBase), baseDigits)
	rows := make([]outcome, len(means))
	for row := range rows {
		rows[row].Bucket = f.bucketOf(row, means)
		rows[row].score = rate(rows[row].Fitted, rows[row].Volume)
	}
	f.judgeLevels(variables, rows)
	for part, name := range sampleNames {
		var own []outcome
		score := Score{Sample: name, Deviance: report.Stages[len(report.Stages)-1].Deviance[name]}
		for row := range rows {
			if f.target.samples[row] == sample(part) {
				own = append(own, rows[row])
				score.add(&rows[row].Bucket)
			}
		}
		if len(own) == 0 {
			continue
		}
		score.Lift, score.Gini = buckets(own, liftBuckets), gini(own, func(o *outcome) float64 { return o.Fitted })
		var volume, observed float64
		for _, b := range slices.Backward(score.Lift) {
			volume, observed = volume+b.Volume, observed+b.Observed
			score.Gains = append(score.Gains, [2]float64{volume / score.Volume, finite(observed / score.Observed)})
		}
		report.Scores = append(report.Scores, score)
	}
}

// judgeLevels adds up observed and fitted by group of levels: in each sample, and in each year.
func (f *fitter) judgeLevels(variables []*variable, rows []outcome) {
	years := byRow(f.target, f.Book.Years)
	first, last := slices.Min(years), slices.Max(years)
	if first == 0 {
		last = 0
	}
	tally := func(labels []string, codes []uint16) (bySample, byYear map[string][]Bucket) {
		cells := make([]Bucket, (len(sampleNames)+last-first+1)*len(labels))
		for row, code := range codes {
			cells[int(f.target.samples[row])*len(labels)+int(code)].add(&rows[row].Bucket)
			cells[(len(sampleNames)+min(years[row], last)-first)*len(labels)+int(code)].add(&rows[row].Bucket)
		}
		bySample, byYear = map[string][]Bucket{}, map[string][]Bucket{}
		for i, cell := range cells {
			switch cell.Label = labels[i%len(labels)]; {
			case cell.Volume == 0:
			case i/len(labels) < len(sampleNames):
				name := sampleNames[i/len(labels)]
				bySample[name] = append(bySample[name], cell)
			case last > first:
				year := strconv.Itoa(first + i/len(labels) - len(sampleNames))
				byYear[year] = append(byYear[year], cell)
			}
		}
		return bySample, byYear
	}
	_, f.model.report.ByYear = tally([]string{"all"}, make([]uint16, len(rows)))
	for i, v := range variables {
		factor := &f.model.report.Factors[i]
		factor.Groups = v.groupLabels
		factor.BySample, factor.ByYear = tally(v.groupLabels, f.groups(v))
	}
}
