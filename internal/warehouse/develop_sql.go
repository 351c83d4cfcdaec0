package warehouse

import (
	"context"
	"fmt"
	"slices"

	"github.com/ClickHouse/clickhouse-go/v2"
	"github.com/ClickHouse/clickhouse-go/v2/ext"

	"github.com/vigie-pricing/vigie/internal/development"
	"github.com/vigie-pricing/vigie/internal/measure"
	"github.com/vigie-pricing/vigie/schemas"
)

const intervalIdentity, claimIdentity = "policy_id, unit, valid_from, valid_to", "policy_id, claim_id, cover"

// Lists with an item for each of a claim's valuations. With them, standingOn is [development.KnownCost].
const (
	incurredHistory = "arrayMap((p, r, c) -> p + r - c, paid, reserve, recovered)"
	knownDays       = "arrayMap((day, nth) -> greatest(occurred, if(nth = 1, least(day, reported), day)), valued, arrayEnumerate(valued))"
)

// standingOn is the item of a history that stood on a day; before the first it is zero.
func standingOn(history, days string, day schemas.Date) string {
	return fmt.Sprintf("%s[arrayCount(day -> day <= %s, %s)]", history, dateLiteral(day), days)
}

// toDateSums are the claim sums that read cost_to_date, in ticks.
var toDateSums = map[measure.Sum]string{
	measure.ClaimsToDate:   inTicks("countIf(standing != 'uncovered' AND cost_to_date > 0)"),
	measure.IncurredToDate: inTicks("sumIf(cost_to_date, standing != 'uncovered')"),
	measure.SquaresToDate: fmt.Sprintf("intDiv(%s, %d)",
		inTicks("sumIf(toInt128(cost_to_date) * cost_to_date, standing != 'uncovered')"), measure.CentsSquared),
}

// expectedToDateSums weigh each day of exposure by the share of its claims that should show.
var expectedToDateSums = map[measure.Sum]string{
	measure.ExpectedNanoclaimsToDate: fmt.Sprintf("intDiv(sum(pool_claims), %d)", development.WholeShare),
	measure.ExpectedLossToDate:       fmt.Sprintf("intDiv(sum(pool_loss), %d)", development.WholeShare),
	measure.ExpectedSquaresToDate:    fmt.Sprintf("intDiv(sum(intDiv(pool_loss, %d) * size_cents), %d)", development.WholeShare, measure.CentsSquared),
}

func inTicks(value string) string {
	return fmt.Sprintf("toInt128(%s) * %d", value, measure.TicksPerYear)
}

// longestDays is the age from which every pattern is 1.
func longestDays(p *development.Patterns) (days int) {
	for _, pool := range p.Pools {
		days = max(days, len(pool.Counts), len(pool.Costs))
	}
	return days
}

// withShares sends the table hidden_shares along with a query. For each pool
// and n it has the shares that do not show yet, summed over the n youngest
// ages, so that two rows give the sum over any run of days.
func withShares(ctx context.Context, p *development.Patterns) (context.Context, error) {
	table, err := ext.NewTable("hidden_shares", ext.Column("slot", "Int64"), ext.Column("counts", "Int64"), ext.Column("costs", "Int64"))
	if err != nil {
		return nil, err
	}
	longest := longestDays(p)
	for i, pool := range p.Pools {
		var counts, costs int64
		for n := 0; n <= longest; n++ {
			if err := table.Append(int64(i*(longest+1)+n), counts, costs); err != nil {
				return nil, err
			}
			counts += development.WholeShare - pool.Counts.WholeShare(n)
			costs += development.WholeShare - pool.Costs.WholeShare(n)
		}
	}
	return clickhouse.Context(ctx, clickhouse.WithExternalTable(table)), nil
}

// poolOf is the place of [development.Patterns.Of].
func poolOf(p *development.Patterns, product, cover string) string {
	if len(p.Pools) == 1 {
		return "0"
	}
	names := join(p.Pools[1:], ", ", func(pool development.PoolPatterns) string { return literal(pool.Product + "\x00" + pool.Cover) })
	return fmt.Sprintf("greatest(indexOf([%[1]s], concat(%[2]s, unhex('00'), %[3]s)), indexOf([%[1]s], concat(%[2]s, unhex('00'))))", names, product, cover)
}

// expectedToDateBranch adds up the covers that share their pool and their days,
// and only then looks up their shares.
func (s *statement) expectedToDateBranch() string {
	p, n := s.patterns, len(s.by)
	covers := &statement{s.Query, grouping{slices.Concat(s.by, []string{"product", "cover"}), s.where}, nil}
	product, cover, alike := fmt.Sprint("key", n), fmt.Sprint("key", n+1), s.keysOf(not(ofCalendar))
	grouped := fmt.Sprintf(`SELECT %[1]sfirst_day, end_day, year_days, %[2]s AS pool, sum(u_%[3]s) AS a_claims, sum(u_%[4]s) AS a_loss
		FROM (%[5]s) GROUP BY %[1]sfirst_day, end_day, year_days, %[6]s, %[7]s`,
		alike, poolOf(p, product, cover), measure.Expected[0], measure.Expected[1], covers.unitRows(measure.Expected, true), product, cover)

	unfold, first, end := "", "toInt32(first_day)", "toInt32(end_day)"
	if s.uses(ofCalendar) {
		unfold, first, end = s.calendarJoin()
	}
	// A run of days has the ages from young up to old, which is left out.
	longest := longestDays(p)
	aged := fmt.Sprintf(`SELECT %s%sa_claims, a_loss, year_days, pool, greatest(%[3]d - %[4]s, 0) AS old, greatest(%[3]d - %[5]s, 0) AS young,
		toInt64(pool * %[6]d + least(old, %[7]d)) AS old_slot, toInt64(pool * %[6]d + least(young, %[7]d)) AS young_slot FROM (%s) %s WHERE %s`,
		alike, s.selectKeys(ofCalendar), dayNumber(p.AsOf)+1, first, end, longest+1, longest, grouped, unfold, and(conditions(s.where, ofCalendar)...))

	ticks := func(shares string) string {
		return fmt.Sprintf("toInt128(toInt64(old - young) * %d - o.%[2]s + y.%[2]s) * intDiv(%d, year_days)", development.WholeShare, shares, measure.TicksPerYear)
	}
	sizes := join(p.Pools, ", ", func(pool development.PoolPatterns) string { return fmt.Sprint(pool.SizeCents) })
	return s.branch(expectedToDateSums, fmt.Sprintf(`SELECT %[1]ssum(a_claims * %s) AS pool_claims, sum(a_loss * %s) AS pool_loss, [%s][pool + 1] AS size_cents
		FROM (%s) AS aged LEFT JOIN hidden_shares AS o ON aged.old_slot = o.slot LEFT JOIN hidden_shares AS y ON aged.young_slot = y.slot GROUP BY %[1]spool`,
		s.keys(), ticks("counts"), ticks("costs"), sizes, aged))
}

// boundKey is [measure.Bound] in SQL, to sort by.
func boundKey(b *measure.Bound, actual, expected string, value func(measure.Formula) string) string {
	mean, variance, oneMore := "greatest("+actual+", 0)", actual, "1"
	if b.Squares.Plus != nil {
		variance = fmt.Sprintf("%s * %d", value(b.Squares), measure.CentsSquared)
		oneMore = fmt.Sprintf("%s * %d / %s", value(b.ExpectedSquares), measure.CentsSquared, expected)
	}
	if b.Z > 0 {
		mean, variance = fmt.Sprintf("(%s + %s)", mean, oneMore), fmt.Sprintf("greatest(%s, %s * %s) + pow(%[3]s, 2)", variance, mean, oneMore)
	}
	spread := fmt.Sprintf("(least(sqrt(%s) / greatest(%s, 1e-9), 1) / 3)", variance, mean)
	return fmt.Sprintf("(least(%s, 0) + %s * pow(1 - pow(%[3]s, 2) + (%v) * %[3]s, 3))", actual, mean, spread, b.Z)
}
