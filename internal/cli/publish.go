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
	"github.com/vigie-pricing/vigie/internal/ingest"
	"github.com/vigie-pricing/vigie/internal/monitor"
	"github.com/vigie-pricing/vigie/internal/tariff"
	"github.com/vigie-pricing/vigie/internal/yamlfile"
)

// Publish is POST /v1/tariffs, /v1/monitors, /v1/treaties and /v1/mappings.
type Publish struct {
	Files  []string `arg:"" name:"file" help:"Tariffs, monitors, treaties and the mappings of topics, in YAML or JSON."`
	NoWait bool     `help:"Return once the tariffs are durable, before the book is restated."`
	Remote
}

// Run publishes nothing unless every file is good.
func (c *Publish) Run(ctx context.Context) error {
	var tariffFiles []string
	var monitors, mappings [][]byte
	var treaties []*monitor.PublishedTreaty
	var faults error
	for _, path := range c.Files {
		// A file that cannot be read is reported with the tariffs.
		switch text, _ := os.ReadFile(path); {
		case hasKey(text, "monitor"):
			_, err := drift.ParseMonitor(text)
			monitors, faults = append(monitors, text), errors.Join(faults, inFile(path, err))
		case hasKey(text, "fields"):
			m, _, err := readMapping(path)
			if err == nil && m.Topic() == nil {
				err = fmt.Errorf("%s: this mapping names no topic; a file's mapping goes with `vigie load --mapping`", path)
			}
			mappings, faults = append(mappings, text), errors.Join(faults, err)
		case hasKey(text, "layers"), hasKey(text, "treaty"):
			_, source, err := readTreaty(path)
			treaties, faults = append(treaties, source), errors.Join(faults, err)
		default:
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
	for _, t := range treaties {
		contentType, body := client.Form("treaty", *t.Source)
		if _, err := c.client().Post(ctx, "/v1/treaties", query("name", t.Name), contentType, body); err != nil {
			return err
		}
		published = append(published, monitor.PublishedTreaty{Name: t.Name})
	}
	for _, text := range mappings {
		m, err := client.Decode[ingest.TopicMapping](c.client().Post(ctx, "/v1/mappings", nil, "application/yaml", text))
		if err != nil {
			return err
		}
		published = append(published, ingest.TopicMapping{Topic: m.Topic, Kind: m.Kind})
	}
	bar.done()
	v := listView("published", "", "product", "valid_from", "number", "form", "monitor", "treaty", "topic")
	v.page = func(p *render.Page, list render.Value) {
		for _, item := range list.Get("published").Items {
			switch product := item.Get("product").Text; {
			case !item.Get("treaty").Null():
				p.Line("Published the treaty %s.", item.Get("treaty").Text)
			case !item.Get("topic").Null():
				p.Line("Published the %s mapping of topic %s. `vigie status --wait` returns once it is read.", item.Get("kind").Text, item.Get("topic").Text)
			case item.Get("monitor").Null():
				p.Line("Published the tariff of %s from %s, as number %s.", product, item.Get("valid_from").Text, item.Get("number").Text)
			default:
				p.Line("Published the monitor %s, on %s.", item.Get("monitor").Text, product)
			}
		}
	}
	return c.printValue(map[string]any{"published": published}, v)
}

func hasKey(text []byte, key string) bool {
	_, root := yamlfile.Parse(text)
	return slices.ContainsFunc(root.Entries(), func(entry yamlfile.Entry) bool { return entry.Name == key })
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
	t, err := tariff.Parse(text, openBeside(path))
	return t, inFile(path, err)
}

// beside is a file that another one names, perhaps with the backslashes of Windows.
func beside(path, name string) string {
	name = strings.ReplaceAll(name, `\`, "/")
	if filepath.IsAbs(name) {
		return name
	}
	return filepath.Join(filepath.Dir(path), name)
}

func openBeside(path string) func(name string) ([]byte, error) {
	return func(name string) ([]byte, error) { return os.ReadFile(beside(path, name)) }
}

// inFile names the file on each line of an error.
func inFile(path string, err error) error {
	if err == nil {
		return nil
	}
	return errors.New(path + ": " + strings.ReplaceAll(err.Error(), "\n", "\n"+path+": "))
}
