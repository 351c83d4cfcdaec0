package warehouse

import (
	"context"
	"fmt"
	"time"

	"github.com/ClickHouse/clickhouse-go/v2/lib/driver"

	"github.com/vigie-pricing/vigie/schemas"
)

// Publications are those of one kind that follow a number, in order.
func (w *Warehouse) Publications(ctx context.Context, kind string, after int64) (found []Publication, err error) {
	query := fmt.Sprintf("SELECT number, published_at, body FROM publications FINAL WHERE kind = %s AND number > %d ORDER BY number", literal(kind), after)
	err = w.each(ctx, query, func(rows driver.Rows) error {
		var p Publication
		var at time.Time
		err := rows.Scan(&p.Number, &at, &p.Body)
		p.Kind, p.PublishedAt = kind, schemas.InstantOf(at)
		found = append(found, p)
		return err
	})
	return found, err
}
