package sheet

import (
	"errors"
	"fmt"
	"io"
	"strconv"
	"time"
	"unicode/utf8"

	"github.com/xuri/excelize/v2"
)

// formats are by kind. That of a date follows the reader's own settings.
var formats = [...]excelize.Style{Text: {NumFmt: 49}, Number: {}, Money: {NumFmt: 4}, Ratio: {NumFmt: 10}, Date: {NumFmt: 14}}

// WriteXLSX writes a workbook of one sheet.
func (s *Sheet) WriteXLSX(w io.Writer) (err error) {
	if len(s.Rows) >= excelize.TotalRows {
		return fmt.Errorf("%d rows are more than a workbook holds; ask for fewer, or for CSV", len(s.Rows))
	}
	book := excelize.NewFile()
	defer func() { err = errors.Join(err, book.Close()) }()
	var styles [len(formats)]int
	for kind := range formats {
		if styles[kind], err = book.NewStyle(new(formats[kind])); err != nil {
			return err
		}
	}
	bold, err := book.NewStyle(&excelize.Style{NumFmt: formats[Text].NumFmt, Font: &excelize.Font{Bold: true}})
	if err != nil {
		return err
	}
	out, err := book.NewStreamWriter(book.GetSheetName(0))
	if err != nil {
		return err
	}
	rows := s.all()
	err = out.SetPanes(&excelize.Panes{Freeze: true, YSplit: 1, TopLeftCell: "A2", ActivePane: "bottomLeft"})
	for i := 0; err == nil && i < len(s.Header); i++ {
		err = out.SetColWidth(i+1, i+1, width(rows, i))
	}
	for n := 0; err == nil && n < len(rows); n++ {
		cells := make([]any, len(rows[n]))
		for i, cell := range rows[n] {
			if n == 0 {
				cells[i] = excelize.Cell{StyleID: bold, Value: cell.Text}
			} else if cell.Text != "" {
				cells[i] = excelize.Cell{StyleID: styles[cell.Kind], Value: cell.value()}
			}
		}
		err = out.SetRow(fmt.Sprint("A", n+1), cells)
	}
	if err = errors.Join(err, out.Flush()); err != nil {
		return err
	}
	return book.Write(w)
}

func width(rows [][]Cell, column int) float64 {
	const narrowest, widest, sampled = 14, 60, 200
	longest := narrowest
	for _, row := range rows[:min(len(rows), sampled)] {
		if column < len(row) && row[column].Kind == Text {
			longest = max(longest, utf8.RuneCountInString(row[column].Text))
		}
	}
	return float64(min(longest, widest) + 2)
}

func (c Cell) value() any {
	if day, err := time.Parse(time.DateOnly, c.Text); c.Kind == Date && err == nil {
		return day
	} else if number, err := strconv.ParseFloat(c.Text, 64); c.Kind != Text && err == nil {
		return number
	}
	return c.Text
}
