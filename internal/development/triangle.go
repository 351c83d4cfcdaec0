package development

import "math"

// MaxPeriods bounds each side of a triangle: fifty years of months.
const MaxPeriods = 600

// Triangle is cumulative amounts or counts, by origin and age.
type Triangle struct {
	// Origins and Devs name the rows and the columns, oldest and youngest first.
	Origins, Devs []string
	// Rows end where the future starts. A cell that is past but unknown is NaN;
	// zero is a value like any other.
	Rows [][]float64
	// Priors are each origin's expected ultimate, or nil.
	Priors []float64
	// originTimes and devTimes, in one unit, add up to a cell's calendar time.
	// Without them both sides advance by one period a step.
	originTimes, devTimes []float64
}

// Increment is a change in one cell of a triangle. Both places count from 0.
type Increment struct {
	Origin, Dev int
	Amount      float64
}

// Cumulate makes the triangle whose last origin has one cell. The first
// unknownDiagonals are missing; any other cell without increments repeats the
// one before it, or is zero.
func Cumulate(origins, devs []string, increments []Increment, unknownDiagonals int) *Triangle {
	t := &Triangle{Origins: origins, Devs: devs, Rows: make([][]float64, len(origins))}
	for i := range t.Rows {
		t.Rows[i] = make([]float64, len(origins)-i)
	}
	for _, change := range increments {
		t.Rows[change.Origin][change.Dev] += change.Amount
	}
	for i, row := range t.Rows {
		for j := 1; j < len(row); j++ {
			row[j] += row[j-1]
		}
		for j := 0; j < len(row) && i+j < unknownDiagonals; j++ {
			row[j] = math.NaN()
		}
	}
	return t
}

// diagonal is the same for the cells that were valued at the same time, and
// greater for later ones.
func (t *Triangle) diagonal(origin, dev int) int64 {
	if t.originTimes == nil {
		return int64(origin + dev)
	}
	return int64(math.Round(1000 * (t.originTimes[origin] + t.devTimes[dev])))
}

// latest is the last known column of an origin, or -1.
func (t *Triangle) latest(origin int) int {
	dev := len(t.Rows[origin]) - 1
	for dev >= 0 && math.IsNaN(t.Rows[origin][dev]) {
		dev--
	}
	return dev
}

// optional is a number as JSON gives it: null for NaN.
func optional(value float64) *float64 {
	if math.IsNaN(value) || math.IsInf(value, 0) {
		return nil
	}
	return &value
}
