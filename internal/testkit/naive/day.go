package naive

import "time"

// day counts days from 1 January 1970.
type day int

const secondsPerDay = 24 * 60 * 60

func parseDay(text string) (day, error) {
	t, err := time.Parse(time.DateOnly, text)
	return dayOf(t), err
}

// dayOf is the UTC date of t.
func dayOf(t time.Time) day {
	return day(t.Truncate(24*time.Hour).Unix() / secondsPerDay)
}

func (d day) time() time.Time { return time.Unix(int64(d)*secondsPerDay, 0).UTC() }

func (d day) year() string { return d.time().Format("2006") }

func (d day) month() string { return d.time().Format("2006-01") }

// anniversary is one calendar year on; 29 February gives 28 February.
func (d day) anniversary() day {
	year, month, date := d.time().Date()
	if month == time.February && date == 29 {
		date = 28
	}
	return dayOf(time.Date(year+1, month, date, 0, 0, 0, 0, time.UTC))
}

// wholeYears is the age on to of something dated from, and at least 0.
func wholeYears(from, to day) int {
	years := to.time().Year() - from.time().Year()
	if to.time().Format("01-02") < from.time().Format("01-02") {
		years--
	}
	return max(years, 0)
}
