package render

import (
	"bufio"
	"io"
	"strconv"
	"strings"
	"unicode"

	"github.com/rivo/uniseg"

	"github.com/vigie-pricing/vigie/internal/sheet"
)

// Table is rows of text under a header.
type Table struct {
	Header []string
	Rows   [][]string
	// Left is how many columns are text; those after them are numbers, set right.
	Left int
}

// Add appends a row.
func (t *Table) Add(cells ...string) { t.Rows = append(t.Rows, cells) }

// Write aligns the columns. A nil header is left out.
func (t *Table) Write(w io.Writer) error {
	rows := t.Rows
	if t.Header != nil {
		rows = append([][]string{t.Header}, rows...)
	}
	var widths []int
	for _, row := range rows {
		for i, cell := range row {
			if i == len(widths) {
				widths = append(widths, 0)
			}
			widths[i] = max(widths[i], uniseg.StringWidth(Printable(cell)))
		}
	}
	out := bufio.NewWriter(w)
	for _, row := range rows {
		var line strings.Builder
		for i, cell := range row {
			cell = Printable(cell)
			if padding := strings.Repeat(" ", widths[i]-uniseg.StringWidth(cell)); i < t.Left {
				line.WriteString(cell + padding + "  ")
			} else {
				line.WriteString(padding + cell + "  ")
			}
		}
		_, _ = out.WriteString(strings.TrimRight(line.String(), " ") + "\n") // Flush reports it
	}
	return out.Flush()
}

// Sheet takes for numbers the cells that look like one, beyond the columns of text.
func (t *Table) Sheet() *sheet.Sheet {
	s := &sheet.Sheet{Header: t.Header}
	for _, texts := range t.Rows {
		row := make([]sheet.Cell, len(texts))
		for i, text := range texts {
			if row[i].Text = text; i >= t.Left && sheet.IsNumber(text) {
				row[i].Kind = sheet.Number
			}
		}
		s.Rows = append(s.Rows, row)
	}
	return s
}

// Printable keeps a user's text from breaking lines or driving the terminal.
func Printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, text)
}

// Thousands groups the digits of a decimal number.
func Thousands(number string) string {
	whole, fraction, hasFraction := strings.Cut(number, ".")
	for at := len(whole) - 3; at > 0 && whole[at-1] != '-'; at -= 3 {
		whole = whole[:at] + "," + whole[at:]
	}
	if hasFraction {
		return whole + "." + fraction
	}
	return whole
}

// Count is a number of things, such as "1 event" or "2,000 events".
func Count(n int, thing string) string {
	if n != 1 {
		thing += "s"
	}
	return Thousands(strconv.Itoa(n)) + " " + thing
}

// Signed is [Thousands] with a plus sign for a rise.
func Signed(number string) string {
	if strings.HasPrefix(number, "-") || strings.Trim(number, "0.") == "" {
		return Thousands(number)
	}
	return "+" + Thousands(number)
}

// Percent shows a ratio, or a dash for null.
func Percent(ratio Value) string {
	number, err := strconv.ParseFloat(ratio.Text, 64)
	if err != nil {
		return "-"
	}
	return strconv.FormatFloat(100*number, 'f', 1, 64) + "%"
}
