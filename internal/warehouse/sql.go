package warehouse

import (
	"context"
	"encoding/hex"
	"fmt"
	"strings"
	"time"

	"github.com/ClickHouse/clickhouse-go/v2/lib/driver"

	"github.com/vigie-pricing/vigie/schemas"
)

// literal is text as SQL. Anything beyond a plain word goes as hexadecimal, so
// no user's text is ever parsed, by ClickHouse or by its driver.
func literal(text string) string {
	plain := !strings.ContainsFunc(text, func(r rune) bool {
		return (r < 'a' || r > 'z') && (r < 'A' || r > 'Z') && (r < '0' || r > '9') && r != '_' && r != '-'
	})
	if plain {
		return "'" + text + "'"
	}
	return "unhex('" + hex.EncodeToString([]byte(text)) + "')"
}

func literals(texts []string) string {
	return join(texts, ", ", literal)
}

// dateLiteral is the nearest day that Date32 has.
func dateLiteral(day schemas.Date) string {
	return "toDate32('" + storable(day).String() + "')"
}

func storable(day schemas.Date) schemas.Date {
	return min(max(day, schemas.FirstDate), schemas.LastDate)
}

// dayNumber is a day as ClickHouse counts it, from 1970.
func dayNumber(day schemas.Date) int { return int(day - epoch) }

func timeLiteral(t time.Time) string {
	return fmt.Sprintf("fromUnixTimestamp64Nano(toInt64(%d))", t.UnixNano())
}

func join[T any](items []T, separator string, render func(T) string) string {
	parts := make([]string, len(items))
	for i, item := range items {
		parts[i] = render(item)
	}
	return strings.Join(parts, separator)
}

func and(conditions ...string) string {
	if len(conditions) == 0 {
		return "1"
	}
	return strings.Join(conditions, " AND ")
}

// each runs a query and calls scan on every row.
func (w *Warehouse) each(ctx context.Context, query string, scan func(driver.Rows) error) error {
	rows, err := w.conn.Query(ctx, query)
	if err != nil {
		return fmt.Errorf("querying ClickHouse: %w", err)
	}
	for err == nil && rows.Next() {
		err = scan(rows)
	}
	if err == nil {
		err = rows.Err()
	}
	if closeErr := rows.Close(); err == nil {
		err = closeErr
	}
	if err != nil {
		return fmt.Errorf("querying ClickHouse: %w", err)
	}
	return nil
}
