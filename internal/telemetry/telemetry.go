// Package telemetry measures and traces what the services do, with OpenTelemetry.
// Metrics are served as Prometheus text; with an OTLP endpoint, they and the traces go there too.
package telemetry

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"net/http"
	"os"
	"strings"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"
	"go.opentelemetry.io/otel"
	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/exporters/otlp/otlpmetric/otlpmetrichttp"
	"go.opentelemetry.io/otel/exporters/otlp/otlptrace/otlptracehttp"
	exporter "go.opentelemetry.io/otel/exporters/prometheus"
	"go.opentelemetry.io/otel/metric"
	metrics "go.opentelemetry.io/otel/sdk/metric"
	"go.opentelemetry.io/otel/sdk/resource"
	traces "go.opentelemetry.io/otel/sdk/trace"
	"go.opentelemetry.io/otel/trace"
)

// Config says where telemetry goes. The tags make it flags.
type Config struct {
	OTLPEndpoint string  `name:"otlp-endpoint" env:"VIGIE_OTLP_ENDPOINT,OTEL_EXPORTER_OTLP_ENDPOINT" placeholder:"URL" help:"An OpenTelemetry collector that takes OTLP over HTTP, such as http://collector:4318."`
	TraceRatio   float64 `default:"0.01" help:"The share of requests, and of batches read from source topics, that start a trace. One that comes with a trace follows it."`
}

// Telemetry is that of one process.
type Telemetry struct {
	Metrics
	// Handler serves /metrics.
	Handler http.Handler

	meter metric.Meter
	// tracer is nil when traces go nowhere.
	tracer   trace.Tracer
	stoppers []func(context.Context) error
}

// New starts every counter at zero.
func New(ctx context.Context, config Config, service, version string, log *slog.Logger) (*Telemetry, error) {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	reader, err := exporter.New(exporter.WithRegisterer(registry), exporter.WithoutScopeInfo(), exporter.WithoutTargetInfo())
	if err != nil {
		return nil, err
	}
	host, _ := os.Hostname() // it only tells instances apart
	self, err := resource.New(ctx, resource.WithAttributes(
		attribute.String("service.name", service), attribute.String("service.version", version), attribute.String("service.instance.id", host),
	), resource.WithFromEnv())
	if err != nil {
		return nil, err
	}
	t, options := &Telemetry{Handler: promhttp.HandlerFor(registry, promhttp.HandlerOpts{})}, []metrics.Option{metrics.WithResource(self), metrics.WithReader(reader)}
	if endpoint := strings.TrimRight(config.OTLPEndpoint, "/"); endpoint != "" {
		if !strings.HasPrefix(endpoint, "http://") && !strings.HasPrefix(endpoint, "https://") || config.TraceRatio < 0 || config.TraceRatio > 1 {
			return nil, errors.New("--otlp-endpoint is a URL such as http://collector:4318, and --trace-ratio is from 0 to 1")
		}
		spans, err := otlptracehttp.New(ctx, otlptracehttp.WithEndpointURL(endpoint+"/v1/traces"))
		figures, fault := otlpmetrichttp.New(ctx, otlpmetrichttp.WithEndpointURL(endpoint+"/v1/metrics"))
		if err = cmp.Or(err, fault); err != nil {
			return nil, err
		}
		provider := traces.NewTracerProvider(traces.WithResource(self), traces.WithBatcher(spans), traces.WithSampler(traces.ParentBased(traces.TraceIDRatioBased(config.TraceRatio))))
		t.tracer, t.stoppers, options = provider.Tracer("vigie"), append(t.stoppers, provider.Shutdown), append(options, metrics.WithReader(metrics.NewPeriodicReader(figures)))
		otel.SetErrorHandler(otel.ErrorHandlerFunc(func(err error) { log.Warn("sending telemetry failed", "error", err) }))
	}
	provider := metrics.NewMeterProvider(options...)
	t.meter, t.stoppers = provider.Meter("vigie"), append(t.stoppers, provider.Shutdown)
	t.makeMetrics()
	return t, nil
}

// Close sends what is left, unless the collector is slow.
func (t *Telemetry) Close() {
	ctx, cancel := context.WithTimeout(context.Background(), 3*time.Second)
	defer cancel()
	for _, stop := range t.stoppers {
		_ = stop(ctx) // no work depends on it
	}
}
