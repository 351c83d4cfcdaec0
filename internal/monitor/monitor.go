// Package monitor writes the prices, rejects and control topics to ClickHouse,
// and knows how much of the log the answers reflect.
package monitor

import (
	"context"
	"errors"
	"log/slog"
	"sync/atomic"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"
	"golang.org/x/sync/errgroup"

	"github.com/vigie-pricing/vigie/internal/cluster"
	"github.com/vigie-pricing/vigie/internal/retry"
	"github.com/vigie-pricing/vigie/internal/telemetry"
	"github.com/vigie-pricing/vigie/internal/warehouse"
)

// Service is one monitor. Several share the partitions, and all of them serve.
type Service struct {
	Cluster   *cluster.Cluster
	Warehouse *warehouse.Warehouse
	Telemetry *telemetry.Telemetry
	Log       *slog.Logger
	// Sources lists the topics that ingest reads.
	Sources func(context.Context) ([]string, error)
	// AwaitPricers delays readiness until all that was accepted before the start
	// has been priced too. It suits a process that runs the only pricer.
	AwaitPricers bool

	ready, leads atomic.Bool
	storeID      string
	tariffs      tariffCache
	// spans are those of the batch being stored.
	spans []*telemetry.Span
}

// Ready reports whether ClickHouse has caught up since the monitor started, or
// since the database was last rebuilt. Until then its answers would be partial.
func (s *Service) Ready() bool { return s.ready.Load() }

// Leads reports whether this is the one monitor that holds the control topic,
// and so detects and delivers alerts.
func (s *Service) Leads() bool { return s.leads.Load() }

// Run works until ctx ends. After a failure it starts again from the offsets
// in ClickHouse, so an outage there holds nothing in memory.
func (s *Service) Run(ctx context.Context) error {
	if err := retry.Do(ctx, s.Log, "storing results", s.run); ctx.Err() == nil {
		return err
	}
	return nil
}

func (s *Service) run(ctx context.Context) error {
	// Reports go on through a failure of Kafka, from the database as it stands.
	if s.Ready() && s.Warehouse.CheckStore(ctx, s.storeID) != nil {
		s.ready.Store(false)
	}
	c := s.Cluster
	storeID, err := s.Warehouse.Prepare(ctx, c.Lineage)
	if err != nil {
		return err
	}
	s.storeID = storeID
	defer s.leads.Store(false)
	noteControl := func(held bool) func(context.Context, *kgo.Client, map[string][]int32) {
		return func(_ context.Context, _ *kgo.Client, partitions map[string][]int32) {
			if len(partitions[c.Control]) > 0 {
				s.leads.Store(held)
			}
		}
	}
	client, err := kgo.NewClient(c.MemberOptions("monitor",
		kgo.ConsumeTopics(c.Prices, c.Rejects, c.Control),
		kgo.ConsumeResetOffset(kgo.NoResetOffset()),
		kgo.DisableAutoCommit(),
		kgo.AdjustFetchOffsetsFn(s.resume),
		kgo.OnPartitionsAssigned(noteControl(true)), kgo.OnPartitionsRevoked(noteControl(false)), kgo.OnPartitionsLost(noteControl(false)),
	)...)
	if err != nil {
		return retry.Permanent(err)
	}
	defer client.Close()
	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() error { return s.store(ctx, client, storeID) })
	group.Go(func() error { return s.watch(ctx, storeID) })
	return group.Wait()
}

// resume ignores the group's commits: only ClickHouse knows what it holds.
func (s *Service) resume(ctx context.Context, offsets map[string]map[int32]kgo.Offset) (map[string]map[int32]kgo.Offset, error) {
	progress, err := s.Warehouse.Progress(ctx, s.Cluster)
	if err != nil {
		return nil, err
	}
	for topic, partitions := range offsets {
		for id := range partitions {
			partitions[id] = kgo.NewOffset().At(progress.Stored[cluster.Partition{Topic: topic, ID: id}]).WithEpoch(-1)
		}
	}
	return offsets, nil
}

// watch sets readiness, then fails as soon as the database is gone.
func (s *Service) watch(ctx context.Context, storeID string) error {
	c := s.Cluster
	topics := []string{c.Prices, c.Rejects}
	if s.AwaitPricers {
		topics = append(topics, c.PolicyEvents, c.Control)
	}
	backlog, err := c.Ends(ctx, topics...)
	for pause := 20 * time.Millisecond; err == nil; pause = min(pause+pause/4, time.Second) {
		var progress *warehouse.Progress
		if !s.Ready() {
			if progress, err = s.Warehouse.Progress(ctx, c); err != nil {
				break
			}
		}
		if err = s.Warehouse.CheckStore(ctx, storeID); errors.Is(err, warehouse.ErrReplaced) {
			s.ready.Store(false)
		} else if err == nil {
			s.ready.Store(s.Ready() || progress.Visible.Behind(backlog) == 0)
			err = retry.Sleep(ctx, pause)
		}
	}
	return err
}
