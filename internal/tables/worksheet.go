package tables

import (
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// sheetSource streams the rows of one sheet.
type sheetSource struct {
	book    *workbook
	decoder *xml.Decoder
	mark    DecimalMark
	// sampled are the rows under the header that were read to find it.
	sampled []Row
	// width is 0 until the header is known.
	width, line int
	cells       []string
	ended       bool
}

// rows is nil for a sheet with nothing in it.
func (w *workbook) rows(sheet sheetEntry, options Options) (*RowReader, error) {
	part := w.part(sheet.Part)
	if part == nil {
		return nil, damagedWorkbook(errors.New("the sheet is missing"))
	}
	content, err := part.Open()
	if err != nil {
		return nil, damagedWorkbook(err)
	}
	s := &sheetSource{book: w, decoder: xml.NewDecoder(content), mark: options.Decimal}
	var sample []Row
	for len(sample) < sampleLines {
		row, err := s.next()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
		if filledCells(row.Cells) > 0 {
			row.Cells = slices.Clone(row.Cells)
			sample = append(sample, row)
		}
	}
	if len(sample) == 0 {
		return nil, nil
	}
	at, _ := findHeader(sample, options.Columns)
	header := Header(sample[at].Cells)
	s.sampled, s.width = sample[at+1:], len(header)
	return &RowReader{Layout: Layout{Format: "XLSX", Sheet: sheet.Name, HeaderLine: sample[at].Line}, header: header, source: s}, nil
}

func (s *sheetSource) next() (row Row, err error) {
	if len(s.sampled) > 0 {
		row, s.sampled = s.sampled[0], s.sampled[1:]
	} else if row, err = s.read(); err != nil {
		return row, err
	}
	// A note to the right of the table is no part of it.
	if s.width > 0 {
		row.Cells = append(row.Cells, make([]string, max(s.width-len(row.Cells), 0))...)[:s.width]
	}
	return row, nil
}

// read gives a row up to its last filled cell.
func (s *sheetSource) read() (Row, error) {
	s.cells = s.cells[:0]
	for column := -1; ; {
		token, err := s.decoder.RawToken()
		switch t := token.(type) {
		case xml.StartElement:
			switch t.Name.Local {
			case "row":
				number, _ := strconv.Atoi(attribute(t, "r")) // it may be left out
				s.line = max(s.line+1, number)
			case "c":
				column, err = s.readCell(t, column+1)
			}
		case xml.EndElement:
			if t.Name.Local == "row" {
				return Row{Line: s.line, Cells: s.cells}, nil
			}
			s.ended = s.ended || t.Name.Local == "worksheet" || t.Name.Local == "chartsheet"
		}
		if errors.Is(err, io.EOF) && s.ended {
			return Row{}, io.EOF
		} else if err != nil {
			return Row{}, damagedWorkbook(fmt.Errorf("at row %d: %w", s.line, err))
		}
	}
}

// readCell gives the column that the cell was in.
func (s *sheetSource) readCell(start xml.StartElement, column int) (int, error) {
	if letters := strings.TrimRight(attribute(start, "r"), "0123456789"); letters != "" {
		column = -1
		for _, letter := range letters[:min(len(letters), 4)] {
			column = (column+1)*26 + int(letter-'A')
		}
	}
	text, err := valueText(s.decoder, "c")
	if column < 0 || column >= maxColumns {
		return 0, fmt.Errorf("a cell is beyond the limit of %d columns", maxColumns)
	} else if err != nil || text == "" {
		return column, err
	}
	switch attribute(start, "t") {
	case "s":
		index, err := strconv.Atoi(text)
		if err != nil || index < 0 || index >= len(s.book.strings) {
			return 0, fmt.Errorf("there is no text number %s", Quote(text))
		}
		text = s.book.strings[index]
	case "b":
		text = strconv.FormatBool(text == "1")
	case "", "n":
		style, _ := strconv.Atoi(attribute(start, "s")) // the first by default
		text = s.number(text, style)
	default:
		text = unescapeCell(text)
	}
	if text != "" {
		s.cells = append(s.cells, make([]string, max(column+1-len(s.cells), 0))...)
		s.cells[column] = text
	}
	return column, nil
}

func (s *sheetSource) number(text string, styleIndex int) string {
	number, err := strconv.ParseFloat(text, 64)
	if err != nil {
		return text
	}
	var style cellStyle
	if styleIndex >= 0 && styleIndex < len(s.book.styles) {
		style = s.book.styles[styleIndex]
	}
	const secondsPerDay, epochSerial, daysFrom1904, lastSerial = 86400, 25569, 1462, 2958466
	switch {
	case style.isDate && number >= 1 && number < lastSerial:
		if s.book.from1904 {
			number += daysFrom1904
		} else if number < 60 {
			number++ // spreadsheets count a 29 February 1900
		}
		return LocalTime(time.Unix(int64(math.Round((number-epochSerial)*secondsPerDay)), 0))
	case isDigits(text):
		return strings.Repeat("0", max(style.digits-len(text), 0)) + text
	case math.Abs(number) >= 1e15:
		// In this form, an identifier that has lost its last digits is recognised.
		return strconv.FormatFloat(number, 'E', -1, 64)
	}
	// A spreadsheet shows 15 digits; the rest is the noise of its sums.
	number, _ = strconv.ParseFloat(strconv.FormatFloat(number, 'e', 14, 64), 64)
	return floatCell(number, 64, s.mark)
}

func attribute(start xml.StartElement, name string) string {
	for _, a := range start.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

// valueText reads to the end of an element, and joins its values and runs of text, without formulas or phonetic hints.
func valueText(d *xml.Decoder, element string) (string, error) {
	var text []byte
	for inValue, inHint := false, false; len(text) <= MaxLineBytes; {
		token, err := d.RawToken()
		if errors.Is(err, io.EOF) {
			return "", io.ErrUnexpectedEOF
		} else if err != nil {
			return "", err
		}
		switch t := token.(type) {
		case xml.StartElement:
			inValue, inHint = t.Name.Local == "v" || t.Name.Local == "t", inHint || t.Name.Local == "rPh"
		case xml.CharData:
			if inValue && !inHint {
				text = append(text, t...)
			}
		case xml.EndElement:
			if inValue, inHint = false, inHint && t.Name.Local != "rPh"; t.Name.Local == element {
				return string(text), nil
			}
		}
	}
	return "", fmt.Errorf("a cell is longer than the limit of %d bytes", MaxLineBytes)
}

var escapedRune = regexp.MustCompile(`_x[0-9A-Fa-f]{4}_`)

// unescapeCell reads the _x000D_ with which a workbook writes what XML cannot hold.
func unescapeCell(text string) string {
	if strings.Contains(text, "_x") {
		text = escapedRune.ReplaceAllStringFunc(text, func(escape string) string {
			code, _ := strconv.ParseInt(escape[2:6], 16, 32) // the pattern has checked it
			return string(rune(code))
		})
	}
	return cleanCell(text)
}
