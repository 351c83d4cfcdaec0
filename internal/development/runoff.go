package development

import "github.com/vigie-pricing/vigie/schemas"

// RunOff shows how the claims known at the start of a year stood at its end:
// for each pair of statuses, one table of counts and one of boni.
type RunOff struct {
	Opening schemas.Date `json:"opening" doc:"The last day before the year."`
	Closing schemas.Date `json:"closing" doc:"Its last day."`
	// Bands are ascending and start with 0.
	Bands   []schemas.Cents `json:"bands" doc:"The upper bounds of the bands of incurred cost. One more band lies above the last."`
	Boni    schemas.Cents   `json:"boni" doc:"Opening less closing cost: positive when reserves were released."`
	Classes []RunOffClass   `json:"classes"`
}

// RunOffClass is the claims that had one status at the opening and one at the closing.
type RunOffClass struct {
	Class  string            `json:"class" enum:"open/open,open/closed,closed/open,closed/closed"`
	Claims [][]int64         `json:"claims" doc:"By opening band, then by closing band."`
	Boni   [][]schemas.Cents `json:"boni"`
}

// RunOffCell is some claims that ran off alike. Bands count from 0.
type RunOffCell struct {
	WasClosed, IsClosed      bool
	OpeningBand, ClosingBand int
	Claims                   int64
	Boni                     schemas.Cents
}

// NewRunOff makes the empty tables.
func NewRunOff(opening, closing schemas.Date, bands []schemas.Cents) *RunOff {
	r := &RunOff{Opening: opening, Closing: closing, Bands: bands}
	for _, name := range []string{"open/open", "open/closed", "closed/open", "closed/closed"} {
		class := RunOffClass{Class: name}
		for range len(bands) + 1 {
			class.Claims, class.Boni = append(class.Claims, make([]int64, len(bands)+1)), append(class.Boni, make([]schemas.Cents, len(bands)+1))
		}
		r.Classes = append(r.Classes, class)
	}
	return r
}

// Add counts a cell in.
func (r *RunOff) Add(c RunOffCell) {
	at := 0
	if c.WasClosed {
		at += 2
	}
	if c.IsClosed {
		at++
	}
	r.Classes[at].Claims[c.OpeningBand][c.ClosingBand] += c.Claims
	r.Classes[at].Boni[c.OpeningBand][c.ClosingBand] += c.Boni
	r.Boni += c.Boni
}
