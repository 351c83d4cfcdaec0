package warehouse

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/big"
	"strconv"
	"time"

	"github.com/ClickHouse/clickhouse-go/v2/lib/driver"
	"golang.org/x/sync/errgroup"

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
	Delays   []CoverCurve
	RunOff   *development.RunOff
}

// Development answers a query.
func (w *Warehouse) Development(ctx context.Context, q *DevelopmentQuery) (*Development, error) {
	asOf, err := w.lastDay(ctx, q.Observation, q.KnownAt)
	if err != nil {
		return nil, err
	}
	calendar := development.Calendar{AsOf: asOf, Months: q.Months}
	since := func(from schemas.Date) *statement {
		return &statement{Query: &Query{KnownAt: q.KnownAt, Period: schemas.Period{From: from, To: asOf + 1}}, grouping: grouping{where: q.Where}}
	}
	d := &Development{AsOf: asOf}
	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() (err error) {
		if d.Triangle, err = w.triangle(ctx, since(calendar.Start(q.Origins-1)), calendar, q.Measure); err == nil && len(d.Triangle.Origins) > 0 {
			origins := len(d.Triangle.Origins)
			d.Triangle.Priors, err = w.priors(ctx, since(calendar.Start(origins-1)), calendar, origins, q.Measure == "count")
		}
		return err
	})
	group.Go(func() (err error) {
		d.Delays, err = w.delayCurves(ctx, since(schemas.FirstDate), asOf)
		return err
	})
	group.Go(func() (err error) {
		d.RunOff, err = w.runOff(ctx, since(schemas.FirstDate), asOf, q.Bands)
		return err
	})
	return d, group.Wait()
}

// periodsBack is the period of a day, as [development.Calendar] counts them.
func periodsBack(c development.Calendar, date string) string {
	year, month, day := (c.AsOf + 1).Civil()
	return fmt.Sprintf("toInt64(intDiv(%d - %s - (toDayOfMonth(%s) >= %d), %d))", 12*year+month-1, monthNumber(date), date, day, c.Months)
}

func (w *Warehouse) triangle(ctx context.Context, s *statement, calendar development.Calendar, of string) (*development.Triangle, error) {
	history, perUnit := countHistory, 1.0
	switch of {
	case "paid":
		history, perUnit = paidHistory, 100
	case "incurred":
		history, perUnit = incurredHistory, 100
	}
	query := fmt.Sprintf(`SELECT %s AS origin, %s AS period, sum(step), max(%s) %s ARRAY JOIN valued AS valued_on, %s AS step
		WHERE greatest(valued_on, occurred) <= %s GROUP BY origin, period ORDER BY origin DESC, period`,
		periodsBack(calendar, "occurred"), periodsBack(calendar, "greatest(valued_on, occurred)"), periodsBack(calendar, "reported"),
		s.coveredClaims(), stepsOf(history), dateLiteral(calendar.AsOf))
	var increments []development.Increment
	var count, firstValued, firstReported int64
	err := w.each(ctx, query, func(rows driver.Rows) error {
		var origin, period, amount, reported int64
		err := rows.Scan(&origin, &period, &amount, &reported)
		count, firstValued, firstReported = cmp.Or(count, origin+1), max(firstValued, period), max(firstReported, reported)
		increments = append(increments, development.Increment{Origin: int(count - 1 - origin), Dev: int(origin - period), Amount: float64(amount)})
		return err
	})
	if err != nil {
		return nil, err
	}
	origins, devs := make([]string, count), make([]string, count)
	for i := range origins {
		origins[i], devs[i] = calendar.Name(len(origins)-1-i), strconv.Itoa(i+1)
	}
	// Claims reported before any was valued were loaded from history: how they stood until then is unknown.
	unknownDiagonals := 0
	if firstReported > firstValued {
		unknownDiagonals = int(count - 1 - firstValued)
	}
	t := development.Cumulate(origins, devs, increments, unknownDiagonals)
	for _, row := range t.Rows {
		for j := range row {
			row[j] /= perUnit
		}
	}
	return t, nil
}

// priors are the expected loss or claims earned in each origin. ClickHouse gives
// the days on which the book's daily rate changes.
func (w *Warehouse) priors(ctx context.Context, s *statement, calendar development.Calendar, origins int, counts bool) ([]float64, error) {
	sum, perUnit := measure.Expected[1], 100.0
	if counts {
		sum, perUnit = measure.Expected[0], 1e9
	}
	query := fmt.Sprintf(`SELECT day, sum(toInt128(annual) * direction * intDiv(%d, year_days))
		FROM (SELECT first_day, end_day, year_days, sum(u_%s) AS annual FROM (%s) GROUP BY first_day, end_day, year_days)
		ARRAY JOIN [first_day, end_day] AS day, [1, -1] AS direction GROUP BY day`, measure.TicksPerYear, sum, s.unitRows([]measure.Sum{sum}, true))
	steps := map[schemas.Date]*big.Int{}
	err := w.each(ctx, query, func(rows driver.Rows) error {
		var day time.Time
		step := new(big.Int)
		err := rows.Scan(&day, step)
		steps[schemas.DateOf(day)] = step
		return err
	})
	priors := make([]float64, origins)
	var rate big.Int
	for i := range priors {
		var ticks big.Int
		for day, end := calendar.Start(origins-1-i), calendar.Start(origins-2-i); day < end; day++ {
			if step := steps[day]; step != nil {
				rate.Add(&rate, step)
			}
			ticks.Add(&ticks, &rate)
		}
		earned, _ := ticks.Float64()
		priors[i] = math.Round(earned/measure.TicksPerYear) / perUnit
	}
	return priors, err
}
