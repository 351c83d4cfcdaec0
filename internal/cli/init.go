package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/vigie-pricing/vigie/internal/cli/render"
	"github.com/vigie-pricing/vigie/internal/starter"
	"github.com/vigie-pricing/vigie/internal/tables"
	"github.com/vigie-pricing/vigie/schemas"
)

// Init drafts what a newcomer's tables need.
type Init struct {
	Files   []string `arg:"" name:"file" help:"Tables of contracts, vehicles or claims: CSV, XLSX, Parquet or JSON Lines."`
	Out     string   `default:"." placeholder:"DIR" help:"Where to write the mappings and the tariff (default: here)."`
	Product string   `default:"main" help:"The product of contracts that name none."`
	Force   bool     `help:"Replace files that are there already."`
}

// Run writes nothing if that would replace a file.
func (c *Init) Run(ctx context.Context) error {
	options, paths := starter.Options{Product: c.Product}, map[*tables.File]string{}
	var files []*tables.File
	for queue := slices.Clone(c.Files); len(queue) > 0; queue = queue[1:] {
		file, err := tables.Open(queue[0])
		if err != nil {
			return err
		}
		defer file.Close()
		if err := file.Spool(ctx); err != nil {
			return err
		}
		_, err = file.Rows(tables.Options{})
		if several, ok := errors.AsType[*tables.SheetsError](err); ok && !strings.Contains(file.Name(), "#") {
			for _, sheet := range several.Sheets {
				queue = append(queue, queue[0]+"#"+sheet)
			}
		} else {
			files, paths[file] = append(files, file), queue[0]
		}
		if info, err := os.Stat(queue[0]); err == nil && info.ModTime().After(options.ExtractedAt) {
			options.ExtractedAt = info.ModTime()
		}
	}
	if options.ExtractedAt.Unix() <= 0 {
		options.ExtractedAt = time.Now()
	}
	drafts, err := starter.Mappings(ctx, files, options)
	if err != nil {
		return err
	}
	tariffs, err := starter.Tariffs(ctx, drafts, options)
	if err != nil {
		return err
	}
	return c.write(drafts, tariffs, paths)
}

func (c *Init) write(drafts []*starter.Draft, tariffs []starter.Tariff, paths map[*tables.File]string) error {
	var page render.Page
	var tries, loads []string
	texts := map[string]string{}
	add := func(stem, extension, text string) string {
		path := filepath.Join(c.Out, stem+extension)
		for n := 2; texts[path] != ""; n++ {
			path = filepath.Join(c.Out, fmt.Sprint(stem, "-", n, extension))
		}
		texts[path] = text
		return path
	}
	if starter.HasPrices(drafts) {
		tariffs = nil
		page.Line("The premiums come with their technical price, so no tariff is needed.")
	}
	for _, t := range tariffs {
		stem := "tariff"
		if len(tariffs) > 1 {
			stem = unsafeInName.ReplaceAllString(t.Product, "-") + ".tariff"
		}
		path := add(stem, ".yaml", t.Text)
		page.Line("%s: a starter tariff for %s, with placeholder loadings", path, t.Product)
		loads = append(loads, "vigie publish "+shellWord(path))
	}
	for _, d := range drafts {
		path, command := add(stemOf(d.Files[0].Name()), ".mapping.yaml", d.Text), "vigie load"
		page.Line("%s: %s", path, d.About)
		for _, question := range d.Questions {
			page.Line("  to do: %s", question)
		}
		for _, check := range d.Checks {
			page.Line("  check: %s", check)
		}
		for _, file := range d.Files {
			command += " " + shellWord(paths[file])
		}
		command += " --mapping " + shellWord(path)
		tries, loads = append(tries, command+" --dry-run"), append(loads, command)
	}
	for path := range texts {
		if _, err := os.Stat(path); err == nil && !c.Force {
			return fmt.Errorf("%s is there already, so nothing was written; choose another folder with --out, or add --force", path)
		}
	}
	err := os.MkdirAll(c.Out, 0o750)
	for path, text := range texts {
		err = errors.Join(err, writeText(path, text))
	}
	if err != nil {
		return err
	}
	if slices.ContainsFunc(drafts, func(d *starter.Draft) bool { return d.Kind == schemas.KindContract }) {
		loads = append(loads, "vigie report --from 2000-01-01 --to "+time.Now().Format(time.DateOnly)+" --by year")
	}
	for _, line := range slices.Concat([]string{"", "See how the rows will be read:"}, indented(tries), []string{"Then, with `vigie up` running:"}, indented(loads)) {
		page.Line("%s", line)
	}
	_, err = page.WriteTo(os.Stdout)
	return err
}

func indented(lines []string) []string { return strings.Split("  "+strings.Join(lines, "\n  "), "\n") }

var plainWord = regexp.MustCompile(`^[\pL\pN_./-]+$`)

func shellWord(word string) string {
	if plainWord.MatchString(word) {
		return word
	}
	return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
}
