package tables

import (
	"fmt"

	"github.com/vigie-pricing/vigie/schemas"
)

// Survey lets the cells of one column settle its notation: 25/04/2024 shows how
// to read 03/04/2024, and 12,5 how to read 1,234. The zero value is ready.
type Survey struct {
	point, comma, dayFirst, monthFirst witness
	// written is a date that is no day number. recent is a day number that can only be a spreadsheet's:
	// it is of 1990 to 2099 there, and would be after 2049 in SAS or Unix.
	written, recent witness
}

// witness is the first cell that fits one choice and not the other.
type witness struct {
	line int
	cell string
}

// AddNumber takes note of a cell that should be a number.
func (s *Survey) AddNumber(cell string, line int) {
	if !isPlainInteger(cell) {
		_, pointFits := readNumber(cell, Point)
		_, commaFits := readNumber(cell, Comma)
		s.point.note(pointFits && !commaFits, cell, line)
		s.comma.note(commaFits && !pointFits, cell, line)
	}
}

// AddDate takes note of a cell that should be a date or a time.
func (s *Survey) AddDate(cell string, line int) {
	_, dayErr := Notation{Dates: DayFirst}.Date(cell)
	_, monthErr := Notation{Dates: MonthFirst}.Date(cell)
	s.dayFirst.note(dayErr == nil && monthErr != nil, cell, line)
	s.monthFirst.note(monthErr == nil && dayErr != nil, cell, line)
	s.written.note(dayErr == nil || monthErr == nil, cell, line)
	if s.written.cell == "" && s.recent.cell == "" {
		day, _, isNumber := serialTime(cell)
		s.recent.note(isNumber && schemas.NewDate(1990, 1, 1) <= day && day < schemas.NewDate(2100, 1, 1), cell, line)
	}
}

func (w *witness) note(telling bool, cell string, line int) {
	if telling && w.cell == "" {
		*w = witness{line: line, cell: cell}
	}
}

// Settle adds to a notation the setting that an ambiguous cell lacks, and says on
// what grounds. It reports false if no cell tells, or if two disagree.
func (s *Survey) Settle(n Notation, doubt *AmbiguousError) (settled Notation, grounds string, ok bool) {
	if doubt.DayNumber {
		if s.written.cell != "" || s.recent.cell == "" {
			return n, "", false
		}
		n.Dates = Spreadsheet
		day, _ := n.Date(s.recent.cell) // it was read before
		return n, fmt.Sprintf("the dates are read as a spreadsheet's day numbers, so that %s on line %d is %s; set dates to %s to confirm this",
			Quote(s.recent.cell), s.recent.line, day, Spreadsheet), true
	}
	witnesses := [2]witness{s.point, s.comma}
	if doubt.Setting == datesSetting {
		if n.Dates == Spreadsheet {
			return n, "", false // an order would undo the reading of day numbers
		}
		witnesses = [2]witness{s.dayFirst, s.monthFirst}
	}
	if (witnesses[0].cell == "") == (witnesses[1].cell == "") {
		return n, "", false
	}
	chosen := 0
	if witnesses[0].cell == "" {
		chosen = 1
	}
	choice, w := doubt.Choices[chosen], witnesses[chosen]
	if doubt.Setting == datesSetting {
		n.Dates = DateStyle(choice)
	} else {
		n.Decimal = DecimalMark(choice)
	}
	return n, fmt.Sprintf("%s is read as %s, going by %s on line %d; set %s to %s to confirm this",
		Quote(doubt.Cell), doubt.Readings[chosen], Quote(w.cell), w.line, doubt.Setting, choice), true
}
