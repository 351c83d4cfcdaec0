package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/vigie-pricing/vigie/internal/api"
	"github.com/vigie-pricing/vigie/internal/cli/render"
	"github.com/vigie-pricing/vigie/internal/client"
	"github.com/vigie-pricing/vigie/internal/ingest"
	"github.com/vigie-pricing/vigie/internal/program"
	"github.com/vigie-pricing/vigie/schemas"
)

// Rejects is /v1/rejects.
type Rejects struct {
	Source  string `help:"Only those of one topic or file."`
	List    bool   `xor:"action" help:"List each one, and not their causes."`
	Out     string `xor:"action" placeholder:"DIR" help:"Write the rejected rows of files there, to be mended and loaded."`
	Replay  bool   `xor:"action" help:"Try them again, after a fix to a topic's mapping or with --mapping."`
	Mapping string `placeholder:"FILE" help:"With --replay and --source, the mended mapping of that file."`
	Dismiss bool   `xor:"action" help:"Take them off the list, once they are dealt with."`
	Paging
	Remote
}

// Run shows or settles the rejects.
func (c *Rejects) Run(ctx context.Context) error {
	switch {
	case c.Mapping != "" && (!c.Replay || c.Source == ""):
		return program.Usage("--mapping goes with --replay and --source")
	case c.Replay:
		return c.replay(ctx)
	case c.Out != "":
		return c.write(ctx)
	case c.Dismiss:
		outcome, err := client.Decode[api.Settlement](c.client().Delete(ctx, "/v1/rejects", query("source", c.Source)))
		if err != nil {
			return err
		}
		return c.printValue(outcome, sentence("%s dismissed.", render.Count(outcome.Settled, "reject")))
	}
	v := listView("rejects", "", "source", "position", "field", "reason", "record", "rejected_at")
	v.page = func(p *render.Page, list render.Value) {
		switch {
		case list.Get("count").Text == "0":
			p.Line("There is no reject.")
		case c.List || c.Offset > 0:
			for _, reject := range list.Get("rejects").Items {
				p.Line("%s, %s: %s", reject.Get("source").Text, reject.Get("position").Text, fault(reject.Get("field").Text, reject.Get("reason").Text))
				p.Line("    %s", excerpt(reject.Get("record").Text))
			}
			noteMore(p, list, "rejects")
		default:
			printCauses(p, list.Get("causes"))
			p.Line("")
			p.Line("%s in all. --list shows each, --out DIR gives them back as files, and --replay tries them again.", render.Count(int(list.Get("count").Float()), "reject"))
		}
	}
	return c.ask(ctx, "/v1/rejects", query("source", c.Source, "limit", c.Limit, "offset", c.Offset), v)
}

func printCauses(p *render.Page, causes render.Value) {
	for _, cause := range causes.Items {
		p.Line("%9s  like %s, %s: %s", render.Thousands(cause.Get("count").Text), cause.Get("source").Text, cause.Get("position").Text, fault(cause.Get("field").Text, cause.Get("reason").Text))
		p.Line("%9s  %s", "", excerpt(cause.Get("record").Text))
	}
}

func excerpt(record string) string {
	const mostShownRunes = 160
	if runes := []rune(record); len(runes) > mostShownRunes {
		return string(runes[:mostShownRunes]) + "…"
	}
	return record
}

func fault(field, reason string) string {
	if field == "" {
		return reason
	}
	return field + ": " + reason
}

// sentence is the view of a few figures, which people get as one line.
func sentence(format string, args ...any) view {
	return view{
		func(v render.Value) *render.Table { return render.Grid(nil, []render.Group{{Figures: v}}, v.Names) },
		func(p *render.Page, _ render.Value) { p.Line(format, args...) },
	}
}

func (c *Rejects) replay(ctx context.Context) (err error) {
	var text []byte
	if c.Mapping != "" {
		if _, text, err = readMapping(c.Mapping); err != nil {
			return err
		}
	}
	outcome, err := client.Decode[api.Settlement](c.client().Post(ctx, "/v1/rejects/replay", query("source", c.Source), "application/yaml", text))
	if err != nil {
		return err
	} else if err := awaitResults(ctx, c.client()); err != nil {
		return err
	}
	err = c.printValue(outcome, sentence("%s passed and made %s; %d left.", render.Count(outcome.Settled, "reject"), render.Count(outcome.Accepted, "event"), outcome.Left))
	switch {
	case err != nil || outcome.Left == 0:
		return err
	case outcome.RowsLeft > 0 && c.Mapping == "":
		return fmt.Errorf("%s of tables can be replayed only with --source and --mapping", render.Count(outcome.RowsLeft, "row"))
	}
	return fmt.Errorf("%s still refused; `vigie rejects` says why", render.Count(outcome.Left, "reject"))
}

func (c *Rejects) write(ctx context.Context) error {
	const pageRejects = 20_000
	files, ofTopics := rejectFiles{dir: filepath.Clean(c.Out)}, 0
	err := os.MkdirAll(files.dir, 0o700)
	for offset, count := 0, 1; offset < count && err == nil; offset += pageRejects {
		var list api.RejectList
		list, err = client.Decode[api.RejectList](c.client().Get(ctx, "/v1/rejects", query("source", c.Source, "limit", pageRejects, "offset", offset)))
		for i := range list.Rejects {
			if reject := &list.Rejects[i]; reject.Form == schemas.RejectedMessage {
				ofTopics++
			} else {
				files.write(reject, ingest.LineOf(reject))
			}
		}
		count = list.Count
	}
	paths := files.close()
	if ofTopics > 0 {
		warn("left out: %s of topics, which --format json gives and --replay tries again", render.Count(ofTopics, "record"))
	}
	if err != nil {
		return err
	} else if len(paths) < len(files.all) {
		return errors.New("not every file was written")
	}
	for _, path := range paths {
		fmt.Println(path)
	}
	return nil
}
