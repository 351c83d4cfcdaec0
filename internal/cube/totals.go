package cube

import (
	"github.com/vigie-pricing/vigie/internal/development"
	"github.com/vigie-pricing/vigie/internal/measure"
)

// lane is a sum, or for an expected sum to date its part in one pool.
type lane struct {
	sum  measure.Sum
	pool *development.PoolPatterns
}

// totals are sums by group. A lane's list may stop short of the last groups.
type totals struct {
	*grouper
	lanes map[lane][]wide
}

func newTotals(sizes []int) *totals { return &totals{newGrouper(sizes), map[lane][]wide{}} }

// of has a place for every group so far.
func (t *totals) of(l lane) []wide {
	sums := t.lanes[l]
	if more := t.count - len(sums); more > 0 {
		sums = grown(sums, more)[:t.count]
		t.lanes[l] = sums
	}
	return sums
}

// add adds to each group an amount times its weight. Nil weights are ones.
func (t *totals) add(l lane, groups []int32, amounts, weights []int64) {
	sums := t.of(l)
	if amounts = amounts[:len(groups)]; weights == nil {
		for i, group := range groups {
			sums[group] = sums[group].plus(wideOf(amounts[i]))
		}
		return
	}
	weights = weights[:len(groups)]
	for i, group := range groups {
		sums[group] = sums[group].plus(product(amounts[i], weights[i]))
	}
}

// settle takes the lanes to the units of their sums, rounding where the SQL does.
func (t *totals) settle(wanted []measure.Sum) map[measure.Sum][]wide {
	settled := map[measure.Sum][]wide{}
	for _, sum := range wanted {
		settled[sum] = t.of(lane{sum: sum})
	}
	for l, parts := range t.lanes {
		if l.pool == nil {
			continue
		}
		if sums := settled[l.sum]; sums != nil {
			for group, part := range parts {
				sums[group] = sums[group].plus(part)
			}
		}
		if squares := settled[measure.ExpectedSquaresToDate]; squares != nil && l.sum == measure.ExpectedLossToDate {
			for group, part := range parts {
				squares[group] = squares[group].plus(part.over(development.WholeShare).times(uint64(l.pool.SizeCents)))
			}
		}
	}
	for sum, scale := range map[measure.Sum]struct{ times, over uint64 }{
		measure.ExpectedNanoclaimsToDate: {1, development.WholeShare},
		measure.ExpectedLossToDate:       {1, development.WholeShare},
		measure.ExpectedSquaresToDate:    {1, measure.CentsSquared},
		measure.SquaresToDate:            {measure.TicksPerYear, measure.CentsSquared},
	} {
		for group, value := range settled[sum] {
			settled[sum][group] = value.times(scale.times).over(scale.over)
		}
	}
	return settled
}
