package warehouse

import (
	"context"
	"fmt"
	"time"

	"github.com/ClickHouse/clickhouse-go/v2/lib/driver"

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
