package tables

import (
	"errors"
	"io"
	"slices"
	"strings"
)

// The start of a file from which its layout is worked out.
const (
	sampleLines = 100
	sampleBytes = MaxLineBytes
)

// separators are tried in this order, and the first wins a tie: a comma is the
// likeliest to be there for another reason.
const separators = "\t;|,"

// layout is one way to read the start of a file.
type layout struct {
	separator byte
	header    Row
	// below are the sampled rows under the header.
	below []Row
	// found counts the expected columns that the header has.
	found int
}

func (t *textLines) sample() ([]textLine, error) {
	var lines []textLine
	for sizeBytes := 0; len(lines) < sampleLines && sizeBytes < sampleBytes; {
		line, err := t.next()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
		if len(lines) > 0 || strings.TrimSpace(line.text) != "" {
			lines = append(lines, line)
			sizeBytes += len(line.text)
		}
	}
	return lines, nil
}

// declaredSeparator reads the "sep=;" line that Excel honours.
func declaredSeparator(line string) (byte, bool) {
	rest, ok := strings.CutPrefix(strings.ToLower(strings.TrimLeft(line, `" `)), "sep=")
	if !ok || rest == "" || strings.Trim(rest[1:], `" `+separators) != "" {
		return 0, false
	}
	return rest[0], true
}

// detectLayout picks the separator, among candidates, and the header.
func detectLayout(sample []textLine, candidates string, expected []string) (best layout, ok bool) {
	for _, separator := range []byte(candidates) {
		rows := sampleRows(sample, separator)
		if len(rows) == 0 {
			continue
		}
		at, found := findHeader(rows, expected)
		tried := layout{separator: separator, header: rows[at], below: rows[at+1:], found: found}
		if !ok || slices.Compare(tried.merit(), best.merit()) > 0 {
			best, ok = tried, true
		}
	}
	return best, ok
}

// merit ranks layouts: by expected columns, then by how much of the sample makes
// a table of several columns.
func (l layout) merit() []int {
	width, regular := len(l.header.Cells), 0
	if width > 1 {
		regular++
		for _, row := range l.below {
			if len(row.Cells) == width {
				regular++
			}
		}
	}
	return []int{l.found, regular, width}
}

func sampleRows(sample []textLine, separator byte) []Row {
	s := splitter{lines: &textLines{pending: sample}, separator: separator}
	var rows []Row
	for {
		row, err := s.next()
		if err != nil {
			return rows
		}
		if row.Fault == nil && filledCells(row.Cells) > 0 {
			row.Cells = slices.Clone(row.Cells)
			rows = append(rows, row)
		}
	}
}

// findHeader is the first row with the most expected columns. Failing any, it is
// the first that fills most of the table's width, which a title does not.
func findHeader(rows []Row, expected []string) (at, found int) {
	for i := 0; i < len(rows) && found < len(expected); i++ {
		if n := Header(rows[i].Cells).count(expected); n > found {
			at, found = i, n
		}
	}
	if found > 0 {
		return at, found
	}
	width := usualWidth(rows)
	fillsWidth := func(row Row) bool { return len(row.Cells) >= width-1 && 2*filledCells(row.Cells) > width }
	return max(slices.IndexFunc(rows, fillsWidth), 0), 0
}

// usualWidth is the commonest number of cells, the later row winning a tie.
func usualWidth(rows []Row) (width int) {
	rowsOfWidth := map[int]int{}
	for _, row := range rows {
		n := len(row.Cells)
		if rowsOfWidth[n]++; rowsOfWidth[n] >= rowsOfWidth[width] {
			width = n
		}
	}
	return width
}

// width is the number of cells that each row must have. It is the header's, unless
// the header alone, or every row but the header, ends with a separator.
func (l layout) width() int {
	named := len(l.names())
	if len(l.below) == 0 {
		return len(l.header.Cells)
	}
	usual := usualWidth(l.below)
	fitsHeaderOrSpills := func(row Row) bool {
		return len(row.Cells) == len(l.header.Cells) || len(row.Cells) > named && filledCells(row.Cells[named:]) > 0
	}
	if usual < named || slices.ContainsFunc(l.below, fitsHeaderOrSpills) {
		return len(l.header.Cells)
	}
	return usual
}

// names are the header's cells, without the empty ones at its end.
func (l layout) names() Header {
	names := l.header.Cells
	for names[len(names)-1] == "" {
		names = names[:len(names)-1]
	}
	return names
}

func filledCells(cells []string) (n int) {
	for _, cell := range cells {
		if cell != "" {
			n++
		}
	}
	return n
}
