package warehouse

import (
	"context"
	"fmt"
	"time"

	"github.com/ClickHouse/clickhouse-go/v2/lib/driver"

	"github.com/vigie-pricing/vigie/internal/experience"
	"github.com/vigie-pricing/vigie/schemas"
)

// modelledSum adds a column up over a unit's modelled covers.
func modelledSum(column string) string {
	return "arraySum((amount, driven) -> if(driven != 0, amount, 0), " + column + ", loss_driven_price)"
}

// History is a policy's under the product of its latest term, or the error [ErrUnknownPolicy].
func (w *Warehouse) History(ctx context.Context, policyID string) (product string, history *experience.History, err error) {
	// The history tables are in order of policy, so they find one at once.
	own := func(table, identity string) string {
		return fmt.Sprintf("(SELECT * FROM %s WHERE policy_id = %s ORDER BY version DESC LIMIT 1 BY %s)", table, literal(policyID), identity)
	}
	intervals := own("interval_history", "unit, valid_from, valid_to")
	err = w.each(ctx, "SELECT product FROM "+intervals+" WHERE NOT deleted ORDER BY valid_to DESC LIMIT 1", func(rows driver.Rows) error { return rows.Scan(&product) })
	if err != nil {
		return "", nil, err
	}
	standing := " WHERE NOT deleted AND product = " + literal(product)
	// Units stay apart, as the pricer rounds the weight of each.
	err = w.histories(ctx, intervals+standing, own("claim_history", "claim_id, cover")+standing, "''", ", unit", func(h *experience.History) { history = h })
	if err == nil && history == nil {
		err = ErrUnknownPolicy
	}
	return product, history, err
}

// histories streams policies in two queries. intervals and claims are what follows
// FROM, up to the end of a WHERE; spans that share their days are added up, unless the columns in apart differ.
func (w *Warehouse) histories(ctx context.Context, intervals, claims, holder, apart string, visit func(*experience.History)) error {
	valued, err := w.valuedClaims(ctx, claims)
	if err != nil {
		return err
	}
	amounts := join([]string{
		"arraySum(premium)", "arraySum(technical_price)", modelledSum("expected_loss"), "arraySum(loss_driven_price)", modelledSum("premium"),
		"arraySum(technical_price) - " + modelledSum("technical_price"), "arraySum(unpriced_premium)",
	}, ", ", func(amount string) string { return "toFloat64(sum(" + amount + "))" })
	query := fmt.Sprintf(`SELECT policy_id, valid_from, valid_to, term_from, max(term_days), toBool(term_from > min(inception)), toString(maxIf(%s, unit = '')), %s
		FROM %s GROUP BY policy_id, valid_from, valid_to, term_from%s ORDER BY policy_id, valid_from, valid_to`, holder, amounts, intervals, apart)
	var h *experience.History
	err = w.each(ctx, query, func(rows driver.Rows) error {
		var id string
		var s experience.Span
		var from, to, termFrom time.Time
		var termDays int32
		if err := rows.Scan(&id, &from, &to, &termFrom, &termDays, &s.Renewal, &s.Holder,
			&s.Premium, &s.Technical, &s.Expected, &s.LossDriven, &s.ModelledPremium, &s.Unmodelled, &s.Unpriced); err != nil {
			return err
		}
		s.From, s.To = schemas.DateOf(from), schemas.DateOf(to)
		s.Term = schemas.Period{From: schemas.DateOf(termFrom), To: schemas.DateOf(termFrom) + schemas.Date(termDays)}
		if h == nil || h.PolicyID != id {
			if h != nil {
				visit(h)
			}
			h = &experience.History{PolicyID: id, Claims: valued[id]}
		}
		h.Spans = append(h.Spans, s)
		return nil
	})
	if err == nil && h != nil {
		visit(h)
	}
	return err
}

func (w *Warehouse) valuedClaims(ctx context.Context, source string) (map[string][]experience.ValuedClaim, error) {
	byPolicy := map[string][]experience.ValuedClaim{}
	query := fmt.Sprintf("SELECT policy_id, cover, occurred, incurred, %s, %s FROM %s AND NOT unpriced", knownDays, incurredHistory, source)
	return byPolicy, w.each(ctx, query, func(rows driver.Rows) error {
		var id string
		var c experience.ValuedClaim
		var occurred time.Time
		var days []time.Time
		var costs []int64
		if err := rows.Scan(&id, &c.Cover, &occurred, (*int64)(&c.Current), &days, &costs); err != nil {
			return err
		}
		c.Occurred = schemas.DateOf(occurred)
		for i, day := range days {
			c.Known, c.Costs = append(c.Known, schemas.DateOf(day)), append(c.Costs, schemas.Cents(costs[i]))
		}
		byPolicy[id] = append(byPolicy[id], c)
		return nil
	})
}
