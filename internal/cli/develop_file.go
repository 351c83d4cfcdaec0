package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/vigie-pricing/vigie/internal/development"
	"github.com/vigie-pricing/vigie/internal/program"
	"github.com/vigie-pricing/vigie/internal/tables"
)

// triangleColumn is one column of a triangle's file, whose cells settle each other's notation.
type triangleColumn struct {
	name     string
	at       int
	notation tables.Notation
	survey   tables.Survey
}

func (c *Develop) readTriangle() (*development.Triangle, error) {
	file, err := tables.Open(c.File)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	names := []string{"origin", "dev", "cumulative", cmp.Or(c.Prior, "prior")}
	reader, err := file.Rows(tables.Options{Columns: names[:3], Decimal: tables.DecimalMark(c.Decimal)})
	if err != nil {
		return nil, err
	}
	columns := make([]triangleColumn, len(names))
	for i, name := range names {
		at, err := reader.Header().Index(name)
		if err != nil && (i < 3 || c.Prior != "") {
			return nil, err
		} else if err != nil {
			at = -1
		}
		columns[i] = triangleColumn{name: name, at: at, notation: tables.Notation{Decimal: tables.DecimalMark(c.Decimal), Dates: tables.DateStyle(c.Dates)}}
	}
	rows, err := triangleRows(reader, c.Where)
	if err != nil {
		return nil, err
	}
	for _, warning := range reader.Warnings() {
		warn("warning: %s", warning)
	}
	for _, row := range rows {
		for i := range columns {
			columns[i].survey.AddNumber(columns[i].cell(row), row.Line)
			columns[i].survey.AddDate(columns[i].cell(row), row.Line)
		}
	}
	entries := make([]development.Entry, len(rows))
	for i, row := range rows {
		var faults [4]error
		e := &entries[i]
		e.Line = row.Line
		e.Origin, faults[0] = columns[0].period(row)
		e.Dev, faults[1] = columns[1].period(row)
		e.Cumulative, faults[2] = columns[2].amount(row)
		e.Prior, faults[3] = columns[3].amount(row)
		if err := cmp.Or(faults[:]...); err != nil {
			return nil, err
		}
	}
	triangle, err := development.FromEntries(entries)
	if err != nil && len(reader.Header()) > 3 && len(c.Where) == 0 {
		err = fmt.Errorf("%w; if the file holds several triangles, choose one with --where COLUMN:VALUE", err)
	}
	return triangle, err
}

// triangleRows are the rows that pass the filters.
func triangleRows(reader *tables.RowReader, where []string) (rows []tables.Row, err error) {
	allowed := map[int][]string{}
	for _, filter := range where {
		name, value, found := strings.Cut(filter, ":")
		if !found {
			return nil, program.Usage("where: %q is not NAME:VALUE", filter)
		}
		at, err := reader.Header().Index(name)
		if err != nil {
			return nil, err
		}
		allowed[at] = append(allowed[at], value)
	}
	for len(rows) <= development.MaxPeriods*development.MaxPeriods {
		row, err := reader.Next()
		switch {
		case errors.Is(err, io.EOF) && len(rows) == 0 && len(where) > 0:
			return nil, errors.New("no row passes --where")
		case errors.Is(err, io.EOF):
			return rows, nil
		case err != nil:
			return nil, err
		case row.Fault != nil:
			return nil, fmt.Errorf("line %d: %w", row.Line, row.Fault)
		}
		kept := true
		for at, values := range allowed {
			kept = kept && slices.Contains(values, row.Cells[at])
		}
		if kept {
			rows = append(rows, tables.Row{Line: row.Line, Cells: slices.Clone(row.Cells)})
		}
	}
	return nil, fmt.Errorf("there are more rows than a triangle of %d periods a side has", development.MaxPeriods)
}

func (c *triangleColumn) cell(row tables.Row) string {
	if c.at < 0 {
		return ""
	}
	return row.Cells[c.at]
}

// read lets the other cells decide one that has two readings.
func (c *triangleColumn) read(row tables.Row, parse func(tables.Notation, string) (string, error)) (string, error) {
	text, err := parse(c.notation, c.cell(row))
	if doubt, ambiguous := errors.AsType[*tables.AmbiguousError](err); ambiguous && !doubt.DayNumber {
		notation, grounds, settled := c.survey.Settle(c.notation, doubt)
		if !settled {
			return "", fmt.Errorf("line %d: %s: %s may be %s or %s; say which with --%s %s or --%[6]s %[8]s", row.Line, c.name,
				tables.Quote(doubt.Cell), doubt.Readings[0], doubt.Readings[1], doubt.Setting, doubt.Choices[0], doubt.Choices[1])
		}
		warn("warning: line %d: %s: %s", row.Line, c.name, grounds)
		c.notation = notation
		text, err = parse(notation, c.cell(row))
	}
	if err != nil {
		return "", fmt.Errorf("line %d: %s: %w", row.Line, c.name, err)
	}
	return text, nil
}

// period writes numbers and dates plainly, and leaves any other form as it is.
func (c *triangleColumn) period(row tables.Row) (string, error) {
	return c.read(row, func(n tables.Notation, cell string) (string, error) {
		number, err := n.Number(cell)
		if _, ambiguous := errors.AsType[*tables.AmbiguousError](err); err == nil || ambiguous {
			return number, err
		}
		day, err := n.Date(cell)
		if _, ambiguous := errors.AsType[*tables.AmbiguousError](err); err == nil || ambiguous {
			return day.String(), err
		}
		return cell, nil
	})
}

// amount is NaN for an empty cell, or one as R, pandas or SQL write an absent value.
func (c *triangleColumn) amount(row tables.Row) (float64, error) {
	if slices.Contains([]string{"", "na", "n/a", "#n/a", "nan", "null"}, strings.ToLower(c.cell(row))) {
		return math.NaN(), nil
	}
	text, err := c.read(row, tables.Notation.Number)
	if err != nil {
		return 0, err
	}
	amount, err := strconv.ParseFloat(text, 64)
	if err != nil {
		return 0, fmt.Errorf("line %d: %s: %s is too large", row.Line, c.name, tables.Quote(c.cell(row)))
	}
	return amount, nil
}
