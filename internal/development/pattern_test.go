package development

import (
	"testing"

	"github.com/vigie-pricing/vigie/schemas"
)

func TestPatternFollowsReleasedReserves(t *testing.T) {
	// Each day's claims show 40, 120 and at last 100, and the book doubles every day.
	var m Movements
	for age, size := range []int64{16, 8, 4, 2, 1} {
		for day, change := range []int64{40, 80, 0, -20}[:min(age+1, 4)] {
			m.AddChange(day, change*size*1e9)
			m.AddStanding(age, change*size*1e9)
		}
	}
	pattern := m.Pattern(100)
	for day, want := range []float64{0, 0.4, 1.2, 1.2, 1, 1} {
		near(t, "share", pattern.Share(day-1), want, 1e-6)
	}
}

func TestCalendarEndsOnItsLastDay(t *testing.T) {
	for want, c := range map[string]Calendar{
		"2023": {schemas.NewDate(2024, 12, 31), 12}, "2023-Q4": {schemas.NewDate(2024, 3, 31), 3}, "2024-01": {schemas.NewDate(2024, 2, 29), 1},
		"2022-07-01": {schemas.NewDate(2024, 6, 30), 12}, "2024-03-01": {schemas.NewDate(2024, 4, 29), 1},
	} {
		if got := c.Name(1); got != want || c.Start(-1) != c.AsOf+1 {
			t.Errorf("%v: the last period but one is %s, want %s; the next starts on %s", c, got, want, c.Start(-1))
		}
	}
}
