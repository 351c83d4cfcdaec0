package cube

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/vigie-pricing/vigie/internal/development"
	"github.com/vigie-pricing/vigie/internal/measure"
	"github.com/vigie-pricing/vigie/internal/top"
	"github.com/vigie-pricing/vigie/schemas"
)

// Query asks for some sums by some names.
type Query struct {
	// Period is one day unless the sums are Earned.
	Period schemas.Period
	Earned bool
	By     []string
	Where  []Filter
	// Sums must have [measure.Units] if there is anything in By.
	Sums []measure.Sum
	// Order comes before that of the keys. A Limit of zero is none.
	Order         []Order
	Limit, Offset int
	// Patterns serve the sums to date.
	Patterns *development.Patterns
}

// Filter keeps the rows whose value for Name is one of Values. The empty value
// matches an absent one.
type Filter struct {
	Name   string
	Values []string
}

// Order sorts by a measure of the query's sums or, if that is nil, by the Key at some place in By.
type Order struct {
	Measure    *measure.Measure
	Key        int
	Descending bool
}

// Row is one group. Its Key is empty where absent.
type Row struct {
	Key  []string
	Sums []measure.Exact
}

// Rows answers a query with a page of rows, and their number before paging.
// With nothing in By there is exactly one row.
func (v *View) Rows(ctx context.Context, q *Query) (rows []Row, count int, err error) {
	s := v.newScan(ctx, q)
	long := slices.ContainsFunc(s.sizes(q.By), func(size int) bool { return size > mostCells/16 })
	ranking := *q
	if ranking.Sums = q.rankingSums(); !long || q.Limit == 0 || len(ranking.Sums) == len(q.Sums) {
		rows, count = s.rows()
		return rows, count, ctx.Err()
	}
	// Of a million rows, only the page needs every sum.
	s.Query = &ranking
	if rows, count = s.rows(); len(rows) == 0 {
		return nil, count, ctx.Err()
	}
	page := *q
	page.Order, page.Limit, page.Offset, page.Where = nil, 0, 0, slices.Clone(q.Where)
	for axis, name := range q.By {
		f := Filter{Name: name}
		for _, row := range rows {
			f.Values = append(f.Values, row.Key[axis])
		}
		page.Where = append(page.Where, f)
	}
	full, _ := v.newScan(ctx, &page).rows()
	for i := range rows {
		if at, found := slices.BinarySearchFunc(full, rows[i], func(a, b Row) int { return slices.CompareFunc(a.Key, b.Key, CompareKeys) }); found {
			rows[i] = full[at]
		}
	}
	return rows, count, ctx.Err()
}

// rankingSums are enough to find every row and to sort them.
func (q *Query) rankingSums() []measure.Sum {
	first := []measure.Sum{measure.Units}
	if at := slices.IndexFunc(q.Sums, ofClaims); at >= 0 {
		first = append(first, q.Sums[at])
	}
	var measures []*measure.Measure
	for _, order := range q.Order {
		if order.Measure != nil {
			measures = append(measures, order.Measure)
		}
	}
	return measure.NewPlan(measures, first...).Sums
}

func (s *scan) totals() *totals {
	t := newTotals(s.sizes(s.By))
	if len(s.By) == 0 {
		t.assign(nil, 1)
	}
	buckets, others := s.buckets(), slices.DeleteFunc(slices.Clone(s.By), measure.OfCalendar)
	if len(buckets) > 1 && s.fewSteps(others) {
		s.addSteps(t, others, buckets)
	} else if slices.ContainsFunc(s.Sums, func(sum measure.Sum) bool { return !ofClaims(sum) && !ofPolicies(sum) }) {
		for _, days := range buckets {
			s.addUnits(t, days)
		}
	}
	for i := 0; slices.ContainsFunc(s.Sums, ofPolicies) && i < len(buckets); i++ {
		s.addPolicies(t, buckets[i])
	}
	if slices.ContainsFunc(s.Sums, ofClaims) {
		s.addClaims(t)
	}
	return t
}

func (s *scan) rows() (rows []Row, count int) {
	t := s.totals()
	sums := t.settle(s.Sums)
	levels := make([]*dictionary, len(s.By))
	for axis, name := range s.By {
		levels[axis] = s.levels(name)
	}
	key := func(axis, group int) string { return levels[axis].text(int64(t.keys[axis][group])) }
	first := top.List[int]{Compare: s.order(sums, key)}
	if s.Limit > 0 {
		first.Keep = min(s.Limit, t.count) + min(s.Offset, t.count)
	}
	for group := range t.count {
		first.Add(group)
	}
	sorted := first.Sorted()
	for _, group := range sorted[min(s.Offset, len(sorted)):] {
		row := Row{make([]string, len(s.By)), make([]measure.Exact, len(s.Sums))}
		for axis := range row.Key {
			row.Key[axis] = key(axis, group)
		}
		for i, sum := range s.Sums {
			if value := sums[sum][group]; s.Earned {
				row.Sums[i] = measure.FromTicks(value.big())
			} else {
				row.Sums[i].Whole = int64(value.low)
			}
		}
		rows = append(rows, row)
	}
	return rows, t.count
}

// order compares two groups. A null comes last, whichever the direction.
func (s *scan) order(sums map[measure.Sum][]wide, key func(axis, group int) string) func(a, b int) int {
	orders, ranks := slices.Clone(s.Order), make([][]float64, len(s.Order))
	for axis := range s.By {
		orders = append(orders, Order{Key: axis})
	}
	for i, order := range s.Order {
		if order.Measure != nil {
			ranks[i] = order.Measure.Ranks(func(f measure.Formula) []float64 { return s.evaluate(f, sums) })
		}
	}
	return func(a, b int) int {
		for i, order := range orders {
			var sign int
			var nullA, nullB bool
			if order.Measure != nil {
				sign, nullA, nullB = cmp.Compare(ranks[i][a], ranks[i][b]), math.IsNaN(ranks[i][a]), math.IsNaN(ranks[i][b])
			} else {
				sign, nullA, nullB = compareLevels(key(order.Key, a), key(order.Key, b), order.Descending), key(order.Key, a) == "", key(order.Key, b) == ""
			}
			switch {
			case nullA != nullB:
				return int(flag(nullA) - flag(nullB))
			case sign != 0 && order.Descending && order.Measure != nil:
				return -sign
			case sign != 0:
				return sign
			}
		}
		return 0
	}
}

// evaluate is a formula in every group.
func (s *scan) evaluate(f measure.Formula, sums map[measure.Sum][]wide) []float64 {
	var plus, minus [][]wide
	for _, sum := range f.Plus {
		plus = append(plus, sums[sum])
	}
	for _, sum := range f.Minus {
		minus = append(minus, sums[sum])
	}
	values := make([]float64, len(plus[0]))
	for group := range values {
		var value wide
		for _, list := range plus {
			value = value.plus(list[group])
		}
		for _, list := range minus {
			value = value.plus(list[group].negated())
		}
		if values[group] = value.float(); s.Earned {
			values[group] /= measure.TicksPerYear
		}
	}
	return values
}
