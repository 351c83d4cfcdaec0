package warehouse

import (
	"context"
	"fmt"
	"math"
	"math/big"
	"time"

	"github.com/ClickHouse/clickhouse-go/v2/lib/driver"

	"github.com/vigie-pricing/vigie/internal/development"
	"github.com/vigie-pricing/vigie/internal/measure"
	"github.com/vigie-pricing/vigie/schemas"
)

// DevelopmentQuery asks how the covered claims of a part of the book have developed.
type DevelopmentQuery struct {
	Observation
	KnownAt time.Time
	// Where may not name year, month or unpriced_reason.
	Where []Filter
	// Measure is paid (net of recoveries), incurred or count.
	Measure string
	// Months is the length of a period, and Origins the most periods to go back.
	Months, Origins int
	// Bands are those of the run-off tables, ascending and above zero; nil takes them from the claims.
	Bands []schemas.Cents
}

// Development is the answer to a [DevelopmentQuery].
type Development struct {
	AsOf schemas.Date
	// Triangle is in euros or claims, with what the tariffs expected as its priors.
	Triangle *development.Triangle
	Delays   []development.CoverCurve
	RunOff   *development.RunOff
}

// Development answers a query.
func (w *Warehouse) Development(ctx context.Context, q *DevelopmentQuery) (*Development, error) {
	return read(ctx, w, q.KnownAt, func(r reader) (*Development, error) {
		asOf, err := r.lastDay(ctx, q.Observation)
		if err != nil {
			return nil, err
		}
		calendar := development.Calendar{AsOf: asOf, Months: q.Months}
		observer := development.NewObserver(calendar, q.Measure, q.Origins)
		if err := r.coveredClaims(ctx, asOf, q.Where, observer.Add); err != nil {
			return nil, err
		}
		d := &Development{asOf, observer.Triangle(), observer.Delays(), observer.RunOff(q.Bands)}
		if origins := len(d.Triangle.Origins); origins > 0 {
			d.Triangle.Priors, err = r.priors(ctx, q, calendar, origins)
		}
		return d, err
	})
}

// priors are the expected loss or claims earned in each origin.
func (r reader) priors(ctx context.Context, q *DevelopmentQuery, calendar development.Calendar, origins int) ([]float64, error) {
	sum, perUnit := measure.Expected[1], 100.0
	if q.Measure == "count" {
		sum, perUnit = measure.Expected[0], 1e9
	}
	periods, priors := make([]schemas.Period, origins), make([]float64, origins)
	for i := range periods {
		periods[i] = schemas.Period{From: calendar.Start(origins - 1 - i), To: calendar.Start(origins - 2 - i)}
	}
	earned, err := r.earned(ctx, sum, q.Where, periods)
	for i, value := range earned {
		priors[i] = math.Round(float64(value.Whole)+float64(value.Ticks)/measure.TicksPerYear) / perUnit
	}
	return priors, err
}

// earned is a sum over periods that follow each other. ClickHouse gives the days on which the book's daily rate changes.
func (r reader) earned(ctx context.Context, sum measure.Sum, where []Filter, periods []schemas.Period) ([]measure.Exact, error) {
	if r.view != nil {
		return r.view.Earned(ctx, sum, where, periods)
	}
	s := r.over(schemas.Period{From: periods[0].From, To: periods[len(periods)-1].To}, where)
	query := fmt.Sprintf(`SELECT day, sum(toInt128(annual) * direction * intDiv(%d, year_days))
		FROM (SELECT first_day, end_day, year_days, sum(u_%s) AS annual FROM (%s) GROUP BY first_day, end_day, year_days)
		ARRAY JOIN [first_day, end_day] AS day, [1, -1] AS direction GROUP BY day`, measure.TicksPerYear, sum, s.unitRows([]measure.Sum{sum}, true))
	steps := map[schemas.Date]*big.Int{}
	err := r.each(ctx, query, func(rows driver.Rows) error {
		var day time.Time
		step := new(big.Int)
		err := rows.Scan(&day, step)
		steps[schemas.DateOf(day)] = step
		return err
	})
	earned := make([]measure.Exact, len(periods))
	var rate big.Int
	for i, period := range periods {
		var ticks big.Int
		for day := period.From; day < period.To; day++ {
			if step := steps[day]; step != nil {
				rate.Add(&rate, step)
			}
			ticks.Add(&ticks, &rate)
		}
		earned[i] = measure.FromTicks(&ticks)
	}
	return earned, err
}
