package api

import (
	"cmp"
	"context"
	"net/http"
	"slices"
	"time"

	"github.com/danielgtaylor/huma/v2"

	"github.com/vigie-pricing/vigie/internal/calibrate"
	"github.com/vigie-pricing/vigie/internal/cube"
	"github.com/vigie-pricing/vigie/schemas"
)

type calibrationRequest struct {
	Product string   `query:"product" required:"true"`
	From    day      `query:"from" doc:"The first day; the book's by default."`
	To      day      `query:"to" doc:"The day after the last; by default, after the last news of a claim."`
	Names   []string `query:"name,explode" doc:"An attribute or variable to give. It may repeat."`
}

func (s *server) registerCalibration() {
	register(s, huma.Operation{
		OperationID: "get-calibration-data", Method: http.MethodGet, Path: "/v1/calibration-data", Summary: "Get a product's periods of cover and their claims, to fit a tariff on",
		Description: "It is what vigie fit reads. Periods are cut at each change and at each 1 January, and come column by column.",
	}, s.calibrationData)
}

func (s *server) calibrationData(ctx context.Context, in *calibrationRequest) (*calibrate.Book, error) {
	if in.To.Date != 0 && in.To.Date <= in.From.Date {
		return nil, badRequest("to must come after from")
	}
	ofProduct := []cube.Filter{{Name: "product", Values: []string{in.Product}}}
	gatherer := calibrate.NewGatherer(in.Product, schemas.Period{From: in.From.Date, To: in.To.Date}, in.Names, schemas.DateOf(time.Now()))
	if err := s.Monitor.Warehouse.EachClaim(ctx, ofProduct, []string{"plate", "vin"}, gatherer.AddClaim); err != nil {
		return nil, err
	} else if gatherer.Days().Days() == 0 {
		return gatherer.Book(), nil
	}
	extract, err := s.extract(ctx, cube.UnitChoice{Days: gatherer.Days(), Where: ofProduct}, time.Time{})
	if err != nil {
		return nil, err
	}
	// In order of policy, the same book gives the same tariff.
	order := make([]int, extract.Len())
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(extract.ID(a), extract.ID(b)) })
	var policy cube.Policy
	for _, at := range order {
		extract.Read(at, &policy)
		for i := range policy.Units {
			gatherer.AddInterval(policy.ID, &policy.Units[i].Interval)
		}
	}
	return gatherer.Book(), ctx.Err()
}
