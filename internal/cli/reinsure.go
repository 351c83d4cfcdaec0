package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/vigie-pricing/vigie/internal/cli/render"
	"github.com/vigie-pricing/vigie/internal/client"
	"github.com/vigie-pricing/vigie/internal/layerprice"
	"github.com/vigie-pricing/vigie/internal/program"
)

// Reinsure prices treaties.
type Reinsure struct {
	Study  string `arg:"" help:"A study file, or a treaty to price with every default."`
	Losses string `arg:"" optional:"" help:"A table of losses (default: the study's, or else the live book)."`
	Out    string `placeholder:"TARIFF" help:"Write the study's tariff with the new reinsurance loading."`
	Written
	Remote
}

// Run prints the prices.
func (c *Reinsure) Run(ctx context.Context) error {
	text, err := os.ReadFile(c.Study)
	if err != nil {
		return inFile(c.Study, errors.Unwrap(err))
	} else if hasKey(text, "layers") {
		if _, _, err := readTreaty(c.Study); err != nil {
			return err
		}
		text = fmt.Appendf(nil, "treaties: %q", filepath.Base(c.Study))
	}
	study, err := layerprice.Parse(text, openBeside(c.Study))
	if err != nil {
		return inFile(c.Study, err)
	} else if c.Out != "" && study.Loading == nil {
		return program.Usage("--out needs the study's loading, which names the tariff")
	}
	experience, err := c.experience(ctx, study)
	if err != nil {
		return err
	}
	result, err := study.Price(ctx, experience)
	if err != nil {
		return inFile(c.Study, err)
	}
	for _, warning := range result.Warnings {
		warn("warning: %s", warning)
	}
	if c.Out != "" {
		if err := c.propose(ctx, study, result); err != nil {
			return err
		}
	}
	return c.printValue(result, view{render.LayerPriceGrid, (*render.Page).LayerPrices})
}

func (c *Reinsure) experience(ctx context.Context, study *layerprice.Study) (e *layerprice.Experience, err error) {
	first, by := study.Treaties[0], cmp.Or(study.Loading, new(layerprice.LoadingChoice)).By
	if c.Losses == "" && study.Losses != "" {
		c.Losses = beside(c.Study, study.Losses)
	}
	if e = new(layerprice.Experience); c.Losses != "" {
		e.Losses, err = c.readLosses(ctx, c.Losses, first, by, study.Annuities)
		return e, err
	} else if !study.NeedsBook() {
		return e, nil
	} else if err := c.client().Sync(ctx); err != nil {
		return nil, err
	}
	// A quarter of the threshold leaves room for indexation, and for the scan.
	parameters := query("starts", first.Days.From, "above", study.Threshold()/4, "entity", first.Entity, "by", by)
	parameters["product"], parameters["cover"] = first.Products, first.Covers
	return client.Decode[*layerprice.Experience](c.client().Get(ctx, "/v1/reinsurance-data", parameters))
}

func (c *Reinsure) propose(ctx context.Context, study *layerprice.Study, result *layerprice.Result) error {
	name := study.Loading.Tariff
	if _, err := os.Stat(beside(c.Study, name)); err == nil {
		name = beside(c.Study, name)
	}
	current, err := c.findTariff(ctx, name)
	if err != nil {
		return err
	}
	validFrom := study.Loading.ValidFrom
	if validFrom == 0 && result.Year >= 1900 {
		validFrom = study.Treaties[0].DaysOf(result.Year).From
	}
	proposed, err := result.Loading.Propose(current, cmp.Or(validFrom, current.ValidFrom), study.Treaties[0].Name)
	if err == nil {
		err = writeText(c.Out, proposed.Source.Text)
	}
	if err == nil {
		warn("Wrote %s, valid from %s.", c.Out, proposed.ValidFrom)
	}
	return err
}
