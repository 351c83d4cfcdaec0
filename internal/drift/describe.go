package drift

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
)

// describe words a finding as an alert raised today.
func (d *Detector) describe(signal Signal, found *finding) Alert {
	// A path shows this long before the onset.
	const leadFortnights = 6
	a := Alert{
		Monitor: d.Monitor.Name, Product: d.Monitor.Product, Signal: signal, Segment: d.Portfolio.name(found.segment),
		RaisedOn: d.Today, Onset: d.firstDay(found.onset),
		Size:         Size{rounded(found.size.Estimate), rounded(found.size.Low), rounded(found.size.High)},
		EurosPerYear: math.Round(found.eurosPerYear), Actual: rounded(found.actual), Expected: rounded(found.expected),
	}
	from := max(found.onset-leadFortnights, d.oldestFortnight())
	if test := testOf(signal); test >= 0 {
		a.Onset = max(a.Onset-d.lagDays(test, found.segment), d.First)
		a.Path = d.claimsPath(test, found.segment, from)
	} else if i := slices.IndexFunc(gauges[:], func(g gauge) bool { return g.signal == signal }); i >= 0 {
		a.Path = d.gaugePath(i, found, from)
	} else {
		a.Path = d.flowPath(signal, found, from)
	}
	a.ID, a.Summary = a.identify(), a.sentence()
	return a
}

func rounded(value float64) float64 { return math.Round(value*1e4) / 1e4 }

func (a *Alert) sentence() string {
	rise := fmt.Sprintf("%.0f%% (%.0f%% to %.0f%%) above expected", 100*a.Size.Estimate, 100*a.Size.Low, 100*a.Size.High)
	shares := fmt.Sprintf("from %.1f%% to %.1f%%", 100*a.Expected, 100*a.Actual)
	what := map[Signal]string{
		Frequency:      fmt.Sprintf("claims are %s, %.0f against %.0f", rise, a.Actual, a.Expected),
		Severity:       "the capped cost of a claim is " + rise,
		LargeClaims:    fmt.Sprintf("large claims are %s, %.0f against %.1f", rise, a.Actual, a.Expected),
		Discount:       "the discount on starting terms has risen " + shares,
		APTPFloor:      fmt.Sprintf("AP/TP is %.3f, under the floor of %g", a.Actual, a.Expected),
		APTPFalling:    fmt.Sprintf("AP/TP has fallen from %.3f to %.3f", a.Expected, a.Actual),
		NewBusiness:    fmt.Sprintf("new business is at an AP/TP of %.3f against %.3f for the rest", a.Actual, a.Expected),
		Mix:            "the share of the product's units has risen " + shares,
		Unpriced:       "the unpriced share of premium has risen " + shares,
		UncoveredShare: "the uncovered share of claims has risen " + shares,
	}[a.Signal]
	return fmt.Sprintf("In %s, for %s, %s, since about %s, with %s € a year at stake.", a.Product, a.Segment, what, a.Onset, withCommas(a.EurosPerYear))
}

func withCommas(euros float64) string {
	digits := strconv.FormatFloat(max(euros, 0), 'f', 0, 64)
	for at := len(digits) - 3; at > 0; at -= 3 {
		digits = digits[:at] + "," + digits[at:]
	}
	return digits
}

// clone shares no memory with the detector, and has no nil for JSON to write as null.
func (a *Alert) clone() Alert {
	copied := *a
	copied.Segment, copied.Path, copied.Grouped = a.Segment.clone(), append([]Point{}, a.Path...), []Grouped{}
	for _, g := range a.Grouped {
		copied.Grouped = append(copied.Grouped, Grouped{g.Signal, g.Segment.clone()})
	}
	return copied
}

func (s Segment) clone() Segment {
	copied := Segment{}
	maps.Copy(copied, s)
	return copied
}
