package main

import (
	"context"
	"iter"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/vigie-pricing/vigie/internal/records"
	"github.com/vigie-pricing/vigie/internal/wire"
	"github.com/vigie-pricing/vigie/schemas"
)

// eventLog is the entries of a book, encoded once so that every run gets the same bytes.
type eventLog struct {
	// encoded is each policy id as field 1, and then its entry as field 2.
	encoded []byte
	events  int
}

func newEventLog(events iter.Seq[*schemas.Event]) *eventLog {
	l := new(eventLog)
	var entry []byte
	for event := range events {
		entry = records.AppendEventEntry(entry[:0], event.RecordedAt, event)
		l.encoded, l.events = wire.String(wire.String(l.encoded, 1, event.PolicyID), 2, entry), l.events+1
	}
	return l
}

// fill publishes the simulator's tariffs, and then writes the log as ingest would.
func (r *rig) fill(ctx context.Context, l *eventLog) error {
	if err := r.publish(ctx); err != nil {
		return err
	}
	written := kgo.AbortingFirstErrPromise(r.Client)
	for fields := wire.Read(string(l.encoded)); fields.Next(); {
		key := []byte(fields.Text())
		fields.Next()
		r.Client.Produce(ctx, &kgo.Record{Topic: r.PolicyEvents, Partition: r.PartitionOf(key), Key: key, Value: []byte(fields.Text())}, written.Promise())
	}
	return written.Err()
}
