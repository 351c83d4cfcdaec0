package tables

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// Options say what is known of a table. The zero value detects everything.
type Options struct {
	// Separator is the byte between cells. A "sep=" line overrides it.
	Separator byte
	// Encoding is one of [Encodings]. A byte-order mark overrides it.
	Encoding string
	// Columns are names that the caller will look for. They tell the header from
	// a title above it far more surely than its shape does.
	Columns []string
}

// Row is one row of a table.
type Row struct {
	// Line is the line of the file on which the row starts, from 1.
	Line int
	// Cells are trimmed, and there is one for each column. The slice is reused by
	// the next row; its strings can be kept. It is nil when there is a Fault.
	Cells []string
	// Raw is the row as written, in UTF-8 and without its line end.
	Raw string
	// Truncated says that Raw is only the start of a huge row.
	Truncated bool
	// Fault says why the row is malformed.
	Fault error
}

// RowReader reads the rows of a table.
type RowReader struct {
	header   Header
	splitter splitter
}

// Rows reads the file as a table, from its start.
func (f *File) Rows(options Options) (*RowReader, error) {
	text, known, err := f.text(options.Encoding)
	if err != nil {
		return nil, err
	}
	lines := &textLines{source: &LineReader{text: text}, isUTF8: known}
	sample, err := lines.sample()
	if err != nil {
		return nil, err
	}
	if len(sample) == 0 {
		return nil, errors.New("the file is empty")
	}
	if strings.Contains(sample[0].text, "\x00") {
		return nil, errors.New("the file is not text; save it as CSV, gzipped or not")
	}
	candidates := separators
	if separator, ok := declaredSeparator(sample[0].text); ok {
		candidates, sample = string([]byte{separator}), sample[1:]
	} else if options.Separator != 0 {
		candidates = string([]byte{options.Separator})
	}
	found, ok := detectLayout(sample, candidates, options.Columns)
	if !ok {
		return nil, errors.New("the file has no readable header: a line that names the columns")
	}
	lastHeaderLine := found.header.Line + strings.Count(found.header.Raw, "\n")
	lines.unread(sample[lastHeaderLine-sample[0].number+1:])
	return &RowReader{
		header:   found.names(),
		splitter: splitter{lines: lines, separator: found.separator, width: found.width()},
	}, nil
}

// Header names the columns.
func (r *RowReader) Header() Header { return r.header }

// Next is the next row, or [io.EOF]. Empty rows are skipped, and so is the header
// where files joined end to end repeat it.
func (r *RowReader) Next() (Row, error) {
	for {
		row, err := r.splitter.next()
		if err != nil || row.Fault != nil {
			return row, err
		}
		if !slices.ContainsFunc(row.Cells, func(cell string) bool { return cell != "" }) {
			continue
		}
		if len(row.Cells) != r.splitter.width {
			row.Cells, row.Fault = nil, fmt.Errorf("the row should have %d cells, but has %d", r.splitter.width, len(row.Cells))
			return row, nil
		}
		// In a single column, a value may well equal the name.
		if row.Cells = row.Cells[:len(r.header)]; len(r.header) == 1 || !slices.Equal(row.Cells, r.header) {
			return row, nil
		}
	}
}

// Warnings are what the reader had to assume so far.
func (r *RowReader) Warnings() []string {
	if line := r.splitter.lines.legacyLine; line > 0 {
		return []string{fmt.Sprintf("line %d is not UTF-8, so the file is read as Windows-1252; set encoding to confirm or change this", line)}
	}
	return nil
}
