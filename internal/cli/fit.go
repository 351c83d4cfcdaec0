package cli

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/vigie-pricing/vigie/internal/calibrate"
	"github.com/vigie-pricing/vigie/internal/calibrate/page"
	"github.com/vigie-pricing/vigie/internal/calibrate/source"
	"github.com/vigie-pricing/vigie/internal/cli/render"
	"github.com/vigie-pricing/vigie/internal/client"
	"github.com/vigie-pricing/vigie/internal/program"
	"github.com/vigie-pricing/vigie/internal/tariff"
	"github.com/vigie-pricing/vigie/schemas"
)

// Fit calibrates a tariff.
type Fit struct {
	Study  string `arg:"" help:"A study file."`
	Data   string `placeholder:"DIR" help:"The folder of the tables that the study names (default: its own). A study with no data reads the live book."`
	Out    string `required:"" placeholder:"TARIFF" help:"The tariff file to write. Its lookup tables go beside it."`
	Report string `placeholder:"FILE" help:"The HTML report (default: the tariff's name, with .html)."`
	Remote
}

// Run writes nothing unless the whole fit succeeds.
func (c *Fit) Run(ctx context.Context) error {
	stem := strings.TrimSuffix(c.Out, filepath.Ext(c.Out))
	if c.Report == "" {
		c.Report = stem + ".html"
	}
	study, err := c.readStudy()
	if err != nil {
		return err
	}
	bar := newProgress("reading")
	defer bar.done()
	in, err := c.readInputs(ctx, study)
	if err != nil {
		return err
	}
	in.TablePrefix, in.Doing = filepath.Base(stem)+".", bar.describe
	fitted, report, err := study.Fit(ctx, in)
	if bar.clear(); err != nil {
		return fmt.Errorf("%w; no tariff was written", inFile(c.Study, err))
	}
	for _, warning := range report.Warnings {
		warn("warning: %s", warning)
	}
	err = writeTo(c.Report, func(out *bufio.Writer) error { return page.Write(out, report) })
	for name, content := range fitted.Source.Tables {
		err = errors.Join(err, writeText(filepath.Join(filepath.Dir(c.Out), name), string(content)))
	}
	if err == nil {
		err = writeText(c.Out, fitted.Source.Text)
	}
	if err != nil {
		return err
	}
	return c.printValue(report, view{render.FitGrid, func(p *render.Page, v render.Value) {
		p.Fit(v)
		p.Line("")
		p.Line("Wrote %s, and its report %s.", c.Out, c.Report)
	}})
}

func writeText(path, text string) error {
	return writeTo(path, func(out *bufio.Writer) error {
		_, err := out.WriteString(text)
		return err
	})
}

func (c *Fit) readStudy() (*calibrate.Study, error) {
	text, err := os.ReadFile(c.Study)
	if err != nil {
		return nil, inFile(c.Study, errors.Unwrap(err))
	}
	own, _ := os.Stat(c.Study) // it was just read
	for _, path := range []string{c.Out, c.Report} {
		// Better known now than after a long fit.
		if _, err := os.Stat(filepath.Dir(path)); err != nil {
			return nil, inFile(filepath.Dir(path), errors.Unwrap(err))
		} else if other, err := os.Stat(path); err == nil && os.SameFile(own, other) || c.Out == c.Report || path == "-" {
			return nil, program.Usage("the study, --out and --report must be three files")
		}
	}
	study, err := calibrate.Parse(text, openBeside(c.Study))
	return study, inFile(c.Study, err)
}

func (c *Fit) readInputs(ctx context.Context, study *calibrate.Study) (in calibrate.Inputs, err error) {
	if in.Base = study.Base; study.BaseFile != "" {
		if in.Base, err = readTariff(beside(c.Study, study.BaseFile)); err != nil {
			return in, err
		}
		in.Current = in.Base
	}
	files := &source.Files{Study: study, DataDir: c.Data, StudyDir: filepath.Dir(c.Study), Warn: func(message string) { warn("warning: %s", message) }}
	if in.Test, err = files.Test(ctx); err != nil {
		return in, err
	} else if in.Areas, err = files.Areas(ctx); err != nil {
		return in, err
	}
	switch {
	case study.Data != nil:
		in.Book, err = files.Book(ctx, in.Base, schemas.DateOf(time.Now()))
	case c.Data != "" && study.Areas == nil && study.TestFile == "":
		err = program.Usage("--data is given, and the study names no file in it; add data to the study, or drop --data to read the live book")
	default:
		err = c.readLive(ctx, study, &in)
	}
	return in, err
}

func (c *Fit) readLive(ctx context.Context, study *calibrate.Study, in *calibrate.Inputs) (err error) {
	if err := c.client().Sync(ctx); err != nil {
		return err
	}
	var published *tariff.Tariff
	if published, err = c.findTariff(ctx, study.Product+"@"+study.ValidFrom.String()); errors.Is(err, errNoTariff) {
		published, err = c.findTariff(ctx, study.Product+"@"+schemas.DateOf(time.Now()).String())
	}
	if err == nil {
		in.Current = published
	} else if !errors.Is(err, errNoTariff) {
		return err
	}
	if in.Base == nil {
		in.Base = in.Current
	}
	parameters := query("product", study.Product, "from", study.Days.From, "to", study.Days.To)
	parameters["name"] = study.Columns(in.Base, in.Current)
	in.Book, err = client.Decode[*calibrate.Book](c.client().Get(ctx, "/v1/calibration-data", parameters))
	return err
}
