package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strconv"
	"strings"
	"time"

	"github.com/vigie-pricing/vigie/internal/api"
	"github.com/vigie-pricing/vigie/internal/cli/render"
	"github.com/vigie-pricing/vigie/internal/client"
	"github.com/vigie-pricing/vigie/internal/program"
	"github.com/vigie-pricing/vigie/internal/tariff"
	"github.com/vigie-pricing/vigie/schemas"
)

// Tariff groups the commands about tariffs.
type Tariff struct {
	Check TariffCheck `cmd:"" help:"Check tariff files, with no server."`
	List  TariffList  `cmd:"" help:"List the published tariffs."`
	Show  TariffShow  `cmd:"" help:"Print a tariff."`
	Diff  TariffDiff  `cmd:"" help:"Show what differs between two tariffs."`
}

// TariffCheck compiles files.
type TariffCheck struct {
	Files []string `arg:"" name:"file" help:"Tariffs, in YAML or JSON."`
	Remote
}

// Run reports the faults of every file.
func (c *TariffCheck) Run() error {
	type checked struct {
		File string `json:"file"`
		tariff.Summary
		Warnings []string `json:"warnings"`
	}
	var result struct {
		Tariffs []checked `json:"tariffs"`
	}
	tariffs, faults := readTariffs(c.Files)
	for i, t := range tariffs {
		if t != nil {
			result.Tariffs = append(result.Tariffs, checked{c.Files[i], t.Summary(), append([]string{}, t.Warnings()...)})
		}
	}
	v := listView("tariffs", "", "file", "product", "valid_from", "form", "covers", "warnings")
	v.page = func(p *render.Page, list render.Value) {
		for _, t := range list.Get("tariffs").Items {
			p.Line("%s: a valid %s tariff of %s from %s, for %s", t.Get("file").Text, t.Get("form").Text, t.Get("product").Text, t.Get("valid_from").Text, t.Get("covers").Flat())
			for _, warning := range t.Get("warnings").Items {
				p.Line("  warning: %s", warning.Text)
			}
		}
	}
	if len(result.Tariffs) == 0 {
		return faults
	}
	if err := c.printValue(result, v); err != nil {
		return err
	}
	return faults
}

// TariffList is GET /v1/tariffs.
type TariffList struct {
	All bool `help:"Also those that were replaced."`
	Remote
}

// Run lists the tariffs.
func (c *TariffList) Run(ctx context.Context) error {
	columns := []string{"product", "valid_from", "number", "published_at", "form", "covers"}
	if c.All {
		columns = append(columns, "replaced")
	}
	return c.ask(ctx, "/v1/tariffs", query("all", c.All), listView("tariffs", "No tariff has been published.", columns...))
}

// TariffShow prints a tariff's source.
type TariffShow struct {
	Tariff string `arg:"" name:"ref" help:"A product for its tariff today, PRODUCT@DATE, a publication's number, or a file."`
	Remote
}

// Run prints the text as it was published, or its summary.
func (c *TariffShow) Run(ctx context.Context) error {
	t, err := c.findTariff(ctx, c.Tariff)
	if err != nil {
		return err
	}
	if c.Format == "table" {
		_, err := fmt.Println(strings.TrimRight(t.Source.Text, "\n"))
		return err
	}
	return c.printValue(struct {
		tariff.Summary
		Source tariff.Source `json:"source"`
	}{t.Summary(), t.Source}, view{grid: func(render.Value) *render.Table {
		table := &render.Table{Header: []string{"path", "value"}}
		for _, setting := range tariff.Diff(nil, t) {
			table.Add(setting.Path, setting.New)
		}
		return table
	}})
}

// TariffDiff compares two tariffs.
type TariffDiff struct {
	Old string `arg:"" help:"A product for its tariff today, PRODUCT@DATE, a publication's number, or a file."`
	New string `arg:"" help:"Another."`
	Remote
}

// Run lists the differences in meaning.
func (c *TariffDiff) Run(ctx context.Context) error {
	before, err := c.findTariff(ctx, c.Old)
	if err != nil {
		return err
	}
	after, err := c.findTariff(ctx, c.New)
	if err != nil {
		return err
	}
	result := map[string][]tariff.Difference{"differences": append([]tariff.Difference{}, tariff.Diff(before, after)...)}
	return c.printValue(result, listView("differences", "The two tariffs mean the same.", "path", "old", "new"))
}

// findTariff reads a file if there is one of that name, and else asks the server.
func (r *Remote) findTariff(ctx context.Context, ref string) (*tariff.Tariff, error) {
	if info, err := os.Stat(ref); err == nil && !info.IsDir() || strings.HasSuffix(ref, ".yaml") || strings.HasSuffix(ref, ".yml") || strings.HasSuffix(ref, ".json") {
		return readTariff(ref)
	}
	number, err := strconv.ParseInt(ref, 10, 64)
	if err != nil {
		if number, err = r.numberOf(ctx, ref); err != nil {
			return nil, err
		}
	}
	entry, err := client.Decode[api.TariffEntry](r.client().Get(ctx, fmt.Sprint("/v1/tariffs/", number), nil))
	if err != nil {
		return nil, err
	}
	return entry.Source.Compile()
}

var errNoTariff = errors.New("no tariff")

// numberOf finds the tariff that a product uses on a day.
func (r *Remote) numberOf(ctx context.Context, ref string) (number int64, err error) {
	product, date, dated := strings.Cut(ref, "@")
	day := schemas.DateOf(time.Now())
	if dated {
		if day, err = schemas.ParseDate(date); err != nil {
			return 0, program.Usage("%s: %v", ref, err)
		}
	}
	list, err := client.Decode[api.TariffList](r.client().Get(ctx, "/v1/tariffs", nil))
	for _, entry := range list.Tariffs {
		if entry.Product == product && entry.ValidFrom <= day {
			number = entry.Number
		}
	}
	if err == nil && number == 0 {
		err = fmt.Errorf("product %q has %w on %s; see `vigie tariff list`", product, errNoTariff, day)
	}
	return number, err
}
