package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/vigie-pricing/vigie/internal/cli/render"
	"github.com/vigie-pricing/vigie/internal/client"
	"github.com/vigie-pricing/vigie/internal/drift"
	"github.com/vigie-pricing/vigie/internal/tariff"
	"github.com/vigie-pricing/vigie/internal/yamlfile"
)

// Publish is POST /v1/tariffs and POST /v1/monitors.
type Publish struct {
	Files  []string `arg:"" name:"file" help:"Tariffs and monitors, in YAML or JSON."`
	NoWait bool     `help:"Return once the tariffs are durable, before the book is restated."`
	Remote
}

// Run publishes nothing unless every file is good.
func (c *Publish) Run(ctx context.Context) error {
	var tariffFiles []string
	var monitors [][]byte
	var faults error
	for _, path := range c.Files {
		if text, err := os.ReadFile(path); err == nil && isMonitor(text) {
			_, err = drift.ParseMonitor(text)
			monitors, faults = append(monitors, text), errors.Join(faults, inFile(path, err))
		} else {
			tariffFiles = append(tariffFiles, path)
		}
	}
	tariffs, err := readTariffs(tariffFiles)
	if err = errors.Join(err, faults); err != nil {
		return fmt.Errorf("%w\nnothing was published", err)
	}
	published := []any{}
	bar := newProgress("restating")
	defer bar.done()
	for i, t := range tariffs {
		// Restatements end in order, so waiting for the last is waiting for all.
		reference, err := c.client().Publish(ctx, t.Source, !c.NoWait && i == len(tariffs)-1)
		if err != nil {
			return inFile(tariffFiles[i], err)
		}
		published = append(published, reference)
	}
	for _, text := range monitors {
		m, err := client.Decode[drift.Monitor](c.client().Post(ctx, "/v1/monitors", nil, "application/yaml", text))
		if err != nil {
			return err
		}
		published = append(published, m)
	}
	bar.done()
	v := listView("published", "", "product", "valid_from", "number", "form", "monitor")
	v.page = func(p *render.Page, list render.Value) {
		for _, item := range list.Get("published").Items {
			if product := item.Get("product").Text; item.Get("monitor").Null() {
				p.Line("Published the tariff of %s from %s, as number %s.", product, item.Get("valid_from").Text, item.Get("number").Text)
			} else {
				p.Line("Published the monitor %s, on %s.", item.Get("monitor").Text, product)
			}
		}
	}
	return c.printValue(map[string]any{"published": published}, v)
}

func isMonitor(text []byte) bool {
	_, root := yamlfile.Parse(text)
	return slices.ContainsFunc(root.Entries(), func(entry yamlfile.Entry) bool { return entry.Name == "monitor" })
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
