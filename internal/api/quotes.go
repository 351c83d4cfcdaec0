package api

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"reflect"
	"strings"
	"time"

	"github.com/danielgtaylor/huma/v2"
	"github.com/go-faster/jx"

	"github.com/vigie-pricing/vigie/internal/answer"
	"github.com/vigie-pricing/vigie/internal/book"
	"github.com/vigie-pricing/vigie/schemas"
)

// QuoteRequest asks what some events would do.
type QuoteRequest struct {
	On            schemas.Date `json:"on,omitempty" doc:"The day to compare; by default the first event's effective date."`
	PolicyID      string       `json:"policy_id,omitempty" doc:"Serves the events that name none. With no events, the policy is quoted as it is."`
	Events        []draftEvent `json:"events,omitempty" doc:"Events of one policy. They may leave out event_id, and recorded_at for now."`
	Target        float64      `json:"target_ap_tp,omitempty" doc:"In place of the product's target."`
	Floor         float64      `json:"floor_ap_tp,omitempty" doc:"In place of the product's floor."`
	Explain       *bool        `json:"explain,omitempty" doc:"False leaves out the explanations and waterfalls."`
	AllowUnpriced bool         `json:"allow_unpriced,omitempty" doc:"Answer with unpriced_premium in place of a 422."`
}

// draftEvent is an event that may lack its bookkeeping fields.
type draftEvent struct{ json.RawMessage }

const (
	maxQuoteBytes  = 16 << 20
	maxQuoteEvents = 25_000
)

func (s *server) registerQuotes() {
	schema := s.api.OpenAPI().Components.Schemas.Schema(reflect.TypeFor[QuoteRequest](), true, "")
	operation := huma.Operation{
		OperationID: "quote", Method: http.MethodPost, Path: "/v1/quotes", Summary: "Try events on a policy, storing nothing",
		Description: "A cover that cannot be priced gives a 422. While the policy's state is being restored the answer is a 503 with Retry-After.",
		RequestBody: &huma.RequestBody{Required: true, Content: map[string]*huma.MediaType{"application/json": {Schema: schema}}},
	}
	registerOwned[raw, answer.Quote](s, operation, s.quote)
}

func (s *server) quote(ctx context.Context, in *raw) (any, error) {
	body, err := io.ReadAll(http.MaxBytesReader(nil, in.request.Body, maxQuoteBytes))
	if errors.As(err, new(*http.MaxBytesError)) {
		return nil, problem(http.StatusRequestEntityTooLarge, "a quote may take %d MiB", maxQuoteBytes>>20)
	} else if err != nil {
		return nil, badRequest("reading the body: %v", err)
	}
	request, events, err := parseQuote(body, time.Now())
	if err != nil {
		return nil, err
	}
	if events, err = s.withReferenceData(ctx, request.PolicyID, events); err != nil {
		return nil, err
	}
	var trial *book.Trial
	forwarded, err := s.atOwner(ctx, request.PolicyID, in.request, body, func(b *book.Book) (err error) {
		trial, err = b.Try(request.PolicyID, request.On, events)
		return err
	})
	if errors.Is(err, book.ErrTrialTooLarge) {
		return nil, problem(http.StatusUnprocessableEntity, "%v", err)
	} else if trial == nil {
		return forwarded, err
	}
	if trial.Before == nil && trial.After == nil {
		return nil, problem(http.StatusNotFound, "no policy %q has been issued, and the events hold no issue", request.PolicyID)
	}
	quote, err := answer.NewQuote(request.PolicyID, trial, answer.QuoteOptions{
		Target: request.Target, Floor: request.Floor, Explain: request.Explain == nil || *request.Explain, AllowUnpriced: request.AllowUnpriced,
	})
	if err != nil {
		refusal := problem(http.StatusUnprocessableEntity, "%v", err)
		errors.As(err, &refusal.Unpriced)
		return nil, refusal
	}
	return quote, nil
}

func parseQuote(body []byte, now time.Time) (*QuoteRequest, []schemas.Event, error) {
	request := new(QuoteRequest)
	decoder := json.NewDecoder(bytes.NewReader(bytes.TrimPrefix(body, []byte("\ufeff"))))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(request); err != nil {
		if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
			return nil, nil, badRequest("%s cannot be a JSON %s", cmp.Or(mismatch.Field, "a quote"), mismatch.Value)
		}
		return nil, nil, badRequest(`a quote is {"on": DATE, "events": [...]}: %s`, strings.TrimPrefix(err.Error(), "json: "))
	}
	switch {
	case decoder.More():
		return nil, nil, badRequest("text follows the quote's object")
	case request.Target < 0 || request.Floor < 0:
		return nil, nil, badRequest("target_ap_tp and floor_ap_tp must be above 0")
	case len(request.Events) > maxQuoteEvents:
		return nil, nil, badRequest("events: %d are more than the limit of %d", len(request.Events), maxQuoteEvents)
	}
	events := make([]schemas.Event, len(request.Events))
	for i, draft := range request.Events {
		var err error
		// A nanosecond apart, events that give no time apply in the order given.
		if events[i], err = schemas.ParseEvent(draft.complete(request.PolicyID, i, now.Add(time.Duration(i))), 0); err != nil {
			return nil, nil, problem(http.StatusUnprocessableEntity, "event %d: %v", i+1, err)
		}
		if request.PolicyID = cmp.Or(request.PolicyID, events[i].PolicyID); events[i].PolicyID != request.PolicyID {
			return nil, nil, problem(http.StatusUnprocessableEntity, "event %d: a quote is about one policy, not both %q and %q", i+1, request.PolicyID, events[i].PolicyID)
		}
		request.On = cmp.Or(request.On, events[i].Effective)
	}
	if request.PolicyID == "" || strings.ContainsRune(request.PolicyID, 0) {
		return nil, nil, badRequest("a quote needs events, or a policy_id")
	}
	request.On = cmp.Or(request.On, schemas.DateOf(now))
	return request, events, nil
}

// complete adds the fields that a draft may leave out. What is no object is left for the parser to refuse.
func (d draftEvent) complete(policyID string, index int, now time.Time) []byte {
	hasPolicy, hasID, hasTime, empty := policyID == "", false, false, true
	err := jx.DecodeBytes(d.RawMessage).ObjBytes(func(d *jx.Decoder, name []byte) error {
		hasPolicy, hasID, hasTime = hasPolicy || string(name) == "policy_id", hasID || string(name) == "event_id", hasTime || string(name) == "recorded_at"
		empty = false
		return d.Skip()
	})
	if err != nil || empty || hasPolicy && hasID && hasTime {
		return d.RawMessage
	}
	event := []byte{'{'}
	if !hasPolicy {
		quoted, _ := json.Marshal(policyID) // text always encodes
		event = fmt.Appendf(event, `"policy_id":%s,`, quoted)
	}
	if !hasID {
		event = fmt.Appendf(event, `"event_id":"quote-%d-%d",`, now.UnixNano(), index+1)
	}
	if !hasTime {
		event = fmt.Appendf(event, `"recorded_at":"%s",`, schemas.InstantOf(now))
	}
	return append(event, d.RawMessage[1:]...)
}
