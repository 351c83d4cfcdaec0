// Package tariff compiles tariff files and computes technical prices from them.
//
// [Parse] checks a whole file and turns every factor into a dense table, so
// that a [Rater] looks each variable up once, however many factors use it. A
// [Set] holds the versions of every product by date. The formulas are in
// docs/tariffs.md.
package tariff

import (
	"bytes"
	"maps"

	"github.com/vigie-pricing/vigie/internal/annuity"
	"github.com/vigie-pricing/vigie/internal/fleet"
	"github.com/vigie-pricing/vigie/schemas"
)

// Tariff is one version of one product's technical tariff. It is immutable.
type Tariff struct {
	Product   string
	ValidFrom schemas.Date
	Additive  bool
	Bounds    Bounds
	Source    Source
	// Conventions are the market's flat amounts, with the file's own.
	Conventions fleet.Conventions
	// Postcodes are those of its distance variable, if it has a table.
	Postcodes fleet.Postcodes
	// Annuities is the basis of their reserves, or nil.
	Annuities *annuity.Basis

	costDate schemas.Date
	loadings [loadingCount]rate
	covers   []cover
	// inputs are the attributes and variables that factors read.
	inputs []*input
	// reported are the variables and bands that reports can group by, by name.
	reported                []reported
	usesHistory, usesPlaces bool
	// warnings are those that have a place in the file.
	warnings []string
}

// Source is everything that a tariff was compiled from.
type Source struct {
	Text string `json:"text"`
	// Tables are the CSV lookup tables, under the names that Text gives them.
	Tables map[string][]byte `json:"tables,omitempty"`
}

// Equal reports whether two sources are the same, byte for byte.
func (s Source) Equal(other Source) bool {
	return s.Text == other.Text && maps.EqualFunc(s.Tables, other.Tables, bytes.Equal)
}

// Bounds are a product's limits on AP/TP.
type Bounds struct {
	// Target is what a quote's target premium reaches.
	Target float64 `json:"target"`
	// Floor is the least that is accepted; below it a quote is referred.
	Floor float64 `json:"floor"`
	// Ceiling is the top of the target zone; above it a policy may lapse.
	Ceiling float64 `json:"ceiling"`
	// DeclineBelow is the least that is worth referring.
	DeclineBelow float64 `json:"decline_below"`
}

// DefaultBounds serve a tariff that states none.
var DefaultBounds = Bounds{Target: 1, Floor: 0.95, Ceiling: 1.2, DeclineBelow: 0.75}

// UsesHistory reports whether prices depend on a unit's past claims.
func (t *Tariff) UsesHistory() bool { return t.usesHistory }

// Covers are the names of the covers that the tariff prices, in file order.
func (t *Tariff) Covers() []string {
	names := make([]string, len(t.covers))
	for i := range t.covers {
		names[i] = t.covers[i].name
	}
	return names
}

// Computed are the variables and bands that the tariff adds to a unit's attributes.
func (t *Tariff) Computed() []string {
	names := make([]string, len(t.reported))
	for i := range t.reported {
		names[i] = t.reported[i].name
	}
	return names
}

// Modelled reports whether the tariff has a cover, with components rather than a loss ratio.
func (t *Tariff) Modelled(cover string) bool {
	c := t.cover(cover)
	return c != nil && c.components != nil
}

func (t *Tariff) form() string {
	if t.Additive {
		return "additive"
	}
	return "multiplicative"
}

func (t *Tariff) cover(name string) *cover {
	for i := range t.covers {
		if t.covers[i].name == name {
			return &t.covers[i]
		}
	}
	return nil
}

// The loadings, in the order of loadingNames.
const (
	claimsHandling = iota
	fixedClaimsHandling
	fixed
	commission
	expenses
	reinsurance
	capital
	tax
	investment
	riskCapital
	loadingCount
)

var loadingNames = [loadingCount]string{
	"claims_handling", "fixed_claims_handling", "fixed", "commission", "expenses",
	"reinsurance", "capital", "tax", "investment", "risk_capital",
}

// loadings are the values that one unit gets.
type loadings [loadingCount]float64

func (l *loadings) capitalBeforeTax() float64 { return l[capital] / (1 - l[tax]) }

// variable is the contract's v: the loadings that are a share of the premium.
func (l *loadings) variable() float64 {
	return l[commission] + l[expenses] + l[reinsurance] + l.capitalBeforeTax() - l[investment]
}

type cover struct {
	name string
	// An unmodelled cover has no components, and a loss ratio instead.
	components []component
	lossRatio  float64

	largeLoss, development, inflation rate
	frequencyShock, severityShock     rate
}

type component struct {
	name                string
	frequency, severity model
	// A natural-event component has its own adjustment and inflation in place
	// of the cover's shocks, large losses and inflation. A flat-rate one has none of them.
	natural               bool
	adjustment, inflation rate
}

type model struct {
	base    float64
	factors []*factor
	// A severity of capped claims has a pooling coefficient, and a flat one the amounts of a convention.
	pooling    float64
	convention string
	flat       fleet.Schedule
}

// rate is a number that is either constant or chosen by a variable.
type rate struct {
	constant float64
	by       *factor
}
