package warehouse

import (
	"context"
	"math/big"
	"slices"
	"time"

	"github.com/ClickHouse/clickhouse-go/v2/lib/driver"
	"golang.org/x/sync/errgroup"

	"github.com/vigie-pricing/vigie/internal/cube"
	"github.com/vigie-pricing/vigie/internal/development"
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

	// Observation serves the measures that allow for development.
	Observation
	patterns *development.Patterns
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
	return read(ctx, w, q.KnownAt, func(r reader) (*Report, error) { return r.report(ctx, q) })
}

func (r reader) report(ctx context.Context, q *Query) (*Report, error) {
	// Counting units makes a row of every group that has any, whatever else is asked.
	plan := measure.NewPlan(q.Measures, measure.Units)
	if s := (&statement{sums: plan.Sums}); s.needs(toDateSums) || s.needs(expectedToDateSums) {
		fitted, err := r.patterns(ctx, q.Observation)
		if err != nil {
			return nil, err
		}
		own := *q
		own.patterns, q = fitted, &own
	}
	paged := q.Limit > 0 || q.Offset > 0
	// The total is the sum of the rows, if they are all there, except for these.
	apart := slices.DeleteFunc(slices.Clone(plan.Sums), func(sum measure.Sum) bool { return len(q.By) > 0 && !paged && q.addsUp(sum) })
	var rows, totals []cube.Row
	report := new(Report)
	group, ctx := errgroup.WithContext(ctx)
	if len(apart) > 0 {
		group.Go(func() (err error) {
			totals, _, err = r.rows(ctx, &statement{q, grouping{where: q.Where}, apart})
			return err
		})
	}
	if len(q.By) > 0 {
		group.Go(func() (err error) {
			s := &statement{q, grouping{q.By, q.Where}, plan.Sums}
			if rows, report.RowCount, err = r.rows(ctx, s); err == nil && len(rows) == 0 && q.Offset > 0 {
				// A page past the end has no row to carry the count.
				first := *q
				first.Offset, first.Limit, s.Query = 0, 1, &first
				_, report.RowCount, err = r.rows(ctx, s)
			}
			return err
		})
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	total := make([]measure.Exact, len(plan.Sums))
	for _, row := range rows {
		for i, sum := range row.Sums {
			total[i] = total[i].Plus(sum)
		}
		report.Rows = append(report.Rows, Row{row.Key, slices.DeleteFunc(plan.Figures(row.Sums), func(f measure.Figure) bool { return f.TotalOnly })})
	}
	for i, sum := range apart {
		total[slices.Index(plan.Sums, sum)] = totals[0].Sums[i]
	}
	report.Total = plan.Figures(total)
	return report, nil
}

// addsUp is false of what may count in several rows, or in none.
func (q *Query) addsUp(sum measure.Sum) bool {
	switch sum {
	case measure.Policies, measure.Shortfall, measure.ExperienceAdjustment:
		// On one day a policy has one value for each of these.
		return !q.earned() && !slices.ContainsFunc(q.By, func(name string) bool {
			return name != "product" && name != "generation" && name != "policy_id" && name != "client_id"
		})
	case measure.UncoveredClaims, measure.UncoveredIncurred:
		return false
	case measure.Units, measure.UnratedUnits:
		return !slices.ContainsFunc(q.By, ofCover)
	}
	return true
}

func (r reader) rows(ctx context.Context, s *statement) (found []cube.Row, count int, err error) {
	if r.view != nil {
		return r.view.Rows(ctx, s.inMemory())
	}
	if s.needs(expectedToDateSums) {
		if ctx, err = withShares(ctx, s.patterns); err != nil {
			return nil, 0, err
		}
	}
	var total uint64
	key, sums, ticks := make([]string, len(s.by)), make([]measure.Exact, len(s.sums)), make([]big.Int, len(s.sums))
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
	err = r.each(ctx, s.sql(), func(rows driver.Rows) error {
		err := rows.Scan(targets...)
		for i := 0; s.earned() && i < len(sums); i++ {
			sums[i] = measure.FromTicks(&ticks[i])
		}
		found = append(found, cube.Row{Key: slices.Clone(key), Sums: slices.Clone(sums)})
		return err
	})
	return found, int(total), err
}

// inMemory is the statement as the cube takes it. A total is neither sorted nor paged.
func (s *statement) inMemory() *cube.Query {
	q := &cube.Query{Period: s.period(), Earned: s.earned(), By: s.by, Where: s.where, Sums: s.sums, Patterns: s.patterns}
	if len(s.by) == 0 {
		return q
	}
	q.Limit, q.Offset = s.Limit, s.Offset
	for _, sort := range s.Sort {
		order := cube.Order{Key: slices.Index(s.by, sort.Name), Descending: sort.Descending}
		if order.Key < 0 {
			order.Measure = measure.Find(s.Measures, sort.Name)
		}
		q.Order = append(q.Order, order)
	}
	return q
}
