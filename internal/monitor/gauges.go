package monitor

import (
	"context"
	"slices"
	"sync"
	"time"

	"github.com/vigie-pricing/vigie/internal/cluster"
	"github.com/vigie-pricing/vigie/internal/telemetry"
)

// staleness remembers where the log ended at each reading, until all that shows.
type staleness struct {
	mu      sync.Mutex
	waiting []logEnd
}

type logEnd struct {
	at      time.Time
	offsets cluster.Offsets
}

// seconds is how long the oldest event that does not show has waited, at the least. visible is nil if it is unknown.
func (s *staleness) seconds(now time.Time, ends, visible cluster.Offsets) float64 {
	const mostKept = 1000
	s.mu.Lock()
	defer s.mu.Unlock()
	if len(s.waiting) < mostKept {
		s.waiting = append(s.waiting, logEnd{now, ends})
	}
	if s.waiting = slices.DeleteFunc(s.waiting, func(e logEnd) bool { return visible.Behind(e.offsets) == 0 }); len(s.waiting) == 0 {
		return 0
	}
	return now.Sub(s.waiting[0].at).Seconds()
}

// WatchLag gives the telemetry the gauges of the whole chain, which every monitor can see.
func (s *Service) WatchLag() {
	var stale staleness
	s.Telemetry.Watch(func(ctx context.Context) []float64 {
		ends, err := s.Cluster.Ends(ctx, s.Cluster.PolicyEvents)
		if err != nil {
			return []float64{0}
		}
		progress, err := s.Warehouse.Progress(ctx, s.Cluster)
		if err != nil {
			return []float64{0, stale.seconds(time.Now(), ends, nil)}
		}
		figures := []float64{1, stale.seconds(time.Now(), ends, progress.Visible)}
		if status, err := s.Status(ctx); err == nil {
			figures = append(figures, float64(status.Unread), float64(status.Pending))
		}
		return figures
	},
		telemetry.Gauge{Name: "vigie.stores.up", Description: "1 if both Kafka and ClickHouse answer the monitor."},
		telemetry.Gauge{Name: "vigie.staleness", Unit: "s", Description: "How long the oldest accepted event that does not show has waited, to within one reading."},
		telemetry.Gauge{Name: "vigie.lag.unread.records", Description: "Records in the source topics that ingest has not read."},
		telemetry.Gauge{Name: "vigie.lag.pending.records", Description: "Accepted records whose results do not show yet."},
	)
}
