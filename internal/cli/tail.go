package cli

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/vigie-pricing/vigie/internal/cli/render"
	"github.com/vigie-pricing/vigie/internal/program"
	"github.com/vigie-pricing/vigie/internal/tables"
	"github.com/vigie-pricing/vigie/internal/tail"
)

// Tail studies the large claims of a table.
type Tail struct {
	File      string   `arg:"" help:"A table with a row for each claim; a dash is standard input."`
	Column    string   `default:"amount" placeholder:"NAME" help:"The column of amounts (default: amount)."`
	Threshold *float64 `placeholder:"AMOUNT" help:"Fit the claims above it (default: where the Gerstengarbe curves cross)."`
	Show      string   `default:"stability" enum:"stability,quantiles,mean-excess,hill,pickands,qq,gerstengarbe" placeholder:"PART" help:"What a table or CSV holds: stability (the default), quantiles, mean-excess, hill, pickands, qq or gerstengarbe."`
	Decimal   string   `enum:",point,comma" default:"" placeholder:"point|comma" help:"The file's decimal mark, where it does not settle it."`
	Encoding  string   `placeholder:"NAME" help:"The text encoding, such as windows-1250, where it is not detected."`
	Output
}

// Run prints the fit and its diagnostics.
func (c *Tail) Run() error {
	if c.Threshold != nil && !(*c.Threshold >= 0) {
		return program.Usage("--threshold must be an amount of zero or more")
	}
	sample, err := c.readSample()
	if err != nil {
		return fmt.Errorf("%s: %w", c.File, err)
	}
	if c.Threshold == nil {
		plot, err := sample.Gerstengarbe()
		if err != nil {
			return fmt.Errorf("%w; state a --threshold", err)
		}
		c.Threshold = &plot.Threshold
	}
	study, err := sample.Study(*c.Threshold)
	if err != nil {
		return err
	}
	for _, warning := range study.Warnings {
		warn("warning: %s", warning)
	}
	if study.Refusal != "" && c.Format != "table" {
		warn("warning: %s", study.Refusal)
	}
	return c.printValue(study, view{
		func(v render.Value) *render.Table { return render.TailGrid(v, c.Show) },
		func(p *render.Page, v render.Value) { p.Tail(v, c.Show) },
	})
}

func (c *Tail) readSample() (tail.Sample, error) {
	columns, rows, err := readFileColumns(c.File, c.Encoding, tables.Notation{Decimal: tables.DecimalMark(c.Decimal)}, c.Column)
	if err != nil {
		return nil, err
	}
	column := &columns[0]
	for _, row := range rows {
		column.survey.AddNumber(column.cell(row), row.Line)
	}
	amounts := make([]float64, 0, len(rows))
	for _, row := range rows {
		if amount, err := column.amount(row); err != nil {
			return nil, err
		} else if !math.IsNaN(amount) {
			amounts = append(amounts, amount)
		}
	}
	if missing := len(rows) - len(amounts); missing > 0 {
		warn("warning: left out %s with no %s", render.Count(missing, "row"), c.Column)
	}
	// A spreadsheet's total would pass for the largest claim, and decide the shape.
	if n := len(amounts) - 1; n >= tail.MinExceedances && amounts[n] > 0 && math.Abs(amounts[n]-floats.Sum(amounts[:n])) <= 1e-6*amounts[n] {
		return nil, fmt.Errorf("the last amount, %.2f, is the total of the others; remove its row", amounts[n])
	}
	return tail.NewSample(amounts)
}
