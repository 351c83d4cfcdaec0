package cli

import (
	"bufio"
	"context"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/vigie-pricing/vigie/internal/cli/render"
	"github.com/vigie-pricing/vigie/internal/offline"
	"github.com/vigie-pricing/vigie/internal/tables"
	"github.com/vigie-pricing/vigie/schemas"
)

// Price adds prices to a table.
type Price struct {
	Tariff  string       `arg:"" help:"A tariff file."`
	Table   string       `arg:"" help:"A table with a column for each attribute. A dash is standard input."`
	On      schemas.Date `placeholder:"DATE" help:"The start of the term, for rows with no effective column (default: the tariff's valid_from)."`
	Cover   []string     `placeholder:"NAME" help:"The covers to price (default: all the modelled ones)."`
	Decimal string       `enum:",point,comma" default:"" placeholder:"point|comma" help:"The decimal mark, where the table does not settle it."`
	Dates   string       `enum:",day-first,month-first,spreadsheet" default:"" placeholder:"STYLE" help:"day-first, month-first or spreadsheet, where the table does not settle it."`
	Out     string       `placeholder:"FILE" help:"A file for the result (default: standard output)."`
	Format  string       `default:"csv" enum:"csv,json,table" placeholder:"csv|json|table" help:"How to write the result."`
}

// Run writes every row, priced or not.
func (c *Price) Run(ctx context.Context) error {
	t, err := readTariff(c.Tariff)
	if err != nil {
		return err
	}
	sink := &priceSink{format: c.Format, file: c.Table}
	options := offline.Options{On: c.On, Covers: c.Cover, Decimal: tables.DecimalMark(c.Decimal), Dates: tables.DateStyle(c.Dates)}
	err = writeTo(c.Out, func(out *bufio.Writer) error {
		sink.out, sink.csv = out, csv.NewWriter(out)
		if err := offline.Price(ctx, t, c.Table, options, sink); err != nil {
			return err
		}
		return sink.end()
	})
	if err == nil && sink.unpriced > 0 {
		return fmt.Errorf("%s could not be priced, and the added cells are empty there", render.Count(sink.unpriced, "row"))
	}
	return err
}

type priceSink struct {
	format, file   string
	out            *bufio.Writer
	csv            *csv.Writer
	table          render.Table
	rows, unpriced int
}

// addedColumns come last, and are numbers.
const addedColumns = 3

func (s *priceSink) Header(names []string) error {
	s.table = render.Table{Header: slices.Clone(names), Left: len(names) - addedColumns}
	if s.format == "csv" {
		return s.csv.Write(names)
	}
	return nil
}

func (s *priceSink) Row(cells []string) error {
	switch s.rows++; s.format {
	case "csv":
		return s.csv.Write(cells)
	case "table":
		s.table.Add(slices.Clone(cells)...)
		return nil
	}
	row := []byte(",\n{")
	if s.rows == 1 {
		row[0] = '['
	}
	for i, cell := range cells {
		name, _ := json.Marshal(s.table.Header[i]) // text always encodes
		value, _ := json.Marshal(cell)
		if cell == "" {
			value = []byte("null")
		} else if i >= s.table.Left {
			value = []byte(cell)
		}
		row = fmt.Appendf(row, "%s:%s,", name, value)
	}
	row[len(row)-1] = '}'
	_, err := s.out.Write(row)
	return err
}

func (s *priceSink) end() (err error) {
	switch {
	case s.format == "csv":
		s.csv.Flush()
		return s.csv.Error()
	case s.format == "table":
		return s.table.Write(s.out)
	case s.rows == 0:
		_, err = s.out.WriteString("[]\n")
	default:
		_, err = s.out.WriteString("\n]\n")
	}
	return err
}

func (s *priceSink) Unpriced(line int, reason string) {
	if s.unpriced++; s.unpriced <= mostShown {
		warn("%s, line %d: %s", s.file, line, reason)
	}
}

func (s *priceSink) Warn(warning string) { warn("warning: %s", warning) }
