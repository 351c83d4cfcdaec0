package cube

import (
	"context"
	"slices"

	"github.com/vigie-pricing/vigie/internal/measure"
	"github.com/vigie-pricing/vigie/schemas"
)

// mostSteps bounds the groups times the days of a lane.
const mostSteps = 1 << 17

// steps are the changes in each group's annual amounts, day by day. An interval
// makes two of them however many months it spans, so one scan serves every month.
type steps struct {
	*grouper
	// lanes are by group, then by kind of year, then by day.
	lanes map[lane][]int64
	days  int
}

// fewSteps reports whether the steps of some names fit in memory.
func (s *scan) fewSteps(names []string) bool {
	count := s.days.Days()
	for _, size := range s.sizes(names) {
		count = min(count*size, mostSteps+1)
	}
	return count <= mostSteps
}

func (s *scan) steps(names []string) *steps {
	st := &steps{newGrouper(s.sizes(names)), map[lane][]int64{}, s.days.Days() + 1}
	for p := range s.passes(s.days, st.grouper, names) {
		for i, group := range p.groups {
			base := (2*int64(group) + p.leap[i]) * int64(st.days)
			p.first[i], p.end[i] = base+p.first[i], base+p.end[i]
		}
		for l, amounts := range s.lanes(p) {
			changes := st.lanes[l]
			if more := 2*st.count*st.days - len(changes); more > 0 {
				changes = grown(changes, more)[:len(changes)+more]
				st.lanes[l] = changes
			}
			first, end := p.first[:len(amounts)], p.end[:len(amounts)]
			for i, amount := range amounts {
				changes[first[i]] += amount
				changes[end[i]] -= amount
			}
		}
	}
	return st
}

// earned is what a lane of a group earns in each bucket. Buckets follow each other from the scan's first day.
func (s *scan) earned(st *steps, l lane, group int, buckets []schemas.Period) []wide {
	sums, clock := make([]wide, len(buckets)), s.clock(l)
	for leap := 0; leap < 2 && 2*group*st.days < len(st.lanes[l]); leap++ {
		changes, annual := st.lanes[l][(2*group+leap)*st.days:], int64(0)
		for i, bucket := range buckets {
			for at := max(bucket.From, s.days.From) - s.days.From; at < min(bucket.To, s.days.To)-s.days.From; at++ {
				annual += changes[at]
				sums[i] = sums[i].plus(product(annual, (clock[at+1]-clock[at])*ticksPerDay[leap]))
			}
		}
	}
	return sums
}

// addSteps is addUnits for every bucket at once. names are those of By that are not of the calendar.
func (s *scan) addSteps(into *totals, names []string, buckets []schemas.Period) {
	st, codes := s.steps(names), make([][]int64, len(s.By))
	for group := range st.count {
		earned := map[lane][]wide{}
		for l := range st.lanes {
			earned[l] = s.earned(st, l, group, buckets)
		}
		for i, bucket := range buckets {
			if earned[lane{sum: measure.Units}][i] == (wide{}) {
				continue
			}
			for axis, name := range s.By {
				if at := slices.Index(names, name); at >= 0 {
					codes[axis] = s.axis(axis).repeat(int64(st.keys[at][group]), 1)
				} else {
					codes[axis] = s.derived[name].codes[bucket.From-s.days.From:]
				}
			}
			row := into.assign(codes, 1)[0]
			for l, sums := range earned {
				into.of(l)[row] = sums[i]
			}
		}
	}
}

// Earned is one of [measure.CoverSums] over periods that follow each other.
func (v *View) Earned(ctx context.Context, sum measure.Sum, where []Filter, periods []schemas.Period) ([]measure.Exact, error) {
	s := v.newScan(ctx, &Query{Period: hull(periods[0], periods[len(periods)-1]), Earned: true, Where: where, Sums: []measure.Sum{sum}})
	values := make([]measure.Exact, len(periods))
	for i, ticks := range s.earned(s.steps(nil), lane{sum: sum}, 0, periods) {
		values[i] = measure.FromTicks(ticks.big())
	}
	return values, ctx.Err()
}
