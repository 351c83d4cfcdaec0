package tables

import (
	"fmt"
	"regexp"
	"strings"
	"time"

	"github.com/vigie-pricing/vigie/schemas"
)

const (
	yearDigits    = 4
	compactDigits = 8
	// firstYear tells 01022024 from a date in the year 102.
	firstYear = 1800
)

// Date reads a day. A time after it is dropped, once moved to the notation's zone
// if both that and its own offset are known.
func (n Notation) Date(cell string) (schemas.Date, error) {
	dayText, clock := cutClock(cell)
	if clock == "" {
		return n.day(dayText)
	}
	t, err := n.time(cell)
	if err != nil {
		return 0, err
	}
	if n.Zone != nil {
		t = t.In(n.Zone)
	}
	return schemas.NewDate(t.Year(), int(t.Month()), t.Day()), nil
}

// Year reads a year as its 1 January.
func (n Notation) Year(cell string) (schemas.Date, error) {
	if year, err := n.Number(cell); err == nil && len(year) == yearDigits && isDigits(year) {
		return schemas.NewDate(int(valueOf(year)), 1, 1), nil
	}
	return 0, fmt.Errorf("%s is not a year such as 2024", Quote(cell))
}

var monthPattern = regexp.MustCompile(`^(\d{4})[-/]?(\d\d)$|^(\d\d?)[-/.](\d{4})$`)

// Month reads a date, or a month such as 2024-01, 202401 or 01/2024 as its first day.
func (n Notation) Month(cell string) (schemas.Date, error) {
	if match := monthPattern.FindStringSubmatch(cell); match != nil {
		if day, ok := civil(match[1]+match[4], match[2]+match[3], "1"); ok {
			return day, nil
		}
	}
	return n.Date(cell)
}

func (n Notation) day(text string) (schemas.Date, error) {
	if n.Dates == Spreadsheet {
		if day, _, ok := serialTime(text); ok {
			return day, nil
		}
	}
	if len(text) == compactDigits && isDigits(text) {
		// No cell fits both forms: the century of DDMMYYYY is not a month.
		if day, ok := civil(text[:4], text[4:6], text[6:]); ok {
			return day, nil
		}
		return n.yearLast(text, text[:2], text[2:4], text[4:])
	}
	parts, ok := dateParts(text)
	if !ok {
		if _, _, serial := serialTime(text); serial && len(text) > yearDigits {
			return 0, &AmbiguousError{Cell: text, Setting: datesSetting, DayNumber: true}
		}
		return 0, notADate(text)
	}
	first, second, third := parts[0], parts[1], parts[2]
	var day schemas.Date
	switch {
	case len(first) == yearDigits && isDigits(first):
		day, ok = civil(first, monthNumber(second), third)
	case len(third) == 2 && isDigits(third):
		return 0, fmt.Errorf("%s does not say its century; write the year with four digits", Quote(text))
	case !isDigits(first):
		day, ok = civil(third, monthNumber(first), second)
	case !isDigits(second):
		day, ok = civil(third, monthNumber(second), first)
	default:
		return n.yearLast(text, first, second, third)
	}
	if !ok {
		return 0, notADate(text)
	}
	return day, nil
}

func (n Notation) yearLast(text, first, second, year string) (schemas.Date, error) {
	dayFirst, dayFits := civil(year, second, first)
	monthFirst, monthFits := civil(year, first, second)
	switch {
	case !dayFits && !monthFits:
		return 0, notADate(text)
	case n.Dates == DayFirst && !dayFits, n.Dates == MonthFirst && !monthFits:
		return 0, fmt.Errorf("%s is not a %s date", Quote(text), n.Dates)
	case n.Dates == MonthFirst, !dayFits:
		return monthFirst, nil
	case n.Dates == DayFirst, !monthFits, dayFirst == monthFirst:
		return dayFirst, nil
	}
	return 0, &AmbiguousError{
		Cell: text, Setting: datesSetting,
		Choices:  [2]string{string(DayFirst), string(MonthFirst)},
		Readings: [2]string{dayFirst.Time().Format("2 January 2006"), monthFirst.Time().Format("2 January 2006")},
	}
}

func notADate(text string) error {
	return fmt.Errorf("%s is not an existing date such as 2024-12-31", Quote(text))
}

// dateParts cuts a date into its three runs of digits or letters, so that
// 31/12/2024, "Dec 31, 2024" and 31DEC2024 all have three.
func dateParts(text string) (parts [3]string, ok bool) {
	const between = "-/., "
	for i := range parts {
		end := 0
		for end < len(text) && isDigit(text[end]) == isDigit(text[0]) && strings.IndexByte(between, text[end]) < 0 {
			end++
		}
		if end == 0 {
			return parts, false
		}
		parts[i], text = text[:end], strings.TrimLeft(text[end:], between)
	}
	return parts, text == ""
}

// civil is the day with these digits, if it exists.
func civil(year, month, day string) (schemas.Date, bool) {
	if len(year) != yearDigits || len(month) > 2 || len(day) > 2 || !isDigits(year) || !isDigits(month) || !isDigits(day) {
		return 0, false
	}
	y, m, d := int(valueOf(year)), int(valueOf(month)), int(valueOf(day))
	if y < firstYear || m < 1 || m > 12 {
		return 0, false
	}
	date := schemas.NewDate(y, m, d)
	_, sameMonth, sameDay := date.Civil()
	return date, sameMonth == m && sameDay == d
}

// monthNumbers has the English and French names of months and their abbreviations.
var monthNumbers = func() map[string]string {
	numbers := map[string]string{}
	for i, names := range []string{
		"january jan janvier janv", "february feb fevrier fevr fev", "march mar mars", "april apr avril avr",
		"may mai", "june jun juin", "july jul juillet juil", "august aug aout", "september sep sept septembre",
		"october oct octobre", "november nov novembre", "december dec decembre", //nolint:misspell // French
	} {
		for name := range strings.FieldsSeq(names) {
			numbers[name] = fmt.Sprint(i + 1)
		}
	}
	return numbers
}()

func monthNumber(month string) string {
	if isDigits(month) {
		return month
	}
	return monthNumbers[FoldName(month)]
}

var serialPattern = regexp.MustCompile(`^(\d{1,7})(?:[.,](\d{1,20}))?$`)

// serialTime reads a spreadsheet's day number, whose decimals are the time of day.
func serialTime(text string) (day schemas.Date, sinceMidnight time.Duration, ok bool) {
	// Spreadsheets count a 29 February 1900, so earlier numbers are off by one.
	const march1900, endOf9999 = 61, 2958465
	match := serialPattern.FindStringSubmatch(text)
	if match == nil {
		return 0, 0, false
	}
	days := valueOf(match[1])
	if days < march1900 || days > endOf9999 {
		return 0, 0, false
	}
	const billionthOfDay = 24 * time.Hour / 1e9
	sinceMidnight = time.Duration(valueOf((match[2] + "000000000")[:9])) * billionthOfDay
	return schemas.NewDate(1899, 12, 30) + schemas.Date(days), sinceMidnight.Round(time.Second), true
}
