package calibrate

import (
	"math"
	"runtime"
	"slices"
	"sync"
)

// A leaf needs about as much information as leastLeaf claims give, and its step is shrunk as if by leafPrior more.
const (
	leastLeaf = 10
	leafPrior = 30
)

// sums are the slope of the log-likelihood in a leaf's value, and its information.
type sums struct{ score, information float64 }

func (s sums) plus(t sums) sums  { return sums{s.score + t.score, s.information + t.information} }
func (s sums) minus(t sums) sums { return sums{s.score - t.score, s.information - t.information} }
func (s sums) step() float64     { return min(max(s.score/(s.information+leafPrior), -1), 1) }

// gain is about the deviance that the step saves.
func (s sums) gain() float64 { return s.score * s.score / (s.information + leafPrior) }

func (f *fitter) slopeOf(row int, weight, mean float64) sums {
	score, information := f.family.Slope(f.y[row], mean)
	return sums{weight * score, weight * information}
}

// span is the levels on one side of a split.
type span struct{ from, to int }

func (s span) holds(level int) bool { return s.from <= level && level < s.to }

// axis is a variable that trees can split: at any place in its order, or one level from the rest.
type axis struct {
	*variable
	// codes are by row.
	codes  []uint16
	levels int
	spans  []span
}

func (f *fitter) newAxis(v *variable) *axis {
	a := &axis{variable: v, codes: byRow(f.target, v.codes), levels: len(v.labels)}
	for level := 1; level < v.ordered; level++ {
		a.spans = append(a.spans, span{0, level})
	}
	for level, weight := range sumBy(a.codes, a.levels, f.own) {
		if level >= v.ordered && weight > 0 {
			a.spans = append(a.spans, span{level, level + 1})
		}
	}
	return a
}

// bestSpan takes running sums, which start with zero.
func bestSpan(spans []span, running []sums) (best span, gain float64) {
	whole := running[len(running)-1]
	for _, s := range spans {
		inside := running[s.to].minus(running[s.from])
		if outside := whole.minus(inside); inside.information >= leastLeaf && outside.information >= leastLeaf {
			if own := inside.gain() + outside.gain() - whole.gain(); own > gain {
				best, gain = s, own
			}
		}
	}
	return best, gain
}

// tree splits one axis of a grid, then each side along the other axis.
type tree struct {
	first  int
	root   span
	leaves [2]span
	// steps are by side of the root, then of its leaf: inside first.
	steps [2][2]float64
	gain  float64
}

// bestTree takes the sums by cell of a grid whose axes have some sizes, and the splits allowed on each.
func bestTree(cells []sums, sizes [2]int, spans [2][]span) (best tree) {
	for first := range 2 {
		rows, width := sizes[first], sizes[1-first]+1
		strides := [2]int{sizes[1], 1}
		running := make([]sums, (rows+1)*width)
		for i := range rows {
			var row sums
			for j := range width - 1 {
				row = row.plus(cells[i*strides[first]+j*strides[1-first]])
				running[(i+1)*width+j+1] = running[i*width+j+1].plus(row)
			}
		}
		whole, sides := running[rows*width:], [2][]sums{make([]sums, width), make([]sums, width)}
		for _, root := range spans[first] {
			for j := range width {
				sides[0][j] = running[root.to*width+j].minus(running[root.from*width+j])
				sides[1][j] = whole[j].minus(sides[0][j])
			}
			t := tree{first: first, root: root, gain: -whole[width-1].gain()}
			for side, own := range sides {
				leaf, gain := bestSpan(spans[1-first], own)
				inside := own[leaf.to].minus(own[leaf.from])
				t.leaves[side], t.steps[side] = leaf, [2]float64{inside.step(), own[width-1].minus(inside).step()}
				if t.gain += gain + own[width-1].gain(); own[width-1].information < leastLeaf {
					t.gain = math.Inf(-1)
				}
			}
			if t.gain > best.gain {
				best = t
			}
		}
	}
	return best
}

func (t *tree) stepAt(levels [2]int) float64 {
	side, leaf := 1, 1
	if t.root.holds(levels[t.first]) {
		side = 0
	}
	if t.leaves[side].holds(levels[1-t.first]) {
		leaf = 0
	}
	return t.steps[side][leaf]
}

// cuts are the splits that a table has used so far, by axis.
type cuts [2][]span

func (c *cuts) add(t *tree) {
	for i, s := range []span{t.root, t.leaves[0], t.leaves[1]} {
		if on := (t.first + min(i, 1)) % 2; s.to > 0 && !slices.Contains(c[on], s) {
			c[on] = append(c[on], s)
		}
	}
}

// inParallel does some jobs, as many at a time as there are cores.
func inParallel(jobs int, do func(job int)) {
	var group sync.WaitGroup
	cores := make(chan struct{}, runtime.GOMAXPROCS(0))
	for job := range jobs {
		cores <- struct{}{}
		group.Go(func() {
			do(job)
			<-cores
		})
	}
	group.Wait()
}
