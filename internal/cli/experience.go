package cli

import (
	"context"
	"encoding/json"
	"fmt"
	"net/url"

	"github.com/vigie-pricing/vigie/internal/cli/render"
	"github.com/vigie-pricing/vigie/internal/client"
	"github.com/vigie-pricing/vigie/internal/estimator"
	"github.com/vigie-pricing/vigie/internal/experience"
	"github.com/vigie-pricing/vigie/internal/jsontree"
	"github.com/vigie-pricing/vigie/schemas"
)

const estimatesPath = "/v1/credibility/estimates"

// Experience groups the commands about the credibility parameters of the live book.
type Experience struct {
	List     ExperienceList     `cmd:"" default:"withargs" help:"List the estimates; this is the default."`
	Estimate ExperienceEstimate `cmd:"" help:"Estimate a product's parameters from the book."`
	Approve  ExperienceApprove  `cmd:"" help:"Put an estimate in force, and rate every policy under it."`
	Withdraw ExperienceWithdraw `cmd:"" help:"End a product's experience rating."`
}

var estimatesView = listView("estimates", "Nothing has been estimated; see `vigie experience estimate`.",
	"number", "product", "status", "until", "years", "cap", "policies", "claims", "every_days")

// ExperienceList is GET /v1/credibility/estimates.
type ExperienceList struct{ Remote }

// Run lists the estimates.
func (c *ExperienceList) Run(ctx context.Context) error {
	return c.ask(ctx, estimatesPath, nil, estimatesView)
}

// ExperienceEstimate is POST /v1/credibility/estimates.
type ExperienceEstimate struct {
	Product         string       `required:"" help:"The product."`
	Years           int          `placeholder:"N" help:"The years of history (default: 5)."`
	Cap             string       `aliases:"cap-rule" placeholder:"RULE" help:"An amount, none, quantile:Q, credibility:A, error or gerstengarbe (default: quantile:0.98)."`
	Indexation      float64      `placeholder:"RATE" help:"The yearly rise in costs."`
	Mean            float64      `placeholder:"FACTOR" help:"The mean factor (default: the book's actual over expected loss)."`
	TargetLossRatio float64      `placeholder:"RATIO" help:"For the statement's new premium (default: the tariff's loadings and target)."`
	AsOf            schemas.Date `placeholder:"DATE" help:"The last day of the history (default: that of the latest claim)."`
	Approve         bool         `help:"Put it in force at once."`
	EveryDays       float64      `placeholder:"N" help:"Estimate again this often, with or without --approve."`
	Remote
}

// Run prints the estimate.
func (c *ExperienceEstimate) Run(ctx context.Context) error {
	body, err := json.Marshal(estimator.EstimateRequest{
		Settings: experience.Settings{Product: c.Product, Years: c.Years, CapRule: c.Cap, Indexation: c.Indexation, Mean: c.Mean, TargetLossRatio: c.TargetLossRatio},
		AsOf:     c.AsOf, Approve: c.Approve, EveryDays: c.EveryDays,
	})
	if err != nil {
		return err
	}
	return c.decide(ctx, estimatesPath, body)
}

func (r *Remote) decide(ctx context.Context, path string, body []byte) error {
	body, err := r.client().Post(ctx, path, client.Waiting(), "application/json", body)
	if err != nil {
		return err
	}
	return r.print(body, view{func(estimate render.Value) *render.Table {
		return estimatesView.grid(jsontree.ListOf("estimates", estimate))
	}, (*render.Page).Estimate})
}

// ExperienceApprove is POST /v1/credibility/estimates/{number}/approve.
type ExperienceApprove struct {
	Number int64 `arg:"" help:"The estimate's number."`
	Remote
}

// Run returns once every policy is rated.
func (c *ExperienceApprove) Run(ctx context.Context) error {
	return c.decide(ctx, fmt.Sprintf("%s/%d/approve", estimatesPath, c.Number), nil)
}

// ExperienceWithdraw is DELETE /v1/credibility/products/{product}.
type ExperienceWithdraw struct {
	Product string `arg:"" help:"The product."`
	Remote
}

// Run returns once the product's policies are back to their a priori prices.
func (c *ExperienceWithdraw) Run(ctx context.Context) error {
	if _, err := c.client().Delete(ctx, "/v1/credibility/products/"+url.PathEscape(c.Product), nil); err != nil {
		return err
	}
	if err := c.client().Sync(ctx); err != nil {
		return err
	}
	return c.ask(ctx, estimatesPath, nil, estimatesView)
}
