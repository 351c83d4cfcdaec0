package warehouse

import (
	"context"
	"encoding/json"
	"fmt"
	"time"

	"github.com/ClickHouse/clickhouse-go/v2/lib/driver"

	"github.com/vigie-pricing/vigie/schemas"
)

// openRejects are those of one source, or of all if it is empty.
func openRejects(source string) string {
	from := "FROM rejects FINAL WHERE NOT settled"
	if source != "" {
		from += " AND source = " + literal(source)
	}
	return from
}

// Rejects are a page of refused inputs, oldest first, and how many there are in
// all. An empty source is any.
func (w *Warehouse) Rejects(ctx context.Context, source string, limit, offset int) (rejects []schemas.Reject, count int, err error) {
	query := fmt.Sprintf("SELECT source, position, field, reason, record, truncated, rejected_at, form, header, separator, key, timestamp %s ORDER BY offset LIMIT %d OFFSET %d",
		openRejects(source), limit, offset)
	err = w.each(ctx, query, func(rows driver.Rows) error {
		var r schemas.Reject
		var record, key string
		var at time.Time
		err := rows.Scan(&r.Source, &r.Position, &r.Field, &r.Reason, &record, &r.Truncated, &at, &r.Form, &r.Header, &r.Separator, &key, (*int64)(&r.Timestamp))
		r.Record, r.Key, r.RejectedAt = []byte(record), []byte(key), schemas.InstantOf(at)
		rejects = append(rejects, r)
		return err
	})
	if err == nil {
		count, err = w.count(ctx, openRejects(source))
	}
	return rejects, count, err
}

// ReasonValues matches what varies between the reasons of one cause: quoted values, dates and numbers.
const ReasonValues = `"(?:[^"\\]|\\.)*"|'.'|[0-9][0-9.:-]*`

// RejectCause is the rejects of one source and field whose reasons differ only by the values in them.
type RejectCause struct {
	Source   string `json:"source"`
	Field    string `json:"field"`
	Count    uint64 `json:"count"`
	Reason   string `json:"reason" doc:"That of the first one, like position and record."`
	Position string `json:"position"`
	Record   string `json:"record" doc:"Its first 1,000 bytes."`
}

// RejectCauses are the commonest hundred.
func (w *Warehouse) RejectCauses(ctx context.Context, source string) (causes []RejectCause, err error) {
	query := fmt.Sprintf(`SELECT source, field, count() AS n, argMin(reason, offset), argMin(position, offset), toValidUTF8(argMin(substring(record, 1, 1000), offset)) %s
		GROUP BY source, field, replaceRegexpAll(reason, %s, '') ORDER BY n DESC, min(offset) LIMIT 100`, openRejects(source), literal(ReasonValues))
	err = w.each(ctx, query, func(rows driver.Rows) error {
		var c RejectCause
		err := rows.Scan(&c.Source, &c.Field, &c.Count, &c.Reason, &c.Position, &c.Record)
		causes = append(causes, c)
		return err
	})
	return causes, err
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
