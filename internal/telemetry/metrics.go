package telemetry

import (
	"context"
	"time"

	"go.opentelemetry.io/otel/metric"
)

// Metrics are what the services record as they go.
type Metrics struct {
	EventsAccepted, EventsRejected  Counter
	RecordsPriced, ResultsPublished Counter
	ResultsStored                   Counter
	// Delay runs from an event's acceptance until its results are stored.
	Delay    metric.Float64Histogram
	requests metric.Float64Histogram
}

// Counter only goes up.
type Counter struct{ counter metric.Int64Counter }

// Add counts n more. Call it once a batch, not once a record.
func (c Counter) Add(n int) { c.counter.Add(context.Background(), int64(n)) }

// instrument fails only on a malformed name, which is a bug.
func instrument[T any](made T, err error) T {
	if err != nil {
		panic(err)
	}
	return made
}

func (t *Telemetry) makeMetrics() {
	counter := func(name, description string) Counter {
		c := Counter{instrument(t.meter.Int64Counter(name, metric.WithDescription(description)))}
		c.Add(0)
		return c
	}
	seconds := func(name, description string, bounds ...float64) metric.Float64Histogram {
		return instrument(t.meter.Float64Histogram(name, metric.WithDescription(description), metric.WithUnit("s"), metric.WithExplicitBucketBoundaries(bounds...)))
	}
	t.Metrics = Metrics{
		EventsAccepted:   counter("vigie.events.accepted", "Events that ingest made durable."),
		EventsRejected:   counter("vigie.events.rejected", "Records that ingest sent to the rejects topic."),
		RecordsPriced:    counter("vigie.records.priced", "Records of policy-events that the pricer applied, replays included."),
		ResultsPublished: counter("vigie.results.published", "Results that the pricer sent to the prices topic."),
		ResultsStored:    counter("vigie.results.stored", "Records that the monitor wrote to ClickHouse."),
		Delay:            seconds("vigie.event.delay", "From acceptance to ClickHouse, for the last event of each batch.", 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 15, 60, 300),
		requests:         seconds("vigie.request.duration", "The time to answer, by operation and status.", 0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1, 5, 30),
	}
}

// Gauge names a figure that is read when asked for.
type Gauge struct{ Name, Description, Unit string }

// Watch reads some gauges together, in their order. Those that read leaves out have no value that time.
func (t *Telemetry) Watch(read func(context.Context) []float64, gauges ...Gauge) {
	var instruments []metric.Observable
	for _, g := range gauges {
		instruments = append(instruments, instrument(t.meter.Float64ObservableGauge(g.Name, metric.WithDescription(g.Description), metric.WithUnit(g.Unit))))
	}
	instrument(t.meter.RegisterCallback(func(ctx context.Context, observer metric.Observer) error {
		// Well within a scrape's own timeout, so that an outage does not hide the other metrics.
		ctx, cancel := context.WithTimeout(ctx, 3*time.Second)
		defer cancel()
		for i, value := range read(ctx) {
			observer.ObserveFloat64(instruments[i].(metric.Float64Observable), value)
		}
		return nil
	}, instruments...))
}
