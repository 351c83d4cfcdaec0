package tables

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode"
)

// maxRowLines bounds the search for a closing quote.
const maxRowLines = 200

var (
	errOpenQuote  = errors.New("a quote is opened and never closed")
	errStrayQuote = errors.New(`text follows a closing quote; a quote inside a quoted cell is written twice ("")`)
	errLongRow    = fmt.Errorf("the row is longer than the limit of %d bytes", MaxLineBytes)
	errGarbled    = errors.New("the row is not valid UTF-8; if the whole file has another encoding, set encoding")
)

// splitter cuts lines into rows of cells, as RFC 4180 does. encoding/csv would
// lose every row up to the next quote, without bound, after one that is left open.
type splitter struct {
	lines     *textLines
	separator byte
	// width is the number of cells in a row, or 0 before the header is known.
	width int

	cells []string
	// held are the lines of the current row.
	held []textLine
}

// next is the next row, blank or not.
func (s *splitter) next() (Row, error) {
	first, err := s.lines.next()
	if err != nil {
		return Row{}, err
	}
	s.held = append(s.held[:0], first)
	row := Row{Line: first.number, Raw: first.text, Truncated: first.truncated}
	if row.Fault = s.split(first.text); errors.Is(row.Fault, errOpenQuote) {
		if row.Raw, row.Fault, err = s.extend(); err != nil {
			return Row{}, err
		}
	}
	switch {
	case first.truncated:
		row.Fault = errLongRow
	case slices.ContainsFunc(s.held, func(line textLine) bool { return line.garbled }):
		row.Fault = errGarbled
	case row.Fault == nil:
		row.Cells = s.cells
	}
	return row, nil
}

// extend reads on until the open quote closes. If no sound row comes of it, the
// quote was a slip: its line alone is at fault, and the others are read again.
func (s *splitter) extend() (raw string, fault, err error) {
	var joined strings.Builder
	joined.WriteString(s.held[0].text)
	fault = errOpenQuote
	for errors.Is(fault, errOpenQuote) && len(s.held) < maxRowLines {
		line, err := s.lines.next()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return "", nil, err
		}
		s.held = append(s.held, line)
		if joined.Len()+len(line.text) >= MaxLineBytes {
			break
		}
		joined.WriteString("\n" + line.text)
		if strings.Contains(line.text, `"`) {
			fault = s.split(joined.String())
		}
	}
	if fault == nil && !s.swallowedRows() {
		return joined.String(), nil, nil
	}
	s.lines.unread(s.held[1:])
	s.held = s.held[:1]
	return s.held[0].text, errOpenQuote, nil
}

// swallowedRows reports whether the held lines are really several rows, joined
// by two stray quotes.
func (s *splitter) swallowedRows() bool {
	if s.width > 0 && len(s.cells) != s.width {
		return true
	}
	const fewestTellingCells = 3
	return s.width >= fewestTellingCells && !slices.ContainsFunc(s.held, func(line textLine) bool {
		return line.text != "" && strings.Count(line.text, string(s.separator)) != s.width-1
	})
}

func (s *splitter) split(text string) error {
	s.cells = s.cells[:0]
	for {
		start := skipSpaces(text, 0)
		var cell string
		var end int
		if start < len(text) && text[start] == '"' {
			var closed bool
			if cell, end, closed = unquote(text, start); !closed {
				return errOpenQuote
			}
			if end = skipSpaces(text, end); end < len(text) && text[end] != s.separator {
				return errStrayQuote
			}
		} else {
			// Cells are short: a plain loop beats the call to IndexByte.
			for end < len(text) && text[end] != s.separator {
				end++
			}
			cell = text[:end]
		}
		s.cells = append(s.cells, cleanCell(cell))
		if end == len(text) {
			return nil
		}
		text = text[end+1:]
	}
}

func skipSpaces(text string, at int) int {
	for at < len(text) && text[at] == ' ' {
		at++
	}
	return at
}

// unquote reads the cell whose opening quote is at start, and says where it ends.
func unquote(text string, start int) (cell string, end int, closed bool) {
	for end = start + 1; ; end++ {
		next := strings.IndexByte(text[end:], '"')
		if next < 0 {
			return "", 0, false
		}
		if end += next + 1; end == len(text) || text[end] != '"' {
			return strings.ReplaceAll(text[start+1:end-1], `""`, `"`), end, true
		}
	}
}

// cleanCell drops padding, and the ="007" with which exports shield leading zeros
// from spreadsheets.
func cleanCell(cell string) string {
	if cell == "" || isPlain(cell[0]) && isPlain(cell[len(cell)-1]) {
		return cell
	}
	cell = strings.TrimFunc(cell, func(r rune) bool { return r == 0 || unicode.IsSpace(r) })
	if inner, ok := strings.CutPrefix(cell, `="`); ok && inner != "" && strings.IndexByte(inner, '"') == len(inner)-1 {
		return inner[:len(inner)-1]
	}
	return cell
}

// isPlain reports whether a byte at the edge of a cell is sure to stay there.
func isPlain(b byte) bool { return '"' < b && b <= unicode.MaxASCII }
