package cli

import (
	"context"
	"fmt"

	"github.com/vigie-pricing/vigie/internal/access"
	"github.com/vigie-pricing/vigie/internal/cli/render"
	"github.com/vigie-pricing/vigie/internal/program"
)

// Token keeps the tokens file.
type Token struct {
	Name       string        `arg:"" optional:"" help:"Who or what will use it, as the audit trail will name them. With none, list the tokens."`
	Role       []access.Role `xor:"action" enum:"reader,underwriter,actuary,producer,admin" placeholder:"ROLE" help:"reader, underwriter, actuary, producer or admin. It may repeat."`
	Revoke     bool          `xor:"action" help:"Take the name's token away."`
	TokensFile string        `default:"tokens.yaml" placeholder:"FILE" help:"The file that servers are given with the same flag (default: ${default})."`
	program.Settings
}

// Run prints a new token, which is kept nowhere.
func (c *Token) Run() error {
	if (c.Name == "") != (len(c.Role) == 0 && !c.Revoke) {
		return program.Usage("give a name with --role or --revoke, or neither to list the tokens")
	} else if c.Name == "" {
		tokens, err := access.ReadTokens(c.TokensFile)
		for _, token := range tokens {
			fmt.Println(render.Printable(token.Name), token.Roles)
		}
		return err
	}
	token, err := access.SetToken(c.TokensFile, c.Name, c.Role)
	if err == nil && !c.Revoke {
		fmt.Println(token)
		warn("That is the only copy: %s has its digest. Any earlier token of %s no longer works.", c.TokensFile, c.Name)
	}
	return err
}

// Audit is GET /v1/audit.
type Audit struct {
	By string `placeholder:"TEXT" help:"Only the callers whose name holds this text."`
	Paging
	Remote
}

// Run lists the trail.
func (c *Audit) Run(ctx context.Context) error {
	v := listView("entries", "Nothing has been published or decided.", "number", "at", "by", "did")
	table := v.page
	v.page = func(p *render.Page, trail render.Value) {
		table(p, trail)
		noteMore(p, trail, "entries")
	}
	return c.ask(ctx, "/v1/audit", query("by", c.By, "limit", c.Limit, "offset", c.Offset), v)
}
