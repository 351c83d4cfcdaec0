package api

import (
	"context"
	"net/http"
	"strings"

	"github.com/danielgtaylor/huma/v2"

	"github.com/vigie-pricing/vigie/internal/answer"
	"github.com/vigie-pricing/vigie/internal/book"
	"github.com/vigie-pricing/vigie/schemas"
)

type timelineRequest struct {
	raw
	ID    string `path:"id"`
	Plate string `query:"plate" doc:"Only this vehicle's movements, prices and claims."`
	Limit int    `query:"limit" default:"1000" minimum:"1" doc:"The most events to give, from the latest."`
}

func (s *server) registerTimeline() {
	registerOwned[timelineRequest, answer.Timeline](s, huma.Operation{
		OperationID: "get-timeline", Method: http.MethodGet, Path: "/v1/policies/{id}/timeline", Summary: "Get a policy's events, terms, prices and claims",
	}, func(ctx context.Context, in *timelineRequest) (any, error) {
		if strings.ContainsRune(in.ID, 0) {
			return nil, unknownPolicy(in.ID)
		}
		var history *book.History
		forwarded, err := s.atOwner(ctx, in.ID, in.request, nil, func(b *book.Book) (err error) {
			history, err = b.History(in.ID)
			return err
		})
		if err != nil || history == nil {
			return forwarded, err
		}
		timeline, err := answer.NewTimeline(in.ID, history, answer.TimelineOptions{Plate: schemas.NormalizePlate(in.Plate), Limit: in.Limit})
		if timeline == nil && err == nil {
			return nil, unknownPolicy(in.ID)
		}
		return timeline, err
	})
}
