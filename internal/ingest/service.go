package ingest

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"runtime"
	"sync/atomic"

	"github.com/twmb/franz-go/pkg/kgo"
	"golang.org/x/sync/errgroup"

	"github.com/vigie-pricing/vigie/internal/records"
	"github.com/vigie-pricing/vigie/internal/retry"
	"github.com/vigie-pricing/vigie/schemas"
)

// Service reads the source topics and the control topic, in a consumer group.
type Service struct {
	Intake *Intake
	Log    *slog.Logger

	joined atomic.Bool
}

// Ready reports whether the service is in its group.
func (s *Service) Ready() bool { return s.joined.Load() }

// Run works until ctx ends. After a failure it starts again from its last commit.
func (s *Service) Run(ctx context.Context) error {
	if err := retry.Do(ctx, s.Log, "ingest", s.consume); ctx.Err() == nil {
		return err
	}
	return nil
}

func (s *Service) consume(ctx context.Context) error {
	c := s.Intake.Cluster
	client, err := kgo.NewClient(c.MemberOptions("ingest",
		kgo.ConsumeTopics(append(c.SourceTopics(), c.Control)...),
		kgo.DisableAutoCommit(),
		kgo.BlockRebalanceOnPoll(),
		// So that the commit passes the marker that ends a producer's transaction.
		kgo.KeepControlRecords(),
		kgo.OnPartitionsAssigned(func(context.Context, *kgo.Client, map[string][]int32) { s.joined.Store(true) }),
	)...)
	if err != nil {
		return retry.Permanent(err)
	}
	defer client.CloseAllowingRebalance()
	defer s.joined.Store(false)
	for {
		fetches := client.PollFetches(ctx)
		var group errgroup.Group
		group.SetLimit(4 * runtime.GOMAXPROCS(0)) // most of them wait for Kafka
		fetches.EachPartition(func(p kgo.FetchTopicPartition) {
			group.Go(func() error { return errors.Join(p.Err, s.forward(ctx, p.Records)) })
		})
		if err := group.Wait(); err != nil {
			return err
		}
		// The offsets move only now that all that they cover is durable.
		if err := client.CommitUncommittedOffsets(ctx); err != nil {
			return fmt.Errorf("committing offsets: %w", err)
		}
		client.AllowRebalance()
	}
}

func (s *Service) forward(ctx context.Context, fetched []*kgo.Record) error {
	c, batch := s.Intake.Cluster, s.Intake.Begin(ctx)
	for _, record := range fetched {
		if record.Attrs.IsControl() {
			continue
		}
		var reject *schemas.Reject
		if record.Topic != c.Control {
			reject = batch.Add(record.Value, c.Sources[record.Topic])
		} else {
			control, err := records.DecodeControl(string(record.Value))
			if errors.Is(err, schemas.ErrNewerFormat) {
				return retry.Permanent(fmt.Errorf("topic %s, offset %d was %w", record.Topic, record.Offset, err))
			} else if err != nil {
				control, reject = records.Control{}, &schemas.Reject{Reason: "only Vigie writes to this topic: " + err.Error(), Record: record.Value}
			}
			batch.relay(record.Offset+1, control)
		}
		if reject != nil {
			reject.Source, reject.Position = record.Topic, fmt.Sprintf("partition %d, offset %d", record.Partition, record.Offset)
			batch.Reject(*reject)
		}
	}
	_, err := batch.Wait()
	return err
}
