package cli

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/vigie-pricing/vigie/internal/api"
	"github.com/vigie-pricing/vigie/internal/cli/render"
	"github.com/vigie-pricing/vigie/internal/client"
	"github.com/vigie-pricing/vigie/internal/mapping"
	"github.com/vigie-pricing/vigie/internal/program"
	"github.com/vigie-pricing/vigie/internal/tables"
	"github.com/vigie-pricing/vigie/schemas"
)

// Load sends files of events.
type Load struct {
	Files   []string `arg:"" name:"file" help:"JSON Lines, or tables with --mapping; gzipped or not. A dash is standard input."`
	Mapping string   `placeholder:"FILE" help:"Says which columns of the tables make which fields."`
	NoWait  bool     `help:"Return once the events are durable, before they show in reports."`
	Remote
}

// loaded is what became of all the files.
type loaded struct {
	Accepted      int            `json:"accepted"`
	Rejected      []rejectedLine `json:"rejected"`
	RejectedCount int            `json:"rejected_count"`
}

type rejectedLine struct {
	File string `json:"file"`
	api.RejectedLine
}

// mostShown keeps a file full of faults from flooding the terminal.
const mostShown = 20

// Run loads the files in order.
func (c *Load) Run(ctx context.Context) error {
	read := readLines
	if c.Mapping != "" {
		text, err := os.ReadFile(c.Mapping)
		if err != nil {
			return err
		}
		m, err := mapping.Parse(text)
		if err != nil {
			return inFile(c.Mapping, err)
		}
		read = func(ctx context.Context, path string, sink *loadSink) error { return m.Read(ctx, path, sink) }
	}
	// A misspelt third file should not leave two loaded.
	for _, path := range c.Files {
		if _, err := os.Stat(path); err != nil && path != tables.StandardInput {
			return fmt.Errorf("%s: %w", path, errors.Unwrap(err))
		}
	}
	server, result := c.client(), loaded{Rejected: []rejectedLine{}}
	for _, path := range c.Files {
		if err := result.add(ctx, server, path, read); err != nil {
			if result.Accepted > 0 {
				err = fmt.Errorf("%w\n%s had been accepted; loading everything again is harmless", err, render.Count(result.Accepted, "event"))
			}
			return err
		}
	}
	if !c.NoWait {
		if err := awaitResults(ctx, server); err != nil {
			return err
		}
	}
	return c.finish(&result)
}

func (l *loaded) add(ctx context.Context, server *client.Client, path string, read func(context.Context, string, *loadSink) error) error {
	name := filepath.Base(path)
	if path == tables.StandardInput {
		name = "standard input"
	}
	sink := &loadSink{Sender: server.Send(ctx, name), bar: newProgress(name)}
	err := read(ctx, path, sink)
	err = cmp.Or(err, sink.Close())
	if sink.bar.done(); sink.warnings > mostShown {
		warn("%s: and %s", name, render.Count(sink.warnings-mostShown, "more warning"))
	}
	if err == nil && sink.Receipt.Accepted+sink.Receipt.RejectedCount == 0 {
		warn("warning: %s holds no event", name)
	}
	l.Accepted += sink.Receipt.Accepted
	l.RejectedCount += sink.Receipt.RejectedCount
	slices.SortFunc(sink.Receipt.Rejected, func(a, b api.RejectedLine) int { return a.Line - b.Line })
	for _, line := range sink.Receipt.Rejected {
		l.Rejected = append(l.Rejected, rejectedLine{name, line})
	}
	return err
}

func awaitResults(ctx context.Context, server *client.Client) error {
	bar := newProgress("pricing")
	err := server.Sync(ctx)
	if bar.done(); err != nil {
		return fmt.Errorf("the events are accepted, but waiting for their results failed: %w", err)
	}
	list, err := client.Decode[api.ConflictList](server.Get(ctx, "/v1/conflicts", query("limit", 1)))
	if list.Count > 0 {
		warn("warning: the book has %s with several contents at one recorded_at; see `vigie conflicts`", render.Count(list.Count, "event"))
	}
	return err
}

func (c *Load) finish(result *loaded) error {
	v := listView("rejected", "", "file", "line", "field", "reason")
	v.page = func(p *render.Page, _ render.Value) {
		for _, line := range result.Rejected[:min(len(result.Rejected), mostShown)] {
			warn("%s, line %d: %s", line.File, line.Line, fault(line.Field, line.Reason))
		}
		p.Line("%s accepted, %s rejected.", render.Count(result.Accepted, "event"), render.Thousands(strconv.Itoa(result.RejectedCount)))
	}
	if err := c.printValue(result, v); err != nil || result.RejectedCount == 0 {
		return err
	}
	return fmt.Errorf("%s rejected; `vigie rejects` lists them, each with its text", render.Count(result.RejectedCount, "line"))
}

// loadSink takes one file's rows.
type loadSink struct {
	*client.Sender
	bar      *progress
	warnings int
}

func (s *loadSink) Reject(reject schemas.Reject) error {
	line, _ := strconv.Atoi(strings.TrimPrefix(reject.Position, "line ")) // a table's rejects are all at a line
	return s.Sender.Reject(reject, line)
}

func (s *loadSink) Warn(warning string) {
	if s.warnings++; s.warnings <= mostShown {
		s.bar.clear()
		warn("warning: %s", warning)
	}
}

func (s *loadSink) Progress(doneBytes, totalBytes int64) { s.bar.set(doneBytes, totalBytes) }

var tableName = regexp.MustCompile(`(?i)\.(csv|tsv|xlsx?|parquet)(\.gz)?$`)

func readLines(_ context.Context, path string, sink *loadSink) error {
	file, err := tables.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	first := true
	return eachLine(file, func(line tables.Line) error {
		if text := bytes.TrimSpace(line.Text); first && tableName.MatchString(path) && !bytes.HasPrefix(text, []byte("{")) {
			return program.Usage("%s is a table: say which columns make which fields with --mapping", path)
		} else if first && (string(text) == "{" || string(text) == "[" || bytes.HasPrefix(text, []byte("[{"))) {
			return fmt.Errorf("%s is one JSON document; events go one to a line, which `jq -c .` (or `jq -c '.[]'` for a list) gives", path)
		}
		first = false
		sink.Progress(file.Progress())
		if reject := api.TooLong(line); reject != nil {
			return sink.Sender.Reject(*reject, line.Number)
		}
		return sink.Line(line.Number, line.Text)
	})
}
