package source

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/vigie-pricing/vigie/internal/calibrate"
	"github.com/vigie-pricing/vigie/internal/tables"
	"github.com/vigie-pricing/vigie/schemas"
)

// table is some columns of a file. Each distinct cell is kept, and read, once.
type table struct {
	path     string
	notation tables.Notation
	warn     func(string)
	lines    []int
	columns  map[string]*calibrate.BookColumn
}

func (t *table) fault(row int, format string, args ...any) error {
	return fmt.Errorf("%s, line %d: %s", t.path, t.lines[row], fmt.Sprintf(format, args...))
}

// read passes over empty names, and over the optional ones that the file lacks.
func (f *Files) read(ctx context.Context, name string, required, optional []string) (*table, error) {
	path, err := f.find(name)
	if err != nil {
		return nil, err
	}
	t, data := &table{path: path, warn: f.Warn, columns: map[string]*calibrate.BookColumn{}}, f.Study.Data
	if data == nil {
		data = new(calibrate.Data)
	}
	t.notation, required = data.Notation, slices.DeleteFunc(slices.Clone(required), func(name string) bool { return name == "" })
	if err := t.fill(ctx, data, required, optional); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return t, nil
}

func (t *table) fill(ctx context.Context, data *calibrate.Data, required, optional []string) error {
	file, err := tables.Open(t.path)
	if err != nil {
		return err
	}
	defer file.Close()
	reader, err := file.Rows(tables.Options{Columns: required, Encoding: data.Encoding})
	if err != nil {
		return err
	}
	var columns []*calibrate.BookColumn
	var places []int
	for i, name := range slices.Concat(required, optional) {
		if at, err := reader.Header().Index(name); err != nil && i < len(required) {
			return fmt.Errorf("%w; the columns are %s", err, reader.Header())
		} else if err == nil && t.columns[name] == nil {
			t.columns[name] = calibrate.NewColumn(name)
			columns, places = append(columns, t.columns[name]), append(places, at)
		}
	}
	for ctx.Err() == nil {
		row, err := reader.Next()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return err
		} else if row.Fault != nil {
			return fmt.Errorf("line %d: %w", row.Line, row.Fault)
		}
		t.lines = append(t.lines, row.Line)
		for i, c := range columns {
			if cell := row.Cells[places[i]]; slices.Contains(data.Missing, cell) {
				c.Add("")
			} else {
				c.Add(cell)
			}
		}
	}
	for _, warning := range reader.Warnings() {
		t.warn(t.path + ": " + warning)
	}
	return ctx.Err()
}

func (t *table) key(names []string, row int) string {
	key := t.columns[names[0]].Text(row)
	for _, name := range names[1:] {
		key += "/" + t.columns[name].Text(row)
	}
	return key
}

// levels reads each distinct cell of a column but the empty one. The other cells settle one that has two readings.
func levels[T any](t *table, c *calibrate.BookColumn, parse func(tables.Notation, string) (T, error)) ([]T, error) {
	values, notation := make([]T, len(c.Levels)), t.notation
	for code := 1; code < len(values); code++ {
		var err error
		values[code], err = parse(notation, c.Levels[code])
		if doubt, ambiguous := errors.AsType[*tables.AmbiguousError](err); ambiguous {
			var survey tables.Survey
			for row, line := range t.lines {
				survey.AddNumber(c.Text(row), line)
				survey.AddDate(c.Text(row), line)
			}
			if settled, grounds, ok := survey.Settle(notation, doubt); ok {
				t.warn(fmt.Sprintf("%s: %s: %s", t.path, c.Name, grounds))
				notation = settled
				values[code], err = parse(notation, c.Levels[code])
			}
		}
		if err != nil {
			return nil, fmt.Errorf("%s, line %d: %s: %w", t.path, t.lines[slices.Index(c.Codes, int32(code))], c.Name, err)
		}
	}
	return values, nil
}

// cells gives a column row by row: zeros if it has no name, and for an empty cell unless it is required.
func cells[T any](t *table, name string, required bool, parse func(tables.Notation, string) (T, error), fault *error) []T {
	rows, c := make([]T, len(t.lines)), t.columns[name]
	if c == nil || *fault != nil {
		return rows
	}
	if empty := slices.Index(c.Codes, 0); required && empty >= 0 {
		*fault = t.fault(empty, "%s is empty; give it, or remove the row", name)
		return rows
	}
	values, err := levels(t, c, parse)
	for row := 0; err == nil && row < len(rows); row++ {
		rows[row] = values[c.Codes[row]]
	}
	*fault = err
	return rows
}

func asText(_ tables.Notation, cell string) (string, error) { return cell, nil }

func asYears(n tables.Notation, cell string) (float64, error) {
	text, err := n.Number(cell)
	if err != nil {
		return 0, err
	}
	years, _ := strconv.ParseFloat(text, 64) // it is infinite if too large
	if years < 0 || math.IsInf(years, 0) {
		return 0, fmt.Errorf("%s is no exposure", tables.Quote(cell))
	}
	return years, nil
}

// attribute spells a column as events would: numbers and dates plainly, and codes such as 01 as they are.
func (t *table) attribute(name string, date bool) (c *calibrate.BookColumn, err error) {
	from := t.columns[name]
	parse := func(n tables.Notation, cell string) (string, error) { return n.Number(cell) }
	if date {
		parse = func(n tables.Notation, cell string) (string, error) {
			day, err := n.Date(cell)
			return day.String(), err
		}
	} else if slices.ContainsFunc(from.Levels[1:], isText) {
		parse = func(_ tables.Notation, cell string) (string, error) { return norm.NFC.String(cell), nil }
	}
	c = calibrate.NewColumn(name)
	for _, text := range cells(t, name, false, parse, &err) {
		c.Add(text)
	}
	return c, err
}

func isText(cell string) bool {
	_, err := tables.Notation{}.Number(cell)
	_, ambiguous := errors.AsType[*tables.AmbiguousError](err)
	return err != nil && !ambiguous || len(cell) > 1 && cell[0] == '0' && !strings.ContainsAny(cell[1:2], ".,")
}

// within is true of a day that the study takes, and of one that is not known.
func within(days schemas.Period, day schemas.Date) bool {
	return day == 0 || day >= days.From && (days.To == 0 || day < days.To)
}
