package api

import (
	"bytes"
	"fmt"
	"net/http"
	"strings"
	"time"

	"github.com/vigie-pricing/vigie/internal/progress"
)

// ProgressType is the media type in which any route answers, if asked to, with lines of
// {"done", "total"} and then {"status", "answer"}. Closing the connection stops the work.
const ProgressType = "application/x-ndjson"

func withProgress(next http.Handler) http.Handler {
	const pause = 100 * time.Millisecond
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Header.Get("Accept") != ProgressType || !strings.HasPrefix(r.URL.Path, "/v1/") || strings.HasPrefix(r.URL.Path, "/v1/schemas/") {
			next.ServeHTTP(w, r)
			return
		}
		w.Header().Set("Content-Type", ProgressType)
		var last time.Time
		inner := r.Clone(progress.With(r.Context(), func(done, total int) {
			if time.Since(last) >= pause {
				// A client that has gone ends the context.
				_, _ = fmt.Fprintf(w, "{\"done\":%d,\"total\":%d}\n", done, total)
				_, last = http.NewResponseController(w).Flush(), time.Now()
			}
		}))
		inner.Header.Del("Accept")
		reply := NewRecorder()
		next.ServeHTTP(reply, inner)
		_, _ = fmt.Fprintf(w, "{\"status\":%d,\"answer\":%s}\n", reply.Status, bytes.TrimSpace(reply.Bytes()))
	})
}

// Recorder keeps a handler's answer.
type Recorder struct {
	bytes.Buffer
	Status int
	header http.Header
}

// NewRecorder starts with the status of a handler that sets none.
func NewRecorder() *Recorder { return &Recorder{Status: http.StatusOK, header: http.Header{}} }

// Header is dropped.
func (r *Recorder) Header() http.Header { return r.header }

// WriteHeader keeps the status.
func (r *Recorder) WriteHeader(status int) { r.Status = status }
