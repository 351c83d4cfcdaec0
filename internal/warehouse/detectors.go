package warehouse

import (
	"context"
	"fmt"
	"time"

	"github.com/ClickHouse/clickhouse-go/v2/lib/driver"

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
	query := fmt.Sprintf(`SELECT product, min(day), max(last), toInt64(countIf(NOT claim)), toInt64(countIf(claim)), toInt64(countIf(late)) FROM (
			SELECT product, valid_from AS day, day AS last, 0 AS claim, 0 AS late FROM intervals FINAL WHERE valid_from < %[1]s AND NOT deleted
			UNION ALL SELECT product, reported, greatest(reported, valued[-1]), 1, toInt32(valued[1]) - toInt32(reported) > %[2]d FROM claims FINAL
			WHERE reported < %[1]s AND NOT deleted AND product != ''
		) GROUP BY product, claim, toYYYYMM(day)`, dateLiteral(until), extractDays)
	extents := map[string]*Extent{}
	var lastStart, lastClaim schemas.Date
	err := w.each(ctx, query, func(rows driver.Rows) error {
		var product string
		var first, last time.Time
		var volume Volume
		var late int64
		err := rows.Scan(&product, &first, &last, &volume.Intervals, &volume.Claims, &late)
		if extents[product] == nil {
			extents[product] = &Extent{Period: schemas.Period{From: until}, months: map[schemas.Date]Volume{}}
		}
		e, month := extents[product], schemas.NewDate(first.Year(), int(first.Month()), 1)
		e.From, e.months[month] = min(e.From, schemas.DateOf(first)), e.months[month].plus(volume)
		if e.valuedLate += late; volume.Claims > 0 {
			lastClaim = max(lastClaim, schemas.DateOf(last))
		} else {
			lastStart = max(lastStart, schemas.DateOf(last))
		}
		return err
	})
	if lastClaim != 0 {
		lastStart -= advanceDays
	}
	for _, e := range extents {
		e.To = min(max(lastStart, lastClaim)+1, until)
	}
	return extents, err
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
