package cli

import (
	"context"
	"net/url"

	"github.com/vigie-pricing/vigie/internal/cli/render"
)

// Statement is GET /v1/policies/{id}/statement.
type Statement struct {
	ID string `arg:"" help:"The policy's id."`
	Remote
}

// Run prints the statement.
func (c *Statement) Run(ctx context.Context) error {
	return c.ask(ctx, "/v1/policies/"+url.PathEscape(c.ID)+"/statement", nil, view{render.StatementGrid, (*render.Page).Statement})
}
