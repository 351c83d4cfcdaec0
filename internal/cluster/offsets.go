package cluster

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kerr"
)

// Partition is one partition of one topic.
type Partition struct {
	Topic string
	ID    int32
}

// Offsets give, for some partitions, the first offset not yet reached.
type Offsets map[Partition]int64

// Raise moves a partition's offset up to next.
func (o Offsets) Raise(p Partition, next int64) { o[p] = max(o[p], next) }

// Behind is how many records short of wanted these offsets are.
func (o Offsets) Behind(wanted Offsets) (records int64) {
	for p, next := range wanted {
		records += max(next-o[p], 0)
	}
	return records
}

// Sum is the number of records below the offsets.
func (o Offsets) Sum() int64 { return Offsets{}.Behind(o) }

// Of are the offsets of one topic.
func (o Offsets) Of(topic string) Offsets {
	kept := maps.Clone(o)
	maps.DeleteFunc(kept, func(p Partition, _ int64) bool { return p.Topic != topic })
	return kept
}

// Ends are where topics end now, short of any open transaction.
func (c *Cluster) Ends(ctx context.Context, topics ...string) (Offsets, error) {
	return listed(c.Admin.ListCommittedOffsets(ctx, topics...))
}

func listed(list kadm.ListedOffsets, err error) (Offsets, error) {
	if err = cmp.Or(err, list.Error()); err != nil {
		return nil, fmt.Errorf("asking Kafka for offsets: %w", err)
	}
	offsets := Offsets{}
	list.Each(func(o kadm.ListedOffset) { offsets[Partition{o.Topic, o.Partition}] = o.Offset })
	return offsets, nil
}

// SourceTopics are the names of the topics that need no mapping.
func (c *Cluster) SourceTopics() []string { return slices.Sorted(maps.Keys(c.Sources)) }

// Ingested is how far ingest has got in some source topics.
func (c *Cluster) Ingested(ctx context.Context, topics []string) (Offsets, error) {
	// What retention has removed is not waiting to be read.
	offsets, err := listed(c.Admin.ListStartOffsets(ctx, topics...))
	if err != nil {
		return nil, err
	}
	return c.committed(ctx, "ingest", offsets)
}

// Linked is the offset of links below which all that the linker sends is in policy-events.
func (c *Cluster) Linked(ctx context.Context) (Offsets, error) {
	return c.committed(ctx, "linker", Offsets{})
}

// committed raises some offsets to a service's commits.
func (c *Cluster) committed(ctx context.Context, service string, offsets Offsets) (Offsets, error) {
	commits, err := c.Admin.FetchOffsets(ctx, c.Group(service))
	if err = cmp.Or(err, commits.Error()); err != nil && !errors.Is(err, kerr.GroupIDNotFound) {
		return nil, fmt.Errorf("asking Kafka for the offsets of %s: %w", service, err)
	}
	commits.Each(func(o kadm.OffsetResponse) { offsets.Raise(Partition{o.Topic, o.Partition}, o.At) })
	return offsets, nil
}
