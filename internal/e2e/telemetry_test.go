package e2e

import (
	"encoding/hex"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/twmb/franz-go/pkg/kgo"
	metricspb "go.opentelemetry.io/proto/otlp/metrics/v1"
	tracepb "go.opentelemetry.io/proto/otlp/trace/v1"
	"google.golang.org/protobuf/proto"

	"github.com/vigie-pricing/vigie/internal/testkit/deployment"
)

// receiver takes OTLP over HTTP.
type receiver struct {
	mu sync.Mutex
	// spans are by id, each named SERVICE/SPAN.
	spans   map[string]*tracepb.Span
	metrics map[string]bool
}

func (r *receiver) ServeHTTP(w http.ResponseWriter, request *http.Request) {
	r.mu.Lock()
	defer r.mu.Unlock()
	var traces tracepb.TracesData
	var metrics metricspb.MetricsData
	into := map[string]proto.Message{"/v1/traces": &traces, "/v1/metrics": &metrics}[request.URL.Path]
	if err := proto.Unmarshal(must(io.ReadAll(request.Body)), into); err != nil {
		http.Error(w, err.Error(), http.StatusBadRequest)
	}
	for _, resource := range traces.ResourceSpans {
		for _, attribute := range resource.Resource.Attributes {
			for _, span := range resource.ScopeSpans[0].Spans {
				if attribute.Key == "service.name" {
					span.Name, r.spans[string(span.SpanId)] = attribute.Value.GetStringValue()+"/"+span.Name, span
				}
			}
		}
	}
	for _, resource := range metrics.ResourceMetrics {
		for _, metric := range resource.ScopeMetrics[0].Metrics {
			r.metrics[metric.Name] = true
		}
	}
}

// paths lead from each span of a trace up through its parents.
func (r *receiver) paths(traceID string) (paths []string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, span := range r.spans {
		if hex.EncodeToString(span.TraceId) != traceID {
			continue
		}
		path := span.Name
		for ; r.spans[string(span.ParentSpanId)] != nil; span = r.spans[string(span.ParentSpanId)] {
			path = r.spans[string(span.ParentSpanId)].Name + " > " + path
		}
		paths = append(paths, hex.EncodeToString(span.ParentSpanId)+" > "+path)
	}
	return paths
}

func TestOneTraceFollowsAnEventToClickHouse(t *testing.T) {
	got := &receiver{spans: map[string]*tracepb.Span{}, metrics: map[string]bool{}}
	collector := httptest.NewServer(got)
	defer collector.Close()
	t.Setenv("OTEL_BSP_SCHEDULE_DELAY", "50")
	t.Setenv("OTEL_METRIC_EXPORT_INTERVAL", "500")
	d := deployment.Start(t, deployment.Options{Separate: true, Flags: []string{"--otlp-endpoint", collector.URL, "--trace-ratio=0"}})
	const caller = "00f067aa0ba902b7"
	byTopic, byHTTP, ofQuote := strings.Repeat("a", 32), strings.Repeat("b", 32), strings.Repeat("c", 32)
	parent := func(traceID string) string { return "00-" + traceID + "-" + caller + "-01" }
	kafka := must(kgo.NewClient(kgo.SeedBrokers(d.Brokers)))
	defer kafka.Close()
	must(kafka.ProduceSync(t.Context(),
		&kgo.Record{Topic: d.TopicPrefix + "contracts", Value: issue("P1", "north", 100), Headers: []kgo.RecordHeader{{Key: "traceparent", Value: []byte(parent(byTopic))}}},
		&kgo.Record{Topic: d.TopicPrefix + "contracts", Value: issue("untraced", "north", 100)}).First())
	request(t, "POST", d.URL+"/v1/events", string(issue("P2", "north", 100)), "traceparent", parent(byHTTP))
	d.Sync()
	request(t, "POST", d.URL+"/v1/quotes", string(quoteOf(today.String(), `"kind":"contract","policy_id":"P1","type":"cancel"`)), "traceparent", parent(ofQuote))
	for traceID, path := range map[string]string{
		byTopic: "ingest/ingest > pricer/price > monitor/store", byHTTP: "monitor/send-events > pricer/price > monitor/store", ofQuote: "monitor/quote > pricer/quote",
	} {
		deployment.Eventually(t, path, func() bool { return slices.Contains(got.paths(traceID), caller+" > "+path) })
	}
	deployment.Eventually(t, "metrics over OTLP", func() bool {
		got.mu.Lock()
		defer got.mu.Unlock()
		return got.metrics["vigie.staleness"] && got.metrics["vigie.events.accepted"] && got.metrics["vigie.restore.remaining.records"]
	})

	served := ""
	for _, p := range d.Processes {
		served += string(deployment.Call(t, p.URL+"/metrics", nil).Body)
	}
	contains(t, served, "vigie_stores_up 1", "vigie_lag_pending_records 0", "vigie_staleness_seconds 0", `vigie_request_duration_seconds_count{operation="quote",status="200"} 1`)
	for _, file := range []string{"../../deploy/prometheus/rules.yaml", "../../deploy/grafana/dashboards/vigie.json", "../../docs/telemetry.md"} {
		contains(t, served, regexp.MustCompile(`\bvigie_[a-z_]+`).FindAllString(string(must(os.ReadFile(file))), -1)...)
	}
}
