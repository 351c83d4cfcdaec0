package warehouse

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/ClickHouse/clickhouse-go/v2/lib/driver"

	"github.com/vigie-pricing/vigie/internal/measure"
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
	known := []string{"policy_id = " + literal(policyID)}
	if !knownAt.IsZero() {
		known = append(known, "known_at <= "+timeLiteral(knownAt))
	}
	var issued bool
	err = w.conn.QueryRow(ctx, "SELECT toBool(argMax(NOT deleted, version)) FROM listings WHERE "+and(known...)).Scan(&issued)
	if err != nil {
		return nil, fmt.Errorf("querying ClickHouse: %w", err)
	} else if !issued {
		return nil, ErrUnknownPolicy
	}
	query := fmt.Sprintf(`SELECT deleted, unit, valid_from, valid_to, product, client_id, inception, term_from, term_days, plate, attributes,
		fleet_only, tariff, covers, unpriced_reasons, %s FROM interval_history WHERE %s AND valid_from <= %[3]s AND valid_to > %[3]s
		ORDER BY unit, version DESC LIMIT 1 BY unit, valid_from, valid_to`,
		join(measure.CoverSums[:], ", ", func(sum measure.Sum) string { return string(sum) }), and(known...), dateLiteral(on))
	err = w.each(ctx, query, func(rows driver.Rows) error {
		unit, deleted, err := scanUnit(rows)
		if !deleted {
			units = append(units, unit)
		}
		return err
	})
	return units, err
}

func scanUnit(rows driver.Rows) (u Unit, deleted bool, err error) {
	var from, to, inception, termFrom time.Time
	var termDays int32
	var attributes attributeMap
	var covers, reasons []string
	var amounts [len(measure.CoverSums)][]int64
	targets := []any{
		&deleted, &u.Key, &from, &to, &u.Product, &u.ClientID, &inception, &termFrom, &termDays, &u.Plate, &attributes,
		&u.FleetOnly, &u.Tariff, &covers, &reasons,
	}
	for i := range amounts {
		targets = append(targets, &amounts[i])
	}
	if err := rows.Scan(targets...); err != nil {
		return u, false, err
	}
	u.From, u.To, u.Inception, u.Attributes = schemas.DateOf(from), schemas.DateOf(to), schemas.DateOf(inception), attributes.rest
	u.Term = schemas.Period{From: schemas.DateOf(termFrom), To: schemas.DateOf(termFrom) + schemas.Date(termDays)}
	for i, cover := range covers {
		price := schemas.Price{Cover: cover, UnpricedReason: reasons[i]}
		for sum, field := range measure.CoverFields(&price.Amounts) {
			*field = amounts[sum][i]
		}
		u.Prices = append(u.Prices, price)
	}
	return u, deleted, nil
}
