package cube

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/vigie-pricing/vigie/internal/measure"
	"github.com/vigie-pricing/vigie/schemas"
)

var firstDay = schemas.NewDate(2024, 1, 1)

// history gives results in order, and the intervals that stand after them. It has
// enough policies and levels for the paths that only a large book takes.
func history(random *rand.Rand) (results []*schemas.Result, standing map[[2]string]schemas.Interval) {
	standing = map[[2]string]schemas.Interval{}
	for version := range int64(50_000) {
		key := [2]string{fmt.Sprint("P", random.IntN(25_000)), ""}
		if random.IntN(10) == 0 {
			key = [2]string{"fleet", fmt.Sprint(random.IntN(2000))}
		}
		r, from := &schemas.Result{PolicyID: key[0], Unit: key[1], Version: version}, firstDay+schemas.Date(random.IntN(60))
		interval := schemas.Interval{Period: schemas.Period{From: from, To: from + 1 + schemas.Date(random.IntN(60))}, Profile: schemas.Profile{
			Product: fmt.Sprint("product", random.IntN(2)), Inception: firstDay, Term: schemas.Period{From: from, To: from + 365},
			Attributes: schemas.Attributes{{Name: "area", Value: fmt.Sprint(random.IntN(3000))}},
		}, Prices: []schemas.Price{{Cover: "a"}, {Cover: "b"}}}
		for i := range interval.Prices {
			interval.Prices[i].Premium = schemas.Cents(random.Int64N(1 << random.IntN(42)))
			interval.Prices[i].TechnicalPrice = schemas.Cents(random.Int64N(1 << 20))
		}
		if old, held := standing[key]; held && old.Period != interval.Period {
			r.Removed = []schemas.Period{old.Period}
		}
		if delete(standing, key); r.Removed == nil || random.IntN(4) > 0 {
			r.Intervals, standing[key] = []schemas.Interval{interval}, interval
		}
		results = append(results, r)
	}
	return results, standing
}

// naive gives, for each key, the premium earned and the number of policies, day by day.
func naive(standing map[[2]string]schemas.Interval, period schemas.Period, by []string) (premiums map[string]measure.Exact, policies map[string]int64) {
	ticks, seen := map[string]*big.Int{}, map[[2]string]bool{}
	premiums, policies = map[string]measure.Exact{}, map[string]int64{}
	for unit, interval := range standing {
		for day := max(interval.From, period.From); day < min(interval.To, period.To); day++ {
			var values []string
			for _, name := range by {
				values = append(values, map[string]string{"policy_id": unit[0], "area": interval.Attributes[0].Value, "product": interval.Product, "month": day.String()[:7]}[name])
			}
			key, premium := fmt.Sprint(values), int64(interval.Prices[0].Premium+interval.Prices[1].Premium)
			ticks[key] = cmp.Or(ticks[key], new(big.Int))
			if ticks[key].Add(ticks[key], big.NewInt(premium*int64(measure.TicksPerYear/interval.Term.YearDays()))); !seen[[2]string{key, unit[0]}] {
				seen[[2]string{key, unit[0]}] = true
				policies[key]++
			}
		}
	}
	for key, sum := range ticks {
		premiums[key] = measure.FromTicks(sum)
	}
	return premiums, policies
}

func rowsOf(t *testing.T, c *Cube, q Query) (rows []Row, count int) {
	t.Helper()
	if err := c.Read(func(v *View) (err error) { rows, count, err = v.Rows(t.Context(), &q); return err }); err != nil {
		t.Fatal(err)
	}
	return rows, count
}

func TestLargeBookEqualsNaiveSums(t *testing.T) {
	results, standing := history(rand.New(rand.NewPCG(1, 2)))
	c := New()
	// A pricer that has lost its partition repeats what is no longer true.
	c.Apply(results[:30_000])
	c.Apply(results[10_000:])
	c.Apply(results[:20_000])
	days := schemas.Period{From: firstDay + 29, To: firstDay + 33}
	for _, by := range [][]string{{"product", "month"}, {"policy_id", "month"}, {"area", "policy_id"}, {"area"}} {
		q := Query{Period: days, Earned: true, By: by, Sums: []measure.Sum{measure.Units, measure.Premium, measure.TechnicalPrice}}
		want, _ := naive(standing, days, by)
		got := map[string]measure.Exact{}
		q.Order = []Order{{Measure: measure.Find(measure.Earned, "premium"), Descending: true}}
		all, _ := rowsOf(t, c, q)
		for _, row := range all {
			got[fmt.Sprint(row.Key)] = row.Sums[1]
		}
		if !maps.Equal(got, want) || !slices.IsSortedFunc(all, func(a, b Row) int { return cmp.Compare(b.Sums[1].Whole, a.Sums[1].Whole) }) {
			t.Errorf("by %v: the %d rows are unsorted, or differ from the %d of the naive sums", by, len(got), len(want))
		}
		q.Limit, q.Offset = 2, 1
		if page, count := rowsOf(t, c, q); count != len(all) || fmt.Sprint(page) != fmt.Sprint(all[1:3]) {
			t.Errorf("by %v: the page is %v of %d, want %v of %d", by, page, count, all[1:3], len(all))
		}

		day, counted := schemas.Period{From: days.From, To: days.From + 1}, map[string]int64{}
		inForce, _ := rowsOf(t, c, Query{Period: day, By: by, Sums: []measure.Sum{measure.Units, measure.Policies}})
		for _, row := range inForce {
			counted[fmt.Sprint(row.Key)] = row.Sums[1].Whole
		}
		if _, policies := naive(standing, day, by); !maps.Equal(counted, policies) {
			t.Errorf("by %v: the numbers of policies differ", by)
		}
	}
}

func TestWideEqualsBigIntegers(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	draw := func() int64 { return int64(random.Uint64()) >> random.IntN(64) }
	for range 5000 {
		a, b, c, times, over := draw(), draw()>>12, draw(), random.Uint64N(1000), 1+random.Uint64N(math.MaxInt64>>random.IntN(62))
		want := new(big.Int).Mul(big.NewInt(a), big.NewInt(b))
		want.Add(want, big.NewInt(c)).Mul(want, new(big.Int).SetUint64(times)).Quo(want, new(big.Int).SetUint64(over))
		got := product(a, b).plus(wideOf(c)).times(times).over(over)
		if float, _ := want.Float64(); got.big().Cmp(want) != 0 || math.Abs(got.float()-float) > 1e-15*math.Abs(float) {
			t.Fatalf("(%d x %d + %d) x %d / %d is %v, want %v", a, b, c, times, over, got.big(), want)
		}
	}
}
