package client

import (
	"io"
	"log"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"time"
)

// lateServer refuses some connections, and then answers.
type lateServer struct{ refusals atomic.Int32 }

func (s *lateServer) RoundTrip(*http.Request) (*http.Response, error) {
	if s.refusals.Add(-1) >= 0 {
		return nil, &net.OpError{Op: "dial", Err: syscall.ECONNREFUSED}
	}
	return &http.Response{StatusCode: http.StatusOK, Body: http.NoBody}, nil
}

func TestServerThatIsStarting(t *testing.T) {
	for _, test := range []struct {
		grace    time.Duration
		refusals int32
		answered bool
	}{{0, 1, false}, {time.Minute, 2, true}, {time.Millisecond, 1000, false}} {
		server := new(lateServer)
		server.refusals.Store(test.refusals)
		c := Client{URL: "localhost", HTTP: &http.Client{Transport: server}, Grace: test.grace}
		if err := c.Sync(t.Context()); (err == nil) != test.answered || err != nil && !strings.Contains(err.Error(), "vigie up") {
			t.Errorf("%+v: %v", test, err)
		}
	}
}

func TestTLSMistakesNameTheirRemedy(t *testing.T) {
	server := httptest.NewUnstartedServer(http.NotFoundHandler())
	server.Config.ErrorLog = log.New(io.Discard, "", 0)
	server.StartTLS()
	defer server.Close()
	for address, remedy := range map[string]string{server.URL: "--server-ca", server.Listener.Addr().String(): "with https://"} {
		if err := (&Client{URL: address}).Sync(t.Context()); err == nil || !strings.Contains(err.Error(), remedy) {
			t.Errorf("%s: %v, want %q", address, err, remedy)
		}
	}
}
