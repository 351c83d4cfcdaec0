package stories

import (
	"slices"
	"time"
)

// drawDates starts from the days around a leap day and some anniversaries, and
// adds a few of the story's own.
func (g *generator) drawDates() {
	g.dates = []string{
		"2023-01-01", "2023-03-01", "2023-07-15", "2024-01-01", "2024-02-28", "2024-02-29", "2024-03-01",
		"2024-07-15", "2024-12-31", "2025-01-01", "2025-02-28", "2025-03-01", "2026-01-01",
	}
	for range 4 {
		g.dates = append(g.dates, shift("2023-01-01", 0, g.rand.IntN(1300)))
	}
	slices.Sort(g.dates)
}

func (g *generator) date() string { return pick(g, g.dates...) }

// dateFrom is usually in the eighteen months from start, where it has an
// effect, and otherwise anywhere, before start too.
func (g *generator) dateFrom(start string) string {
	first, _ := slices.BinarySearch(g.dates, start)
	end, _ := slices.BinarySearch(g.dates, shift(start, 1, 183))
	if first == end || g.chance(15) {
		return g.date()
	}
	return pick(g, g.dates[first:end]...)
}

// shift lets 29 February overflow into March, which makes a renewal a day late.
func shift(date string, years, days int) string {
	return midnight(date).AddDate(years, 0, days).Format(time.DateOnly)
}

func midnight(date string) time.Time { return must(time.Parse(time.DateOnly, date)) }

// recordedAt is unrelated to the event's date, so backdating is the norm.
func (g *generator) recordedAt() time.Time {
	day := midnight(pick(g, "2023-01-01", "2024-02-29", "2024-02-29", "2025-06-30"))
	return day.Add(pick(g, 9*time.Hour, 9*time.Hour, 9*time.Hour+250*time.Millisecond, 23*time.Hour+30*time.Minute))
}

// timestamp sometimes uses a zone where the text sorts, or is dated, differently.
func (g *generator) timestamp(t time.Time) string {
	hours := pick(g, 0, 0, 0, 2, -10)
	return t.In(time.FixedZone("", hours*60*60)).Format(time.RFC3339Nano)
}
