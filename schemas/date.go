package schemas

import (
	"fmt"
	"time"
)

// Date is a calendar day, counted so that 0001-01-01 is 1. Zero means no date.
// The difference of two dates is a number of days.
type Date int32

// The days that Vigie keeps, which are those of ClickHouse's Date32. A term may
// expire after LastDate (sources write 9999-12-31); its cover is cut there.
const (
	FirstDate Date = 693596 // 1900-01-01
	LastDate  Date = 839692 // 2299-12-31
)

// lastExpiry is 9999-12-31, the last day that YYYY-MM-DD can write.
const lastExpiry Date = 3652059

const unixEpoch Date = 719163 // 1970-01-01

const (
	secondsPerDay  = 86400
	daysPerEra     = 146097 // 400 Gregorian years
	marchToNewYear = 306    // days from 1 March to 1 January
)

// NewDate is the given day, which must exist.
func NewDate(year, month, day int) Date {
	// Years counted from March put the leap day last.
	if month < 3 {
		year, month = year-1, month+12
	}
	return Date(365*year + year/4 - year/100 + year/400 + (153*(month-3)+2)/5 + day - marchToNewYear)
}

// DateOf is the UTC date of t.
func DateOf(t time.Time) Date {
	year, month, day := t.UTC().Date()
	return NewDate(year, int(month), day)
}

// ParseDate reads YYYY-MM-DD.
func ParseDate(text string) (Date, error) {
	if len(text) == len(time.DateOnly) && text[4] == '-' && text[7] == '-' {
		year, month, day := digits(text[:4]), digits(text[5:7]), digits(text[8:])
		if year >= 1 && month >= 1 && month <= 12 && day >= 1 && day <= daysInMonth(year, month) {
			return NewDate(year, month, day), nil
		}
	}
	return 0, fmt.Errorf("%s is not a date: write an existing day as YYYY-MM-DD", quote(text))
}

// digits is the value of a short run of digits, or -1.
func digits(text string) int {
	n := 0
	for i := range len(text) {
		if text[i] < '0' || text[i] > '9' {
			return -1
		}
		n = n*10 + int(text[i]-'0')
	}
	return n
}

func daysInMonth(year, month int) int {
	if month == 2 && year%4 == 0 && (year%100 != 0 || year%400 == 0) {
		return 29
	}
	return [...]int{31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31}[month-1]
}

// Civil is the year, month and day of d.
func (d Date) Civil() (year, month, day int) {
	days := int(d) + marchToNewYear - 1
	era, ofEra := days/daysPerEra, days%daysPerEra
	year = (ofEra - ofEra/1460 + ofEra/36524 - ofEra/(daysPerEra-1)) / 365
	ofYear := ofEra - (365*year + year/4 - year/100)
	month = (5*ofYear + 2) / 153
	day = ofYear - (153*month+2)/5 + 1
	year, month = year+400*era, month+3
	if month > 12 {
		year, month = year+1, month-12
	}
	return year, month, day
}

// AddYears is the same day n calendar years on; 29 February gives 28 February
// in a common year.
func (d Date) AddYears(n int) Date {
	year, month, day := d.Civil()
	return NewDate(year+n, month, min(day, daysInMonth(year+n, month)))
}

// YearsSince is the whole years from an earlier day to d, and at least 0.
func (d Date) YearsSince(earlier Date) int {
	year, month, day := d.Civil()
	fromYear, fromMonth, fromDay := earlier.Civil()
	if month < fromMonth || month == fromMonth && day < fromDay {
		year--
	}
	return max(year-fromYear, 0)
}

// Time is midnight UTC at the start of d.
func (d Date) Time() time.Time {
	return time.Unix(int64(d-unixEpoch)*secondsPerDay, 0).UTC()
}

// String is YYYY-MM-DD, or empty for no date.
func (d Date) String() string {
	if d == 0 {
		return ""
	}
	return d.Time().Format(time.DateOnly)
}

// MarshalText writes YYYY-MM-DD.
func (d Date) MarshalText() ([]byte, error) { return []byte(d.String()), nil }

// UnmarshalText reads YYYY-MM-DD.
func (d *Date) UnmarshalText(text []byte) (err error) {
	*d, err = ParseDate(string(text))
	return err
}

// Period is the days from From up to, but without, To.
type Period struct {
	From Date `json:"from"`
	To   Date `json:"to"`
}

// Holds reports whether day is one of the period's days.
func (p Period) Holds(day Date) bool { return p.From <= day && day < p.To }

// Overlap is the days in both periods; it has Days() == 0 when there are none.
func (p Period) Overlap(q Period) Period {
	return Period{From: max(p.From, q.From), To: min(p.To, q.To)}
}

// YearDays is how many days of a term make one year of exposure: those from its
// start to the first anniversary.
func (p Period) YearDays() int { return int(p.From.AddYears(1) - p.From) }

// Days is the length of the period.
func (p Period) Days() int { return max(int(p.To-p.From), 0) }
