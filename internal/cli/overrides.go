package cli

import (
	"context"
	"fmt"

	"github.com/vigie-pricing/vigie/internal/cli/render"
	"github.com/vigie-pricing/vigie/schemas"
)

// Overrides is GET /v1/overrides.
type Overrides struct {
	Product   string       `required:"" help:"The product."`
	From      schemas.Date `placeholder:"DATE" help:"The first day of the renewals (default: 1 January of this year)."`
	To        schemas.Date `placeholder:"DATE" help:"The day after the last (default: a year later)."`
	By        string       `default:"underwriter" placeholder:"NAME" help:"The policy's attribute that names who holds the account (default: underwriter)."`
	LossRatio float64      `aliases:"loss_ratio" placeholder:"RATIO" help:"The most that the renewals may expect together (default: they must reach the product's floor)."`
	Lines     bool         `help:"List each account's renewals; as CSV, those alone."`
	Remote
}

// Run prints the accounts.
func (c *Overrides) Run(ctx context.Context) error {
	parameters := query("product", c.Product, "from", c.From, "to", c.To, "by", c.By, "lines", c.Lines)
	if c.LossRatio != 0 {
		parameters.Set("loss_ratio", fmt.Sprint(c.LossRatio))
	}
	return c.ask(ctx, "/v1/overrides", parameters, view{
		func(budget render.Value) *render.Table { return render.OverridesGrid(budget, c.By, c.Lines) },
		func(p *render.Page, budget render.Value) { p.Overrides(budget, c.By) },
	})
}
