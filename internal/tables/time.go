package tables

import (
	"cmp"
	"fmt"
	"strings"
	"time"

	"github.com/vigie-pricing/vigie/schemas"
)

// clockLayouts are tried in turn. Those with seconds also take their decimals.
var clockLayouts = []struct {
	layout    string
	hasOffset bool
}{
	{"15:04:05Z07:00", true}, {"15:04:05", false}, {"15:04", false},
	{"15:04:05Z0700", true}, {"15:04:05Z07", true}, {"15:04Z07:00", true}, {"15:04:05UTC", true},
	{"3:04:05PM", false}, {"3:04PM", false},
}

// Instant reads a date, with a time of day or else at midnight.
func (n Notation) Instant(cell string) (schemas.Instant, error) {
	t, err := n.time(cell)
	if err != nil {
		return 0, err
	}
	const firstInstantYear, lastInstantYear = 1900, 2261 // as in schemas.ParseInstant
	if year := t.UTC().Year(); year < firstInstantYear || year > lastInstantYear {
		return 0, fmt.Errorf("%s is outside the years %d to %d", Quote(cell), firstInstantYear, lastInstantYear)
	}
	return schemas.InstantOf(t), nil
}

func (n Notation) time(cell string) (time.Time, error) {
	dayText, clockText := cutClock(cell)
	date, err := n.day(dayText)
	if err != nil {
		return time.Time{}, err
	}
	year, month, day := date.Civil()
	zone := cmp.Or(n.Zone, time.UTC)
	if clockText == "" {
		var sinceMidnight time.Duration
		if n.Dates == Spreadsheet {
			_, sinceMidnight, _ = serialTime(dayText)
		}
		return time.Date(year, time.Month(month), day, 0, 0, int(sinceMidnight/time.Second), 0, zone), nil
	}
	clockText = strings.ToUpper(strings.Join(strings.Fields(clockText), ""))
	for _, form := range clockLayouts {
		if clock, err := time.ParseInLocation(form.layout, clockText, time.UTC); err == nil {
			if form.hasOffset {
				zone = clock.Location()
			}
			return time.Date(year, time.Month(month), day, clock.Hour(), clock.Minute(), clock.Second(), clock.Nanosecond(), zone), nil
		}
	}
	return time.Time{}, fmt.Errorf("%s does not end with a time of day such as 08:30:00 or 08:30:00+02:00", Quote(cell))
}

// cutClock parts a date from the time of day after it.
func cutClock(cell string) (day, clock string) {
	colon := strings.IndexByte(cell, ':')
	if colon < 0 {
		return cell, ""
	}
	// SAS puts a colon between the two: 31DEC2024:08:30:00.
	if colon > yearDigits && isDigits(cell[colon-yearDigits:colon]) {
		return cell[:colon], cmp.Or(cell[colon+1:], ":")
	}
	gap := strings.LastIndexAny(cell[:colon], "Tt ")
	if gap < 0 {
		return cell, ""
	}
	return strings.TrimSpace(cell[:gap]), cell[gap+1:]
}
