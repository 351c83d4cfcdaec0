package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/vigie-pricing/vigie/internal/cli/render"
	"github.com/vigie-pricing/vigie/internal/tariff"
)

// Publish is POST /v1/tariffs.
type Publish struct {
	Files  []string `arg:"" name:"file" help:"Tariffs, in YAML or JSON."`
	NoWait bool     `help:"Return once the tariffs are durable, before the book is restated."`
	Remote
}

// Run publishes nothing unless every file is good.
func (c *Publish) Run(ctx context.Context) error {
	tariffs, err := readTariffs(c.Files)
	if err != nil {
		return fmt.Errorf("%w\nnothing was published", err)
	}
	var result struct {
		Published []tariff.Reference `json:"published"`
	}
	bar := newProgress("restating")
	for i, t := range tariffs {
		// Restatements end in order, so waiting for the last is waiting for all.
		published, err := c.client().Publish(ctx, t.Source, !c.NoWait && i == len(tariffs)-1)
		if err != nil {
			bar.done()
			return inFile(c.Files[i], err)
		}
		result.Published = append(result.Published, published)
	}
	bar.done()
	v := listView("published", "", "product", "valid_from", "number", "form")
	v.page = func(p *render.Page, _ render.Value) {
		for _, t := range result.Published {
			p.Line("Published the tariff of %s from %s, as number %d.", t.Product, t.ValidFrom, t.Number)
		}
	}
	return c.printValue(result, v)
}

// readTariffs reports the faults of all the files at once.
func readTariffs(paths []string) (tariffs []*tariff.Tariff, err error) {
	for _, path := range paths {
		t, fault := readTariff(path)
		tariffs, err = append(tariffs, t), errors.Join(err, fault)
	}
	return tariffs, err
}

// readTariff finds lookup tables beside the file.
func readTariff(path string) (*tariff.Tariff, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, inFile(path, errors.Unwrap(err))
	}
	t, err := tariff.Parse(text, func(name string) ([]byte, error) {
		if !filepath.IsAbs(name) {
			name = filepath.Join(filepath.Dir(path), name)
		}
		return os.ReadFile(name)
	})
	return t, inFile(path, err)
}

// inFile names the file on each line of an error.
func inFile(path string, err error) error {
	if err == nil {
		return nil
	}
	return errors.New(path + ": " + strings.ReplaceAll(err.Error(), "\n", "\n"+path+": "))
}
