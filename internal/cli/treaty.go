package cli

import (
	"context"
	"errors"
	"net/url"
	"os"
	"path/filepath"
	"strings"

	"github.com/vigie-pricing/vigie/internal/annuity"
	"github.com/vigie-pricing/vigie/internal/cli/render"
	"github.com/vigie-pricing/vigie/internal/monitor"
	"github.com/vigie-pricing/vigie/internal/program"
	"github.com/vigie-pricing/vigie/internal/tariff"
	"github.com/vigie-pricing/vigie/internal/treaty"
)

// Shown is the part of an account that a grid holds.
type Shown struct {
	Show string `default:"years" enum:"years,layers,claims" placeholder:"years|layers|claims" help:"What a CSV holds; with claims, a table lists them all."`
}

func (s Shown) view() view {
	return view{func(v render.Value) *render.Table { return render.CessionsGrid(v, s.Show) }, func(p *render.Page, v render.Value) { p.Cessions(v, s.Show == "claims") }}
}

// Treaty applies a treaty to a file.
type Treaty struct {
	Treaty string `arg:"" help:"A treaty file."`
	Losses string `arg:"" help:"A table with the columns year and amount; a dash is standard input."`
	Shown
	Written
	Output
}

// Run prints what is ceded and retained.
func (c *Treaty) Run(ctx context.Context) error {
	t, _, err := readTreaty(c.Treaty)
	if err != nil {
		return err
	}
	var basis *annuity.Basis
	if t.Annuities != nil {
		basis = &t.Annuities.Basis
	}
	losses, err := c.readLosses(ctx, c.Losses, t, "", basis)
	if err != nil {
		return err
	}
	account, err := t.Apply(losses, nil)
	if err != nil {
		return inFile(c.Treaty, err)
	}
	return c.printValue(account, c.view())
}

func (w Written) readLosses(ctx context.Context, path string, t *treaty.Treaty, profile string, basis *annuity.Basis) ([]treaty.Loss, error) {
	frame := w.frame(path)
	if err := frame.ReadFile(ctx, []string{"amount", profile}, treaty.LossColumns); err != nil {
		return nil, err
	}
	return t.LossesIn(frame, profile, basis)
}

// readTreaty names it after its file, unless it names itself.
func readTreaty(path string) (*treaty.Treaty, *monitor.PublishedTreaty, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, nil, inFile(path, errors.Unwrap(err))
	}
	source := &tariff.Source{Text: string(text), Tables: map[string][]byte{}}
	t, err := treaty.Parse(text, strings.TrimSuffix(filepath.Base(path), filepath.Ext(path)), func(name string) (_ []byte, err error) {
		source.Tables[name], err = openBeside(path)(name)
		return source.Tables[name], err
	})
	if err != nil {
		return nil, nil, inFile(path, err)
	}
	return t, &monitor.PublishedTreaty{Name: t.Name, Source: source}, nil
}

// Treaties is /v1/treaties.
type Treaties struct {
	Name     string   `arg:"" optional:"" help:"The treaty to report on."`
	By       []string `placeholder:"NAME" help:"Also group its claims by these, as in a report."`
	Largest  int      `default:"20" placeholder:"N" help:"How many claims to list (default: 20)."`
	Withdraw bool     `help:"End the treaty."`
	Shown
	Remote
}

// Run lists the treaties, or reports on one.
func (c *Treaties) Run(ctx context.Context) error {
	path := "/v1/treaties/" + url.PathEscape(c.Name)
	switch {
	case c.Name == "" && (c.Withdraw || c.By != nil):
		return program.Usage("name the treaty")
	case c.Withdraw:
		if _, err := c.client().Delete(ctx, path, nil); err != nil {
			return err
		}
	case c.Name != "":
		return c.ask(ctx, path+"/cessions", query("by", strings.Join(c.By, ","), "largest", c.Largest), c.view())
	}
	return c.ask(ctx, "/v1/treaties", nil, listView("treaties", "No treaty is published.", "treaty", "published_at"))
}
