package api

import (
	"context"
	"errors"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/danielgtaylor/huma/v2"

	"github.com/vigie-pricing/vigie/internal/access"
	"github.com/vigie-pricing/vigie/internal/alerts"
	"github.com/vigie-pricing/vigie/schemas"
)

// AlertList is a page of alerts.
type AlertList struct {
	Alerts []alerts.Alert `json:"alerts"`
	Count  int            `json:"count" doc:"How many match in all."`
}

type alertsRequest struct {
	Waiting
	Status  []string `query:"status" enum:"open,acknowledged,silenced,resolved" doc:"The statuses to list, with commas between; all by default."`
	Product string   `query:"product"`
	Signal  string   `query:"signal"`
	Limit   int      `query:"limit" default:"1000" minimum:"1"`
	Offset  int      `query:"offset" minimum:"0"`
}

type alertRequest struct {
	ID string `path:"id"`
}

type actionRequest struct {
	ID   string `path:"id"`
	Body *alerts.Action
}

func (s *server) registerAlerts() {
	register(s, huma.Operation{
		OperationID: "list-alerts", Method: http.MethodGet, Path: "/v1/alerts", Summary: "List the alerts",
		Description: "Those not resolved come first, by euros at stake. With wait, the detectors first take in all that the topics hold.",
	}, s.listAlerts)
	register(s, huma.Operation{OperationID: "get-alert", Method: http.MethodGet, Path: "/v1/alerts/{id}", Summary: "Get an alert"},
		func(ctx context.Context, in *alertRequest) (*alerts.Alert, error) {
			if err := s.serving(ctx); err != nil {
				return nil, err
			}
			alert, err := s.Alerts.Get(ctx, in.ID)
			return alert, notFound(err, "no alert has the id %q", in.ID)
		})
	for verb, event := range map[string]alerts.Event{"acknowledge": alerts.Acknowledged, "silence": alerts.Silenced, "unsilence": alerts.Unsilenced} {
		register(s, huma.Operation{
			OperationID: verb + "-alert", Method: http.MethodPost, Path: "/v1/alerts/{id}/" + verb, Summary: strings.ToUpper(verb[:1]) + verb[1:] + " an alert",
		}, func(ctx context.Context, in *actionRequest) (*alerts.Alert, error) { return s.act(ctx, event, in) })
	}
}

func notFound(err error, format string, args ...any) error {
	if errors.Is(err, alerts.ErrUnknown) {
		return problem(http.StatusNotFound, format, args...)
	}
	return err
}

func (s *server) listAlerts(ctx context.Context, in *alertsRequest) (*AlertList, error) {
	if err := in.wait(ctx, "the detectors are still at work", s.Alerts.Await); err != nil {
		return nil, err
	}
	if err := s.serving(ctx); err != nil {
		return nil, err
	}
	list, err := s.Alerts.List(ctx)
	list = slices.DeleteFunc(list, func(a alerts.Alert) bool {
		return len(in.Status) > 0 && !slices.Contains(in.Status, string(a.Status)) ||
			in.Product != "" && a.Product != in.Product || in.Signal != "" && string(a.Signal) != in.Signal
	})
	page := list[min(in.Offset, len(list)):]
	return &AlertList{append([]alerts.Alert{}, page[:min(in.Limit, len(page))]...), len(list)}, err
}

func (s *server) act(ctx context.Context, event alerts.Event, in *actionRequest) (*alerts.Alert, error) {
	var action alerts.Action
	if in.Body != nil {
		action = *in.Body
	}
	if caller := access.CallerOf(ctx); !caller.Anonymous {
		action.By = caller.Name
	}
	if action.Until != 0 && action.Until <= schemas.DateOf(time.Now()) {
		return nil, badRequest("until: %s is not after today", action.Until)
	}
	if err := s.serving(ctx); err != nil {
		return nil, err
	}
	alert, err := s.Alerts.Act(ctx, in.ID, event, action)
	return alert, notFound(err, "no alert has the id %q", in.ID)
}
