package api

import (
	"context"
	"net/http"

	"github.com/danielgtaylor/huma/v2"

	"github.com/vigie-pricing/vigie/internal/warehouse"
)

// Page picks part of a list.
type Page struct {
	Limit  int `query:"limit" default:"100" minimum:"1" maximum:"100000"`
	Offset int `query:"offset" minimum:"0"`
}

// ConflictList is a page of the events that have several contents at their latest recorded_at.
type ConflictList struct {
	Conflicts []warehouse.Conflict `json:"conflicts"`
	Count     int                  `json:"count" doc:"How many there are in all."`
}

func (s *server) registerFaults() {
	s.registerRejects()
	register(s, huma.Operation{OperationID: "list-conflicts", Method: http.MethodGet, Path: "/v1/conflicts", Summary: "List conflicting events"},
		func(ctx context.Context, in *Page) (*ConflictList, error) {
			if err := s.serving(ctx); err != nil {
				return nil, err
			}
			conflicts, count, err := s.Monitor.Warehouse.Conflicts(ctx, in.Limit, in.Offset)
			return &ConflictList{append([]warehouse.Conflict{}, conflicts...), count}, err
		})
}
