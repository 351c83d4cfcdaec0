package development

import (
	"slices"

	"github.com/vigie-pricing/vigie/schemas"
)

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

// runOffClaim is a claim at the opening and at the closing.
type runOffClaim struct {
	opening, closing    schemas.Cents
	wasClosed, isClosed bool
}

func quantileBands(claims []runOffClaim) (bands []schemas.Cents) {
	var costs []schemas.Cents
	for _, c := range claims {
		if c.opening > 0 {
			costs = append(costs, c.opening)
		}
	}
	slices.Sort(costs)
	for _, level := range []float64{0.25, 0.5, 0.75, 0.99} {
		if len(costs) > 0 {
			bands = append(bands, costs[int(level*float64(len(costs)))])
		}
	}
	return bands
}

func newRunOff(opening, closing schemas.Date, bands []schemas.Cents) *RunOff {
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

func (r *RunOff) add(c runOffClaim) {
	at := 0
	if c.wasClosed {
		at += 2
	}
	if c.isClosed {
		at++
	}
	from, _ := slices.BinarySearch(r.Bands, c.opening)
	to, _ := slices.BinarySearch(r.Bands, c.closing)
	r.Classes[at].Claims[from][to]++
	r.Classes[at].Boni[from][to] += c.opening - c.closing
	r.Boni += c.opening - c.closing
}
