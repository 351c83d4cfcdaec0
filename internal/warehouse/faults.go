package warehouse

import (
	"context"
	"encoding/json"
	"fmt"
	"time"

	"github.com/ClickHouse/clickhouse-go/v2/lib/driver"

	"github.com/vigie-pricing/vigie/schemas"
)

// Rejects are a page of refused inputs, oldest first, and how many there are in
// all. An empty source is any.
func (w *Warehouse) Rejects(ctx context.Context, source string, limit, offset int) (rejects []schemas.Reject, count int, err error) {
	from := "FROM rejects FINAL"
	if source != "" {
		from += " WHERE source = " + literal(source)
	}
	query := fmt.Sprintf("SELECT source, position, field, reason, record, truncated, rejected_at %s ORDER BY offset LIMIT %d OFFSET %d", from, limit, offset)
	err = w.each(ctx, query, func(rows driver.Rows) error {
		var r schemas.Reject
		var record string
		var at time.Time
		err := rows.Scan(&r.Source, &r.Position, &r.Field, &r.Reason, &record, &r.Truncated, &at)
		r.Record, r.RejectedAt = []byte(record), schemas.InstantOf(at)
		rejects = append(rejects, r)
		return err
	})
	if err == nil {
		count, err = w.count(ctx, from)
	}
	return rejects, count, err
}

// Conflict is an event whose latest recording time has several contents.
type Conflict struct {
	PolicyID string          `json:"policy_id"`
	Kind     string          `json:"kind"`
	EventID  string          `json:"event_id"`
	Kept     json.RawMessage `json:"kept" doc:"The version that stands."`
	Dropped  json.RawMessage `json:"dropped" doc:"Its closest rival."`
}

// Conflicts are a page of the open conflicts, and how many there are in all.
func (w *Warehouse) Conflicts(ctx context.Context, limit, offset int) (conflicts []Conflict, count int, err error) {
	const from = "FROM conflicts FINAL WHERE NOT deleted"
	query := fmt.Sprintf("SELECT policy_id, kind, event_id, kept, dropped %s ORDER BY policy_id, kind, event_id LIMIT %d OFFSET %d", from, limit, offset)
	err = w.each(ctx, query, func(rows driver.Rows) error {
		var c Conflict
		var kept, dropped string
		err := rows.Scan(&c.PolicyID, &c.Kind, &c.EventID, &kept, &dropped)
		c.Kept, c.Dropped = []byte(kept), []byte(dropped)
		conflicts = append(conflicts, c)
		return err
	})
	if err == nil {
		count, err = w.count(ctx, from)
	}
	return conflicts, count, err
}

func (w *Warehouse) count(ctx context.Context, from string) (int, error) {
	var count uint64
	if err := w.conn.QueryRow(ctx, "SELECT count() "+from).Scan(&count); err != nil {
		return 0, fmt.Errorf("querying ClickHouse: %w", err)
	}
	return int(count), nil
}
