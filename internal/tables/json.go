package tables

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/go-faster/jx"

	"github.com/vigie-pricing/vigie/schemas"
)

// Limits on a nested record.
const (
	MaxNesting   = 32
	maxPathBytes = 1024
)

// ErrNesting is that of a record nested beyond [MaxNesting].
var ErrNesting = fmt.Errorf("the record is nested deeper than the limit of %d levels", MaxNesting)

// Flatten gives each value of a JSON object as a cell. Nested values are named as in vehicle.plate and covers.0.premium.
func Flatten(object []byte, mark DecimalMark, visit func(name, cell string)) error {
	d := jx.DecodeBytes(object)
	switch {
	case !utf8.Valid(object):
		return errors.New("the record is not valid UTF-8")
	case d.Next() != jx.Object:
		return errors.New("the record is not a JSON object")
	}
	f := flattener{mark: mark, visit: visit}
	err := f.value(d, "", 0)
	if f.refusal != nil {
		return f.refusal
	} else if err != nil || d.Skip() != io.EOF { //nolint:errorlint // a wrapped EOF is a cut-off second value
		// The standard library says it more clearly.
		return fmt.Errorf("not valid JSON: %w", cmp.Or(json.Unmarshal(object, new(json.RawMessage)), err, errors.New("text follows the object")))
	}
	return nil
}

type flattener struct {
	mark    DecimalMark
	visit   func(name, cell string)
	count   int
	refusal error
}

func (f *flattener) value(d *jx.Decoder, path string, depth int) (err error) {
	switch f.count++; {
	case depth > MaxNesting:
		f.refusal = ErrNesting
	case f.count > maxColumns:
		f.refusal = fmt.Errorf("the record has more than the limit of %d values", maxColumns)
	case len(path) > maxPathBytes:
		f.refusal = fmt.Errorf("the name %s is longer than the limit of %d bytes", Quote(path), maxPathBytes)
	}
	if f.refusal != nil {
		return f.refusal
	}
	cell, members := "", 0
	member := func(d *jx.Decoder, name string) error {
		if members++; depth > 0 {
			name = path + "." + name
		}
		return f.value(d, name, depth+1)
	}
	switch d.Next() {
	case jx.Object:
		err = d.Obj(member)
	case jx.Array:
		err = d.Arr(func(d *jx.Decoder) error { return member(d, strconv.Itoa(members)) })
	case jx.String:
		cell, err = d.Str()
		cell = cleanCell(cell)
	case jx.Null:
		err = d.Null()
	default:
		var raw jx.Raw
		raw, err = d.Raw()
		if cell = strings.TrimSpace(string(raw)); !isPlainInteger(cell) {
			if number, ok := schemas.NumberText(cell); ok {
				cell = numberCell(number, f.mark)
			}
		}
	}
	if err == nil && members == 0 && depth > 0 {
		f.visit(path, cell)
	}
	return err
}

func startsAsJSON(text *bufio.Reader) (bool, error) {
	const tellingBytes = 256
	start, err := text.Peek(tellingBytes)
	if err != nil && !errors.Is(err, io.EOF) {
		return false, err
	}
	start = bytes.TrimLeft(start, utf8Mark+" \t\r\n")
	first, _, _ := bytes.Cut(start, []byte("\n"))
	first = bytes.Join(bytes.Fields(first), nil)
	if string(first) == "{" || string(first) == "[" || bytes.HasPrefix(first, []byte("[{")) {
		return false, errors.New("the file is one JSON document; rows go one to a line, which `jq -c '.[]'` gives of a list")
	}
	return bytes.HasPrefix(first, []byte(`{"`)) || bytes.HasPrefix(start, []byte(RejectNote)), nil
}

// jsonSource has a column for every name that any line has.
type jsonSource struct {
	lines  *LineReader
	mark   DecimalMark
	places map[string]int
	cells  []string
	// setOn is the line on which each cell was last set.
	setOn []int
}

func (f *File) jsonRows(text io.Reader, options Options) (*RowReader, error) {
	if f.stored == nil {
		if err := f.replace(context.Background(), text); err != nil {
			return nil, err
		}
	}
	if f.jsonColumns == nil {
		if err := f.findJSONColumns(); err != nil {
			return nil, err
		}
	}
	lines, err := f.Lines()
	s := &jsonSource{lines: lines, mark: options.Decimal, places: map[string]int{}, cells: make([]string, len(f.jsonColumns)), setOn: make([]int, len(f.jsonColumns))}
	for i, name := range f.jsonColumns {
		s.places[name] = i
	}
	return &RowReader{Layout: Layout{Format: "JSON Lines"}, header: f.jsonColumns, width: len(s.cells), source: s}, err
}

func (f *File) findJSONColumns() error {
	columns, known := Header{}, map[string]bool{}
	lines, err := f.Lines()
	for err == nil {
		var line Line
		if line, err = lines.Next(); err == nil {
			// A bad line is reported when its turn comes.
			_ = Flatten(line.Text, "", func(name, _ string) {
				if !known[name] {
					known[name], columns = true, append(columns, name)
				}
			})
		}
		if len(columns) > maxColumns {
			return fmt.Errorf("the lines have more than the limit of %d different names", maxColumns)
		}
	}
	if f.jsonColumns = columns; errors.Is(err, io.EOF) {
		return nil
	}
	return err
}

func (s *jsonSource) next() (Row, error) {
	line, err := s.lines.Next()
	if err != nil {
		return Row{}, err
	}
	row := Row{Line: line.Number, Origin: line.Origin, Raw: string(line.Text), Truncated: line.Truncated}
	clear(s.cells)
	err = Flatten(line.Text, s.mark, func(name, cell string) {
		at := s.places[name]
		if s.setOn[at] == row.Line {
			row.Fault = fmt.Errorf("%s appears twice", Quote(name))
		}
		s.cells[at], s.setOn[at] = cell, row.Line
	})
	if row.Fault = cmp.Or(err, row.Fault); line.Truncated {
		row.Fault = errLongRow
	} else if row.Fault == nil {
		row.Cells = s.cells
	}
	return row, nil
}
