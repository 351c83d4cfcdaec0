package cli

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/vigie-pricing/vigie/internal/cli/render"
	"github.com/vigie-pricing/vigie/internal/development"
	"github.com/vigie-pricing/vigie/internal/program"
	"github.com/vigie-pricing/vigie/schemas"
)

// Develop projects a triangle from a file, or else is GET /v1/development.
type Develop struct {
	File      string   `arg:"" optional:"" help:"A table with the columns origin, dev and cumulative; a dash is standard input. Without one, the live book."`
	Diagonals *int     `placeholder:"N" help:"Take the factors from the last N diagonals (default: all)."`
	Exclude   []string `placeholder:"ORIGIN[:DEV]" help:"Leave out the link ratios of an origin, or its one from that dev to the next."`
	Tail      float64  `default:"1" placeholder:"FACTOR" help:"The factor from the last dev to ultimate (default: 1)."`
	Where     []string `sep:"none" placeholder:"NAME:VALUE" help:"Keep only that value of an attribute, or of a file's column. It may repeat."`
	Show      string   `default:"reserves" enum:"reserves,triangle,factors,delays,run-off" placeholder:"PART" help:"What a table or CSV holds: reserves (the default), triangle, factors, or for the book delays or run-off."`

	Prior   string `placeholder:"COLUMN" help:"A file's column of expected ultimates, for Bornhuetter-Ferguson (default: prior, if there is one)."`
	Decimal string `enum:",point,comma" default:"" placeholder:"point|comma" help:"A file's decimal mark, where it does not settle it."`
	Dates   string `enum:",day-first,month-first" default:"" placeholder:"STYLE" help:"day-first or month-first, where a file does not settle it."`

	Measure string       `placeholder:"paid|incurred|count" help:"What the book's triangle holds (default: incurred)."`
	Grain   string       `placeholder:"year|quarter|month" help:"The length of its periods (default: year)."`
	Origins int          `placeholder:"N" help:"The most periods to go back (default: 120)."`
	AsOf    schemas.Date `aliases:"as_of" placeholder:"DATE" help:"The day that ends the last period (default: the last on which a claim was reported or valued)."`
	KnownAt string       `aliases:"known_at" placeholder:"TIME" help:"Answer as Vigie would have at that time."`
	Bands   []string     `placeholder:"EUROS" help:"The upper bounds of the run-off's bands of cost (default: the quartiles and the last percentile)."`
	Remote
}

// Run prints the projection.
func (c *Develop) Run(ctx context.Context) error {
	choices := development.Choices{Exclude: c.Exclude, Tail: c.Tail}
	if c.Diagonals != nil {
		choices.Diagonals = *c.Diagonals
	}
	if c.Tail <= 0 || c.Diagonals != nil && choices.Diagonals < 1 {
		return program.Usage("--tail and --diagonals must be above zero")
	}
	v := view{
		func(v render.Value) *render.Table { return render.DevelopmentGrid(v, c.Show) },
		func(p *render.Page, v render.Value) { p.Development(v, c.Show) },
	}
	parameters := query("measure", c.Measure, "grain", c.Grain, "origins", c.Origins, "as_of", c.AsOf, "known_at", c.KnownAt)
	if len(c.Bands) > 0 {
		parameters["bands"] = c.Bands
	}
	if c.File == "" {
		if c.Prior+c.Decimal+c.Dates != "" {
			return program.Usage("--prior, --decimal and --dates are for a file")
		}
		maps.Copy(parameters, query("diagonals", choices.Diagonals, "tail", c.Tail))
		parameters["where"], parameters["exclude"] = c.Where, c.Exclude
		return c.ask(ctx, "/v1/development", parameters, v)
	}

	if len(parameters) > 0 {
		return program.Usage("--%s is for the live book, not for a file", slices.Sorted(maps.Keys(parameters))[0])
	} else if c.Show == "delays" || c.Show == "run-off" {
		return program.Usage("--show %s is for the live book, not for a file", c.Show)
	}
	triangle, err := c.readTriangle()
	if err != nil {
		return fmt.Errorf("%s: %w", c.File, err)
	}
	projection, err := development.ChainLadder(triangle, choices)
	if err != nil {
		return program.Usage("%v", err)
	}
	if c.Format == "csv" || c.Format == "xlsx" {
		for _, warning := range projection.Warnings {
			warn("warning: %s", warning)
		}
	}
	return c.printValue(projection, v)
}
