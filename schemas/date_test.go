package schemas_test

import (
	"testing"
	"time"

	"github.com/vigie-pricing/vigie/schemas"
)

func TestEveryDateAgreesWithPackageTime(t *testing.T) {
	ordinal := schemas.Date(1)
	for at := time.Date(1, 1, 1, 0, 0, 0, 0, time.UTC); at.Year() <= 9999; at, ordinal = at.Add(24*time.Hour), ordinal+1 {
		text := at.Format(time.DateOnly)
		parsed, err := schemas.ParseDate(text)
		year, month, day := ordinal.Civil()
		if err != nil || parsed != ordinal || schemas.DateOf(at) != ordinal || !ordinal.Time().Equal(at) || ordinal.String() != text ||
			year != at.Year() || month != int(at.Month()) || day != at.Day() {
			t.Fatalf("%s is day %d, but parses as %d (%v) and prints as %s or %d-%d-%d", text, ordinal, parsed, err, ordinal, year, month, day)
		}
	}
}

func TestParseDateRefusesWhatIsNoDay(t *testing.T) {
	for _, text := range []string{
		"", "0000-01-01", "1900-02-29", "2023-02-29", "2024-04-31", "2024-00-10", "2024-13-01", "2024-01-00",
		"2024-1-1", "2024/01/01", "+024-01-01", "2024-01-01T00:00:00Z", "2024-01- 1",
	} {
		if got, err := schemas.ParseDate(text); err == nil {
			t.Errorf("%q is read as %s", text, got)
		}
	}
}

func TestYears(t *testing.T) {
	for _, c := range []struct {
		from, anniversary string
		days              int
	}{
		{"2023-01-01", "2024-01-01", 365},
		{"2023-03-01", "2024-03-01", 366},
		{"2024-02-28", "2025-02-28", 366},
		{"2024-02-29", "2025-02-28", 365},
		{"2099-06-01", "2100-06-01", 365},
	} {
		if got, days := day(c.from).AddYears(1), (schemas.Period{From: day(c.from)}).YearDays(); got != day(c.anniversary) || days != c.days {
			t.Errorf("from %s: got %s after %d days, want %s after %d", c.from, got, days, c.anniversary, c.days)
		}
	}
	for on, want := range map[string]int{"2019-01-01": 0, "2021-02-28": 0, "2021-03-01": 1, "2024-02-28": 3, "2024-02-29": 4} {
		if got := day(on).YearsSince(day("2020-02-29")); got != want {
			t.Errorf("on %s: %d years since 2020-02-29, want %d", on, got, want)
		}
	}
}

func TestPeriodsAreHalfOpen(t *testing.T) {
	january := period("2024-01-01", "2024-02-01")
	if !january.Holds(january.From) || january.Holds(january.To) || january.Holds(january.From-1) {
		t.Error("January must hold its first day, and not those around it")
	}
	for other, want := range map[schemas.Period]int{
		period("2023-01-01", "2025-01-01"): 31,
		period("2024-01-31", "2024-03-01"): 1,
		period("2024-02-01", "2024-03-01"): 0,
		period("2024-06-01", "2024-07-01"): 0,
	} {
		if got := january.Overlap(other).Days(); got != want {
			t.Errorf("%v has %d days in January, want %d", other, got, want)
		}
	}
}
