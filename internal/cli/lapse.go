package cli

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/vigie-pricing/vigie/internal/api"
	"github.com/vigie-pricing/vigie/internal/cli/render"
	"github.com/vigie-pricing/vigie/internal/program"
	"github.com/vigie-pricing/vigie/internal/steering"
	"github.com/vigie-pricing/vigie/internal/tables"
	"github.com/vigie-pricing/vigie/schemas"
)

// Lapse is POST /v1/lapse-model, or the same on a file.
type Lapse struct {
	File      string       `arg:"" optional:"" help:"A table with a row for each offer; a dash is standard input. With none, the book's own renewals."`
	Variables []string     `placeholder:"NAME" help:"Those beside the increase: names of the book, or columns of the file."`
	From      schemas.Date `placeholder:"DATE" help:"The book's first day of renewal (default: three years before --to)."`
	To        schemas.Date `placeholder:"DATE" help:"The day after its last (default: 30 days ago)."`
	Sample    int          `placeholder:"N" help:"About how many of its policies to read at most (default: 50000)."`
	Narrowed
	Lapsed   string `default:"lapse" placeholder:"COLUMN" help:"The file's outcome: 1 or 0, yes or no (default: lapse)."`
	Old      string `default:"premium" placeholder:"COLUMN" help:"Its expiring premium (default: premium)."`
	New      string `default:"new_premium" placeholder:"COLUMN" help:"Its offered premium (default: new_premium)."`
	Decimal  string `enum:",point,comma" default:"" placeholder:"point|comma" help:"Its decimal mark, where it does not settle it."`
	Encoding string `placeholder:"NAME" help:"Its text encoding, such as windows-1250, where it is not detected."`
	Remote
}

// Run prints the model.
func (c *Lapse) Run(ctx context.Context) error {
	v := listingView(render.LapseListing, (*render.Page).LapseModel)
	if c.File == "" {
		return c.postStudy(ctx, "/v1/lapse-model", api.LapseRequest{From: c.From, To: c.To, Variables: c.Variables, Where: c.Where, Sample: c.Sample}, v)
	} else if c.From != 0 || c.To != 0 || c.Where != nil || c.Sample != 0 {
		return program.Usage("--from, --to, --where and --sample choose among the book's renewals, and not in a file")
	}
	offers, err := c.readOffers()
	if err != nil {
		return fmt.Errorf("%s: %w", c.File, err)
	}
	model, err := steering.FitLapses(c.Variables, offers)
	if err != nil {
		return err
	}
	for _, warning := range model.Warnings {
		warn("warning: %s", warning)
	}
	return c.printValue(model, v)
}

var outcomes = map[string]bool{"1": true, "yes": true, "true": true, "oui": true, "vrai": true, "0": false, "no": false, "false": false, "non": false, "faux": false}

func (c *Lapse) readOffers() ([]steering.Offer, error) {
	const outcome, old, offered, firstVariable = 0, 1, 2, 3
	columns, rows, err := readFileColumns(c.File, c.Encoding, tables.Notation{Decimal: tables.DecimalMark(c.Decimal)}, append([]string{c.Lapsed, c.Old, c.New}, c.Variables...)...)
	if err != nil {
		return nil, err
	}
	for i := range columns {
		for _, row := range rows {
			columns[i].survey.AddNumber(columns[i].cell(row), row.Line)
		}
	}
	offers := make([]steering.Offer, len(rows))
	for n, row := range rows {
		var amounts [firstVariable]float64
		for _, i := range []int{old, offered} {
			if amounts[i], err = columns[i].amount(row); err != nil {
				return nil, err
			} else if !(amounts[i] > 0) {
				return nil, fmt.Errorf("line %d: %s must be a premium above zero; give it, or remove the row", row.Line, columns[i].name)
			}
		}
		lapsed, known := outcomes[strings.ToLower(columns[outcome].cell(row))]
		if number, err := columns[outcome].amount(row); !known && (err != nil || number != 0 && number != 1) {
			return nil, fmt.Errorf("line %d: %s: %s is neither 1 nor 0, yes nor no", row.Line, c.Lapsed, tables.Quote(columns[outcome].cell(row)))
		} else if !known {
			lapsed = number == 1
		}
		offers[n] = steering.Offer{Increase: amounts[offered]/amounts[old] - 1, Lapsed: lapsed}
	}
	for i := firstVariable; i < len(columns); i++ {
		values, err := variableValues(&columns[i], rows)
		if err != nil {
			return nil, err
		}
		for n := range offers {
			offers[n].Values = append(offers[n].Values, values[n])
		}
	}
	return offers, nil
}

// variableValues are numbers in one notation if nearly all are numbers, and else the texts as they are.
func variableValues(column *triangleColumn, rows []tables.Row) (values []string, err error) {
	texts := 0
	for _, row := range rows {
		cell := column.cell(row)
		if values = append(values, norm.NFC.String(cell)); strings.ContainsFunc(cell, func(r rune) bool { return r >= 'A' && r != '€' && r != '\u00a0' && r != '\u202f' }) {
			texts++
		}
	}
	// A code keeps its leading zeros.
	if 20*texts > len(rows) || slices.ContainsFunc(values, func(v string) bool { return len(v) > 1 && v[0] == '0' && v[1] >= '0' && v[1] <= '9' }) {
		return values, nil
	}
	for n, row := range rows {
		number, err := column.amount(row)
		if values[n] = ""; err != nil {
			return nil, err
		} else if !math.IsNaN(number) {
			values[n] = strconv.FormatFloat(number, 'f', -1, 64)
		}
	}
	return values, nil
}
