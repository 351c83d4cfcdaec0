package chart

import "math"

// Axis says how values are placed and written.
type Axis struct {
	Name   string
	Format func(float64) string
	// Log leaves out what is not above zero.
	Log bool
	// Zero makes the axis reach it.
	Zero bool
	// Ticks, if set, replace round numbers, and the axis ends with the data.
	Ticks []float64
}

type scale struct {
	low, high float64
	log, down bool
	ticks     []float64
}

func (s scale) shows(value float64) bool {
	return !math.IsNaN(value) && !math.IsInf(value, 0) && (!s.log || value > 0)
}

// at is a value's place in per cent, held within the plot.
func (s scale) at(value float64) float64 {
	share := (value - s.low) / (s.high - s.low)
	if s.log {
		share = math.Log(value/s.low) / math.Log(s.high/s.low)
	}
	if share = min(max(share, 0), 1); s.down {
		share = 1 - share
	}
	return 100 * share
}

func (s *scale) reach(values ...float64) {
	for _, value := range values {
		if s.shows(value) {
			s.low, s.high = min(s.low, value), max(s.high, value)
		}
	}
}

func (c *Chart) scales() (x, y scale) {
	x = scale{low: math.Inf(1), high: math.Inf(-1), log: c.X.Log}
	y = scale{low: math.Inf(1), high: math.Inf(-1), log: c.Y.Log, down: true}
	for _, s := range c.Series {
		for _, p := range s.Points {
			if y.shows(p.Y) {
				x.reach(p.X)
				y.reach(p.Y)
			}
		}
	}
	// The nearer edge of a zone is enough: the whole of it would flatten the data.
	if z := c.Zone; z != nil && math.Abs(y.low-z.Low) <= math.Abs(y.high-z.High) {
		y.reach(z.Low - (z.High-z.Low)/20)
	} else if z != nil {
		y.reach(z.High + (z.High-z.Low)/20)
	}
	// The interval of a tiny segment would flatten all the others, so it may run off the plot.
	spread := max(y.high-y.low, math.Abs(y.high)/4)
	lowest, highest := y.low-spread, y.high+spread
	for _, s := range c.Series {
		for _, p := range s.Points {
			if p.High > p.Low {
				y.reach(max(p.Low, lowest), min(p.High, highest))
			}
		}
	}
	if y.round(c.Y); len(c.Slots) > 0 {
		return scale{low: -0.5, high: float64(len(c.Slots)) - 0.5}, y
	}
	x.round(c.X)
	return x, y
}

// round widens the scale to its ticks.
func (s *scale) round(a Axis) {
	if a.Zero {
		s.reach(0)
	}
	if s.low > s.high {
		s.low, s.high = 1, 1
	}
	if s.low == s.high {
		margin := max(math.Abs(s.low)/10, 0.01)
		s.low, s.high = s.low-margin, s.high+margin
	}
	if s.ticks = a.Ticks; s.ticks != nil {
		return
	}
	if s.log {
		s.logTicks()
		return
	}
	const mostIntervals = 5
	step := math.Pow(10, math.Floor(math.Log10((s.high-s.low)/mostIntervals)))
	for _, factor := range []float64{2, 2.5, 2} {
		if (s.high-s.low)/step > mostIntervals {
			step *= factor
		}
	}
	// The slack keeps 1.2 / 0.1 from adding a tick.
	const slack = 1e-9
	first, last := math.Floor(s.low/step+slack), math.Ceil(s.high/step-slack)
	for n := 0.0; n <= last-first; n++ {
		s.ticks = append(s.ticks, (first+n)*step)
	}
	s.low, s.high = first*step, last*step
}

func (s *scale) logTicks() {
	multiples := []float64{1, 2, 5}
	if s.high/s.low > 100 {
		multiples = multiples[:1]
	}
	for power := math.Floor(math.Log10(s.low)); power <= math.Log10(s.high); power++ {
		for _, multiple := range multiples {
			if tick := multiple * math.Pow(10, power); tick >= s.low && tick <= s.high {
				s.ticks = append(s.ticks, tick)
			}
		}
	}
}
