// Package logcopy copies Vigie's record, the internal topics: to a backup, from one, and into the next generation.
// Results are never copied. The services compute them again from the copy.
package logcopy

import (
	"context"
	"fmt"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/vigie-pricing/vigie/internal/cluster"
	"github.com/vigie-pricing/vigie/internal/records"
)

// Counts are the records copied.
type Counts struct{ Log, Publications, Rejects int64 }

// writer fills the topics of a generation that has none yet.
type writer struct {
	to      *cluster.Cluster
	ctx     context.Context
	written *kgo.FirstErrPromise
	next    cluster.Offsets
}

// newWriter first removes what an earlier attempt may have left.
func newWriter(ctx context.Context, to *cluster.Cluster) (*writer, error) {
	if err := to.Delete(ctx, to.Internal()...); err != nil {
		return nil, err
	}
	return &writer{to, ctx, kgo.AbortingFirstErrPromise(to.Client), cluster.Offsets{}}, to.Create(ctx)
}

func (w *writer) add(p cluster.Partition, key, value []byte) {
	w.next[p]++
	w.to.Client.Produce(w.ctx, &kgo.Record{Topic: p.Topic, Partition: p.ID, Key: key, Value: value}, w.written.Promise())
}

// addControl keeps each publication's number. The first waits for all else, so that a copy cut short has no layout, and no service takes it.
func (w *writer) addControl(offset int64, value []byte) error {
	p := cluster.Partition{Topic: w.to.Control}
	if offset == 0 {
		first, err := records.DecodeControl(string(value))
		if first.Body = w.to.Layout(); err != nil {
			return err
		} else if err := w.written.Err(); err != nil {
			return err
		}
		value = first.AppendProto(nil)
	}
	for w.next[p] < offset {
		w.add(p, nil, records.Control{Kind: records.KindNote}.AppendProto(nil))
	}
	w.add(p, nil, value)
	return nil
}

// finish checks that each topic has what it was given, and no more. relayed is how far ingest had got in the control topic.
func (w *writer) finish(relayed int64) (Counts, error) {
	if err := w.written.Err(); err != nil {
		return Counts{}, fmt.Errorf("writing to Kafka: %w", err)
	}
	ends, err := w.to.Ends(w.ctx, w.to.Internal()...)
	if err != nil {
		return Counts{}, err
	} else if ends.Behind(w.next)+w.next.Behind(ends) != 0 {
		return Counts{}, fmt.Errorf("the topics have %d records after %d were copied; is a service running?", ends.Sum(), w.next.Sum())
	}
	return countsOf(w.to, ends), w.to.SetRelayed(w.ctx, relayed)
}

func countsOf(c *cluster.Cluster, ends cluster.Offsets) Counts {
	return Counts{ends.Of(c.PolicyEvents).Sum() + ends.Of(c.Links).Sum(), ends.Of(c.Control).Sum(), ends.Of(c.Rejects).Sum()}
}

// each visits a partition up to its end in ends, until visit fails.
func each(ctx context.Context, c *cluster.Cluster, p cluster.Partition, ends cluster.Offsets, visit func(*kgo.Record) error) error {
	reader, err := c.NewReader(p, 0, ends[p])
	if err != nil {
		return err
	}
	defer reader.Close()
	for {
		record, err := reader.Next(ctx)
		if record == nil {
			return err
		} else if record.Attrs.IsControl() {
			continue
		} else if err := visit(record); err != nil {
			return fmt.Errorf("topic %s, partition %d, offset %d: %w", p.Topic, p.ID, record.Offset, err)
		}
	}
}
