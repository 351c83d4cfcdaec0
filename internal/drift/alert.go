package drift

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/vigie-pricing/vigie/schemas"
)

// Signal is a kind of deterioration.
type Signal string

// The signals. The first three are sequential tests, which share the budget of
// false alarms; the others compare known amounts with [Thresholds].
const (
	Frequency      Signal = "frequency"
	Severity       Signal = "severity"
	LargeClaims    Signal = "large_claims"
	Discount       Signal = "discount"
	APTPFloor      Signal = "ap_tp_floor"
	APTPFalling    Signal = "ap_tp_falling"
	NewBusiness    Signal = "new_business"
	Mix            Signal = "mix"
	Unpriced       Signal = "unpriced"
	UncoveredShare Signal = "uncovered"
)

// Signals lists them all, causes before their symptoms.
func Signals() []Signal {
	return []Signal{Frequency, Severity, LargeClaims, Discount, APTPFloor, APTPFalling, NewBusiness, Mix, Unpriced, UncoveredShare}
}

// Segment maps names to values, "" where absent. It is empty, and never nil,
// for the whole product.
type Segment map[string]string

// String gives "a=x, b=y" in order of name, or "the whole product".
func (s Segment) String() string {
	if len(s) == 0 {
		return "the whole product"
	}
	var parts []string
	for _, name := range slices.Sorted(maps.Keys(s)) {
		if s[name] == "" {
			parts = append(parts, name+" absent")
		} else {
			parts = append(parts, name+"="+s[name])
		}
	}
	return strings.Join(parts, ", ")
}

// Alert is one cause of deterioration. Its figures are those of the day it was
// raised: resolving adds ResolvedOn, SupersededBy and later Grouped segments.
type Alert struct {
	// ID is a hash of the monitor, signal, segment and day raised.
	ID      string  `json:"id"`
	Monitor string  `json:"monitor"`
	Product string  `json:"product"`
	Signal  Signal  `json:"signal"`
	Segment Segment `json:"segment"`

	RaisedOn   schemas.Date `json:"raised_on"`
	ResolvedOn schemas.Date `json:"resolved_on,omitempty"`
	// SupersededBy is the later alert that explained this one better, and so resolved it.
	SupersededBy string `json:"superseded_by,omitempty"`
	// Onset is the likely first day of the change.
	Onset schemas.Date `json:"onset"`

	Size Size `json:"size"`
	// EurosPerYear is at stake if nothing is done, in whole euros.
	EurosPerYear float64 `json:"euros_per_year"`
	// Actual and Expected are claims or capped euros since the onset for a
	// claims signal, and the ratio and its reference for a price signal.
	Actual   float64 `json:"actual"`
	Expected float64 `json:"expected"`

	// Grouped are the overlapping segments, and other signals, that this alert explains.
	Grouped []Grouped `json:"grouped"`
	Summary string    `json:"summary"`
	// Path leads up to the day raised, a point a fortnight.
	Path []Point `json:"path"`
}

// Size is how much worse things are, with a 95% interval. For a claims signal
// 0.5 is 50% over what was expected; for a price signal 0.05 is five points.
type Size struct {
	Estimate float64 `json:"estimate"`
	Low      float64 `json:"low"`
	High     float64 `json:"high"`
}

// Grouped is a segment that would have had an alert of its own.
type Grouped struct {
	Signal  Signal  `json:"signal"`
	Segment Segment `json:"segment"`
}

// Point is the fortnight, or the part of one, that ends on a day.
type Point struct {
	On       schemas.Date `json:"on"`
	Actual   float64      `json:"actual"`
	Expected float64      `json:"expected"`
	// Statistic is the evidence as a share of its limit: an alert needs 1.
	Statistic float64 `json:"statistic"`
}

// RaisedAgain is the same alert under a new identity, from another day.
func (a *Alert) RaisedAgain(on schemas.Date) Alert {
	again := a.clone()
	again.RaisedOn = on
	again.ID = again.identify()
	return again
}

func (a *Alert) identify() string {
	var text []byte
	text = fmt.Appendf(text, "%q %s %s", a.Monitor, a.Signal, a.RaisedOn)
	for _, name := range slices.Sorted(maps.Keys(a.Segment)) {
		text = fmt.Appendf(text, " %q=%q", name, a.Segment[name])
	}
	sum := sha256.Sum256(text)
	return hex.EncodeToString(sum[:8])
}
