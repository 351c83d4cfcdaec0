package api

import (
	"context"
	"net/http"

	"github.com/danielgtaylor/huma/v2"

	"github.com/vigie-pricing/vigie/internal/warehouse"
	"github.com/vigie-pricing/vigie/schemas"
)

// Page picks part of a list.
type Page struct {
	Limit  int `query:"limit" default:"100" minimum:"1" maximum:"100000"`
	Offset int `query:"offset" minimum:"0"`
}

// RejectList is a page of refused inputs, oldest first.
type RejectList struct {
	Rejects []schemas.Reject `json:"rejects"`
	Count   int              `json:"count" doc:"How many there are in all."`
}

// ConflictList is a page of the events that have several contents at their latest recorded_at.
type ConflictList struct {
	Conflicts []warehouse.Conflict `json:"conflicts"`
	Count     int                  `json:"count" doc:"How many there are in all."`
}

func (s *server) registerFaults() {
	register(s, huma.Operation{OperationID: "list-rejects", Method: http.MethodGet, Path: "/v1/rejects", Summary: "List refused inputs"},
		func(ctx context.Context, in *struct {
			Page
			Source string `query:"source" doc:"Only those of one topic or file."`
		}) (*RejectList, error) {
			if err := s.serving(ctx); err != nil {
				return nil, err
			}
			rejects, count, err := s.Monitor.Warehouse.Rejects(ctx, in.Source, in.Limit, in.Offset)
			return &RejectList{append([]schemas.Reject{}, rejects...), count}, err
		})
	register(s, huma.Operation{OperationID: "list-conflicts", Method: http.MethodGet, Path: "/v1/conflicts", Summary: "List conflicting events"},
		func(ctx context.Context, in *Page) (*ConflictList, error) {
			if err := s.serving(ctx); err != nil {
				return nil, err
			}
			conflicts, count, err := s.Monitor.Warehouse.Conflicts(ctx, in.Limit, in.Offset)
			return &ConflictList{append([]warehouse.Conflict{}, conflicts...), count}, err
		})
}
