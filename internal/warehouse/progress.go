package warehouse

import (
	"context"
	"errors"
	"math"
	"time"

	"github.com/ClickHouse/clickhouse-go/v2/lib/driver"

	"github.com/vigie-pricing/vigie/internal/cluster"
)

// Progress is how much of the log the answers reflect.
type Progress struct {
	// Stored are the offsets to resume from.
	Stored cluster.Offsets
	// Visible are the offsets below which every record shows in the answers: for
	// policy-events, its results; for control, its restatement.
	Visible cluster.Offsets
	// KnownAt is when the latest visible event was accepted; zero if there is none.
	KnownAt time.Time
}

// Progress reads the progress markers.
func (w *Warehouse) Progress(ctx context.Context, c *cluster.Cluster) (*Progress, error) {
	const query = `SELECT topic, partition, max(next_offset), max(applied), max(control), max(known_at) FROM progress
		WHERE store_id = (SELECT argMin(id, (created_at, id)) FROM store) GROUP BY topic, partition`
	p := &Progress{Stored: cluster.Offsets{}, Visible: cluster.Offsets{}}
	restated, marked := int64(math.MaxInt64), int32(0)
	err := w.each(ctx, query, func(rows driver.Rows) error {
		var partition cluster.Partition
		var next, applied, control int64
		var knownAt time.Time
		if err := rows.Scan(&partition.Topic, &partition.ID, &next, &applied, &control, &knownAt); err != nil {
			return err
		}
		if p.Stored[partition], p.Visible[partition] = next, next; partition.Topic == c.Prices {
			p.Visible[cluster.Partition{Topic: c.PolicyEvents, ID: partition.ID}] = applied
			restated, marked = min(restated, control), marked+1
			if applied > 0 && knownAt.After(p.KnownAt) {
				p.KnownAt = knownAt
			}
		}
		return nil
	})
	if marked < c.Partitions {
		restated = 0
	}
	control := cluster.Partition{Topic: c.Control}
	p.Visible[control] = min(p.Visible[control], restated)
	return p, err
}

// ErrReplaced means that the database was dropped and made again.
var ErrReplaced = errors.New("the ClickHouse database was replaced")

// CheckStore fails if the database is no longer the one that was prepared.
func (w *Warehouse) CheckStore(ctx context.Context, storeID string) error {
	id, _, err := w.store(ctx)
	if err == nil && id != storeID {
		return ErrReplaced
	}
	return err
}
