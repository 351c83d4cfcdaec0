package tables

import (
	"errors"
	"strings"
)

// textRows reads delimited text, or hands over to JSON Lines.
func (f *File) textRows(c content, options Options) (*RowReader, error) {
	text, known, err := c.text(options.Encoding)
	if err != nil {
		return nil, err
	}
	if isJSON, err := startsAsJSON(text); err != nil {
		return nil, err
	} else if isJSON {
		return f.jsonRows(text, options)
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
		return nil, errors.New("the file is not text; save it as CSV, XLSX, Parquet or JSON Lines")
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
		Layout: Layout{Format: "text", Separator: found.separator, HeaderText: found.header.Raw, HeaderLine: found.header.Line},
		header: found.names(), width: found.width(), lines: lines,
		source: &splitter{lines: lines, separator: found.separator, width: found.width()},
	}, nil
}
