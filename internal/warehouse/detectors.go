package warehouse

import (
	"context"
	"fmt"
	"time"

	"github.com/ClickHouse/clickhouse-go/v2/lib/driver"

	"github.com/vigie-pricing/vigie/internal/cube"
	"github.com/vigie-pricing/vigie/schemas"
)

// Volume is how much history there is.
type Volume struct{ Intervals, Claims int64 }

func (v Volume) plus(other Volume) Volume {
	return Volume{v.Intervals + other.Intervals, v.Claims + other.Claims}
}

// Extent is what a product has, month by month.
type Extent struct {
	// Period runs from the product's first day in force to the end of the book's data.
	schemas.Period
	months map[schemas.Date]Volume
	// valuedLate are the claims first valued more than extractDays after their report.
	valuedLate int64
}

const extractDays = 30

// IsExtract reports whether most claims come without their early valuations.
func (e *Extent) IsExtract() bool { return 2*e.valuedLate > e.Before(schemas.LastDate).Claims }

// Before is what started or was reported before the month that holds a day.
func (e *Extent) Before(day schemas.Date) (sum Volume) {
	year, month, _ := day.Civil()
	for start, volume := range e.months {
		if start < schemas.NewDate(year, month, 1) {
			sum = sum.plus(volume)
		}
	}
	return sum
}

// advanceDays is how far ahead renewals may be recorded. Terms that start so
// soon after the last claim do not show that the data goes that far.
const advanceDays = 90

// Extents are those of every product, up to a day.
func (w *Warehouse) Extents(ctx context.Context, until schemas.Date) (map[string]*Extent, error) {
	extents := map[string]*Extent{}
	var lastStart, lastClaim schemas.Date
	add := func(product string, day schemas.Date, volume Volume) *Extent {
		e := extents[product]
		if e == nil {
			e = &Extent{Period: schemas.Period{From: until}, months: map[schemas.Date]Volume{}}
			extents[product] = e
		}
		_, _, ofMonth := day.Civil()
		month := day - schemas.Date(ofMonth-1)
		e.From, e.months[month] = min(e.From, day), e.months[month].plus(volume)
		return e
	}
	_, err := read(ctx, w, time.Time{}, func(r reader) (none struct{}, err error) {
		err = r.starts(ctx, func(product string, day schemas.Date, intervals int64) {
			if day < until {
				add(product, day, Volume{Intervals: intervals})
				lastStart = max(lastStart, day)
			}
		})
		if err != nil {
			return none, err
		}
		return none, r.reports(ctx, func(c cube.Reported) {
			if c.Day < until && c.Product != "" {
				add(c.Product, c.Day, Volume{Claims: c.Claims}).valuedLate += c.ValuedLate
				lastClaim = max(lastClaim, c.Last)
			}
		})
	})
	if lastClaim != 0 {
		lastStart -= advanceDays
	}
	for _, e := range extents {
		e.To = min(max(lastStart, lastClaim)+1, until)
	}
	return extents, err
}

// starts is [cube.View.Starts] from either source.
func (r reader) starts(ctx context.Context, visit func(product string, day schemas.Date, intervals int64)) error {
	if r.view != nil {
		r.view.Starts(visit)
		return nil
	}
	const query = "SELECT product, valid_from, toInt64(count()) FROM intervals FINAL WHERE NOT deleted AND NOT fleet_only GROUP BY product, valid_from"
	return r.each(ctx, query, func(rows driver.Rows) error {
		var product string
		var day time.Time
		var intervals int64
		err := rows.Scan(&product, &day, &intervals)
		visit(product, schemas.DateOf(day), intervals)
		return err
	})
}

// reports is [cube.View.Reports] from either source.
func (r reader) reports(ctx context.Context, visit func(cube.Reported)) error {
	if r.view != nil {
		days, err := r.view.Reports(ctx, extractDays)
		for _, day := range days {
			visit(day)
		}
		return err
	}
	query := fmt.Sprintf(`SELECT product, reported, max(greatest(reported, valued[-1])), toInt64(count()), toInt64(countIf(valued[1] > reported + %d))
		FROM claims FINAL WHERE NOT deleted GROUP BY product, reported`, extractDays)
	return r.each(ctx, query, func(rows driver.Rows) error {
		var c cube.Reported
		var day, last time.Time
		err := rows.Scan(&c.Product, &day, &last, &c.Claims, &c.ValuedLate)
		c.Day, c.Last = schemas.DateOf(day), schemas.DateOf(last)
		visit(c)
		return err
	})
}

// SavedDetector is a detector's state, with the history that it had seen.
type SavedDetector struct {
	Monitor, Definition string
	CountedBefore       schemas.Date
	Volume
	State []byte
}

// Detector is a monitor's latest state, or nil.
func (w *Warehouse) Detector(ctx context.Context, monitor string) (saved *SavedDetector, err error) {
	query := "SELECT definition, counted_before, intervals, claims, state FROM detectors FINAL WHERE monitor = " + literal(monitor)
	err = w.each(ctx, query, func(rows driver.Rows) error {
		var before time.Time
		var state string
		saved = &SavedDetector{Monitor: monitor}
		err := rows.Scan(&saved.Definition, &before, &saved.Intervals, &saved.Claims, &state)
		saved.CountedBefore, saved.State = schemas.DateOf(before), []byte(state)
		return err
	})
	return saved, err
}

// SaveDetector replaces a monitor's state.
func (w *Warehouse) SaveDetector(ctx context.Context, d *SavedDetector) error {
	return w.insert(ctx, "detectors", func(in *inserter) {
		in.row(d.Monitor, d.Definition, date(d.CountedBefore), d.Intervals, d.Claims, string(d.State), time.Now())
	})
}

// Detected is how many records of policy-events the detectors have taken into account.
func (w *Warehouse) Detected(ctx context.Context) (records int64, err error) {
	err = w.each(ctx, "SELECT max(records) FROM detections", func(rows driver.Rows) error { return rows.Scan(&records) })
	return records, err
}

// SaveDetected raises that number.
func (w *Warehouse) SaveDetected(ctx context.Context, records int64) error {
	return w.insert(ctx, "detections", func(in *inserter) { in.row(uint8(1), records) })
}

// Activity is, for each kind of event, when the last one came in each of its
// latest active hours, oldest first.
func (w *Warehouse) Activity(ctx context.Context, hours int) (map[string][]time.Time, error) {
	query := fmt.Sprintf("SELECT kind, at FROM (SELECT kind, max(last) AS at FROM activity GROUP BY kind, hour ORDER BY at DESC LIMIT %d BY kind) ORDER BY at", hours)
	activity := map[string][]time.Time{}
	return activity, w.each(ctx, query, func(rows driver.Rows) error {
		var kind string
		var at time.Time
		err := rows.Scan(&kind, &at)
		activity[kind] = append(activity[kind], at)
		return err
	})
}

func (b *Batch) activity(in *inserter) {
	type slot struct {
		kind schemas.Kind
		hour time.Time
	}
	last := map[slot]schemas.Instant{}
	for _, r := range b.Results {
		if r.Change != nil && r.Change.Kind != 0 {
			at := slot{r.Change.Kind, r.KnownAt.Time().Truncate(time.Hour)}
			last[at] = max(last[at], r.KnownAt)
		}
	}
	for at, instant := range last {
		in.row(at.kind.String(), at.hour, instant.Time())
	}
}
