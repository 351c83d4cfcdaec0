package warehouse

import (
	"context"
	"fmt"
	"slices"

	"github.com/ClickHouse/clickhouse-go/v2/lib/driver"

	"github.com/vigie-pricing/vigie/internal/development"
	"github.com/vigie-pricing/vigie/schemas"
)

// runOff follows the claims that had been valued a year before the closing.
// Without bands it cuts at the quartiles and the last percentile of their opening cost.
func (w *Warehouse) runOff(ctx context.Context, s *statement, closing schemas.Date, bands []schemas.Cents) (*development.RunOff, error) {
	opening := storable(development.Calendar{AsOf: closing, Months: 12}.Start(0) - 1)
	claims := fmt.Sprintf("SELECT %s AS was_closed, %s AS is_closed, %s AS opening_cost, %s AS closing_cost %s WHERE valued[1] <= %s",
		standingOn("closed", "valued", opening), standingOn("closed", "valued", closing),
		standingOn(incurredHistory, "valued", opening), standingOn(incurredHistory, "valued", closing), s.coveredClaims(), dateLiteral(opening))
	if bands == nil {
		query := "SELECT arrayJoin(quantilesExact(0.25, 0.5, 0.75, 0.99)(opening_cost)) FROM (" + claims + ") WHERE opening_cost > 0"
		err := w.each(ctx, query, func(rows driver.Rows) error {
			var cut int64
			err := rows.Scan(&cut)
			bands = append(bands, schemas.Cents(cut))
			return err
		})
		if err != nil {
			return nil, err
		}
	}
	r := development.NewRunOff(opening, closing, slices.Compact(append([]schemas.Cents{0}, bands...)))
	band := func(cost string) string {
		return join(r.Bands, " + ", func(cut schemas.Cents) string { return fmt.Sprintf("toInt64(%s > %d)", cost, int64(cut)) })
	}
	query := fmt.Sprintf(`SELECT was_closed, is_closed, %s AS opening_band, %s AS closing_band, toInt64(count()), sum(opening_cost - closing_cost)
		FROM (%s) GROUP BY was_closed, is_closed, opening_band, closing_band`, band("opening_cost"), band("closing_cost"), claims)
	return r, w.each(ctx, query, func(rows driver.Rows) error {
		var cell development.RunOffCell
		var openingBand, closingBand int64
		if err := rows.Scan(&cell.WasClosed, &cell.IsClosed, &openingBand, &closingBand, &cell.Claims, (*int64)(&cell.Boni)); err != nil {
			return err
		}
		cell.OpeningBand, cell.ClosingBand = int(openingBand), int(closingBand)
		r.Add(cell)
		return nil
	})
}
