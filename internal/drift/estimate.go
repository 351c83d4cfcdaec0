package drift

import (
	"math"

	"github.com/vigie-pricing/vigie/schemas"
)

const (
	// normal975 is the 97.5% quantile of the normal law.
	normal975 = 1.959964
	// leastClaimsZ is the z-score that the excess since the onset must keep once
	// the claims that share a policy are allowed for. A true alarm has about 4.
	leastClaimsZ = 3
	// recoveryLimit is the log-likelihood ratio that resolves a claims alert.
	recoveryLimit = 6
	// An empty segment keeps its alert for lateRenewalDays, as its renewals may still come.
	lateRenewalDays = 30
	// mostShownStatistic keeps a path fit for a chart.
	mostShownStatistic = 1e6
)

// finding is a signal's evidence on a segment.
type finding struct {
	segment *segment
	// score ranks the findings of a signal, as a log of posterior odds.
	score float64
	// excess is what grouping explains, and deviation its standard error.
	excess, deviation float64
	// over says that it is enough for an alert.
	over bool

	onset            int // a fortnight
	size             Size
	actual, expected float64
	eurosPerYear     float64
	// sums and reference let an episode go on from here.
	sums      sums
	reference [2]float64
}

// claimsFinding dates a change by maximum likelihood, and measures it since then.
func (d *Detector) claimsFinding(test int, s *segment) finding {
	t := &s.Tracks[test]
	found := finding{segment: s, score: math.Log(t.statistic())}
	var run sums
	var best float64
	for f := d.fortnight(); f >= max(d.oldestFortnight(), t.Since); f-- {
		if run.add(t.History.get(f)); run.variance > 0 && run.actual > run.expected {
			if deviance := run.deviance(); deviance > best {
				best, found.onset, found.sums = deviance, f, run
			}
		}
	}
	if best == 0 {
		return found
	}
	run = found.sums
	ratio := run.ratio()
	inflation := 1 + t.ExtraDispersion + d.caution
	// A lone fleet's burst is in this run's pairs before it is in the dispersion.
	inflation = max(inflation, 1+clustering*run.pairs/run.variance)
	found.excess = ratio - 1
	found.deviation = math.Sqrt(inflation*run.variance) * ratio / run.actual
	found.over = found.score >= 0 && best/inflation >= leastClaimsZ*leastClaimsZ

	logError := found.deviation / math.Sqrt(ratio)
	found.actual = run.actual
	if test == severityTest {
		logError, found.actual = found.deviation, run.euros
	}
	found.expected = found.actual / ratio
	// On few claims that error overshoots downwards, and would deny the test that they passed.
	lowError := min(logError, math.Log(ratio)/math.Sqrt(best/inflation))
	found.size = Size{ratio - 1, ratio*math.Exp(-normal975*lowError) - 1, ratio*math.Exp(normal975*logError) - 1}
	found.eurosPerYear = found.excess * d.eurosExposed(test, s)
	return found
}

// ratio is actual over expected, bounded for when the rest of the book had no claim.
func (s sums) ratio() float64 {
	const mostRatio = 100
	return s.actual / max(s.expected, s.actual/mostRatio)
}

// deviance is a squared z-score that holds for small counts too.
func (s sums) deviance() float64 {
	ratio := s.ratio()
	expected := s.actual / ratio
	return 2 * expected * expected / s.variance * (ratio*math.Log(ratio) - ratio + 1)
}

// eurosExposed is the annual loss that a signal's excess multiplies.
func (d *Detector) eurosExposed(test int, s *segment) float64 {
	var loss schemas.Cents
	for i := range s.Pipelines {
		loss += s.Pipelines[i].Expected.Loss
	}
	euros := float64(loss) / 100
	if test != largeTest {
		return euros
	}
	// Each large claim costs at least the cap.
	usual := d.Levels[largeTest].sum(d.oldestFortnight(), d.fortnight()+1)
	return euros * min(d.Monitor.Thresholds.LargeMultiple*usual.Actual/max(usual.Tariff, 1), 1)
}

// lagDays is how long a segment's claims take, on average, to reach a signal.
func (d *Detector) lagDays(test int, s *segment) schemas.Date {
	var days, claims float64
	for _, c := range d.Portfolio.sortedCovers {
		weight := s.Pipelines[c.number].claimsPerDay()
		days, claims = days+weight*c.Curve.MeanDays(), claims+weight
	}
	if claims > 0 {
		days /= claims
	}
	if test == severityTest {
		days += d.Monitor.Thresholds.MaturityDays
	}
	return schemas.Date(math.Round(days))
}

// judgeClaims resolves and opens the alerts of a claims signal.
func (d *Detector) judgeClaims(test int) {
	signal := Signals()[test]
	d.resolveIf(signal, func(e *episode) bool {
		if e.EmptyDays++; d.Portfolio.Segments[e.Segment].inForce().Units > 0 {
			e.EmptyDays = 0
		}
		return e.Recovery >= recoveryLimit || e.EmptyDays > lateRenewalDays
	})
	var findings []finding
	for _, s := range d.tests[test].over {
		// Evidence that one policy keeps piling up must not wait for a lucky day.
		const staleScore = 10
		if found := d.claimsFinding(test, s); found.over {
			findings = append(findings, found)
		} else if found.score > staleScore {
			s.Tracks[test].restart()
		}
	}
	d.tests[test].over = d.tests[test].over[:0]
	d.raise(signal, findings, func(s *segment) float64 { return math.Log(s.Tracks[test].statistic()) })
}

func (d *Detector) claimsPath(test int, s *segment, from int) (path []Point) {
	for f := from; f <= d.fortnight(); f++ {
		sums := s.Tracks[test].History.get(f)
		actual, expected := float64(sums.Actual), float64(sums.Expected)
		if test == severityTest && actual > 0 {
			actual, expected = float64(sums.Euros), float64(sums.Euros)*expected/actual
		}
		path = append(path, Point{d.lastDay(f), rounded(actual), rounded(max(expected, 0)), rounded(float64(sums.Statistic))})
	}
	return path
}
