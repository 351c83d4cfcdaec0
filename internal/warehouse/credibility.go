package warehouse

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/ClickHouse/clickhouse-go/v2/lib/driver"

	"github.com/vigie-pricing/vigie/internal/credibility"
	"github.com/vigie-pricing/vigie/internal/cube"
	"github.com/vigie-pricing/vigie/internal/development"
	"github.com/vigie-pricing/vigie/internal/experience"
	"github.com/vigie-pricing/vigie/schemas"
)

// CredibilityData is the book as a set's own sums would measure it, by policy and
// year, with claims indexed and not capped. It reads a priori figures only. Policies
// and claims are sorted, so that the estimate does not depend on the order of the rows.
func (w *Warehouse) CredibilityData(ctx context.Context, set *experience.Set) (*credibility.Data, error) {
	return read(ctx, w, time.Time{}, func(r reader) (*credibility.Data, error) {
		data, weigh := &credibility.Data{Periods: set.Years}, r.weighInClickHouse
		if r.view != nil {
			weigh = r.weighInMemory
		}
		var ids []string
		err := weigh(ctx, set, func(policyID string, millicents []int64) {
			ids = append(ids, policyID)
			for _, weight := range millicents {
				data.Weights = append(data.Weights, float64(weight)/1e5)
			}
		})
		if err != nil {
			return nil, err
		}
		err = r.claims(ctx, cube.ClaimChoice{Period: set.Window(), Where: ofProduct(set.Product)}, func(policyID string, c *schemas.Claim) {
			if indexed, _ := set.Cost(c.Cover, c.Occurred, development.KnownCost(c, set.Window().To-1)); indexed > 0 && !c.Unpriced {
				if policy, weighed := slices.BinarySearch(ids, policyID); weighed {
					data.Claims = append(data.Claims, credibility.Claim{Policy: policy, Period: set.YearOf(c.Occurred), Amount: indexed.Euros()})
				}
			}
		})
		slices.SortFunc(data.Claims, func(a, b credibility.Claim) int {
			return cmp.Or(a.Policy-b.Policy, a.Period-b.Period, cmp.Compare(a.Amount, b.Amount))
		})
		return data, err
	})
}

// weighInMemory visits the policies in order, with the weight of each year.
func (r reader) weighInMemory(ctx context.Context, set *experience.Set, visit func(policyID string, millicents []int64)) error {
	window, cumulated := set.Window(), set.Cumulated()
	var weights []int64
	ids, err := r.view.ModelledLosses(ctx, set.Product, window, func(loss cube.ModelledLoss) {
		if loss.Policy*set.Years == len(weights) {
			weights = append(weights, make([]int64, set.Years)...)
		}
		annual := float64(loss.Cents) / float64(loss.YearDays) / 1000
		for year := range set.Years {
			if days := loss.Period.Overlap(set.Year(year)); days.Days() > 0 {
				weights[loss.Policy*set.Years+year] += int64(math.RoundToEven(annual * float64(cumulated[days.To-window.From]-cumulated[days.From-window.From])))
			}
		}
	})
	order := make([]int, len(ids))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(a, b int) int { return strings.Compare(ids[a], ids[b]) })
	for _, policy := range order {
		visit(ids[policy], weights[policy*set.Years:][:set.Years])
	}
	return err
}

func (r reader) weighInClickHouse(ctx context.Context, set *experience.Set, visit func(policyID string, millicents []int64)) error {
	window := set.Window()
	at := func(date string, year schemas.Period) string {
		return fmt.Sprintf("cumulated[least(greatest(toInt32(%s), %d), %d) - %d]", date, dayNumber(year.From), dayNumber(year.To), dayNumber(window.From)-1)
	}
	var id string
	millicents, targets, sums := make([]int64, set.Years), []any{&id}, make([]string, set.Years)
	for year := range sums {
		sums[year] = fmt.Sprintf("sum(toInt64(round(annual * (%s - %s))))", at("valid_to", set.Year(year)), at("valid_from", set.Year(year)))
		targets = append(targets, &millicents[year])
	}
	query := fmt.Sprintf(`WITH [%s] AS cumulated, %s / year_days / 1000 AS annual SELECT policy_id, %s FROM intervals FINAL
		WHERE valid_from < %s AND valid_to > %s AND NOT deleted AND NOT fleet_only AND product = %s GROUP BY policy_id ORDER BY policy_id`,
		join(set.Cumulated(), ",", func(n int64) string { return fmt.Sprint(n) }), modelledSum("expected_loss"), strings.Join(sums, ", "),
		dateLiteral(window.To), dateLiteral(window.From), literal(set.Product))
	return r.each(ctx, query, func(rows driver.Rows) error {
		err := rows.Scan(targets...)
		visit(id, millicents)
		return err
	})
}
