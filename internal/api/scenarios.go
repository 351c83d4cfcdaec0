package api

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"slices"

	"github.com/danielgtaylor/huma/v2"

	"github.com/vigie-pricing/vigie/internal/records"
	"github.com/vigie-pricing/vigie/internal/steering"
	"github.com/vigie-pricing/vigie/schemas"
)

// SavedScenario is a campaign, with its outcome on the day that it was saved. With no request it removes the one of that name.
type SavedScenario struct {
	Name    string            `json:"name"`
	SavedAt schemas.Instant   `json:"saved_at,omitempty"`
	Request *RenewalRequest   `json:"request,omitempty" doc:"Sent again, it gives the policies and the events on the book as it is now."`
	Outcome *steering.Outcome `json:"outcome,omitempty"`
}

// ScenarioList is the saved scenarios, oldest first.
type ScenarioList struct {
	Scenarios []SavedScenario `json:"scenarios"`
}

func (s *server) registerScenarios() {
	register(s, huma.Operation{OperationID: "list-scenarios", Method: http.MethodGet, Path: "/v1/scenarios", Summary: "List the saved renewal scenarios"},
		func(ctx context.Context, _ *struct{}) (*ScenarioList, error) { return s.scenarios(ctx) })
	register(s, huma.Operation{OperationID: "remove-scenario", Method: http.MethodDelete, Path: "/v1/scenarios/{name}", Summary: "Remove a saved scenario"},
		func(ctx context.Context, in *struct {
			Name string `path:"name"`
		}) (*ScenarioList, error) {
			list, err := s.scenarios(ctx)
			if err != nil {
				return nil, err
			} else if !slices.ContainsFunc(list.Scenarios, func(saved SavedScenario) bool { return saved.Name == in.Name }) {
				return nil, problem(http.StatusNotFound, "no scenario is named %q", in.Name)
			} else if err := s.Monitor.Announce(ctx, records.KindScenario, SavedScenario{Name: in.Name}); err != nil {
				return nil, err
			}
			return s.scenarios(ctx)
		})
}

func (s *server) scenarios(ctx context.Context) (*ScenarioList, error) {
	if err := s.serving(ctx); err != nil {
		return nil, err
	}
	publications, err := s.Monitor.Warehouse.Publications(ctx, records.KindScenario, 0)
	list := &ScenarioList{[]SavedScenario{}}
	for _, p := range publications {
		var saved SavedScenario
		if err := json.Unmarshal([]byte(p.Body), &saved); err != nil {
			return nil, fmt.Errorf("reading publication %d: %w", p.Number, err)
		}
		list.Scenarios = slices.DeleteFunc(list.Scenarios, func(old SavedScenario) bool { return old.Name == saved.Name })
		if saved.SavedAt = p.PublishedAt; saved.Request != nil {
			list.Scenarios = append(list.Scenarios, saved)
		}
	}
	return list, err
}
