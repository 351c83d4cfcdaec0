// Package calibrate fits a tariff on a book's history, and says how good it is.
//
// [Parse] reads a study, a [Book] holds the history, and [Study.Fit] gives the
// tariff with its [Report]. It reads no file and no clock. The methods are in
// docs/calibration.md.
package calibrate

import (
	"slices"

	"github.com/vigie-pricing/vigie/internal/glm"
	"github.com/vigie-pricing/vigie/internal/tables"
	"github.com/vigie-pricing/vigie/internal/tariff"
	"github.com/vigie-pricing/vigie/schemas"
)

// Study is what a study file says.
type Study struct {
	Product, Description string
	ValidFrom            schemas.Date
	// Days are those to learn from; either end may be zero.
	Days schemas.Period
	// Base has all that is not fitted. It is nil where the study names a BaseFile, or no tariff.
	Base     *tariff.Tariff
	BaseFile string
	// Data is nil for the live book.
	Data  *Data
	Areas *AreaFile
	// TestFile lists the policies to hold out.
	TestFile string

	holdout          float64
	laterYear, folds int
	seed             uint64
	refit            bool

	maxExposure            float64
	maxClaims, neutralYear int
	ignoreUnmatched        bool
	ibnr                   float64

	variables []*variableSpec
	covers    []*coverSpec
}

// Data is either files of Events, or a table of Periods and one of Claims.
type Data struct {
	Events   []EventFile
	Periods  PeriodFile
	Claims   ClaimFile
	Notation tables.Notation
	Encoding string
	// Missing are the texts that stand for an empty cell.
	Missing []string
}

// EventFile is JSON Lines, or a table with a Mapping.
type EventFile struct{ File, Mapping string }

// PeriodFile names the columns of a table with a row for each period of cover. Claims find theirs by Key.
type PeriodFile struct {
	File                     string
	Policy, Key              []string
	Exposure, From, To, Year string
}

// ClaimFile names the columns of a table with a row for each claim.
type ClaimFile struct {
	File                             string
	Key                              []string
	Amount, Reserve, Cover, Occurred string
}

// AreaFile names the columns of a table that places each value of an Attribute.
type AreaFile struct{ Attribute, File, Key, Latitude, Longitude string }

// The forms that a variable takes in a model.
const (
	asFound  = "auto"
	asLevels = "levels"
	asBands  = "bands"
	asLinear = "linear"
	asLog    = "log"
)

type variableSpec struct {
	name, form string
	// bounds are given, or else about bandCount are chosen.
	bounds    []float64
	bandCount int
	ceiling   float64
	order     []string
}

func (v *variableSpec) hasSlope() bool { return v.form == asLinear || v.form == asLog }

const (
	noPenalty = "none"
	ridge     = "ridge"
	lasso     = "lasso"
	fused     = "fused"
)

type modelSpec struct {
	family    glm.Family
	variables []string
	penalty   string
	// strength is zero where the folds choose it.
	strength                  float64
	stepwise                  bool
	interactions, cuts, zones int
	monotone                  map[string]int
	// pinned are relativities, by variable and level.
	pinned map[string]map[string]float64
}

type coverSpec struct {
	name string
	// severity is nil for a frozen cover that keeps its own, and propensity unless large claims follow a GPD.
	frequency, severity, propensity *modelSpec
	frozen                          bool

	least, threshold float64
	flatReserves     []schemas.Cents
	findFlatReserves bool
	// Costs are indexed at a yearly rate, or by an index for each year.
	yearlyRise float64
	index      map[int]float64
	inflation  float64
	// development is zero where the claims' own history gives it.
	development float64
}

func (c *coverSpec) indexed() bool { return c.yearlyRise != 0 || c.index != nil }

// Covers are those that the study fits.
func (s *Study) Covers() (names []string) {
	for _, c := range s.covers {
		names = append(names, c.name)
	}
	return names
}

// Columns are the names that a book should have for the study and for some tariffs, which may be nil.
func (s *Study) Columns(tariffs ...*tariff.Tariff) (names []string) {
	for _, v := range s.variables {
		names = append(names, v.name)
	}
	if s.Areas != nil {
		names = append(names, s.Areas.Attribute)
	}
	for _, t := range tariffs {
		if t == nil {
			continue
		}
		for _, need := range append(t.Needs(t.Covers()), t.Variables()...) {
			if names = append(names, need.Name); need.From != nil {
				names = append(names, need.From.Name)
			}
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}
