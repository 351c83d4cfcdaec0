package drift

import "github.com/vigie-pricing/vigie/schemas"

// Window is what is known of one product over a run of days. Its steps, claims
// and uncovered days may come in any order. The detector keeps none of it.
type Window struct {
	schemas.Period
	// Cells hold values of [Monitor.Variables], "" where absent. Their order
	// may differ from one window to the next, as may that of Covers.
	Cells  [][]string
	Covers []string

	Steps     []Step
	Claims    []Claim
	Uncovered []Uncovered
}

// Step is a change in the annual amounts in force in a cell, from Day on. The
// steps of a window's first day add up to the whole level. Steps add, so a cell
// may have several on one day, such as one for each cover.
type Step struct {
	// Cell is a position in the window's Cells.
	Cell int
	Day  schemas.Date
	// NewBusiness marks units whose term starts under a year after inception.
	NewBusiness bool

	Units                                    int64
	Premium, UnpricedPremium, TechnicalPrice schemas.Cents
	// Expected runs in step with the window's Covers, and may be shorter.
	Expected []Expected
	// Started is no change of level: it is the terms that start on Day.
	Started Terms
}

// Expected is what the tariff expects of one cover in a year.
type Expected struct {
	// Nanoclaims is the number of claims, in billionths.
	Nanoclaims int64
	Loss       schemas.Cents
}

// Terms add up the units whose interval starts on the first day of its term.
type Terms struct {
	// Units counts them all, and Vehicles those of them that are in a fleet and
	// so share one discount.
	Units, Vehicles      int64
	Premium, ListPremium schemas.Cents
}

// Claim is one cover of a claim that is not uncovered. It is given in every
// window in which it is reported or valued.
type Claim struct {
	// Cell and Cover are positions in the window's Cells and Covers.
	Cell, Cover        int
	PolicyID, ClaimID  string
	Occurred, Reported schemas.Date
	// Valuations are all of them since the first, oldest first. Those after the
	// window's end may be left out.
	Valuations []Valuation
}

// Valuation is a claim's incurred cost from a day on.
type Valuation struct {
	Valued   schemas.Date
	Incurred schemas.Cents
}

// Uncovered are the claims reported on a day whose policy was not in force.
// They are of all causes together, so they are watched on the whole product.
type Uncovered struct {
	Day      schemas.Date
	Claims   int64
	Incurred schemas.Cents
}
