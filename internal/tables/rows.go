package tables

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
)

// maxColumns is a spreadsheet's own limit.
const maxColumns = 16384

// Options say what is known of a table. The zero value detects everything.
type Options struct {
	// Separator is the byte between cells. A "sep=" line overrides it.
	Separator byte
	// Encoding is one of [Encodings]. A byte-order mark overrides it.
	Encoding string
	// Sheet is that of a workbook. One in the path overrides it.
	Sheet string
	// Decimal is the mark with which the caller reads numbers. Those that a file stores as numbers are given with it.
	Decimal DecimalMark
	// Columns are names that the caller will look for. They tell the header from
	// a title above it far more surely than its shape does.
	Columns []string
}

// Row is one row of a table.
type Row struct {
	// Line is the line of the file on which the row starts, from 1. In Parquet the first row is on line 2, as it would be in CSV.
	Line int
	// Origin is Line, except in a file of rejected rows, where it is the line that the row first had.
	Origin int
	// Cells are trimmed, and there is one for each column. The slice is reused by
	// the next row; its strings can be kept. It is nil when there is a Fault.
	Cells []string
	// Raw is the row as written, in UTF-8 and without its line end, if the file is text.
	Raw string
	// Truncated says that only the start of a huge row is kept.
	Truncated bool
	// Fault says why the row is malformed.
	Fault error
}

// Layout is how a table was found to be written.
type Layout struct {
	// Format is text, XLSX, Parquet or JSON Lines.
	Format string
	Sheet  string
	// Separator and HeaderText go with [RowReader.Text]. JSON Lines have neither.
	Separator  byte
	HeaderText string
	HeaderLine int
}

// rowSource gives the rows of one format under its header, blank or not.
type rowSource interface{ next() (Row, error) }

// RowReader reads the rows of a table.
type RowReader struct {
	Layout
	file   *File
	header Header
	source rowSource
	// width is the number of cells that a row must have.
	width int
	// lines is set for delimited text, and notes for a file of rejected rows.
	lines *textLines
	notes *regexp.Regexp
	// ahead is a row that was read to see whether another was the last.
	ahead      *Row
	lastFilled int
	totals     totalRows
}

// Rows reads the file as a table, from its start.
func (f *File) Rows(options Options) (r *RowReader, err error) {
	asStored := f.stored != nil
	c, err := f.content()
	if err != nil {
		return nil, err
	}
	if c.magic == zipMagic || c.magic == parquetMagic {
		var whole *io.SectionReader
		if whole, err = f.seekable(c, asStored && !c.gzipped); err != nil {
			return nil, err
		} else if options.Sheet = cmp.Or(f.sheet, options.Sheet); c.magic == zipMagic {
			r, err = workbookRows(whole, options)
		} else {
			r, err = parquetRows(whole, options)
		}
		if err != nil {
			return nil, err
		}
		r.Separator, r.width = cmp.Or(options.Separator, ';'), len(r.header)
		r.HeaderText = joinCells(r.header, r.Separator)
	} else if r, err = f.textRows(c, options); err != nil {
		return nil, err
	}
	r.file = f
	r.hideNotes()
	return r, nil
}

// Header names the columns.
func (r *RowReader) Header() Header { return r.header }

// Next is the next row, or [io.EOF]. Empty rows and totals are skipped, and so is
// the header where files joined end to end repeat it.
func (r *RowReader) Next() (Row, error) {
	for {
		row, err := r.filledRow()
		if errors.Is(err, io.EOF) && r.file.stored != nil {
			r.file.doneBytes.Store(r.file.stored.Size())
		}
		if err != nil || row.Fault != nil {
			return row, err
		}
		if isTotal, err := r.isTotal(&row); err != nil {
			return row, err
		} else if isTotal {
			r.totals.add(row.Line)
			continue
		}
		if len(row.Cells) != r.width {
			row.Cells, row.Fault = nil, fmt.Errorf("the row should have %d cells, but has %d", r.width, len(row.Cells))
			return row, nil
		}
		// In a single column, a value may well equal the name.
		if row.Cells = row.Cells[:len(r.header)]; len(r.header) == 1 || !slices.Equal(row.Cells, r.header) {
			return row, nil
		}
	}
}

func (r *RowReader) filledRow() (row Row, err error) {
	if r.ahead != nil {
		row, r.ahead = *r.ahead, nil
		return row, nil
	}
	for {
		row, err = r.source.next()
		if row.Origin = cmp.Or(row.Origin, row.Line); r.notes != nil {
			r.stripNotes(&row)
		}
		if err != nil || row.Fault != nil || slices.ContainsFunc(row.Cells, func(cell string) bool { return cell != "" }) {
			return row, err
		}
	}
}

// Text is a row as its file has it, or else as CSV.
func (r *RowReader) Text(row Row) string {
	if row.Raw != "" {
		return row.Raw
	}
	return joinCells(row.Cells, r.Separator)
}

func joinCells(cells []string, separator byte) string {
	var text strings.Builder
	for i, cell := range cells {
		if i > 0 {
			text.WriteByte(separator)
		}
		if strings.ContainsAny(cell, "\"\r\n"+string(separator)) {
			cell = `"` + strings.ReplaceAll(cell, `"`, `""`) + `"`
		}
		text.WriteString(cell)
	}
	return text.String()
}

// Warnings are what the reader had to assume so far.
func (r *RowReader) Warnings() (warnings []string) {
	if r.lines != nil && r.lines.legacyLine > 0 {
		warnings = append(warnings, fmt.Sprintf("line %d is not UTF-8, so the file is read as Windows-1252; set encoding to confirm or change this", r.lines.legacyLine))
	}
	if r.totals.count > 0 {
		warnings = append(warnings, r.totals.String())
	}
	return warnings
}

// Plain gives a table as text: as it is if it is text already, and else as CSV of at most limitBytes, each row on its line.
func Plain(content []byte, options Options, limitBytes int) ([]byte, error) {
	if start := string(content[:min(len(content), magicBytes)]); start != zipMagic && start != parquetMagic && !strings.HasPrefix(start, gzipMagic) {
		return content, nil
	}
	file := FromBytes("", content)
	defer file.Close()
	rows, err := file.Rows(options)
	if err != nil {
		return nil, err
	}
	text := []byte(joinCells(rows.header, ';'))
	for line := 1; len(text) <= limitBytes; {
		row, err := rows.Next()
		if errors.Is(err, io.EOF) {
			return text, nil
		} else if err = cmp.Or(err, row.Fault); err != nil {
			return nil, fmt.Errorf("after line %d: %w", line, err)
		}
		gap := max(row.Line-line, 1)
		text, line = append(text, strings.Repeat("\n", gap)+joinCells(row.Cells, ';')...), line+gap
	}
	return nil, fmt.Errorf("it unpacks to more than the limit of %d MiB", limitBytes>>20)
}
