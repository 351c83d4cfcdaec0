package cluster

import (
	"context"
	"fmt"

	"github.com/twmb/franz-go/pkg/kgo"
)

// Reader goes through a stretch of one partition.
type Reader struct {
	client   *kgo.Client
	fetched  []*kgo.Record
	next, to int64
}

// NewReader reads the offsets in [from, to).
func (c *Cluster) NewReader(p Partition, from, to int64) (*Reader, error) {
	client, err := kgo.NewClient(c.Options(kgo.KeepControlRecords(), kgo.ConsumeResetOffset(kgo.NoResetOffset()),
		kgo.ConsumePartitions(map[string]map[int32]kgo.Offset{p.Topic: {p.ID: kgo.NewOffset().At(from)}}))...)
	return &Reader{client: client, next: from, to: to}, err
}

// Next is nil after the last.
func (r *Reader) Next(ctx context.Context) (*kgo.Record, error) {
	for r.next < r.to && len(r.fetched) == 0 {
		fetches := r.client.PollFetches(ctx)
		if err := fetches.Err(); err != nil {
			return nil, fmt.Errorf("reading from Kafka: %w", err)
		}
		r.fetched = fetches.Records()
	}
	if r.next >= r.to || r.fetched[0].Offset >= r.to {
		return nil, nil
	}
	record := r.fetched[0]
	r.fetched, r.next = r.fetched[1:], record.Offset+1
	return record, nil
}

// Close ends its connection.
func (r *Reader) Close() { r.client.Close() }

// Read visits the records of a partition in [from, to).
func (c *Cluster) Read(ctx context.Context, p Partition, from, to int64, visit func(*kgo.Record)) error {
	reader, err := c.NewReader(p, from, to)
	if err != nil {
		return err
	}
	defer reader.Close()
	for {
		record, err := reader.Next(ctx)
		if record == nil {
			return err
		}
		visit(record)
	}
}
