package api

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"strings"

	"github.com/danielgtaylor/huma/v2"

	"github.com/vigie-pricing/vigie/internal/answer"
	"github.com/vigie-pricing/vigie/internal/steering"
	"github.com/vigie-pricing/vigie/internal/yamlfile"
)

// Problem is an RFC 9457 problem document.
type Problem struct {
	Type   string `json:"type"`
	Title  string `json:"title"`
	Status int    `json:"status"`
	Detail string `json:"detail"`
	// Faults are the places at which a file was refused.
	Faults []yamlfile.Fault `json:"faults,omitempty"`
	// Unpriced is the cover that a quote could not price.
	Unpriced *answer.UnpricedError `json:"unpriced,omitempty"`
	// Reachable is the range within which a target can be met.
	Reachable *steering.OutOfReachError `json:"reachable,omitempty"`
}

const problemType = "application/problem+json"

func (p *Problem) Error() string { return p.Detail }

// GetStatus is the HTTP status.
func (p *Problem) GetStatus() int { return p.Status }

// ContentType is that of a problem document.
func (*Problem) ContentType(string) string { return problemType }

// GetHeaders tells a client when to try again.
func (p *Problem) GetHeaders() http.Header {
	if p.Status == http.StatusServiceUnavailable {
		return http.Header{"Retry-After": {"1"}}
	}
	return nil
}

func problem(status int, format string, args ...any) *Problem {
	return &Problem{Type: "about:blank", Title: http.StatusText(status), Status: status, Detail: fmt.Sprintf(format, args...)}
}

func badRequest(format string, args ...any) *Problem {
	return problem(http.StatusBadRequest, format, args...)
}

func unavailable(format string, args ...any) *Problem {
	return problem(http.StatusServiceUnavailable, format, args...)
}

// huma has one error constructor for the whole process.
func init() {
	huma.NewError = func(status int, message string, errs ...error) huma.StatusError {
		if status == http.StatusUnprocessableEntity {
			status = http.StatusBadRequest // 422 is kept for what is well formed and cannot be done
		}
		var details []string
		for _, err := range errs {
			var detail *huma.ErrorDetail
			if errors.As(err, &detail) {
				details = append(details, strings.TrimPrefix(detail.Location, "query.")+": "+strings.TrimPrefix(detail.Message, "invalid value: "))
			} else if err != nil {
				details = append(details, err.Error())
			}
		}
		if len(details) > 0 {
			message = strings.Join(details, "; ")
		}
		return problem(status, "%s", message)
	}
}

// problemOf takes any failure that is not the caller's for Kafka or ClickHouse
// being out of reach, as those are all that a handler depends on.
func (s *server) problemOf(ctx context.Context, operation string, err error) *Problem {
	var known *Problem
	if errors.As(err, &known) {
		return known
	}
	if reach, ok := errors.AsType[*steering.OutOfReachError](err); ok || errors.As(err, new(steering.RefusalError)) {
		refusal := problem(http.StatusUnprocessableEntity, "%v", err)
		refusal.Reachable = reach
		return refusal
	}
	if ctx.Err() == nil {
		s.Log.Warn("a request failed", "operation", operation, "error", err)
	}
	return unavailable("%v", err)
}

// withProblems makes problem documents of the plain-text errors of net/http.
func withProblems(mux *http.ServeMux) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("X-Content-Type-Options", "nosniff")
		mux.ServeHTTP(&problemWriter{ResponseWriter: w, request: r}, r)
	})
}

type problemWriter struct {
	http.ResponseWriter
	request  *http.Request
	replaced bool
}

func (w *problemWriter) WriteHeader(status int) {
	w.replaced = status >= http.StatusBadRequest && strings.HasPrefix(w.Header().Get("Content-Type"), "text/plain")
	if w.replaced {
		w.Header().Set("Content-Type", problemType)
	}
	if w.ResponseWriter.WriteHeader(status); w.replaced {
		// Nothing can be done for a client that has gone.
		_ = writeJSON(w.ResponseWriter, problem(status, "this service has no route %s %s; see /openapi.json", w.request.Method, w.request.URL.Path))
	}
}

func (w *problemWriter) Write(body []byte) (int, error) {
	if w.replaced {
		return len(body), nil
	}
	return w.ResponseWriter.Write(body)
}

func (w *problemWriter) Unwrap() http.ResponseWriter { return w.ResponseWriter }
