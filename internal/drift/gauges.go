package drift

import "math"

const (
	// leastUnits is the least on which a price signal is read in a segment.
	leastUnits = 20
	// leastMixUnits is the least in a product whose mix means something.
	leastMixUnits = 200
	// apTPSpread is the usual standard deviation of AP/TP between units. It sets
	// how far a small segment's ratio moves by turnover alone.
	apTPSpread = 0.3
	// floorHysteresis keeps a segment that hovers at the floor under one alert.
	floorHysteresis = 0.01
)

// gauge is a price signal read off the amounts in force.
type gauge struct {
	signal Signal
	// sign is -1 where lower is worse.
	sign float64
	// moving gauges are compared with their best reading of the past year.
	moving bool
	// leastZ keeps turnover in a small segment from passing for a change.
	leastZ    float64
	threshold func(*Thresholds) float64
	read      func(d *Detector, s *segment) (reading, bool)
}

type reading struct {
	value, deviation float64
	// reference is for a gauge that is not moving.
	reference float64
	// eurosPerPoint turns an excess of 1 into euros a year.
	eurosPerPoint float64
}

// readings are each gauge at the end of a fortnight.
type readings [5]struct {
	Value, Reference float32
	Known            bool
}

var gauges = [len(readings{})]gauge{
	{APTPFloor, -1, false, 1, func(*Thresholds) float64 { return 0 }, readAPTP},
	{APTPFalling, -1, true, 3, func(t *Thresholds) float64 { return t.APTPFall }, readAPTP},
	{NewBusiness, -1, false, 3, func(t *Thresholds) float64 { return t.NewBusinessGap }, readNewBusiness},
	{Mix, 1, true, 4, func(t *Thresholds) float64 { return t.MixShift }, readMix},
	{Unpriced, 1, true, 0, func(t *Thresholds) float64 { return t.UnpricedRise }, readUnpriced},
}

func readAPTP(d *Detector, s *segment) (reading, bool) {
	a := s.inForce()
	return reading{a.apTP(), apTPSpread / math.Sqrt(d.independent(a.Units)), d.Monitor.Thresholds.APTPFloor, float64(a.TechnicalPrice) / 100}, a.TechnicalPrice > 0
}

func readNewBusiness(d *Detector, s *segment) (reading, bool) {
	renewed, fresh := s.Business[0], s.Business[1]
	deviation := apTPSpread * math.Sqrt(1/d.independent(renewed.Units)+1/d.independent(fresh.Units))
	return reading{fresh.apTP(), deviation, renewed.apTP(), float64(fresh.TechnicalPrice) / 100},
		min(renewed.Units, fresh.Units) >= leastUnits && min(renewed.TechnicalPrice, fresh.TechnicalPrice) > 0
}

// readMix puts at stake the AP/TP that the product loses as the segment grows.
func readMix(d *Detector, s *segment) (reading, bool) {
	own, all := s.inForce(), d.Portfolio.whole().inForce()
	share := float64(own.Units) / float64(all.Units)
	r := reading{value: share, deviation: math.Sqrt(max(share*(1-share), 0.01) / d.independent(all.Units))}
	if own.TechnicalPrice > 0 && all.TechnicalPrice > 0 && share < 1 {
		r.eurosPerPoint = max(all.apTP()-own.apTP(), 0) / (1 - share) * float64(own.TechnicalPrice) / 100 / share
	}
	return r, !s.isWhole() && all.Units >= leastMixUnits
}

func readUnpriced(_ *Detector, s *segment) (reading, bool) {
	a := s.inForce()
	// The deviation is that of a share near a tenth; it only ranks segments.
	return reading{float64(a.UnpricedPremium) / float64(a.Premium), 0.3 / math.Sqrt(float64(a.Units)), 0, float64(a.Premium) / 100}, a.Premium > 0
}

// independent is how many separate decisions some units stand for.
func (d *Detector) independent(units int64) float64 {
	return max(float64(units)/max(d.Fleets.Sizes/max(d.Fleets.Units, 1), 1), 1)
}

// material reports whether a segment is large enough for a price signal.
func (d *Detector) material(s *segment) bool {
	units := s.inForce().Units
	if s.isWhole() {
		return units > 0
	}
	return units >= leastUnits && float64(units) >= d.Monitor.Thresholds.MinShare*float64(d.Portfolio.whole().inForce().Units)
}

// recordGauges ends a fortnight.
func (d *Detector) recordGauges() {
	*d.ProductUnits.at(d.fortnight()) = d.Portfolio.whole().inForce().Units
	for _, s := range d.Portfolio.Segments {
		units := s.inForce().Units
		for i := range gauges {
			g := &gauges[i]
			// A few units give a share, but no AP/TP worth falling from.
			if !d.watches(g.signal) || units == 0 || (units < leastUnits && g.sign < 0 && !s.isWhole()) {
				continue
			}
			if r, known := g.read(d, s); known {
				kept := &s.Readings.at(d.fortnight())[i]
				kept.Value, kept.Reference, kept.Known = float32(r.value), float32(r.reference), true
			}
		}
		s.Readings.recycle(d.fortnight() + 1)
	}
}

// pastReading is a segment's at the end of a fortnight. One that held nothing
// had no share of the product, and nothing unpriced.
func (d *Detector) pastReading(i int, s *segment, fortnight int) (value, reference float64, known bool) {
	if s.Readings != nil {
		if kept := s.Readings.at(fortnight)[i]; kept.Known {
			return float64(kept.Value), float64(kept.Reference), true
		}
	}
	units := d.ProductUnits.get(fortnight)
	return 0, 0, (gauges[i].signal == Mix && units >= leastMixUnits) || (gauges[i].signal == Unpriced && units > 0)
}

func (d *Detector) gaugeFinding(i int, s *segment) (found finding, known bool) {
	g, now := &gauges[i], d.fortnight()
	if s.inForce().Units <= 0 {
		return found, false
	}
	r, known := g.read(d, s)
	if !known {
		return found, false
	}
	if g.moving {
		r.reference = r.value
		for f := max(now-fortnightsPerYear, 0); f < now; f++ {
			if value, _, known := d.pastReading(i, s, f); known && g.sign*value < g.sign*r.reference {
				r.reference = value
			}
		}
	}
	gap := g.sign * (r.value - r.reference)
	z := max(gap, 0) / r.deviation
	found = finding{
		segment: s, score: z*z/2 + math.Log(d.budgetShare(s)), excess: gap, deviation: r.deviation,
		over: gap > g.threshold(&d.Monitor.Thresholds) && z >= g.leastZ, onset: now,
		size: Size{gap, gap, gap}, actual: r.value, expected: r.reference, eurosPerYear: gap * r.eurosPerPoint,
	}
	switch {
	case g.signal == APTPFloor && s.isWhole():
		found.over = gap > 0
	case g.signal == NewBusiness && !s.isWhole():
		// Some gap is usual everywhere, so it is the part beyond the threshold that must be sure.
		found.over = gap-d.Monitor.Thresholds.NewBusinessGap >= g.leastZ*r.deviation
	case g.signal == Mix:
		// What one segment passes on to another is the part of its units that are extra.
		found.excess, found.deviation = gap/r.value, r.deviation/r.value
	}
	for ; found.over && found.onset > d.oldestFortnight(); found.onset-- {
		value, reference, known := d.pastReading(i, s, found.onset-1)
		if g.moving {
			reference = r.reference
		}
		if !known || g.sign*(value-reference) <= g.threshold(&d.Monitor.Thresholds)/2 {
			break
		}
	}
	return found, true
}

// judgeGauge resolves and opens the alerts of a gauge.
func (d *Detector) judgeGauge(i int, material []*segment) {
	g := &gauges[i]
	clearAt := g.threshold(&d.Monitor.Thresholds) / 2
	if g.signal == APTPFloor {
		clearAt = -floorHysteresis
	}
	d.resolveIf(g.signal, func(e *episode) bool {
		found, known := d.gaugeFinding(i, d.Portfolio.Segments[e.Segment])
		gap := found.size.Estimate
		if e.Excess = found.excess; g.signal == Unpriced {
			// A fall or a shift ends when it stops; unpriced business must be priced.
			gap = found.actual - e.Alert.Expected
			e.Excess = gap
		}
		return !known || gap <= clearAt
	})
	var findings []finding
	for _, s := range material {
		if found, _ := d.gaugeFinding(i, s); found.over {
			findings = append(findings, found)
		}
	}
	d.raise(g.signal, findings, nil)
}

func (d *Detector) gaugePath(i int, found *finding, from int) (path []Point) {
	g := &gauges[i]
	point := func(fortnight int, value, reference float64) {
		statistic := reference / max(value, 0.01)
		if g.signal != APTPFloor {
			statistic = max(g.sign*(value-reference), 0) / g.threshold(&d.Monitor.Thresholds)
		}
		path = append(path, Point{d.lastDay(fortnight), rounded(value), rounded(reference), rounded(statistic)})
	}
	for f := from; f < d.fortnight(); f++ {
		if value, reference, known := d.pastReading(i, found.segment, f); known && g.moving {
			point(f, value, found.expected)
		} else if known {
			point(f, value, reference)
		}
	}
	point(d.fortnight(), found.actual, found.expected)
	return path
}
