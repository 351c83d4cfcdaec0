package warehouse

import (
	"context"
	"math/big"
	"slices"
	"time"

	"github.com/ClickHouse/clickhouse-go/v2/lib/driver"
	"golang.org/x/sync/errgroup"

	"github.com/vigie-pricing/vigie/internal/measure"
	"github.com/vigie-pricing/vigie/schemas"
)

// Query asks for the book in force On a day, or else earned over a Period.
type Query struct {
	On     schemas.Date
	Period schemas.Period
	// KnownAt asks for the answer as it stood then. Zero is now.
	KnownAt time.Time
	By      []string
	Where   []Filter
	// Measures come from [measure.InForce] or [measure.Earned].
	Measures []*measure.Measure
	// Sort comes before the order of the keys. A Limit of zero is none.
	Sort          []Sort
	Limit, Offset int
}

// Sort orders rows by one of the query's measures or keys.
type Sort struct {
	Name       string
	Descending bool
}

func (q *Query) earned() bool { return q.On == 0 }

func (q *Query) period() schemas.Period {
	if q.earned() {
		return schemas.Period{From: storable(q.Period.From), To: storable(q.Period.To)}
	}
	return schemas.Period{From: storable(q.On), To: storable(q.On + 1)}
}

// Report is the answer to a [Query].
type Report struct {
	Total measure.Figures
	Rows  []Row
	// RowCount is the number of rows before paging.
	RowCount int
}

// Row is one group. Its Key has a value for each of the query's By, empty where absent.
type Row struct {
	Key     []string
	Figures measure.Figures
}

// Report answers a query.
func (w *Warehouse) Report(ctx context.Context, q *Query) (*Report, error) {
	report := new(Report)
	group, ctx := errgroup.WithContext(ctx)
	// The total is no sum of the rows: a unit may be in several.
	group.Go(func() error {
		rows, _, err := w.rows(ctx, newStatement(q, nil, q.Measures))
		if len(rows) > 0 {
			report.Total = rows[0].Figures
		}
		return err
	})
	if len(q.By) > 0 {
		group.Go(func() (err error) {
			s := newStatement(q, q.By, slices.DeleteFunc(slices.Clone(q.Measures), func(m *measure.Measure) bool { return m.TotalOnly }))
			if report.Rows, report.RowCount, err = w.rows(ctx, s); err == nil && len(report.Rows) == 0 && q.Offset > 0 {
				// A page past the end has no row to carry the count.
				first := *q
				first.Offset, first.Limit, s.Query = 0, 1, &first
				_, report.RowCount, err = w.rows(ctx, s)
			}
			return err
		})
	}
	return report, group.Wait()
}

func (w *Warehouse) rows(ctx context.Context, s *statement) (found []Row, count int, err error) {
	var total uint64
	key, sums, ticks := make([]string, len(s.by)), make([]measure.Exact, len(s.Sums)), make([]big.Int, len(s.Sums))
	var targets []any
	for i := range key {
		targets = append(targets, &key[i])
	}
	for i := range sums {
		if s.earned() {
			targets = append(targets, &ticks[i])
		} else {
			targets = append(targets, &sums[i].Whole)
		}
	}
	targets = append(targets, &total)
	err = w.each(ctx, s.sql(), func(rows driver.Rows) error {
		err := rows.Scan(targets...)
		for i := 0; s.earned() && i < len(sums); i++ {
			sums[i] = measure.FromTicks(&ticks[i])
		}
		found = append(found, Row{slices.Clone(key), s.Figures(sums)})
		return err
	})
	return found, int(total), err
}
