package tables

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
)

// Column keeps each distinct text once.
type Column struct {
	Name   string   `json:"name"`
	Levels []string `json:"levels" doc:"The first is empty, for a missing value."`
	Codes  []int32  `json:"codes" doc:"By row, a place in levels."`
	codeOf map[string]int32
}

// NewColumn has no row.
func NewColumn(name string) *Column {
	return &Column{Name: name, Levels: []string{""}, codeOf: map[string]int32{"": 0}}
}

// Add appends a row.
func (c *Column) Add(text string) {
	code, known := c.codeOf[text]
	if !known {
		text = strings.Clone(text) // or it would keep its whole line alive
		code, c.Levels = int32(len(c.Levels)), append(c.Levels, text)
		c.codeOf[text] = code
	}
	c.Codes = append(c.Codes, code)
}

// Text is that of a row.
func (c *Column) Text(row int) string { return c.Levels[c.Codes[row]] }

// Frame is some columns of a table, in memory. Set what is known of the file, call [Frame.Read], and take columns with [Cells].
type Frame struct {
	// Name is the file's, for messages.
	Name     string
	Notation Notation
	Encoding string
	// Missing are the texts that stand for an empty cell.
	Missing []string
	// Warn may be nil.
	Warn func(message string)

	// Lines are by row, and Columns by the names that were asked for.
	Lines   []int
	Columns map[string]*Column
	// Err is the first fault found.
	Err error
}

// Fail records a fault on a row, unless there is one already, and gives the one that stands.
func (t *Frame) Fail(row int, format string, args ...any) error {
	if t.Err == nil {
		t.Err = fmt.Errorf("%s, line %d: %s", t.Name, t.Lines[row], fmt.Sprintf(format, args...))
	}
	return t.Err
}

func (t *Frame) warn(message string) {
	if t.Warn != nil {
		t.Warn(t.Name + ": " + message)
	}
}

// Read passes over empty names, and over the optional ones that the file lacks.
func (t *Frame) Read(ctx context.Context, file *File, required, optional []string) error {
	if err := t.fill(ctx, file, slices.DeleteFunc(slices.Clone(required), func(name string) bool { return name == "" }), optional); err != nil {
		t.Err = fmt.Errorf("%s: %w", t.Name, err)
	}
	return t.Err
}

// ReadFile is [Frame.Read] on the file that the frame names.
func (t *Frame) ReadFile(ctx context.Context, required, optional []string) error {
	file, err := Open(t.Name)
	if err != nil {
		return err
	}
	defer file.Close()
	return t.Read(ctx, file, required, optional)
}

func (t *Frame) fill(ctx context.Context, file *File, required, optional []string) error {
	reader, err := file.Rows(Options{Columns: slices.Concat(required, optional), Encoding: t.Encoding, Decimal: t.Notation.Decimal})
	if err != nil {
		return err
	}
	var columns []*Column
	var places []int
	t.Columns = map[string]*Column{}
	for i, name := range slices.Concat(required, optional) {
		if at, err := reader.Header().Index(name); err != nil && i < len(required) {
			return fmt.Errorf("%w; the columns are %s", err, reader.Header())
		} else if err == nil && t.Columns[name] == nil {
			t.Columns[name] = NewColumn(name)
			columns, places = append(columns, t.Columns[name]), append(places, at)
		}
	}
	for ctx.Err() == nil {
		row, err := reader.Next()
		switch {
		case errors.Is(err, io.EOF):
			for _, warning := range reader.Warnings() {
				t.warn(warning)
			}
			return nil
		case err != nil:
			return err
		case row.Fault != nil:
			return fmt.Errorf("line %d: %w", row.Line, row.Fault)
		}
		t.Lines = append(t.Lines, row.Line)
		for i, c := range columns {
			if cell := row.Cells[places[i]]; slices.Contains(t.Missing, cell) {
				c.Add("")
			} else {
				c.Add(cell)
			}
		}
	}
	return ctx.Err()
}

// First is the first of some names that the table has, or else the first of all.
func (t *Frame) First(names ...string) string {
	return names[max(slices.IndexFunc(names, func(name string) bool { return t.Columns[name] != nil }), 0)]
}

// Has reports whether a row has a value in a column, which need not exist.
func (t *Frame) Has(name string, row int) bool {
	return t.Columns[name] != nil && t.Columns[name].Codes[row] != 0
}

// Cells reads a column row by row. It gives zeros for a column that is absent, and for an
// empty cell unless it is required. The other cells settle one that has two readings.
func Cells[T any](t *Frame, name string, required bool, parse func(Notation, string) (T, error)) []T {
	rows, c := make([]T, len(t.Lines)), t.Columns[name]
	if c == nil || t.Err != nil {
		return rows
	} else if empty := slices.Index(c.Codes, 0); required && empty >= 0 {
		_ = t.Fail(empty, "%s is empty; give it, or remove the row", name) // it is kept in Err
		return rows
	}
	values, notation := make([]T, len(c.Levels)), t.Notation
	for code := 1; code < len(values) && t.Err == nil; code++ {
		var err error
		values[code], err = parse(notation, c.Levels[code])
		if doubt, ambiguous := errors.AsType[*AmbiguousError](err); ambiguous && t.settle(c, &notation, doubt) {
			values[code], err = parse(notation, c.Levels[code])
		}
		if err != nil {
			_ = t.Fail(slices.Index(c.Codes, int32(code)), "%s: %v", name, err) // likewise
		}
	}
	for row, code := range c.Codes {
		rows[row] = values[code]
	}
	return rows
}

func (t *Frame) settle(c *Column, notation *Notation, doubt *AmbiguousError) bool {
	var survey Survey
	for row, line := range t.Lines {
		survey.AddNumber(c.Text(row), line)
		survey.AddDate(c.Text(row), line)
	}
	settled, grounds, ok := survey.Settle(*notation, doubt)
	if *notation = settled; ok {
		t.warn(c.Name + ": " + grounds)
	}
	return ok
}

// Text reads a cell as it is.
func (Notation) Text(cell string) (string, error) { return cell, nil }

// Size reads a finite number that is not negative.
func (n Notation) Size(cell string) (float64, error) {
	text, err := n.Number(cell)
	if err != nil {
		return 0, err
	}
	size, _ := strconv.ParseFloat(text, 64) // it is infinite if too large
	if size < 0 || math.IsInf(size, 0) {
		return 0, fmt.Errorf("%s is negative, or too large", Quote(cell))
	}
	return size, nil
}
