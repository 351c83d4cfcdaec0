package warehouse

import (
	"context"
	"fmt"
	"time"

	"github.com/ClickHouse/clickhouse-go/v2/lib/driver"

	"github.com/vigie-pricing/vigie/schemas"
)

// Observation says up to when claims are looked at.
type Observation struct {
	// AsOf is the last day. Zero is the last on which any claim was reported or
	// valued, so that a book that is no longer fed does not seem to improve.
	AsOf schemas.Date
	// Today caps that default.
	Today schemas.Date
}

// lastDay is FirstDate for a book with no claim: nothing has been observed.
func (w *Warehouse) lastDay(ctx context.Context, o Observation, knownAt time.Time) (day schemas.Date, err error) {
	if o.AsOf != 0 {
		return storable(o.AsOf), nil
	}
	day = schemas.FirstDate
	s := &statement{Query: &Query{KnownAt: knownAt}}
	query := "SELECT max(greatest(reported, valued[-1])) " + s.latest("claims", "claim_history", claimIdentity, nil, nil) + " HAVING count() > 0"
	err = w.each(ctx, query, func(rows driver.Rows) error {
		var last time.Time
		err := rows.Scan(&last)
		if day = schemas.DateOf(last); o.Today != 0 {
			day = storable(min(day, o.Today))
		}
		return err
	})
	return day, err
}

const claimIdentity = "policy_id, claim_id, cover"

// Lists with an item for each of a claim's valuations.
const (
	paidHistory     = "arrayMap((p, c) -> p - c, paid, recovered)"
	incurredHistory = "arrayMap((p, r, c) -> p + r - c, paid, reserve, recovered)"
	countHistory    = "arrayMap((p, r, c) -> toInt64(p + r - c > 0), paid, reserve, recovered)"
	// In knownDays a first valuation counts from the report. Otherwise history
	// that was loaded with one valuation a claim would seem to take years to show.
	knownDays = "arrayMap((day, nth) -> greatest(occurred, if(nth = 1, least(day, reported), day)), valued, arrayEnumerate(valued))"
)

// stepsOf turns a history into the change that each valuation made.
func stepsOf(history string) string {
	return "arrayPopFront(arrayDifference(arrayPushFront(" + history + ", 0)))"
}

// standingOn is the item of a history that stood on a day; before the first it is zero.
func standingOn(history, days string, day schemas.Date) string {
	return fmt.Sprintf("%s[arrayCount(day -> day <= %s, %s)]", history, dateLiteral(day), days)
}

// coveredClaims is the FROM of the claims that pass the filters and occurred in the period.
func (s *statement) coveredClaims() string {
	late := append(conditions(s.where, anyName), "standing != 'uncovered'",
		"occurred >= "+dateLiteral(s.Period.From), "occurred < "+dateLiteral(s.Period.To))
	return s.latest("claims", "claim_history", claimIdentity, nil, late)
}
