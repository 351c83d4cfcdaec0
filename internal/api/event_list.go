package api

import (
	"context"
	"encoding/json"
	"net/http"
	"net/url"
	"strings"

	"github.com/danielgtaylor/huma/v2"

	"github.com/vigie-pricing/vigie/internal/book"
	"github.com/vigie-pricing/vigie/schemas"
)

// EventList is a policy's standing events.
type EventList struct {
	Events []*schemas.Event `json:"events"`
}

func (s *server) registerEventList() {
	register(s, huma.Operation{OperationID: "list-events", Method: http.MethodGet, Path: "/v1/policies/{id}/events", Summary: "Get a policy's standing events"},
		func(ctx context.Context, in *struct {
			raw
			ID string `path:"id"`
		}) (*EventList, error) {
			events, err := s.eventsOf(ctx, in.ID, in.request.Header)
			if err == nil && len(events) == 0 {
				err = unknownPolicy(in.ID)
			}
			return &EventList{events}, err
		})
}

// PolicyPath is the route of a policy.
func PolicyPath(id string) string { return "/v1/policies/" + PathPart(id) }

// PathPart escapes dots too: a name of dots alone would be read as a step in the path.
func PathPart(name string) string { return strings.ReplaceAll(url.PathEscape(name), ".", "%2E") }

func (s *server) eventsOf(ctx context.Context, policyID string, header http.Header) (events []*schemas.Event, err error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, PolicyPath(policyID)+"/events", nil)
	if err != nil || strings.ContainsRune(policyID, 0) {
		return nil, unknownPolicy(policyID)
	}
	request.Header = header
	forwarded, err := s.atOwner(ctx, policyID, request, nil, func(b *book.Book) error {
		history, err := b.History(policyID)
		if err == nil {
			events = history.Events
		}
		return err
	})
	if err != nil || forwarded == nil {
		return events, err
	}
	var list EventList
	err = json.Unmarshal(forwarded, &list)
	return list.Events, err
}
