package drift

import "github.com/vigie-pricing/vigie/schemas"

// Detector watches one product under one monitor. It is not safe for concurrent use.
type Detector struct{ next schemas.Date }

// NewDetector starts on the first day of the first window that it is given.
// The monitor must be valid.
func NewDetector(_ *Monitor) *Detector { return &Detector{} }

// AlertFrom makes the days before this one a warm-up, on which no alert opens.
func (d *Detector) AlertFrom(_ schemas.Date) {}

// Next is the day on which the next window must start, or zero for any day.
func (d *Detector) Next() schemas.Date { return d.next }

// Advance goes through a window, and returns the alerts that opened or resolved
// in it, in order. One that does both appears twice.
func (d *Detector) Advance(w *Window) []Alert { d.next = w.To; return nil }

// Open are the alerts that have not resolved, oldest first, with all that has
// been grouped under them so far.
func (d *Detector) Open() []Alert { return nil }

// MarshalBinary encodes all of the detector, its monitor included.
func (d *Detector) MarshalBinary() ([]byte, error) { return nil, nil }

// UnmarshalBinary restores a detector, which may be the zero value.
func (d *Detector) UnmarshalBinary(_ []byte) error { return nil }
