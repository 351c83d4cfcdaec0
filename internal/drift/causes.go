package drift

import (
	"cmp"
	"math"
	"slices"

	"github.com/vigie-pricing/vigie/schemas"
)

const (
	// explainedShare of an excess, once other alerts account for it, makes it theirs.
	explainedShare = 0.5
	// What they leave needs this z-score to be a cause of its own, and more inside
	// one of them, where many niches share a high level and its noise.
	leastResidualZ, leastNestedZ = 3.3, 5
	// A finding waits up to mostWaitDays while a rival is within doubtScore of it.
	// After that a broader one within tieScore is preferred.
	doubtScore, tieScore, mostWaitDays = 5, 2, 28
	// mostGrouped bounds an alert's list of other segments.
	mostGrouped = 50
)

// episode is an open alert.
type episode struct {
	Alert   Alert
	Segment int
	// Excess is the latest estimate, for explaining other findings.
	Excess float64
	// Actual, Expected and Recovery follow a claims alert.
	Actual, Expected, Recovery float64
	// EmptyDays is how long its segment has had no unit.
	EmptyDays int
	// Onset, a fortnight, and Reference follow a flow.
	Onset     int
	Reference [2]float64

	common   []int64
	commonOn schemas.Date
}

// doubt is a finding that waits for a rival to fall behind.
type doubt struct {
	Since, Last schemas.Date
}

// gain is how much a unit of excess in a cause adds to a symptom, or zero.
func gain(cause, symptom Signal) float64 {
	switch {
	case cause == symptom, cause == Frequency && symptom == LargeClaims:
		return 1
	case cause == Severity && symptom == LargeClaims:
		return 3 // the tail of a light law grows much faster than its mean
	case cause == Discount && (symptom == APTPFloor || symptom == APTPFalling || symptom == NewBusiness):
		return 1.25 // a point of list premium is more than a point of premium
	}
	return 0
}

// explains is the excess that an alert's cause would produce in a segment.
func (d *Detector) explains(e *episode, signal Signal, s *segment) float64 {
	factor, units := gain(e.Alert.Signal, signal), float64(s.inForce().Units)
	if factor == 0 || units <= 0 {
		return 0
	}
	cause := d.Portfolio.Segments[e.Segment]
	if e.commonOn != d.Today {
		e.common, e.commonOn = d.Portfolio.unitsInCommon(cause), d.Today
	}
	common := float64(e.common[s.number])
	overlap := common / units
	// These signals set a segment against the rest, where the cause acts too.
	if rest := float64(d.Portfolio.whole().inForce().Units) - units; rest > 0 && (testOf(signal) >= 0 || signal == Mix) {
		overlap -= (float64(cause.inForce().Units) - common) / rest
	}
	return factor * max(e.Excess, 0) * max(overlap, 0)
}

// absorb reports whether a finding is no new cause, and groups it if it is an old one's.
func (d *Detector) absorb(signal Signal, found *finding) bool {
	var main *episode
	var explained, most float64
	nested := false
	for _, e := range d.Episodes {
		if e.Alert.Signal == signal && e.Segment == found.segment.number {
			return true
		}
		if part := d.explains(e, signal, found.segment); part > 0 {
			explained += part
			nested = nested || d.Portfolio.within(found.segment, d.Portfolio.Segments[e.Segment])
			if part > most {
				main, most = e, part
			}
		}
	}
	if main != nil && main.Alert.Signal == signal && most > explainedShare*explained {
		// An alert that was named too narrowly must not hide the rest of its cause.
		if inner := d.Portfolio.Segments[main.Segment]; !nested && d.Portfolio.within(inner, found.segment) {
			rest := *found
			if rest.excess -= explained - most; rest.spreadsBeyond(inner, main.Excess) {
				return false
			}
		}
	}
	// Any two segments overlap a little, which should not raise the bar.
	const slightShare = 0.1
	z := (found.excess - explained) / found.deviation
	if testOf(signal) >= 0 {
		z /= math.Sqrt(1 + explained) // counts vary more at a higher level
	}
	switch {
	case explained <= slightShare*found.excess && !nested:
		return false
	case explained < explainedShare*found.excess && !nested:
		return z < leastResidualZ
	case explained < explainedShare*found.excess && z >= leastNestedZ:
		return false
	}
	d.group(main, signal, found.segment)
	return true
}

func (d *Detector) group(under *episode, signal Signal, s *segment) {
	if test := testOf(signal); test >= 0 {
		s.Tracks[test].restart()
	}
	if len(under.Alert.Grouped) < mostGrouped && !slices.ContainsFunc(under.Alert.Grouped, func(g Grouped) bool {
		return g.Signal == signal && d.Portfolio.isNamed(s, g.Segment)
	}) {
		under.Alert.Grouped = append(under.Alert.Grouped, Grouped{signal, d.Portfolio.name(s)})
	}
}

// raise opens an alert for each new cause among the findings, the likeliest
// first. With scoreOf, which gives any segment's score, evidence is still coming
// in, and it is worth waiting to name the right segment.
func (d *Detector) raise(signal Signal, findings []finding, scoreOf func(*segment) float64) {
	if d.Today < d.AlertsFrom {
		return
	}
	slices.SortStableFunc(findings, func(a, b finding) int { return cmp.Compare(b.score, a.score) })
	findings = slices.DeleteFunc(findings, func(found finding) bool { return d.absorb(signal, &found) })
	var opened []*episode
	for len(findings) > 0 {
		if scoreOf != nil && d.waits(signal, d.hasRival(signal, &findings[0], scoreOf)) {
			break
		}
		opened = append(opened, d.open(signal, d.broadest(findings)))
		findings = slices.DeleteFunc(findings, func(found finding) bool { return d.absorb(signal, &found) })
	}
	for _, e := range opened {
		d.announce(e)
	}
}

// broadest is the likeliest finding, or one around it that is about as likely
// or whose other units are worse too.
func (d *Detector) broadest(findings []finding) *finding {
	best := &findings[0]
	for i := range findings {
		outer := &findings[i]
		if !d.Portfolio.within(best.segment, outer.segment) {
			continue
		}
		if outer.score >= findings[0].score-tieScore || outer.spreadsBeyond(best.segment, best.excess) {
			best = outer
		}
	}
	return best
}

// spreadsBeyond reports whether a finding's other units clearly share the
// excess of a segment inside it.
func (f *finding) spreadsBeyond(inner *segment, excess float64) bool {
	others := 1 - float64(inner.inForce().Units)/float64(f.segment.inForce().Units)
	left := f.excess - (1-others)*excess
	return others > 0 && left > explainedShare*others*excess && left > leastResidualZ*f.deviation*math.Sqrt(others)
}

// hasRival reports whether a broader segment may yet prove the cause or, for
// claims on the whole product, any segment.
func (d *Detector) hasRival(signal Signal, found *finding, scoreOf func(*segment) float64) bool {
	claims := testOf(signal) >= 0
	return slices.ContainsFunc(d.Portfolio.sortedSegments, func(s *segment) bool {
		switch {
		case s == found.segment || (claims && s.isWhole()):
			return false
		case claims && found.segment.isWhole():
			return scoreOf(s) > -doubtScore/2.0
		}
		return d.Portfolio.within(found.segment, s) && s.inForce().Units > found.segment.inForce().Units && scoreOf(s) > found.score-doubtScore
	})
}

// waits reports whether a signal's findings should wait another day. A discount
// always waits a fortnight: it shows within days, in whichever segment happened
// to renew first.
func (d *Detector) waits(signal Signal, rivalled bool) bool {
	limitDays := schemas.Date(mostWaitDays)
	if !rivalled {
		if signal != Discount {
			return false
		}
		limitDays = fortnightDays
	}
	w := &d.Doubts[slices.Index(Signals(), signal)]
	if d.Today-w.Last > fortnightDays {
		w.Since = d.Today
	}
	w.Last = d.Today
	return d.Today-w.Since < limitDays
}

// announce gives out a new alert, then resolves the older ones that it explains.
func (d *Detector) announce(e *episode) {
	signal := e.Alert.Signal
	var superseded []*episode
	for _, old := range d.Episodes {
		s := d.Portfolio.Segments[old.Segment]
		if old.Alert.Signal == signal && old.Alert.RaisedOn < d.Today && old.Excess > 0 && d.explains(e, signal, s) >= explainedShare*old.Excess {
			old.Alert.SupersededBy, superseded = e.Alert.ID, append(superseded, old)
			d.group(e, signal, s)
		}
	}
	d.changed = append(d.changed, e.Alert.clone())
	d.resolveIf(signal, func(old *episode) bool { return slices.Contains(superseded, old) })
}

func (d *Detector) open(signal Signal, found *finding) *episode {
	e := &episode{
		Alert: d.describe(signal, found), Segment: found.segment.number, Excess: found.excess,
		Actual: found.sums.actual, Expected: found.sums.expected, Onset: found.onset, Reference: found.reference,
	}
	if test := testOf(signal); test >= 0 {
		found.segment.Tracks[test].restart()
		found.segment.Tracks[test].Alerted = true
	}
	d.Episodes = append(d.Episodes, e)
	return e
}

// resolveIf asks each open alert of a signal, oldest first, whether it has ended.
func (d *Detector) resolveIf(signal Signal, ended func(*episode) bool) {
	d.Episodes = slices.DeleteFunc(d.Episodes, func(e *episode) bool {
		if e.Alert.Signal != signal || !ended(e) {
			return false
		}
		if test := testOf(signal); test >= 0 {
			t := &d.Portfolio.Segments[e.Segment].Tracks[test]
			t.Alerted, t.Since = false, d.fortnight()
		}
		e.Alert.ResolvedOn = d.Today
		d.changed = append(d.changed, e.Alert.clone())
		return true
	})
}

func (d *Detector) episode(signal Signal, s *segment) *episode {
	return d.Episodes[slices.IndexFunc(d.Episodes, func(e *episode) bool { return e.Alert.Signal == signal && e.Segment == s.number })]
}

// testOf is the position of a claims signal, or -1.
func testOf(signal Signal) int { return slices.Index(Signals()[:claimsSignals], signal) }
