package ingest

import (
	"context"
	"errors"
	"fmt"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/vigie-pricing/vigie/internal/mapping"
	"github.com/vigie-pricing/vigie/internal/serde"
	"github.com/vigie-pricing/vigie/schemas"
)

const messagePosition = "partition %d, offset %d"

// topicReader makes events of one source topic's records: through its mappings, or with none as Vigie's own.
type topicReader struct {
	decoder  *serde.Decoder
	kind     schemas.Kind
	mappings []*mapping.MessageReader
}

func (i *Intake) readerOf(topic string, mappings []TopicMapping) *topicReader {
	r := &topicReader{decoder: i.Decoder, kind: i.Cluster.Sources[topic]}
	for _, m := range mappings {
		if m.Topic == topic {
			r.mappings = append(r.mappings, m.compiled.Messages())
		}
	}
	return r
}

// reads is false of a topic whose mappings have been withdrawn.
func (r *topicReader) reads() bool { return r.kind != 0 || len(r.mappings) > 0 }

// add gives a record to a batch, as events or as a reject. It fails only with [serde.ErrRegistryDown], having added nothing.
func (r *topicReader) add(ctx context.Context, batch *Batch, record *kgo.Record) (accepted bool, err error) {
	events, err := r.events(ctx, record)
	if errors.Is(err, serde.ErrRegistryDown) {
		return false, err
	} else if err != nil {
		key, value := serde.Framed(record)
		reject := RejectOf(err, value)
		reject.Source, reject.Position = record.Topic, fmt.Sprintf(messagePosition, record.Partition, record.Offset)
		reject.Form, reject.Key, reject.Timestamp = schemas.RejectedMessage, key, schemas.InstantOf(record.Timestamp)
		batch.Reject(*reject)
		return false, nil
	}
	for _, event := range events {
		batch.AddEvent(event)
	}
	return true, nil
}

func (r *topicReader) events(ctx context.Context, record *kgo.Record) (events []*schemas.Event, err error) {
	key, value := serde.Framed(record)
	message := mapping.Message{Timestamp: record.Timestamp, Offset: record.Offset}
	if message.Value, message.HasSchema, err = r.decoder.JSON(ctx, value); err != nil {
		return nil, err
	} else if len(r.mappings) == 0 {
		event, err := schemas.ParseEvent(message.Value, r.kind)
		return []*schemas.Event{&event}, err
	}
	// A key that cannot be read is as good as none.
	if message.Key, _, err = r.decoder.JSON(ctx, key); errors.Is(err, serde.ErrRegistryDown) {
		return nil, err
	}
	for _, m := range r.mappings {
		own, err := m.Events(message)
		if events = append(events, own...); err != nil {
			return nil, err
		}
	}
	return events, nil
}
