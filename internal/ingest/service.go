package ingest

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"
	"golang.org/x/sync/errgroup"

	"github.com/vigie-pricing/vigie/internal/cluster"
	"github.com/vigie-pricing/vigie/internal/records"
	"github.com/vigie-pricing/vigie/internal/retry"
	"github.com/vigie-pricing/vigie/internal/serde"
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

// mappingsEvery is how often an idle service looks for new mappings, and a paused partition for its registry.
const mappingsEvery = 500 * time.Millisecond

func (s *Service) consume(ctx context.Context) error {
	c := s.Intake.Cluster
	mappings, err := s.Intake.Mappings(ctx)
	if err != nil {
		return err
	}
	topics := s.Intake.sourceTopics(mappings)
	client, err := kgo.NewClient(c.MemberOptions("ingest",
		kgo.ConsumeTopics(append([]string{c.Control}, topics...)...),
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
	ctx, stopProbes := context.WithCancel(ctx)
	defer stopProbes()
	for ctx.Err() == nil {
		polling, cancel := context.WithTimeout(ctx, mappingsEvery)
		fetches := client.PollFetches(polling)
		cancel()
		if mappings, err = s.Intake.Mappings(ctx); err == nil && !errors.Is(fetches.Err0(), context.DeadlineExceeded) {
			err = s.take(ctx, client, fetches, mappings)
		}
		if err != nil {
			return err
		}
		client.AllowRebalance()
		if wanted := s.Intake.sourceTopics(mappings); !slices.Equal(wanted, topics) {
			client.PurgeTopicsFromConsuming(slices.DeleteFunc(topics, func(topic string) bool { return slices.Contains(wanted, topic) })...)
			client.AddConsumeTopics(wanted...)
			topics = wanted
		}
	}
	return ctx.Err()
}

// take forwards what was fetched, and commits it.
func (s *Service) take(ctx context.Context, client *kgo.Client, fetches kgo.Fetches, mappings []TopicMapping) error {
	// A partition that has just moved may come in two fetches, which must not pass one another.
	byPartition := map[cluster.Partition][]*kgo.Record{}
	fetches.EachPartition(func(p kgo.FetchTopicPartition) {
		partition := cluster.Partition{Topic: p.Topic, ID: p.Partition}
		byPartition[partition] = append(byPartition[partition], p.Records...)
	})
	var mu sync.Mutex
	var reached, blocked []*kgo.Record
	var group errgroup.Group
	group.SetLimit(4 * runtime.GOMAXPROCS(0)) // most of them wait for Kafka
	for partition, fetched := range byPartition {
		reader := s.Intake.readerOf(partition.Topic, mappings)
		if !reader.reads() && partition.Topic != s.Intake.Cluster.Control {
			continue
		}
		group.Go(func() error {
			taken, err := s.forward(ctx, reader, fetched)
			mu.Lock()
			defer mu.Unlock()
			reached, blocked = append(reached, fetched[max(taken-1, 0):taken]...), append(blocked, fetched[taken:min(taken+1, len(fetched))]...)
			return err
		})
	}
	if err := group.Wait(); err != nil {
		return err
	}
	// The offsets move only now that all that they cover is durable.
	if err := client.CommitRecords(ctx, reached...); err != nil {
		return fmt.Errorf("committing offsets: %w", err)
	}
	for _, record := range blocked {
		s.pause(ctx, client, record, s.Intake.readerOf(record.Topic, mappings))
	}
	return fetches.Err()
}

// forward says how many records it took: all, unless the schema registry is down.
func (s *Service) forward(ctx context.Context, reader *topicReader, fetched []*kgo.Record) (taken int, err error) {
	batch := s.Intake.Begin(ctx)
	for ; taken < len(fetched); taken++ {
		record := fetched[taken]
		if record.Attrs.IsControl() {
			continue
		} else if record.Topic == s.Intake.Cluster.Control {
			if err := batch.addControl(record); err != nil {
				return 0, err
			}
			continue
		}
		batch.follow(record, taken == 0)
		if _, err := reader.add(ctx, batch, record); err != nil {
			s.Log.Warn("pausing a partition until its schema can be had", "topic", record.Topic, "partition", record.Partition, "error", err)
			break
		}
	}
	_, err = batch.Wait()
	return taken, err
}

// pause stops a partition at a record, until that can be decoded.
func (s *Service) pause(ctx context.Context, client *kgo.Client, record *kgo.Record, reader *topicReader) {
	partition := map[string][]int32{record.Topic: {record.Partition}}
	client.PauseFetchPartitions(partition)
	client.SetOffsets(map[string]map[int32]kgo.EpochOffset{record.Topic: {record.Partition: {Epoch: record.LeaderEpoch, Offset: record.Offset}}})
	go func() {
		for retry.Sleep(ctx, mappingsEvery) == nil {
			if _, err := reader.events(ctx, record); !errors.Is(err, serde.ErrRegistryDown) {
				s.Log.Info("resuming a partition", "topic", record.Topic, "partition", record.Partition)
				client.ResumeFetchPartitions(partition)
				return
			}
		}
	}()
}

func (b *Batch) addControl(record *kgo.Record) error {
	control, err := records.DecodeControl(string(record.Value))
	if errors.Is(err, schemas.ErrNewerFormat) {
		return retry.Permanent(fmt.Errorf("topic %s, offset %d was %w", record.Topic, record.Offset, err))
	} else if err != nil {
		control = records.Control{}
		b.Reject(schemas.Reject{
			Source: record.Topic, Position: fmt.Sprintf(messagePosition, record.Partition, record.Offset),
			Reason: "only Vigie writes to this topic: " + err.Error(), Record: record.Value,
		})
	}
	b.relay(record.Offset+1, control)
	return nil
}
