package warehouse

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/vigie-pricing/vigie/schemas"
)

// ErrUnknownPolicy means that the policy has no standing issue.
var ErrUnknownPolicy = errors.New("unknown policy")

// Unit is one unit of a policy, in the interval that holds some day.
type Unit struct {
	// Key is empty for the policy itself.
	Key string
	schemas.Interval
}

// Units are a policy and its vehicles on a day, in order of key; none if it is
// not in force. A zero knownAt is now.
func (w *Warehouse) Units(ctx context.Context, policyID string, on schemas.Date, knownAt time.Time) (units []Unit, err error) {
	if issued, err := w.issued(ctx, policyID, knownAt); err != nil || !issued {
		return nil, cmp.Or(err, ErrUnknownPolicy)
	}
	query := fmt.Sprintf(`SELECT %s FROM (SELECT * FROM interval_history WHERE %s AND valid_from <= %[3]s AND valid_to > %[3]s
		ORDER BY version DESC LIMIT 1 BY unit, valid_from, valid_to) WHERE NOT deleted ORDER BY unit`, packedInterval, and("policy_id = "+literal(policyID), knownBy(knownAt)), dateLiteral(on))
	err = w.eachPacked(ctx, query, func(row *packed) error {
		var unit Unit
		unit.Key = row.interval(&unit.Interval).Unit
		units = append(units, unit)
		return nil
	})
	return units, err
}

func (w *Warehouse) issued(ctx context.Context, policyID string, knownAt time.Time) (issued bool, err error) {
	query := "SELECT toBool(argMax(NOT deleted, version)) FROM listings WHERE " + and("policy_id = "+literal(policyID), knownBy(knownAt))
	if err := w.conn.QueryRow(ctx, query).Scan(&issued); err != nil {
		return false, fmt.Errorf("querying ClickHouse: %w", err)
	}
	return issued, nil
}
