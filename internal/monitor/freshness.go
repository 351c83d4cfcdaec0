package monitor

import (
	"context"
	"fmt"
	"maps"
	"time"

	"github.com/vigie-pricing/vigie/internal/cluster"
	"github.com/vigie-pricing/vigie/internal/retry"
	"github.com/vigie-pricing/vigie/internal/warehouse"
)

// Await returns once the answers reflect every record below some offsets, and all that the linker makes of them.
func (s *Service) Await(ctx context.Context, offsets cluster.Offsets) error {
	c := s.Cluster
	offsets = maps.Clone(offsets)
	delete(offsets, cluster.Partition{Topic: c.Links})
	err := s.awaitVisible(ctx, offsets)
	// A registration may give a plate its VIN, which may give a waiting claim its policy. Nothing follows from that.
	const rounds = 2
	var linked cluster.Offsets
	for round := 0; round < rounds && err == nil; round++ {
		var ends cluster.Offsets
		if ends, err = c.Ends(ctx, c.Links); err != nil || linked.Behind(ends) == 0 {
			break
		}
		err = retry.Until(ctx, func(ctx context.Context) (_ bool, err error) {
			linked, err = c.Linked(ctx)
			return linked.Behind(ends) == 0, err
		})
		if err == nil {
			ends, err = c.Ends(ctx, c.PolicyEvents)
		}
		if err == nil {
			err = s.awaitVisible(ctx, ends)
		}
	}
	return err
}

// progress is none until the tables have been made.
func (s *Service) progress(ctx context.Context) (*warehouse.Progress, error) {
	progress, err := s.Warehouse.Progress(ctx, s.Cluster)
	if warehouse.IsUnprepared(err) {
		return new(warehouse.Progress), nil
	}
	return progress, err
}

func (s *Service) awaitVisible(ctx context.Context, offsets cluster.Offsets) error {
	return retry.Until(ctx, func(ctx context.Context) (bool, error) {
		progress, err := s.progress(ctx)
		return err == nil && s.Ready() && progress.Visible.Behind(offsets) == 0, err
	})
}

// AwaitAll returns once the answers reflect all that the topics hold now, the
// source topics included.
func (s *Service) AwaitAll(ctx context.Context) error {
	c := s.Cluster
	topics, err := s.Sources(ctx)
	if err != nil {
		return err
	}
	sources, err := c.Ends(ctx, topics...)
	if err == nil && sources.Sum() > 0 {
		err = retry.Until(ctx, func(ctx context.Context) (bool, error) {
			ingested, err := c.Ingested(ctx, topics)
			return ingested.Behind(sources) == 0, err
		})
	}
	if err != nil {
		return fmt.Errorf("waiting for ingest: %w", err)
	}
	ends, err := c.Ends(ctx, c.PolicyEvents, c.Control, c.Rejects)
	if err != nil {
		return err
	}
	return s.Await(ctx, ends)
}

// Status is how fresh the answers are.
type Status struct {
	Ready       bool       `json:"ready" doc:"Whether reports are being served."`
	Unread      int64      `json:"unread" doc:"Records in the source topics that ingest has not read."`
	Pending     int64      `json:"pending" doc:"Accepted records whose results do not show yet."`
	Restating   bool       `json:"restating" doc:"Whether a publication is still being applied."`
	InMemory    bool       `json:"in_memory" doc:"Whether reports come from this monitor's copy of the book in memory, which is much faster than ClickHouse."`
	LastKnownAt *time.Time `json:"last_known_at" doc:"When the latest record that shows was accepted."`
}

// Status compares ClickHouse with the topics.
func (s *Service) Status(ctx context.Context) (*Status, error) {
	c := s.Cluster
	topics, err := s.Sources(ctx)
	if err != nil {
		return nil, err
	}
	ends, err := c.Ends(ctx, append([]string{c.PolicyEvents, c.Control, c.Links}, topics...)...)
	if err != nil {
		return nil, err
	}
	ingested, err := c.Ingested(ctx, topics)
	if err != nil {
		return nil, err
	}
	linked, err := c.Linked(ctx)
	if err != nil {
		return nil, err
	}
	progress, err := s.progress(ctx)
	if err != nil {
		return nil, err
	}
	status := &Status{
		Ready: s.Ready(), Pending: progress.Visible.Behind(ends.Of(c.PolicyEvents)) + linked.Behind(ends.Of(c.Links)),
		Restating: progress.Visible.Behind(ends.Of(c.Control)) > 0,
	}
	for _, topic := range topics {
		status.Unread += ingested.Behind(ends.Of(topic))
	}
	if !progress.KnownAt.IsZero() {
		status.LastKnownAt = &progress.KnownAt
	}
	return status, nil
}

// AwaitStored returns once ClickHouse has all that a topic holds now.
func (s *Service) AwaitStored(ctx context.Context, topic string) error {
	ends, err := s.Cluster.Ends(ctx, topic)
	if err != nil {
		return err
	}
	return retry.Until(ctx, func(ctx context.Context) (bool, error) {
		progress, err := s.Warehouse.Progress(ctx, s.Cluster)
		return err == nil && progress.Stored.Behind(ends) == 0, err
	})
}
