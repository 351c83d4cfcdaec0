package calibrate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"hash/fnv"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/vigie-pricing/vigie/internal/fleet"
	"github.com/vigie-pricing/vigie/internal/tariff"
	"github.com/vigie-pricing/vigie/internal/yamlfile"
	"github.com/vigie-pricing/vigie/schemas"
)

// Inputs are what a study's files and the server hold.
type Inputs struct {
	Book *Book
	// Base has what is not fitted, and Current is the tariff to compare with. Either may be nil.
	Base, Current *tariff.Tariff
	Test          map[string]bool
	Areas         map[string]fleet.Point
	// TablePrefix starts the file name of each lookup table that is made.
	TablePrefix string
	// Doing, if set, hears of each step as it starts.
	Doing func(step string)
}

// sample is the part that a period takes.
type sample uint8

const (
	learning sample = iota
	heldOut
	later
	leftOut
)

var sampleNames = [leftOut]string{"learning", "held out", "later"}

// run is one fit of every cover.
type run struct {
	*Study
	Inputs
	costDate schemas.Date
	// exposure, samples and foldOf are by period.
	exposure  []float64
	samples   []sample
	foldOf    []uint8
	variables map[string]*variable
	report    *Report
}

// Fit gives a tariff that can be published, and its report. On any error there is neither.
func (s *Study) Fit(ctx context.Context, in Inputs) (*tariff.Tariff, *Report, error) {
	if len(in.Book.Policies) == 0 {
		return nil, nil, fmt.Errorf("there is no period of %s to learn from; check the product, from and to", s.Product)
	}
	if in.Base == nil {
		in.Base = tariff.ParseFrame(yamlfile.Node{}, nil)
	}
	if in.Doing == nil {
		in.Doing = func(string) {}
	}
	r := &run{Study: s, Inputs: in, costDate: cmp.Or(in.Base.CostDate(), s.ValidFrom), report: &Report{Product: s.Product, ValidFrom: s.ValidFrom, Warnings: []string{}}}
	r.derive(in.Base)
	r.derive(in.Current)
	if err := r.split(); err != nil {
		return nil, nil, err
	}
	fitted, err := r.fitCovers(ctx)
	if err != nil {
		return nil, nil, err
	}
	r.compare(fitted)
	if s.refit {
		again := *r
		again.samples, again.report = slices.Clone(r.samples), new(Report)
		for period, part := range r.samples {
			if part != leftOut {
				again.samples[period] = learning
			}
		}
		if fitted, err = again.fitCovers(ctx); err != nil {
			return nil, nil, err
		}
		r.report.Refitted = true
	}
	r.priceChanges(fitted)
	return fitted, r.report, nil
}

func (r *run) warn(format string, args ...any) {
	if warning := fmt.Sprintf(format, args...); !slices.Contains(r.report.Warnings, warning) {
		r.report.Warnings = append(r.report.Warnings, warning)
	}
}

// split keeps all the periods of a policy on one side, and in one fold, whatever the order of the rows.
func (r *run) split() error {
	b := r.Book
	r.exposure, r.samples, r.foldOf = make([]float64, len(b.Policies)), make([]sample, len(b.Policies)), make([]uint8, len(b.Policies))
	claims := make([]int, len(b.Policies))
	for _, c := range b.Claims {
		if c.Period >= 0 {
			claims[c.Period]++
		}
	}
	totals, hash, draws := make([]SampleSize, leftOut+1), fnv.New64a(), new(rand.PCG)
	random := rand.New(draws)
	for period, policy := range b.Policies {
		hash.Reset()
		hash.Write([]byte(policy))
		draws.Seed(hash.Sum64(), r.seed)
		r.exposure[period], r.foldOf[period] = min(b.Exposure[period], r.maxExposure), uint8(random.IntN(r.folds))
		switch {
		case claims[period] > r.maxClaims:
			r.samples[period] = leftOut
		case r.laterYear != 0 && b.Years[period] >= r.laterYear:
			r.samples[period] = later
		case r.Test[policy] || r.Test == nil && random.Float64() < r.holdout:
			r.samples[period] = heldOut
		}
		total := &totals[r.samples[period]]
		total.Periods, total.Exposure, total.Claims = total.Periods+1, total.Exposure+r.exposure[period], total.Claims+claims[period]
		r.report.Source.Exposure += b.Exposure[period]
	}
	r.report.Source.Periods, r.report.Source.Claims = len(b.Policies), len(b.Claims)
	for part, name := range append(sampleNames[:], "left out") {
		if totals[part].Name = name; totals[part].Periods > 0 {
			r.report.Samples = append(r.report.Samples, totals[part])
		}
	}
	switch {
	case totals[learning].Exposure == 0:
		return errors.New("no exposure is left to learn from; check the validation")
	case r.Test != nil && totals[heldOut].Periods == 0:
		return fmt.Errorf("no policy of %s is in the book", r.TestFile)
	case r.laterYear != 0 && totals[later].Periods == 0:
		return fmt.Errorf("validation: no period is in %d or later", r.laterYear)
	}
	return nil
}

func (r *run) fitCovers(ctx context.Context) (*tariff.Tariff, error) {
	if err := r.makeVariables(); err != nil {
		return nil, err
	}
	prepared, err := r.prepareCovers()
	if err != nil {
		return nil, err
	}
	costDate := r.Inputs.Base.CostDate()
	if slices.ContainsFunc(r.covers, func(c *coverSpec) bool { return c.indexed() || c.inflation != 0 }) {
		costDate = r.costDate
	}
	draft := tariff.NewDraft(r.Inputs.Base, r.Product, r.ValidFrom, costDate)
	for _, c := range prepared {
		if err := r.fitCover(ctx, c, draft); err != nil {
			return nil, fmt.Errorf("%s: %w", c.name, err)
		}
		r.report.Covers = append(r.report.Covers, c.report)
	}
	return draft.Compile(cmp.Or(r.Description, "Fitted on the history of "+r.Product))
}

func (r *run) makeVariables() error {
	weights := make([]float64, len(r.exposure))
	for period, part := range r.samples {
		if part == learning {
			weights[period] = r.exposure[period]
		}
	}
	r.variables = map[string]*variable{}
	for _, spec := range r.Study.variables {
		column := r.Book.column(spec.name)
		if column == nil {
			return fmt.Errorf("the data has no column %q, and the tariff no such variable", spec.name)
		}
		v, err := newVariable(spec, column, weights)
		if err != nil {
			return err
		}
		if r.variables[spec.name] = v; v.bounds == nil && len(column.Levels) > mostLevels+1 {
			text := slices.IndexFunc(column.Levels[1:], func(level string) bool { return math.IsNaN(numberIn(level)) })
			r.warn("%s has %d levels, such as %q; all but the %d most exposed share one factor", v.name, len(column.Levels)-1, column.Levels[1+max(text, 0)], mostLevels)
		}
	}
	return nil
}

// listed names a few things, and counts the rest.
func listed(things []string) string {
	const most = 6
	if len(things) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(things[:most], ", "), len(things)-most)
	}
	return strings.Join(things, ", ")
}
