package monitor

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/vigie-pricing/vigie/internal/cluster"
	"github.com/vigie-pricing/vigie/internal/records"
	"github.com/vigie-pricing/vigie/internal/retry"
	"github.com/vigie-pricing/vigie/internal/warehouse"
	"github.com/vigie-pricing/vigie/schemas"
)

// Every insert makes a part that ClickHouse must merge, so a batch gathers
// while records keep coming, up to these limits.
const (
	maxBatchBytes  = 24 << 20
	maxBatchAge    = 200 * time.Millisecond
	quietEndsBatch = 10 * time.Millisecond
)

// An insert costs about as much for ten records as for a thousand. In a steady flow, one after another would
// take all the CPU that is left, so a batch that follows a large one gathers for longer than that took to write.
const (
	leastFlowRecords = 256
	restOverWrite    = 2
	longestRest      = 600 * time.Millisecond
)

func (s *Service) store(ctx context.Context, client *kgo.Client, storeID string) error {
	for restUntil := time.Now(); ; {
		batch, count, err := s.gather(ctx, client, restUntil)
		if start := time.Now(); err == nil && count > 0 {
			if err = s.Warehouse.Write(ctx, storeID, batch); count >= leastFlowRecords {
				restUntil = time.Now().Add(min(restOverWrite*time.Since(start), longestRest))
			}
		}
		for _, span := range s.spans {
			span.End(err)
		}
		if s.spans = nil; err != nil {
			return err
		}
		s.Telemetry.ResultsStored.Add(count)
		for _, position := range batch.Progress {
			if position.KnownAt != 0 && s.Ready() {
				s.Telemetry.Delay.Record(ctx, time.Since(position.KnownAt.Time()).Seconds())
			}
		}
	}
}

func (s *Service) gather(ctx context.Context, client *kgo.Client, restUntil time.Time) (batch *warehouse.Batch, count int, err error) {
	batch = &warehouse.Batch{Progress: map[cluster.Partition]*warehouse.Position{}}
	fetches, start, size := client.PollFetches(ctx), time.Now(), 0
	for {
		if err := fetches.Err(); ctx.Err() != nil || err != nil && !errors.Is(err, context.DeadlineExceeded) {
			return nil, 0, fmt.Errorf("reading from Kafka: %w", errors.Join(err, ctx.Err()))
		}
		for record := range fetches.RecordsAll() {
			if err := s.add(batch, record); err != nil {
				return nil, 0, retry.Permanent(fmt.Errorf("topic %s, partition %d, offset %d: %w", record.Topic, record.Partition, record.Offset, err))
			}
			if span := s.Telemetry.Follow(record, "store", false); span != nil {
				s.spans = append(s.spans, span)
			}
			count, size = count+1, size+len(record.Value)
		}
		rest := time.Until(restUntil)
		if size >= maxBatchBytes || rest <= 0 && (fetches.Empty() || time.Since(start) >= maxBatchAge) {
			return batch, count, nil
		}
		briefly, cancel := context.WithTimeout(ctx, max(rest, quietEndsBatch))
		fetches = client.PollFetches(briefly)
		cancel()
	}
}

func (s *Service) add(batch *warehouse.Batch, record *kgo.Record) error {
	partition := cluster.Partition{Topic: record.Topic, ID: record.Partition}
	position := batch.Progress[partition]
	if position == nil {
		position = new(warehouse.Position)
		batch.Progress[partition] = position
	}
	position.NextOffset = max(position.NextOffset, record.Offset+1)
	switch record.Topic {
	case s.Cluster.Prices:
		result := new(schemas.Result)
		if err := result.UnmarshalProto(string(record.Value)); err != nil {
			return err
		}
		if marker := result.Progress; marker == nil {
			batch.Results = append(batch.Results, result)
		} else {
			// A pricer that has lost the partition may still send an older marker.
			position.Marker.NextOffset = max(position.Marker.NextOffset, marker.NextOffset)
			position.Marker.Control = max(position.Marker.Control, marker.Control)
			position.KnownAt = max(position.KnownAt, result.KnownAt)
		}
	case s.Cluster.Rejects:
		reject := warehouse.Reject{Offset: record.Offset}
		if err := json.Unmarshal(record.Value, &reject.Reject); err != nil {
			reject.Reject = schemas.Reject{
				Source: record.Topic, Position: fmt.Sprintf("partition 0, offset %d", record.Offset), Record: record.Value,
				Reason: "only Vigie writes to this topic: " + err.Error(), RejectedAt: schemas.InstantOf(record.Timestamp),
			}
		}
		batch.Rejects = append(batch.Rejects, reject)
	case s.Cluster.Control:
		// Ingest rejects a stray record here; only one from a later release is a reason to stop.
		control, err := records.DecodeControl(string(record.Value))
		if errors.Is(err, schemas.ErrNewerFormat) {
			return err
		} else if err == nil {
			batch.Publications = append(batch.Publications, warehouse.Publication{Control: control, Number: record.Offset + 1})
		}
	}
	return nil
}
