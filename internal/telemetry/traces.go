package telemetry

import (
	"context"
	"net/http"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/plugin/kotel"
	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/codes"
	"go.opentelemetry.io/otel/metric"
	"go.opentelemetry.io/otel/propagation"
	"go.opentelemetry.io/otel/trace"
)

// Only sampled records carry a header, so the others cost nothing. Spans hold no identifier of a policy or a person.

var w3c propagation.TraceContext

// Request measures one, and traces it if it is sampled.
func (t *Telemetry) Request(ctx context.Context, operation, traceparent string) (_ context.Context, end func(status int)) {
	start, span := time.Now(), trace.SpanFromContext(context.Background())
	if t.tracer != nil {
		ctx, span = t.tracer.Start(w3c.Extract(ctx, propagation.MapCarrier{"traceparent": traceparent}), operation, trace.WithSpanKind(trace.SpanKindServer))
	}
	return ctx, func(status int) {
		t.requests.Record(ctx, time.Since(start).Seconds(), metric.WithAttributes(attribute.String("operation", operation), attribute.Int("status", status)))
		if span.SetAttributes(attribute.Int("http.response.status_code", status)); status >= http.StatusInternalServerError {
			span.SetStatus(codes.Error, http.StatusText(status))
		}
		span.End()
	}
}

// Continue passes a context's trace on to another service.
func Continue(ctx context.Context, header http.Header) {
	w3c.Inject(ctx, propagation.HeaderCarrier(header))
}

// Span is the work on one record. The nil Span does nothing.
type Span struct {
	span trace.Span
	ctx  context.Context
}

// Of is the span of a context, or nil if it is not sampled. Whoever started it ends it.
func Of(ctx context.Context) *Span {
	if span := trace.SpanFromContext(ctx); span.IsRecording() {
		return &Span{span, ctx}
	}
	return nil
}

// Follow starts a span under a record's trace. With mayStart, a record that has none may start one.
func (t *Telemetry) Follow(record *kgo.Record, name string, mayStart bool) *Span {
	if t.tracer == nil || len(record.Headers) == 0 && !mayStart {
		return nil
	}
	ctx := w3c.Extract(context.Background(), kotel.NewRecordCarrier(record))
	if !trace.SpanContextFromContext(ctx).IsValid() && !mayStart {
		return nil
	}
	ctx, _ = t.tracer.Start(ctx, name, trace.WithSpanKind(trace.SpanKindConsumer), trace.WithAttributes(
		attribute.String("messaging.system", "kafka"), attribute.String("messaging.destination.name", record.Topic),
		attribute.Int("messaging.destination.partition.id", int(record.Partition)), attribute.Int64("messaging.kafka.offset", record.Offset)))
	return Of(ctx)
}

// Mark makes a record carry the trace on.
func (s *Span) Mark(record *kgo.Record) {
	if s != nil {
		w3c.Inject(s.ctx, kotel.NewRecordCarrier(record))
	}
}

// End takes the work's outcome.
func (s *Span) End(err error) {
	if s == nil {
		return
	} else if err != nil {
		s.span.SetStatus(codes.Error, "failed") // the error's own words may name a policy
	}
	s.span.End()
}

// Stage traces the records of a stage, as its options ask.
func (t *Telemetry) Stage(name string) func(*kgo.Record) func([]*kgo.Record) {
	// A contract change may reprice a whole fleet.
	const mostMarked = 8
	return func(input *kgo.Record) func([]*kgo.Record) {
		span := t.Follow(input, name, false)
		return func(outputs []*kgo.Record) {
			for _, output := range outputs[:min(len(outputs), mostMarked)] {
				span.Mark(output)
			}
			span.End(nil)
		}
	}
}
