// Package ingest is the way in. It validates events, stamps them with the time
// at which Vigie learnt them, and keys them by policy, or hands them to the linker;
// what it refuses goes to the rejects topic with its bytes. It also relays the control topic into every
// partition of policy-events.
package ingest

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/vigie-pricing/vigie/internal/cluster"
	"github.com/vigie-pricing/vigie/internal/records"
	"github.com/vigie-pricing/vigie/internal/serde"
	"github.com/vigie-pricing/vigie/internal/telemetry"
	"github.com/vigie-pricing/vigie/schemas"
)

// Intake writes to the log.
type Intake struct {
	Cluster   *cluster.Cluster
	Telemetry *telemetry.Telemetry
	Decoder   *serde.Decoder

	mappings mappingLog
}

// Batch is some records on their way to Kafka. Use it from one goroutine, and
// end with [Batch.Wait].
type Batch struct {
	// Accepted and Rejected count what has been added.
	Accepted, Rejected int

	intake  *Intake
	ctx     context.Context
	encoded []byte
	// span marks the records sent next, up to marksLeft of them. spans end with the batch.
	span      *telemetry.Span
	marksLeft int
	spans     []*telemetry.Span
	// acknowledge is the method, bound once.
	acknowledge func(*kgo.Record, error)

	pending sync.WaitGroup
	mu      sync.Mutex
	written cluster.Offsets
	err     error
	// failed spares the rest of the batch the wait that one record has had.
	failed atomic.Bool
}

// mostMarked keeps the trace of a large request readable.
const mostMarked = 8

// Begin starts a batch, which gives up when ctx ends.
func (i *Intake) Begin(ctx context.Context) *Batch {
	b := &Batch{intake: i, ctx: ctx, written: cluster.Offsets{}, span: telemetry.Of(ctx), marksLeft: mostMarked}
	b.acknowledge = b.acknowledged
	return b
}

// Add takes one JSON record. If it is invalid, Add returns the reject that the
// caller must place and pass to [Batch.Reject].
func (b *Batch) Add(record []byte, topicKind schemas.Kind) *schemas.Reject {
	event, err := schemas.ParseEvent(record, topicKind)
	if err != nil {
		return RejectOf(err, record)
	}
	b.AddEvent(&event)
	return nil
}

// RejectOf is the reject of a record for some fault, which may name a field.
func RejectOf(err error, record []byte) *schemas.Reject {
	fault := &schemas.FieldError{Reason: err.Error()}
	errors.As(err, &fault)
	return &schemas.Reject{Field: fault.Field, Reason: fault.Reason, Record: record}
}

// AddEvent takes a normalised event.
func (b *Batch) AddEvent(event *schemas.Event) {
	now, c := time.Now(), b.intake.Cluster
	b.encoded = records.AppendEventEntry(append(b.encoded[:0], event.PolicyID...), schemas.InstantOf(now), event)
	data := append([]byte(nil), b.encoded...)
	key, value := data[:len(event.PolicyID)], data[len(event.PolicyID):]
	if event.PolicyID == "" {
		b.send(&kgo.Record{Topic: c.Links, Value: value, Timestamp: now})
	} else {
		b.send(&kgo.Record{Topic: c.PolicyEvents, Partition: c.PartitionOf(key), Key: key, Value: value, Timestamp: now})
	}
	b.Accepted++
}

// A reject keeps this much of a record, and of each of its other fields. Escaped
// and encoded at the worst, they still fit in a Kafka record.
const (
	maxRejectBytes       = schemas.MaxEventBytes
	maxRejectHeaderBytes = 64 << 10
	maxRejectNoteBytes   = 8 << 10
)

// Reject records a refused input.
func (b *Batch) Reject(reject schemas.Reject) {
	if len(reject.Record) > maxRejectBytes {
		reject.Record, reject.Truncated = reject.Record[:maxRejectBytes], true
	}
	for _, note := range []*string{&reject.Source, &reject.Position, &reject.Field, &reject.Reason} {
		*note = (*note)[:min(len(*note), maxRejectNoteBytes)]
	}
	if len(reject.Header)+len(reject.Key)+len(reject.Separator)+len(reject.Form) > maxRejectHeaderBytes {
		reject.Header, reject.Key, reject.Separator, reject.Form, reject.Truncated = "", nil, "", "", true
	}
	reject.RejectedAt = schemas.InstantOf(time.Now())
	value, _ := json.Marshal(reject) // text and bytes always encode
	b.send(&kgo.Record{Topic: b.intake.Cluster.Rejects, Value: value})
	if !reject.Settled {
		b.Rejected++
	}
}

// relay copies a publication into every partition, where each pricer meets it
// at the same place on every replay. An alert also goes to the alerts topic.
func (b *Batch) relay(number int64, control records.Control) {
	c := b.intake.Cluster
	value := records.AppendControlEntry(nil, control.PublishedAt, number, control.ForPricers())
	for partition := range c.Partitions {
		b.send(&kgo.Record{Topic: c.PolicyEvents, Partition: partition, Value: value})
	}
	if control.Kind == records.KindAlert {
		var alert struct{ ID string }
		_ = json.Unmarshal([]byte(control.Body), &alert) // at worst it has no key
		b.send(&kgo.Record{Topic: c.Alerts, Key: []byte(alert.ID), Value: []byte(control.Body)})
	}
}

// follow traces what is sent next under a record's trace.
func (b *Batch) follow(record *kgo.Record, mayStart bool) {
	if b.span, b.marksLeft = b.intake.Telemetry.Follow(record, "ingest", mayStart), mostMarked; b.span != nil {
		b.spans = append(b.spans, b.span)
	}
}

func (b *Batch) send(record *kgo.Record) {
	if b.failed.Load() {
		return
	}
	ctx := b.ctx
	if b.intake.Cluster.Congested() {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, cluster.Patience)
		defer cancel()
	}
	if b.span != nil && b.marksLeft > 0 {
		b.span.Mark(record)
		b.marksLeft--
	}
	b.pending.Add(1)
	// A cancelled record would fail those of other callers that are queued behind it.
	record.Context = context.Background()
	b.intake.Cluster.Client.Produce(ctx, record, b.acknowledge)
}

func (b *Batch) acknowledged(record *kgo.Record, err error) {
	defer b.pending.Done()
	b.mu.Lock()
	defer b.mu.Unlock()
	if err == nil {
		b.written.Raise(cluster.Partition{Topic: record.Topic, ID: record.Partition}, record.Offset+1)
	} else if b.err == nil {
		b.err = fmt.Errorf("writing to topic %s: %w", record.Topic, err)
		b.failed.Store(true)
	}
}

// Wait returns once Kafka has everything, with the offsets that it reached.
// After an error some records may have been written; sending them again is harmless.
func (b *Batch) Wait() (_ cluster.Offsets, err error) {
	defer func() {
		for _, span := range b.spans {
			span.End(err)
		}
	}()
	if b.failed.Load() {
		return nil, b.err
	}
	done := make(chan struct{})
	go func() {
		b.pending.Wait()
		close(done)
	}()
	select {
	case <-b.ctx.Done():
		// A record in flight to a broker that is down is never failed by the client.
		return nil, fmt.Errorf("waiting for Kafka: %w", b.ctx.Err())
	case <-done:
	}
	if b.err != nil {
		return nil, b.err
	}
	b.intake.Telemetry.EventsAccepted.Add(b.Accepted)
	b.intake.Telemetry.EventsRejected.Add(b.Rejected)
	return b.written, nil
}
