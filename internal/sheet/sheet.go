// Package sheet writes a table for a spreadsheet. Text stays text: no cell is ever taken for a formula.
package sheet

import (
	"encoding/csv"
	"io"
	"regexp"
	"strings"
)

// Kind says how a cell's text is read.
type Kind uint8

// The kinds of cell. Numbers are written with a point, and dates as YYYY-MM-DD.
const (
	Text Kind = iota
	Number
	Money
	// Ratio is shown in per cent.
	Ratio
	Date
)

// Cell is empty if its text is.
type Cell struct {
	Text string
	Kind Kind
}

// Sheet is rows under a header.
type Sheet struct {
	Header []string
	Rows   [][]Cell
}

// An identifier has a leading zero, or more digits than a spreadsheet keeps.
var number = regexp.MustCompile(`^-?(0|[1-9]\d{0,14})(\.\d+)?([eE][-+]?\d{1,2})?$`)

// IsNumber reports whether a spreadsheet can hold a text as a number.
func IsNumber(text string) bool { return number.MatchString(text) }

// Dialect is a way to write CSV.
type Dialect struct {
	// Mark starts the file with a byte order mark, without which Excel garbles accents.
	Mark bool
	// DecimalComma also puts semicolons between cells.
	DecimalComma bool
}

// Plain is CSV for programs.
var Plain = Dialect{}

// WriteCSV puts an apostrophe before any text that would start a formula.
func (s *Sheet) WriteCSV(w io.Writer, d Dialect) error {
	if d.Mark {
		if _, err := io.WriteString(w, "\ufeff"); err != nil {
			return err
		}
	}
	out := csv.NewWriter(w)
	if d.DecimalComma {
		out.Comma = ';'
	}
	for _, row := range s.all() {
		texts := make([]string, len(row))
		for i, cell := range row {
			if texts[i] = cell.Text; cell.Kind != Text && d.DecimalComma {
				texts[i] = strings.Replace(cell.Text, ".", ",", 1)
			} else if cell.Kind == Text && startsFormula(cell.Text) {
				texts[i] = "'" + cell.Text
			}
		}
		if err := out.Write(texts); err != nil {
			return err
		}
	}
	out.Flush()
	return out.Error()
}

func startsFormula(text string) bool {
	return strings.IndexAny(strings.TrimLeft(text, " "), "=+-@\t\r") == 0 && !IsNumber(text)
}

func (s *Sheet) all() [][]Cell {
	header := make([]Cell, len(s.Header))
	for i, text := range s.Header {
		header[i].Text = text
	}
	return append([][]Cell{header}, s.Rows...)
}
