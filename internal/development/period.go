package development

import (
	"fmt"
	"regexp"
	"strconv"
	"time"
)

// period is an origin or a dev as a file writes it: a plain number, or else a
// month of the calendar, counted from the year 0.
type period struct {
	value int
	dated bool
	// monthEnd is a date that may be the last of its month.
	monthEnd bool
}

var (
	monthForm   = regexp.MustCompile(`^((?:19|2[0-2])\d\d)(?:[-/M](0?[1-9]|1[0-2])|(0[1-9]|1[0-2]))$`)
	quarterForm = regexp.MustCompile(`(?i)^(\d{4})[- ]?[QT]([1-4])$`)
)

func parsePeriod(text string) (period, error) {
	number := func(digits string) int {
		n, _ := strconv.Atoi(digits) // the forms match only digits
		return n
	}
	if m := monthForm.FindStringSubmatch(text); m != nil {
		return period{12*number(m[1]) + number(m[2]+m[3]) - 1, true, false}, nil
	}
	if m := quarterForm.FindStringSubmatch(text); m != nil {
		return period{12*number(m[1]) + 3*(number(m[2])-1), true, false}, nil
	}
	if day, err := time.Parse(time.DateOnly, text); err == nil {
		return period{12*day.Year() + int(day.Month()) - 1, true, day.Day() >= 28}, nil
	}
	if n, err := strconv.ParseUint(text, 10, 20); err == nil {
		return period{value: int(n)}, nil
	}
	return period{}, fmt.Errorf("%.40q is not a whole number, a quarter (2024-Q1), a month (2024-03) or a date", text)
}

// position orders origins. Months that start on 31 October, 1 December and 31
// December are one apart.
func (p period) position() int {
	if p.monthEnd {
		return p.value + 1
	}
	return p.value
}

func (p period) isYear() bool { return !p.dated && p.value >= 1900 && p.value < 2300 }

// age is a dev as a lag. One that is a year or a date counts from its origin, in
// years if both are years and else in months.
func (p period) age(origin period) int {
	switch {
	case p.isYear() && origin.isYear(), p.dated && origin.dated:
		return p.value - origin.value
	case p.dated && origin.isYear():
		return p.value - 12*origin.value + 1
	case p.isYear() && origin.dated:
		return 12*(p.value+1) - origin.value
	}
	return p.value
}
