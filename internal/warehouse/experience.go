package warehouse

import (
	"context"
	"fmt"
	"strings"
	"time"

	"github.com/ClickHouse/clickhouse-go/v2/lib/driver"

	"github.com/vigie-pricing/vigie/internal/credibility"
	"github.com/vigie-pricing/vigie/internal/development"
	"github.com/vigie-pricing/vigie/internal/experience"
	"github.com/vigie-pricing/vigie/schemas"
)

func (b *Batch) experience(in *inserter) {
	for _, r := range b.Results {
		if e := r.Experience; e != nil {
			in.row(append(appendVersion([]any{r.PolicyID, e.Product}, r, e.Parameters == 0),
				e.Parameters, e.WeightMillicents, int64(e.CappedCost), e.CredibilityMillionths, e.FactorMillionths)...)
		}
	}
}

func knownBy(knownAt time.Time) string {
	if knownAt.IsZero() {
		return "1"
	}
	return "known_at <= " + timeLiteral(knownAt)
}

// experienceJoin gives each unit the excess of its policy's factor over one, in
// millionths. A policy with none gets the join's zero.
func (s *statement) experienceJoin() string {
	return fmt.Sprintf(`LEFT JOIN (SELECT policy_id, product, argMax(if(deleted, 0, factor_millionths - %d), version) AS excess
		FROM experience WHERE %s GROUP BY policy_id, product) AS rated USING (policy_id, product)`,
		experience.Million, and(append(conditions(s.where, func(name string) bool { return name == "policy_id" || name == "product" }), knownBy(s.KnownAt))...))
}

// Experience is a policy's under a product, or nil. A zero knownAt is now.
func (w *Warehouse) Experience(ctx context.Context, policyID, product string, knownAt time.Time) (found *schemas.Experience, err error) {
	query := fmt.Sprintf(`SELECT parameters, weight_millicents, capped_cost, credibility_millionths, factor_millionths FROM experience
		WHERE policy_id = %s AND product = %s AND %s ORDER BY version DESC LIMIT 1`, literal(policyID), literal(product), knownBy(knownAt))
	err = w.each(ctx, query, func(rows driver.Rows) error {
		e := &schemas.Experience{Product: product}
		err := rows.Scan(&e.Parameters, &e.WeightMillicents, (*int64)(&e.CappedCost), &e.CredibilityMillionths, &e.FactorMillionths)
		if e.Parameters != 0 {
			found = e
		}
		return err
	})
	return found, err
}

// Developed is the last day of the book's claims, no later than asOf if that is
// given or else than today, and the share of a product's cost that is known at each age.
func (w *Warehouse) Developed(ctx context.Context, product string, asOf, today schemas.Date) (last schemas.Date, shares []float64, err error) {
	fitted, err := read(ctx, w, time.Time{}, func(r reader) (*development.Patterns, error) {
		return r.patterns(ctx, Observation{AsOf: asOf, Today: today})
	})
	if err != nil {
		return 0, nil, err
	}
	return fitted.AsOf, fitted.Of(product, "").Costs, nil
}

// CredibilityData is the book as a set's own sums would measure it, by policy and
// year, with claims indexed and not capped. It reads a priori figures only.
func (w *Warehouse) CredibilityData(ctx context.Context, set *experience.Set) (*credibility.Data, error) {
	window, data := set.Window(), &credibility.Data{Periods: set.Years}
	at := func(date string, year schemas.Period) string {
		return fmt.Sprintf("cumulated[least(greatest(toInt32(%s), %d), %d) - %d]", date, dayNumber(year.From), dayNumber(year.To), dayNumber(window.From)-1)
	}
	var sums []string
	for year := range set.Years {
		// Whole numbers, so that the estimate does not depend on the order of the rows.
		sums = append(sums, fmt.Sprintf("sum(toInt64(round(annual * (%s - %s))))", at("valid_to", set.Year(year)), at("valid_from", set.Year(year))))
	}
	query := fmt.Sprintf(`WITH [%s] AS cumulated, arraySum((loss, driven) -> if(driven != 0, loss, 0), expected_loss, loss_driven_price) / year_days / 1000 AS annual
		SELECT policy_id, %s FROM intervals FINAL WHERE valid_from < %s AND valid_to > %s AND NOT deleted AND product = %s GROUP BY policy_id ORDER BY policy_id`,
		join(set.Cumulated(), ",", func(n int64) string { return fmt.Sprint(n) }), strings.Join(sums, ", "),
		dateLiteral(window.To), dateLiteral(window.From), literal(set.Product))
	var id string
	policies, millicents, targets := map[string]int{}, make([]int64, set.Years), []any{&id}
	for i := range millicents {
		targets = append(targets, &millicents[i])
	}
	err := w.each(ctx, query, func(rows driver.Rows) error {
		err := rows.Scan(targets...)
		policies[id] = len(policies)
		for _, weight := range millicents {
			data.Weights = append(data.Weights, float64(weight)/1e5)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	query = fmt.Sprintf(`SELECT policy_id, cover, occurred, %s FROM claims FINAL WHERE NOT deleted AND NOT unpriced AND product = %s AND occurred >= %s AND occurred < %s
		ORDER BY policy_id, claim_id, cover`, standingOn(incurredHistory, knownDays, window.To-1), literal(set.Product), dateLiteral(window.From), dateLiteral(window.To))
	var cover string
	var occurred time.Time
	var incurred int64
	return data, w.each(ctx, query, func(rows driver.Rows) error {
		err := rows.Scan(&id, &cover, &occurred, &incurred)
		day := schemas.DateOf(occurred)
		policy, weighed := policies[id]
		if indexed, _ := set.Cost(cover, day, schemas.Cents(incurred)); indexed > 0 && weighed {
			data.Claims = append(data.Claims, credibility.Claim{Policy: policy, Period: set.YearOf(day), Amount: indexed.Euros()})
		}
		return err
	})
}
