package glm

import (
	"runtime"
	"sync"
)

// chunkRows keeps a chunk's columns in the processor's cache.
const chunkRows = 2048

func workersFor(rows int) int { return max(min(runtime.GOMAXPROCS(0), rows/(4*chunkRows)), 1) }

// inChunks gives each worker an even share of the rows, a chunk at a time.
func inChunks(rows int, do func(worker, from, to int)) {
	var group sync.WaitGroup
	for worker, workers := 0, workersFor(rows); worker < workers; worker++ {
		group.Go(func() {
			for from, end := rows*worker/workers, rows*(worker+1)/workers; from < end; from += chunkRows {
				do(worker, from, min(from+chunkRows, end))
			}
		})
	}
	group.Wait()
}

func sumRows(rows int, of func(row int) float64) (sum float64) {
	parts := make([]float64, workersFor(rows))
	inChunks(rows, func(worker, from, to int) {
		part := 0.0
		for i := from; i < to; i++ {
			part += of(i)
		}
		parts[worker] += part
	})
	for _, part := range parts {
		sum += part
	}
	return sum
}

// square is a matrix, row by row.
type square struct {
	size  int
	cells []float64
}

func newSquare(size int) square      { return square{size, make([]float64, size*size)} }
func (s square) row(i int) []float64 { return s.cells[i*s.size:][:s.size] }

// sums are what a pass finds, by column: the intercept's, then each level of each term.
type sums struct {
	deviance    float64
	score       []float64
	information square
}

// predictor writes the linear predictor of some rows.
func (p *Problem) predictor(into []float64, from int, columns []float64) {
	for i := range into {
		into[i] = columns[0]
	}
	for i := 0; p.data.Offset != nil && i < len(into); i++ {
		into[i] += p.data.Offset[from+i]
	}
	for t := range p.data.Terms {
		term, own := &p.data.Terms[t], columns[p.starts[t]:]
		if term.Values != nil {
			for i, value := range term.Values[from:][:len(into)] {
				into[i] += own[0] * value
			}
			continue
		}
		for i, code := range term.Codes[from:][:len(into)] {
			into[i] += own[code]
		}
	}
}

// curvature is the kind of information that a pass adds up.
type curvature bool

const expected, observed curvature = false, true

// pass goes through the rows once.
func (p *Problem) pass(columns []float64, kind curvature) *sums {
	type worker struct {
		sums
		scores, weights, scaled [chunkRows]float64
	}
	d, workers := &p.data, make([]*worker, workersFor(len(p.data.Y)))
	for i := range workers {
		workers[i] = &worker{sums: sums{score: make([]float64, len(columns)), information: newSquare(len(columns))}}
	}
	inChunks(len(d.Y), func(at, from, to int) {
		w := workers[at]
		scores, weights := w.scores[:to-from], w.weights[:to-from]
		p.predictor(scores, from, columns)
		var deviance, score, information float64
		for i, y := range d.Y[from:to] {
			weight := d.weight(from + i)
			if weight == 0 {
				scores[i], weights[i] = 0, 0
				continue
			}
			mu := p.family.Mean(scores[i])
			slope, curve := p.family.Slope(y, mu)
			if kind == observed {
				curve *= p.family.observedOverExpected(y, mu)
			}
			scores[i], weights[i] = weight*slope, weight*curve
			deviance, score, information = deviance+weight*p.family.Deviance(y, mu), score+scores[i], information+weights[i]
		}
		w.deviance, w.score[0], w.information.cells[0] = w.deviance+deviance, w.score[0]+score, w.information.cells[0]+information
		for a := range d.Terms {
			addBy(w.score[p.starts[a]:], &d.Terms[a], from, scores)
			addBy(w.information.row(0)[p.starts[a]:], &d.Terms[a], from, weights)
			for b := a; b < len(d.Terms); b++ {
				p.addPair(w.information, a, b, from, weights, w.scaled[:to-from])
			}
		}
	})
	total := &workers[0].sums
	for _, w := range workers[1:] {
		total.deviance += w.deviance
		for i, score := range w.score {
			total.score[i] += score
		}
		for i, cell := range w.information.cells {
			total.information.cells[i] += cell
		}
	}
	p.complete(total.information)
	return total
}

// addBy adds amounts to the columns of a term.
func addBy(columns []float64, t *Term, from int, amounts []float64) {
	if t.Values != nil {
		sum := 0.0
		for i, value := range t.Values[from:][:len(amounts)] {
			sum += value * amounts[i]
		}
		columns[0] += sum
		return
	}
	for i, code := range t.Codes[from:][:len(amounts)] {
		columns[code] += amounts[i]
	}
}

// addPair fills one of the two blocks that cross two terms; complete mirrors it.
func (p *Problem) addPair(information square, a, b, from int, weights, scratch []float64) {
	if p.data.Terms[a].Values == nil && p.data.Terms[b].Values != nil {
		a, b = b, a
	}
	first, second := &p.data.Terms[a], &p.data.Terms[b]
	block := information.cells[p.starts[a]*information.size+p.starts[b]:]
	if first.Values != nil {
		for i, value := range first.Values[from:][:len(weights)] {
			scratch[i] = value * weights[i]
		}
		addBy(block, second, from, scratch)
	} else if a != b {
		others := second.Codes[from:][:len(weights)]
		for i, code := range first.Codes[from:][:len(weights)] {
			block[int(code)*information.size+int(others[i])] += weights[i]
		}
	}
}

func (p *Problem) complete(information square) {
	for i := range information.size {
		for j := range i {
			sum := information.row(i)[j] + information.row(j)[i]
			information.row(i)[j], information.row(j)[i] = sum, sum
		}
	}
	for t := range p.data.Terms {
		for column := p.starts[t]; p.data.Terms[t].Values == nil && column < p.starts[t+1]; column++ {
			information.row(column)[column] = information.row(0)[column]
		}
	}
}
