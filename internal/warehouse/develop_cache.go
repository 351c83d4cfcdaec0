package warehouse

import (
	"context"
	"fmt"
	"sync"
)

// PatternCache keeps development patterns until more is stored. The zero value
// is ready, and nil keeps nothing.
type PatternCache struct {
	mu       sync.Mutex
	progress string
	kept     map[patternKey]*patterns
}

type patternKey struct {
	Observation
	knownAt int64
}

// mostPatterns bounds the cache against a caller that walks through dates.
const mostPatterns = 16

// patterns reads the markers first. Rows are stored before their marker, so
// what is kept under one is never older than it.
func (w *Warehouse) patterns(ctx context.Context, q *Query) (*patterns, error) {
	c := q.Patterns
	if c == nil {
		return w.fitPatterns(ctx, q.Observation, q.KnownAt)
	}
	const markers = `SELECT toString(arraySort(groupArray((store_id, topic, partition, reached))))
		FROM (SELECT store_id, topic, partition, max(next_offset) AS reached FROM progress GROUP BY store_id, topic, partition)`
	var progress string
	if err := w.conn.QueryRow(ctx, markers).Scan(&progress); err != nil {
		return nil, fmt.Errorf("querying ClickHouse: %w", err)
	}
	key := patternKey{q.Observation, q.KnownAt.UnixNano()}
	if found := c.get(progress, key); found != nil {
		return found, nil
	}
	fitted, err := w.fitPatterns(ctx, q.Observation, q.KnownAt)
	if err == nil {
		c.put(progress, key, fitted)
	}
	return fitted, err
}

func (c *PatternCache) get(progress string, key patternKey) *patterns {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.progress != progress {
		return nil
	}
	return c.kept[key]
}

func (c *PatternCache) put(progress string, key patternKey, fitted *patterns) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.progress != progress || len(c.kept) >= mostPatterns {
		c.progress, c.kept = progress, map[patternKey]*patterns{}
	}
	c.kept[key] = fitted
}
