package api

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"reflect"
	"time"

	"github.com/danielgtaylor/huma/v2"

	"github.com/vigie-pricing/vigie/internal/book"
	"github.com/vigie-pricing/vigie/internal/cluster"
	"github.com/vigie-pricing/vigie/internal/telemetry"
	"github.com/vigie-pricing/vigie/streams"
)

// forwardedHeader stops a request from going round during a rebalance.
const forwardedHeader = "Vigie-Forwarded"

// peerPatience gives up on a pricer that is frozen.
const peerPatience = 30 * time.Second

// relayed is another pricer's answer.
type relayed []byte

func (r relayed) AppendJSON(b []byte) []byte { return append(b, bytes.TrimSpace(r)...) }

// registerOwned registers a route that the policy's own pricer must answer. Its
// handler gives an Out, or the relayed answer of another pricer.
func registerOwned[In, Out any](s *server, operation huma.Operation, handle func(context.Context, *In) (any, error)) {
	schema := s.api.OpenAPI().Components.Schemas.Schema(reflect.TypeFor[Out](), true, "")
	operation.Responses = map[string]*huma.Response{"200": {Description: "OK", Content: map[string]*huma.MediaType{"application/json": {Schema: schema}}}}
	register(s, operation, handle)
}

// atOwner calls look if this process holds the policy, and else forwards the request.
func (s *server) atOwner(ctx context.Context, policyID string, r *http.Request, body []byte, look func(*book.Book) error) (relayed, error) {
	err := streams.ErrNotOwned
	if s.Pricer != nil {
		err = s.Pricer.View(policyID, look)
	}
	return s.orForward(ctx, err, s.Owners, policyID, r, body)
}

// orForward takes the outcome of a look at the local state, and asks its owner if there was none.
func (s *server) orForward(ctx context.Context, err error, owners *cluster.Owners, policyID string, r *http.Request, body []byte) (relayed, error) {
	if errors.Is(err, streams.ErrNotOwned) && r.Header.Get(forwardedHeader) == "" {
		var answer relayed
		for _, stale := range []bool{false, true} {
			answer, err = s.forward(ctx, owners, policyID, stale, r, body)
			if refusal, _ := errors.AsType[*Problem](err); err == nil || refusal != nil && refusal.Status != http.StatusServiceUnavailable {
				return answer, err
			}
		}
	}
	if errors.Is(err, streams.ErrNotOwned) || errors.Is(err, streams.ErrRestoring) || errors.Is(err, cluster.ErrNoOwner) {
		return nil, unavailable("the policy's state is being restored, or is moving to another pricer")
	}
	return nil, err
}

func (s *server) forward(ctx context.Context, owners *cluster.Owners, policyID string, stale bool, r *http.Request, body []byte) (relayed, error) {
	ctx, cancel := context.WithTimeout(ctx, peerPatience)
	defer cancel()
	owner, err := owners.Of(ctx, policyID, stale)
	if err != nil {
		return nil, err
	}
	request, err := http.NewRequestWithContext(ctx, r.Method, owner+r.URL.RequestURI(), bytes.NewReader(body))
	if err != nil {
		return nil, err
	}
	request.Header = http.Header{forwardedHeader: {"1"}, "Content-Type": {"application/json"}}
	s.Guard.Sign(request)
	telemetry.Continue(ctx, request.Header)
	response, err := s.Peers.Do(request)
	if err != nil {
		return nil, fmt.Errorf("reaching the policy's pricer: %w", err)
	}
	defer response.Body.Close()
	answer, err := io.ReadAll(response.Body)
	if err != nil || response.StatusCode == http.StatusOK {
		return answer, err
	}
	refusal := new(Problem)
	if json.Unmarshal(answer, refusal) != nil || refusal.Status != response.StatusCode {
		return nil, fmt.Errorf("the pricer at %s answered %s", owner, response.Status)
	}
	if refusal.Status == http.StatusUnauthorized || refusal.Status == http.StatusMisdirectedRequest {
		return nil, problem(http.StatusBadGateway, "the pricer at %s refuses this service: %s", owner, refusal.Detail)
	}
	return nil, refusal
}
