// Package api is Vigie's HTTP interface. Each service serves the routes that its
// parts allow, and the OpenAPI document is generated from those handlers.
package api

import (
	"context"
	"encoding/json"
	"io"
	"log/slog"
	"net/http"
	"sync"

	"github.com/danielgtaylor/huma/v2"
	"github.com/danielgtaylor/huma/v2/adapters/humago"
	"golang.org/x/sync/semaphore"

	"github.com/vigie-pricing/vigie/internal/access"
	"github.com/vigie-pricing/vigie/internal/alerts"
	"github.com/vigie-pricing/vigie/internal/answer"
	"github.com/vigie-pricing/vigie/internal/cluster"
	"github.com/vigie-pricing/vigie/internal/estimator"
	"github.com/vigie-pricing/vigie/internal/ingest"
	"github.com/vigie-pricing/vigie/internal/monitor"
	"github.com/vigie-pricing/vigie/internal/pricer"
	"github.com/vigie-pricing/vigie/internal/telemetry"
	"github.com/vigie-pricing/vigie/schemas"
)

// Parts are what one process can serve from. Any of the pointers may be nil.
type Parts struct {
	// Intake takes events and tariffs.
	Intake *ingest.Intake
	// Monitor answers reports, and lets writers wait.
	Monitor   *monitor.Service
	Mirror    *monitor.Mirror
	Alerts    *alerts.Service
	Estimator *estimator.Service
	// Owners finds the pricer to forward quotes and timelines to, unless the
	// local Pricer holds the policy.
	Owners *cluster.Owners
	Pricer *pricer.Service
	Linker *pricer.Linker

	// Peers calls other services, and Guard signs those calls.
	Peers  *http.Client
	Guard  *access.Guard
	Limits Limits

	Ready     func() bool
	Telemetry *telemetry.Telemetry
	Log       *slog.Logger
}

type server struct {
	Parts
	api         huma.API
	studies     *semaphore.Weighted
	linkerOwner *cluster.Owners
}

// New routes the requests of one process, which must have passed its guard.
func New(parts Parts) http.Handler {
	mux := http.NewServeMux()
	config := huma.DefaultConfig("Vigie", "1")
	config.Info.Description = "Live technical prices and AP/TP. Dates are YYYY-MM-DD, periods are [from, to), and money is euros."
	// The built-in documentation page would load scripts from elsewhere.
	config.DocsPath, config.SchemasPath, config.CreateHooks = "", "", nil
	config.RejectUnknownQueryParameters = true
	format := huma.Format{Marshal: writeJSON, Unmarshal: json.Unmarshal}
	config.Formats = map[string]huma.Format{"application/json": format, "json": format}
	config.Components.SecuritySchemes = map[string]*huma.SecurityScheme{"token": {Type: "http", Scheme: "bearer", Description: "Needed only where the server has tokens or a provider."}}
	describeTypes(config.Components.Schemas)
	s := &server{Parts: parts, api: humago.New(mux, config)}
	if parts.Limits.MaxStudies > 0 {
		s.studies = semaphore.NewWeighted(int64(parts.Limits.MaxStudies))
	}

	s.registerHealth()
	s.registerCaller()
	if s.Intake != nil {
		s.registerEvents()
		s.registerPublishing()
	}
	if s.Monitor != nil {
		s.registerReports()
		s.registerBook()
		s.registerNiches()
		s.registerClaims()
		s.registerDevelopment()
		s.registerFaults()
		s.registerMappings()
		s.registerAudit()
		s.registerTariffs()
		s.registerAlerts()
		s.registerMonitors()
		s.registerCredibility()
		s.registerStatement()
		s.registerSegments()
		s.registerOverrides()
		s.registerBridge()
		s.registerImpacts()
		s.registerSurveillance()
		s.registerRenewals()
		s.registerScenarios()
		s.registerFleets()
		s.registerCalibration()
		s.registerTreaties()
		s.registerReinsuranceData()
	}
	if s.Owners != nil {
		s.linkerOwner = &cluster.Owners{Cluster: s.Owners.Cluster, Linker: true}
		s.registerQuotes()
		s.registerAdjustment()
		s.registerLookup()
		s.registerTimeline()
		s.registerEventList()
	}
	describeMeasures(config.Components.Schemas)
	mux.Handle("GET /metrics", parts.Telemetry.Handler)
	mux.Handle("GET /v1/schemas/", http.StripPrefix("/v1/schemas/", http.FileServerFS(schemas.Definitions)))
	return withProgress(withProblems(mux))
}

var buffers = sync.Pool{New: func() any { return new([]byte) }}

func writeJSON(w io.Writer, value any) error {
	appender, ok := value.(answer.Appender)
	if !ok {
		encoder := json.NewEncoder(w)
		encoder.SetEscapeHTML(false)
		return encoder.Encode(value)
	}
	buffer := buffers.Get().(*[]byte)
	defer buffers.Put(buffer)
	*buffer = append(appender.AppendJSON((*buffer)[:0]), '\n')
	_, err := w.Write(*buffer)
	return err
}

// reply is a JSON answer.
type reply[T any] struct{ Body T }

func register[In, Out any](s *server, operation huma.Operation, handle func(context.Context, *In) (Out, error)) {
	// huma would read a body that is described beforehand; these the handler reads itself.
	body := operation.RequestBody
	operation.RequestBody = nil
	s.protect(&operation)
	cost := permissions[operation.OperationID].cost
	huma.Register(s.api, operation, func(ctx context.Context, in *In) (*reply[Out], error) {
		var out Out
		err := s.limited(ctx, cost, func(ctx context.Context) (err error) {
			out, err = handle(ctx, in)
			return err
		})
		if err != nil {
			return nil, s.problemOf(ctx, operation.OperationID, err)
		}
		return &reply[Out]{out}, nil
	})
	if body != nil {
		s.api.OpenAPI().Paths[operation.Path].Post.RequestBody = body
	}
}

// raw gives a handler the request itself, to read a body that is no JSON document.
type raw struct{ request *http.Request }

// Resolve keeps the request.
func (r *raw) Resolve(ctx huma.Context) []error {
	r.request, _ = humago.Unwrap(ctx)
	return nil
}

// Health is the answer of a probe.
type Health struct {
	Status string `json:"status"`
}

func (s *server) registerHealth() {
	register(s, huma.Operation{OperationID: "health", Method: http.MethodGet, Path: "/healthz", Summary: "The process is alive"},
		func(context.Context, *struct{}) (Health, error) { return Health{"alive"}, nil })
	register(s, huma.Operation{OperationID: "readiness", Method: http.MethodGet, Path: "/readyz", Summary: "State is restored, and the process is serving"},
		func(context.Context, *struct{}) (Health, error) {
			if !s.Ready() {
				return Health{}, unavailable("starting, or restoring state")
			}
			return Health{"ready"}, nil
		})
}

// Starting answers probes, and everything else with a 503, until a process has its parts.
func Starting(parts Parts) http.Handler {
	probes := New(parts)
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path != "/healthz" && r.URL.Path != "/metrics" {
			r, _ = http.NewRequestWithContext(r.Context(), http.MethodGet, "/readyz", nil) // a constant URL always parses
		}
		probes.ServeHTTP(w, r)
	})
}
