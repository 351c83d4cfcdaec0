package development

import (
	"fmt"
	"time"

	"github.com/vigie-pricing/vigie/schemas"
)

// Calendar cuts time into periods of some months, the last of which ends with
// the day AsOf. A last period cut short would make a diagonal unlike the others,
// and every factor too low.
type Calendar struct {
	AsOf   schemas.Date
	Months int
}

// Start is the first day of a period, counted back from the last, which is 0.
func (c Calendar) Start(periodsBack int) schemas.Date {
	year, month, day := (c.AsOf + 1).Civil()
	first := time.Date(year, time.Month(month-c.Months*(periodsBack+1)), 1, 0, 0, 0, 0, time.UTC)
	return min(schemas.DateOf(first)+schemas.Date(day-1), schemas.DateOf(first.AddDate(0, 1, 0)))
}

// Name is 2024, 2024-Q1 or 2024-03 for such a period, and the first day of any other.
func (c Calendar) Name(periodsBack int) string {
	year, month, _ := c.Start(periodsBack).Civil()
	switch _, _, day := (c.AsOf + 1).Civil(); {
	case day != 1 || (month-1)%c.Months != 0:
		return c.Start(periodsBack).String()
	case c.Months == 12:
		return fmt.Sprint(year)
	case c.Months == 3:
		return fmt.Sprintf("%d-Q%d", year, (month+2)/3)
	}
	return fmt.Sprintf("%d-%02d", year, month)
}
