// Package telemetry counts what the services do, with OpenTelemetry, and serves
// the counts as Prometheus text.
package telemetry

import (
	"context"
	"errors"
	"net/http"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"
	exporter "go.opentelemetry.io/otel/exporters/prometheus"
	"go.opentelemetry.io/otel/metric"
	sdk "go.opentelemetry.io/otel/sdk/metric"
)

// Metrics are the counters of one process.
type Metrics struct {
	EventsAccepted, EventsRejected  Counter
	RecordsPriced, ResultsPublished Counter
	ResultsStored                   Counter
	// Handler serves /metrics.
	Handler http.Handler
}

// Counter only goes up.
type Counter struct{ counter metric.Int64Counter }

// Add counts n more. Call it once a batch, not once a record.
func (c Counter) Add(n int) { c.counter.Add(context.Background(), int64(n)) }

// New makes the counters, each at zero.
func New() (*Metrics, error) {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	reader, err := exporter.New(exporter.WithRegisterer(registry), exporter.WithoutScopeInfo(), exporter.WithoutTargetInfo())
	if err != nil {
		return nil, err
	}
	meter := sdk.NewMeterProvider(sdk.WithReader(reader)).Meter("vigie")
	counter := func(name, description string) Counter {
		instrument, failure := meter.Int64Counter(name, metric.WithDescription(description))
		err = errors.Join(err, failure)
		c := Counter{instrument}
		c.Add(0)
		return c
	}
	metrics := &Metrics{
		EventsAccepted:   counter("vigie.events.accepted", "Events that ingest made durable."),
		EventsRejected:   counter("vigie.events.rejected", "Records that ingest sent to the rejects topic."),
		RecordsPriced:    counter("vigie.records.priced", "Records of policy-events that the pricer applied, replays included."),
		ResultsPublished: counter("vigie.results.published", "Results that the pricer sent to the prices topic."),
		ResultsStored:    counter("vigie.results.stored", "Records that the monitor wrote to ClickHouse."),
		Handler:          promhttp.HandlerFor(registry, promhttp.HandlerOpts{}),
	}
	return metrics, err
}
