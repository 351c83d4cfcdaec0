package warehouse

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/ClickHouse/clickhouse-go/v2/lib/driver"

	"github.com/vigie-pricing/vigie/internal/experience"
	"github.com/vigie-pricing/vigie/schemas"
)

// SegmentQuery measures a product over a period that lies within the window of
// its Set, which gives the covers, the cap, the development and the last day observed.
type SegmentQuery struct {
	*experience.Set
	Period schemas.Period
	By     []string
}

// claims has the keys and the cost of each claim that counts.
func (q *SegmentQuery) claims() string {
	return fmt.Sprintf(`(SELECT %s%s AS cost FROM claims FINAL
		WHERE NOT deleted AND NOT unpriced AND product = %s AND cover IN (%s) AND occurred >= %s AND occurred < %s AND cost > 0)`,
		grouping{by: q.By}.selectKeys(anyName), standingOn(incurredHistory, knownDays, q.Until-1), literal(q.Product), literals(q.Covers),
		dateLiteral(q.Period.From), dateLiteral(q.Period.To))
}

// ClaimQuantile is a quantile of the claims' costs, or zero if there are none.
func (w *Warehouse) ClaimQuantile(ctx context.Context, q *SegmentQuery, level float64) (cost schemas.Cents, err error) {
	query := fmt.Sprintf("SELECT toInt64(quantileExact(%v)(cost)) FROM %s", level, q.claims())
	err = w.each(ctx, query, func(rows driver.Rows) error { return rows.Scan((*int64)(&cost)) })
	return cost, err
}

// Segments are the finest segments in order of key, and the numbers of the tariffs that priced them.
func (w *Warehouse) Segments(ctx context.Context, q *SegmentQuery) (cells []experience.SegmentSums, tariffs []int64, err error) {
	g, capped := grouping{by: q.By}, "cost"
	if q.Cap > 0 {
		capped = fmt.Sprintf("least(cost, %d)", int64(q.Cap))
	}
	annual, unfold := modelledSum("expected_loss"), ""
	if g.uses(ofCover) {
		annual, unfold = "if(cover_driven != 0, cover_loss, 0)", "ARRAY JOIN covers AS cover, expected_loss AS cover_loss, loss_driven_price AS cover_driven"
	}
	keys := strings.TrimSuffix(g.keys(), ", ")
	query := fmt.Sprintf(`SELECT %[1]s, toInt64(sum(n)), sum(years), sum(expected), sum(gross), sum(capped), sum(squares), groupUniqArrayIf(priced_by, n = 0) FROM (
		WITH [%[2]s] AS cumulated, greatest(toInt32(valid_from), %[3]d) AS first_day, least(toInt32(valid_to), %[4]d) AS end_day, %[5]s AS annual
		SELECT %[6]s0 AS n, (end_day - first_day) / year_days AS years,
			annual / 100 * (cumulated[end_day - %[7]d] - cumulated[first_day - %[7]d]) / %[8]d / year_days AS expected, 0.0 AS gross, 0.0 AS capped, 0.0 AS squares, tariff AS priced_by
		FROM intervals FINAL %[9]s WHERE NOT deleted AND product = %[10]s AND valid_to > %[11]s AND valid_from < %[12]s AND annual > 0
		UNION ALL SELECT %[1]s, 1 AS n, 0.0 AS years, 0.0 AS expected, cost / 100 AS gross, %[13]s / 100 AS capped, capped * capped AS squares, toInt64(0) AS priced_by FROM %[14]s
		) GROUP BY %[1]s ORDER BY %[15]s`,
		keys, join(q.Cumulated(), ",", func(n int64) string { return fmt.Sprint(n) }), dayNumber(q.Period.From), dayNumber(q.Period.To), annual,
		g.selectKeys(anyName), dayNumber(q.Window().From)-1, experience.Million, unfold, literal(q.Product), dateLiteral(q.Period.From), dateLiteral(q.Period.To),
		capped, q.claims(), join(strings.Split(keys, ", "), ", ", func(key string) string { return "toFloat64OrNull(" + key + "), " + key }))
	err = w.each(ctx, query, func(rows driver.Rows) error {
		cell := experience.SegmentSums{Key: make([]string, len(q.By))}
		var targets []any
		var numbers []int64
		for i := range cell.Key {
			targets = append(targets, &cell.Key[i])
		}
		err := rows.Scan(append(targets, &cell.Claims, &cell.Exposure, &cell.Expected, &cell.Gross, &cell.Capped, &cell.Squares, &numbers)...)
		cells, tariffs = append(cells, cell), append(tariffs, numbers...)
		return err
	})
	slices.Sort(tariffs)
	return cells, slices.Compact(tariffs), err
}
