package tables

import (
	"fmt"
	"time"
)

// DecimalMark is the sign before the decimals of a number.
type DecimalMark string

// The decimal marks. The other one may separate thousands.
const (
	Point DecimalMark = "point"
	Comma DecimalMark = "comma"
)

// DateStyle says how to read dates that do not start with the year.
type DateStyle string

// The styles of date.
const (
	DayFirst   DateStyle = "day-first"
	MonthFirst DateStyle = "month-first"
	// Spreadsheet dates are numbers of days, 45292 being 1 January 2024.
	Spreadsheet DateStyle = "spreadsheet"
)

// Notation is how a column writes its values. The zero value reads every cell that
// has only one reading.
type Notation struct {
	Decimal DecimalMark
	Dates   DateStyle
	// Zone is that of times written without an offset; nil means UTC.
	Zone *time.Location
}

// The names of the settings, which are the same in every file and command.
const (
	decimalSetting = "decimal"
	datesSetting   = "dates"
)

// AmbiguousError is a cell with two readings.
type AmbiguousError struct {
	Cell string
	// Setting is "decimal" or "dates".
	Setting string
	// Choices are the setting's values, and Readings what each makes of the cell.
	Choices, Readings [2]string
	// DayNumber is a cell that is either a spreadsheet's date or no date at all. Unsettled, it spoils only its row.
	DayNumber bool
}

func (e *AmbiguousError) Error() string {
	if e.DayNumber {
		return fmt.Sprintf("%s is not a date; if it is a spreadsheet's day number, set dates to %s", Quote(e.Cell), Spreadsheet)
	}
	return fmt.Sprintf("%s is ambiguous: set %s to %s to read %s, or to %s to read %s",
		Quote(e.Cell), e.Setting, e.Choices[0], e.Readings[0], e.Choices[1], e.Readings[1])
}
