package cli

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"os"
	"strings"

	"github.com/vigie-pricing/vigie/internal/api"
	"github.com/vigie-pricing/vigie/internal/cli/render"
	"github.com/vigie-pricing/vigie/internal/client"
	"github.com/vigie-pricing/vigie/internal/program"
	"github.com/vigie-pricing/vigie/schemas"
)

// Segments is GET /v1/credibility/segments.
type Segments struct {
	Product   string       `required:"" help:"The product."`
	By        []string     `required:"" placeholder:"NAME" help:"One or two attributes, variables or band(NAME); the second is shrunk towards the first."`
	From      schemas.Date `placeholder:"DATE" help:"The first day (default: five years before --to)."`
	To        schemas.Date `placeholder:"DATE" help:"The day after the last (default: after the last observed)."`
	Cap       float64      `placeholder:"EUROS" help:"The cap on a claim (default: that of the parameters in force, or else the 98% quantile)."`
	KeepLevel bool         `aliases:"keep_level" help:"Make the corrections average 1."`
	Out       string       `placeholder:"FILE" help:"Write the corrected tariff there."`
	ValidFrom schemas.Date `aliases:"valid_from" placeholder:"DATE" help:"The first day of the corrected tariff."`
	Remote
}

// Run prints the segments, and saves the tariff if asked to.
func (c *Segments) Run(ctx context.Context) error {
	if c.Out != "" && c.ValidFrom == 0 {
		return program.Usage("--out needs --valid-from, the first day of the corrected tariff")
	}
	parameters := query("product", c.Product, "by", strings.Join(c.By, ","), "from", c.From, "to", c.To, "keep_level", c.KeepLevel, "valid_from", c.ValidFrom)
	if c.Cap != 0 {
		parameters.Set("cap", fmt.Sprint(c.Cap))
	}
	body, err := c.client().Get(ctx, "/v1/credibility/segments", parameters)
	if refusal, _ := errors.AsType[*api.Problem](err); refusal != nil && refusal.Status == http.StatusBadRequest {
		return program.Usage("%v", err)
	}
	answer, err := client.Decode[api.SegmentCredibility](body, err)
	if err != nil {
		return err
	}
	for _, warning := range answer.Warnings {
		warn("warning: %s", warning)
	}
	if err := c.print(body, view{render.SegmentsGrid, (*render.Page).Segments}); err != nil || c.Out == "" {
		return err
	}
	if answer.Tariff == "" {
		return fmt.Errorf("%s was not written, as no tariff is proposed", c.Out)
	}
	if err := os.WriteFile(c.Out, []byte(answer.Tariff), 0o666); err != nil { //nolint:gosec // the user's umask decides
		return err
	}
	warn("Wrote %s. No price has changed: `vigie publish %[1]s` puts it in force.", c.Out)
	return nil
}
