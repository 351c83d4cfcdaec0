package warehouse

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/ClickHouse/clickhouse-go/v2/lib/column"
	"github.com/ClickHouse/clickhouse-go/v2/lib/driver"
	"golang.org/x/sync/errgroup"

	"github.com/vigie-pricing/vigie/internal/cluster"
	"github.com/vigie-pricing/vigie/internal/measure"
	"github.com/vigie-pricing/vigie/internal/records"
	"github.com/vigie-pricing/vigie/schemas"
)

// Batch is records on their way to ClickHouse.
type Batch struct {
	Results      []*schemas.Result
	Rejects      []Reject
	Publications []Publication
	// Progress is how far the batch reaches in each partition.
	Progress map[cluster.Partition]*Position
}

// Position is how far one partition has been stored.
type Position struct {
	NextOffset int64
	// Marker and KnownAt come from the last progress marker, in the prices topic.
	Marker  schemas.Progress
	KnownAt schemas.Instant
}

// Reject is a refused input, with its offset in the rejects topic.
type Reject struct {
	schemas.Reject
	Offset int64
}

// Publication is a record of the control topic.
type Publication struct {
	records.Control
	Number int64
}

// Write stores the rows and then the progress, so that progress never claims a
// row that is not there.
func (w *Warehouse) Write(ctx context.Context, storeID string, b *Batch) error {
	group, groupCtx := errgroup.WithContext(ctx)
	for table, fill := range map[string]func(*inserter){
		"interval_history": b.intervals, "claim_history": b.claims, "listings": b.listings,
		"conflicts": b.conflicts, "rejects": b.rejects, "publications": b.publications, "activity": b.activity, "experience": b.experience, "remarks": b.remarks,
	} {
		group.Go(func() error { return w.insert(groupCtx, table, fill) })
	}
	if err := group.Wait(); err != nil {
		return err
	}
	return w.insert(ctx, "progress", func(in *inserter) {
		for p, at := range b.Progress {
			in.row(storeID, p.Topic, p.ID, at.NextOffset, at.Marker.NextOffset, at.Marker.Control, at.KnownAt.Time())
		}
	})
}

// inserter opens an insert at its first row, and keeps its first error. Rows
// give every column, in the table's order.
type inserter struct {
	prepare func() (driver.Batch, error)
	batch   driver.Batch
	err     error
}

func (in *inserter) row(values ...any) {
	if in.batch == nil && in.err == nil {
		in.batch, in.err = in.prepare()
	}
	if in.err == nil {
		in.err = in.batch.Append(values...)
	}
}

func (w *Warehouse) insert(ctx context.Context, table string, fill func(*inserter)) error {
	in := inserter{prepare: func() (driver.Batch, error) { return w.conn.PrepareBatch(ctx, "INSERT INTO "+table) }}
	if fill(&in); in.batch != nil {
		defer in.batch.Close()
		if in.err == nil {
			in.err = in.batch.Send()
		}
	}
	if in.err != nil {
		return fmt.Errorf("writing to ClickHouse table %s: %w", table, in.err)
	}
	return nil
}

func date(day schemas.Date) time.Time { return storable(day).Time() }

func appendVersion(row []any, r *schemas.Result, deleted bool) []any {
	return append(row, r.Version, r.KnownAt.Time(), deleted)
}

func appendProfile(row []any, p *schemas.Profile) []any {
	return append(row, p.Product, p.ClientID, date(p.Inception), date(p.Term.From),
		uint16(p.Term.From.YearsSince(p.Inception)), p.Plate, &attributeMap{rest: p.Attributes})
}

func (b *Batch) intervals(in *inserter) {
	var row []any
	var covers, reasons []string
	var amounts [len(measure.CoverSums)][]int64
	write := func(r *schemas.Result, interval *schemas.Interval, deleted bool) {
		covers, reasons = covers[:0], reasons[:0]
		for sum := range amounts {
			amounts[sum] = amounts[sum][:0]
		}
		for i := range interval.Prices {
			price := &interval.Prices[i]
			covers, reasons = append(covers, price.Cover), append(reasons, price.UnpricedReason)
			for sum, field := range measure.CoverFields(&price.Amounts) {
				amounts[sum] = append(amounts[sum], *field)
			}
		}
		term := schemas.Period{From: storable(interval.Term.From), To: interval.Term.To}
		row = appendVersion(append(row[:0], r.PolicyID, r.Unit, date(interval.From), date(interval.To)), r, deleted)
		row = append(appendProfile(row, &interval.Profile),
			int32(term.Days()), uint16(term.YearDays()), interval.FleetOnly, int32(interval.Declared), interval.Tariff, covers, reasons)
		for _, values := range amounts {
			row = append(row, values)
		}
		in.row(row...)
	}
	for _, r := range b.Results {
		for _, period := range r.Removed {
			write(r, &schemas.Interval{Period: period}, true)
		}
		for i := range r.Intervals {
			write(r, &r.Intervals[i], false)
		}
	}
}

func (b *Batch) claims(in *inserter) {
	var row []any
	for _, r := range b.Results {
		c := r.Claim
		if c == nil {
			continue
		}
		n := len(c.Valuations)
		valued, closed, amounts := make([]time.Time, n), make([]bool, n), make([]int64, 3*n)
		paid, reserve, recovered := amounts[:n], amounts[n:2*n], amounts[2*n:]
		var incurred schemas.Cents
		for i, v := range c.Valuations {
			valued[i], closed[i], incurred = date(v.Valued), v.Closed, v.Incurred()
			paid[i], reserve[i], recovered[i] = int64(v.Paid), int64(v.Reserve), int64(v.Recovered)
		}
		row = appendProfile(appendVersion(append(row[:0], r.PolicyID, c.ClaimID, c.Cover), r, n == 0), &c.Profile)
		row = append(row, date(c.Occurred), date(c.Reported), c.Standing.String(), c.Unpriced, int64(incurred), &attributeMap{rest: c.Details},
			valued, closed, paid, reserve, recovered)
		in.row(row...)
	}
}

func (b *Batch) listings(in *inserter) {
	for _, r := range b.Results {
		if r.Listing != nil {
			in.row(appendVersion([]any{r.PolicyID}, r, !r.Listing.Issued)...)
		}
	}
}

func (b *Batch) conflicts(in *inserter) {
	for _, r := range b.Results {
		if c := r.Conflict; c != nil {
			var kept, dropped []byte
			if c.Kept != nil && c.Dropped != nil {
				kept, dropped = c.Kept.AppendJSON(nil), c.Dropped.AppendJSON(nil)
			}
			in.row(slices.Concat(appendVersion([]any{r.PolicyID, c.Kind.String(), c.EventID}, r, kept == nil), []any{string(kept), string(dropped)})...)
		}
	}
}

func (b *Batch) rejects(in *inserter) {
	for _, r := range b.Rejects {
		in.row(r.Source, r.Position, string(r.Record), r.Truncated, r.Field, r.Reason, r.RejectedAt.Time(), r.Offset,
			r.Form, r.Header, r.Separator, string(r.Key), int64(r.Timestamp), r.Settled)
	}
}

func (b *Batch) publications(in *inserter) {
	for _, p := range b.Publications {
		in.row(p.Number, p.Kind, p.PublishedAt.Time(), p.Body, p.By)
	}
}

// attributeMap lets the driver write attributes without a Go map. It is read once.
type attributeMap struct {
	rest    schemas.Attributes
	current schemas.Attribute
}

func (m *attributeMap) Put(key, value any) {
	name, _ := key.(string)
	text, _ := value.(string)
	m.rest = append(m.rest, schemas.Attribute{Name: name, Value: text})
}

func (m *attributeMap) Iterator() column.MapIterator { return m }
func (m *attributeMap) Key() any                     { return m.current.Name }
func (m *attributeMap) Value() any                   { return m.current.Value }

func (m *attributeMap) Next() bool {
	if len(m.rest) == 0 {
		return false
	}
	m.current, m.rest = m.rest[0], m.rest[1:]
	return true
}
