package warehouse

import (
	"context"
	"fmt"
	"time"

	"github.com/ClickHouse/clickhouse-go/v2/lib/driver"

	"github.com/vigie-pricing/vigie/internal/records"
	"github.com/vigie-pricing/vigie/schemas"
)

// Publications are those of one kind that follow a number, in order.
func (w *Warehouse) Publications(ctx context.Context, kind string, after int64) ([]Publication, error) {
	return w.publications(ctx, fmt.Sprintf("FROM publications FINAL WHERE kind = %s AND number > %d ORDER BY number", literal(kind), after))
}

// Decisions are a page of the publications, the latest first, without the alerts that Vigie opens and resolves.
func (w *Warehouse) Decisions(ctx context.Context, by string, limit, offset int) (found []Publication, count int, err error) {
	from := fmt.Sprintf("FROM publications FINAL WHERE (author != '' OR kind IN (%s)) AND position(author, %s) > 0",
		literals([]string{records.KindEstimate, records.KindCredibility}), literal(by))
	if found, err = w.publications(ctx, fmt.Sprintf("%s ORDER BY number DESC LIMIT %d OFFSET %d", from, limit, offset)); err == nil {
		count, err = w.count(ctx, from)
	}
	return found, count, err
}

func (w *Warehouse) publications(ctx context.Context, from string) (found []Publication, err error) {
	err = w.each(ctx, "SELECT number, kind, published_at, body, author "+from, func(rows driver.Rows) error {
		var p Publication
		var at time.Time
		err := rows.Scan(&p.Number, &p.Kind, &at, &p.Body, &p.By)
		p.PublishedAt = schemas.InstantOf(at)
		found = append(found, p)
		return err
	})
	return found, err
}
