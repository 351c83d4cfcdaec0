package api

import (
	"context"
	"errors"
	"net/http"
	"time"

	"github.com/danielgtaylor/huma/v2"

	"github.com/vigie-pricing/vigie/internal/estimator"
	"github.com/vigie-pricing/vigie/internal/experience"
	"github.com/vigie-pricing/vigie/internal/tariff"
	"github.com/vigie-pricing/vigie/internal/warehouse"
	"github.com/vigie-pricing/vigie/schemas"
)

func (s *server) registerStatement() {
	register(s, huma.Operation{
		OperationID: "get-statement", Method: http.MethodGet, Path: "/v1/policies/{id}/statement", Summary: "Get the underwriter's statement of a policy",
		Description: "Year by year, how its claims lead to its new premium. Its product needs credibility parameters in force.",
	}, func(ctx context.Context, in *struct {
		ID string `path:"id"`
	}) (*experience.Statement, error) {
		if err := s.serving(ctx); err != nil {
			return nil, err
		}
		product, history, err := s.Monitor.Warehouse.History(ctx, in.ID)
		if errors.Is(err, warehouse.ErrUnknownPolicy) {
			return nil, s.withoutHistory(ctx, in.ID)
		} else if err != nil {
			return nil, err
		}
		model, err := s.model(ctx, product)
		if err != nil {
			return nil, err
		}
		return model.Statement(history), nil
	})
}

// withoutHistory tells an unknown policy from one that was cancelled from its first day.
func (s *server) withoutHistory(ctx context.Context, id string) error {
	if _, err := s.Monitor.Warehouse.Units(ctx, id, schemas.FirstDate, time.Time{}); errors.Is(err, warehouse.ErrUnknownPolicy) {
		return unknownPolicy(id)
	} else if err != nil {
		return err
	}
	return problem(http.StatusUnprocessableEntity, "policy %q is not in force on any day, so it has no statement", id)
}

func (s *server) model(ctx context.Context, product string) (*experience.Model, error) {
	published, err := s.tariffs(ctx)
	if err != nil {
		return nil, err
	}
	set, err := s.Estimator.InForce(ctx, product)
	if errors.Is(err, estimator.ErrUnknown) {
		return nil, problem(http.StatusUnprocessableEntity,
			"product %q has no credibility parameters in force; run `vigie experience estimate --product %[1]s --approve`", product)
	} else if err != nil {
		return nil, err
	}
	var tariffs tariff.Set
	for _, p := range published {
		if p.Product == product && !p.Replaced {
			tariffs = tariffs.With(p.Version)
		}
	}
	return experience.NewModel(set, tariffs), nil
}
