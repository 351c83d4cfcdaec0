package drift

import "github.com/vigie-pricing/vigie/schemas"

// History is kept by fortnight, counted from the detector's first day.
const (
	daysPerYear       = 365.25
	fortnightDays     = 14
	fortnightsPerYear = 26
	// keptFortnights is a year and a half: enough to look a season back.
	keptFortnights = 39
)

// calendar is the detector's clock. Today is the day being evaluated, and
// between windows the next one.
type calendar struct{ First, Today schemas.Date }

func (c calendar) elapsedDays() int { return int(c.Today - c.First) }

// fortnight is the number of the one under way.
func (c calendar) fortnight() int { return c.elapsedDays() / fortnightDays }

func (c calendar) oldestFortnight() int { return max(c.fortnight()-keptFortnights+1, 0) }

func (c calendar) endsFortnight() bool { return c.elapsedDays()%fortnightDays == fortnightDays-1 }

func (c calendar) firstDay(fortnight int) schemas.Date {
	return c.First + schemas.Date(fortnight*fortnightDays)
}

// lastDay is today for the fortnight under way.
func (c calendar) lastDay(fortnight int) schemas.Date { return min(c.firstDay(fortnight+1)-1, c.Today) }

// ring holds a value for each kept fortnight. It takes no memory until written.
type ring[T any] []T

func (r *ring[T]) at(fortnight int) *T {
	if *r == nil {
		*r = make([]T, keptFortnights)
	}
	return &(*r)[fortnight%keptFortnights]
}

func (r ring[T]) get(fortnight int) (value T) {
	if r != nil {
		value = r[fortnight%keptFortnights]
	}
	return value
}

// recycle empties the place of a fortnight that is about to start.
func (r ring[T]) recycle(fortnight int) {
	if r != nil {
		clear(r[fortnight%keptFortnights:][:1])
	}
}
