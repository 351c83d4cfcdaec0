package api

import (
	"context"
	"errors"
	"net/http"

	"github.com/danielgtaylor/huma/v2"

	"github.com/vigie-pricing/vigie/internal/estimator"
)

// EstimateList is the credibility estimates, oldest first, without their development patterns.
type EstimateList struct {
	Estimates []estimator.Estimate `json:"estimates"`
}

type numberedRequest struct {
	Waiting
	Number int64 `path:"number"`
}

func (s *server) registerCredibility() {
	const path = "/v1/credibility/estimates"
	register(s, huma.Operation{OperationID: "list-estimates", Method: http.MethodGet, Path: path, Summary: "List the credibility estimates"},
		func(ctx context.Context, _ *struct{}) (*EstimateList, error) { return s.estimates(ctx) })
	register(s, huma.Operation{
		OperationID: "estimate-credibility", Method: http.MethodPost, Path: path, Summary: "Estimate a product's credibility parameters from the book",
		Description: "They are proposed, unless approve is set. With wait, the answer comes once every policy is rated under them.",
	}, func(ctx context.Context, in *struct {
		Waiting
		Body estimator.EstimateRequest
	}) (*estimator.Estimate, error) {
		return s.decide(ctx, in.Waiting, func() (*estimator.Estimate, error) { return s.Estimator.Estimate(ctx, in.Body) })
	})
	register(s, huma.Operation{OperationID: "get-estimate", Method: http.MethodGet, Path: path + "/{number}", Summary: "Get a credibility estimate"},
		func(ctx context.Context, in *numberedRequest) (*estimator.Estimate, error) {
			return s.decide(ctx, in.Waiting, func() (*estimator.Estimate, error) { return s.Estimator.Get(ctx, in.Number) })
		})
	register(s, huma.Operation{OperationID: "approve-estimate", Method: http.MethodPost, Path: path + "/{number}/approve", Summary: "Put an estimate in force"},
		func(ctx context.Context, in *numberedRequest) (*estimator.Estimate, error) {
			return s.decide(ctx, in.Waiting, func() (*estimator.Estimate, error) { return s.Estimator.Approve(ctx, in.Number) })
		})
	register(s, huma.Operation{OperationID: "withdraw-credibility", Method: http.MethodDelete, Path: "/v1/credibility/products/{product}", Summary: "End a product's experience rating"},
		func(ctx context.Context, in *struct {
			Waiting
			Product string `path:"product"`
		}) (*EstimateList, error) {
			if _, err := s.decide(ctx, in.Waiting, func() (*estimator.Estimate, error) { return nil, s.Estimator.Withdraw(ctx, in.Product) }); err != nil {
				return nil, err
			}
			return s.estimates(ctx)
		})
}

func (s *server) estimates(ctx context.Context) (*EstimateList, error) {
	if err := s.serving(ctx); err != nil {
		return nil, err
	}
	list, err := s.Estimator.List(ctx)
	for i := range list {
		list[i].Developed = nil
	}
	return &EstimateList{append([]estimator.Estimate{}, list...)}, err
}

// decide runs a call to the estimator, and waits for the pricers if asked to.
func (s *server) decide(ctx context.Context, w Waiting, call func() (*estimator.Estimate, error)) (*estimator.Estimate, error) {
	if err := s.serving(ctx); err != nil {
		return nil, err
	}
	estimate, err := call()
	switch {
	case errors.Is(err, estimator.ErrUnknown):
		return nil, problem(http.StatusNotFound, "there is no such credibility estimate; see /v1/credibility/estimates")
	case errors.As(err, new(estimator.RefusalError)):
		return nil, problem(http.StatusUnprocessableEntity, "%v", err)
	case err != nil:
		return nil, err
	}
	return estimate, w.wait(ctx, "the decision is recorded", s.Monitor.AwaitAll)
}
