package api

import (
	"context"
	"net/http"
	"strings"

	"github.com/danielgtaylor/huma/v2"

	"github.com/vigie-pricing/vigie/internal/cube"
	"github.com/vigie-pricing/vigie/internal/warehouse"
)

// BookOutline says what there is to ask about.
type BookOutline struct {
	Products []cube.Outline `json:"products"`
}

// MatchList is the policies that a text finds.
type MatchList struct {
	Matches []warehouse.Match `json:"matches"`
}

func (s *server) registerBook() {
	register(s, huma.Operation{OperationID: "get-book", Method: http.MethodGet, Path: "/v1/book", Summary: "List the products, and the names that each can be grouped by"}, s.book)
	register(s, huma.Operation{
		OperationID: "search", Method: http.MethodGet, Path: "/v1/search", Summary: "Find policies by number, client or plate",
		Description: "The text may be any part of one, in any case. Exact matches come first.",
	}, func(ctx context.Context, in *struct {
		Text  string `query:"q" required:"true" maxLength:"1000"`
		Limit int    `query:"limit" default:"20" minimum:"1" maximum:"1000"`
	}) (*MatchList, error) {
		if err := s.serving(ctx); err != nil {
			return nil, err
		}
		matches, err := s.Monitor.Warehouse.Search(ctx, strings.TrimSpace(in.Text), in.Limit)
		return &MatchList{append([]warehouse.Match{}, matches...)}, err
	})
}

func (s *server) book(ctx context.Context, _ *struct{}) (*BookOutline, error) {
	if err := s.serving(ctx); err != nil {
		return nil, err
	}
	outlines, err := s.Monitor.Warehouse.Outlines(ctx)
	return &BookOutline{append([]cube.Outline{}, outlines...)}, err
}
