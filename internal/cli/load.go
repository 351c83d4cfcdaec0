package cli

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/vigie-pricing/vigie/internal/api"
	"github.com/vigie-pricing/vigie/internal/cli/render"
	"github.com/vigie-pricing/vigie/internal/client"
	"github.com/vigie-pricing/vigie/internal/ingest"
	"github.com/vigie-pricing/vigie/internal/mapping"
	"github.com/vigie-pricing/vigie/internal/program"
	"github.com/vigie-pricing/vigie/internal/tables"
	"github.com/vigie-pricing/vigie/schemas"
)

// Load sends files of events.
type Load struct {
	Files      []string `arg:"" name:"file" help:"Events as JSON Lines, or with --mapping tables: CSV, XLSX, Parquet or JSON Lines. Gzipped or not. A dash is standard input."`
	Mapping    string   `placeholder:"FILE" help:"Says which columns of the tables make which fields. vigie init writes one."`
	DryRun     bool     `help:"Send nothing: show how the rows are read, with control totals. It needs no server."`
	RecordedAt string   `placeholder:"TIME" help:"When the tables were extracted, in place of the mapping's recorded_at."`
	RejectsDir string   `env:"VIGIE_REJECTS_DIR" default:"." placeholder:"DIR" help:"Where to write the rejected rows, as NAME.rejected.csv (default: here)."`
	NoWait     bool     `help:"Return once the events are durable, before they show in reports."`
	Remote
}

// loading is one run of the command, and what became of all its files.
type loading struct {
	Accepted      int            `json:"accepted"`
	Rejected      []rejectedLine `json:"rejected"`
	RejectedCount int            `json:"rejected_count"`
	RejectFiles   []string       `json:"reject_files,omitempty"`

	// trial stands in for the server on a dry run.
	trial    *trial
	sender   *client.Sender
	refused  rejectFiles
	bar      *progress
	warnings int
}

type rejectedLine struct {
	File string `json:"file"`
	api.RejectedLine
}

// These keep a file full of faults from flooding the terminal, and the memory.
const mostShown, mostListed = 20, 10_000

// Run loads the files in order.
func (c *Load) Run(ctx context.Context) (err error) {
	// A misspelt third file should not leave two loaded.
	for _, path := range c.Files {
		if err := tables.Exists(path); err != nil {
			return fmt.Errorf("%s: %w", path, errors.Unwrap(err))
		}
	}
	l := &loading{Rejected: []rejectedLine{}, refused: rejectFiles{dir: c.RejectsDir}}
	if c.DryRun {
		l.trial = newTrial()
	}
	switch {
	case c.Mapping != "":
		err = c.loadTables(ctx, l)
	case c.RecordedAt != "":
		err = program.Usage("--recorded-at goes with --mapping: an event has its own")
	default:
		for i := 0; i < len(c.Files) && err == nil; i++ {
			err = c.loadLines(ctx, l, c.Files[i])
		}
	}
	if l.RejectFiles = l.refused.close(); l.warnings > mostShown {
		warn("and %s", render.Count(l.warnings-mostShown, "more warning"))
	}
	switch {
	case err != nil && l.Accepted > 0:
		return fmt.Errorf("%w\n%s had been accepted; loading everything again is harmless", err, render.Count(l.Accepted, "event"))
	case err != nil:
		return err
	case c.DryRun:
		return l.trial.print(c.Output)
	case !c.NoWait:
		if err := awaitResults(ctx, c.client()); err != nil {
			return err
		}
	}
	return c.finish(l)
}

// send runs read with a sender and a progress bar.
func (c *Load) send(ctx context.Context, l *loading, name string, read func() error) error {
	l.sender, l.bar = c.client().Send(ctx, name), newProgress(name)
	defer l.bar.done()
	l.sender.OnReject = l.note
	err := read()
	err = cmp.Or(err, l.sender.Close())
	l.Accepted += l.sender.Receipt.Accepted
	return err
}

func readMapping(path string) (*mapping.Mapping, []byte, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, nil, err
	}
	m, err := mapping.Parse(text)
	return m, text, inFile(path, err)
}

func (c *Load) loadTables(ctx context.Context, l *loading) error {
	m, _, err := readMapping(c.Mapping)
	if err != nil {
		return err
	}
	options := mapping.Options{Describe: c.DryRun}
	if c.RecordedAt != "" {
		if options.RecordedAt, err = (tables.Notation{}).Instant(c.RecordedAt); err != nil {
			return program.Usage("--recorded-at: %s is not a time such as 2025-01-31 or 2025-01-31T18:00:00Z", tables.Quote(c.RecordedAt))
		}
	}
	var files []*tables.File
	for _, path := range c.Files {
		file, err := tables.Open(path)
		if err != nil {
			return err
		}
		defer file.Close()
		files = append(files, file)
	}
	return c.send(ctx, l, files[0].Name(), func() error {
		summaries, err := m.ReadFiles(ctx, files, l, options)
		if c.DryRun {
			l.trial.Files = summaries
		}
		return err
	})
}

var tableName = regexp.MustCompile(`(?i)\.(csv|tsv|txt|xlsx?|parquet)(\.gz|#.*)?$`)

func (c *Load) loadLines(ctx context.Context, l *loading, path string) error {
	file, err := tables.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	needsMapping, first := program.Usage("%s is a table: say which columns make which fields with --mapping; `vigie init` writes one", path), true
	err = c.send(ctx, l, file.Name(), func() error {
		return eachLine(file, func(line tables.Line) error {
			if text := bytes.TrimSpace(line.Text); first && tableName.MatchString(path) && !bytes.HasPrefix(text, []byte("{")) {
				return needsMapping
			} else if first && (string(text) == "{" || string(text) == "[" || bytes.HasPrefix(text, []byte("[{"))) {
				return fmt.Errorf("%s is one JSON document; events go one to a line, which `jq -c .` (or `jq -c '.[]'` for a list) gives", path)
			}
			first = false
			l.Progress(file.Progress())
			return l.line(file.Name(), line)
		})
	})
	if errors.Is(err, tables.ErrOnlyRows) {
		return needsMapping
	} else if err == nil && first {
		warn("warning: %s holds no event", file.Name())
	}
	return err
}

// line leaves it to the server to check an event, except on a dry run.
func (l *loading) line(source string, line tables.Line) error {
	reject := api.TooLong(line)
	if reject == nil && l.trial == nil {
		return l.sender.Line(line.Number, line.Text)
	} else if reject == nil {
		event, err := schemas.ParseEvent(line.Text, 0)
		if err == nil {
			return l.Event(&event, line.Number)
		}
		reject = ingest.RejectOf(err, line.Text)
	}
	reject.Source, reject.Position = source, "line "+strconv.Itoa(line.Number)
	return l.Reject(*reject, line.Number)
}

func (l *loading) Event(event *schemas.Event, line int) error {
	if l.trial != nil {
		return l.trial.Event(event, line)
	}
	return l.sender.Event(event, line)
}

func (l *loading) Reject(reject schemas.Reject, origin int) error {
	if l.trial != nil {
		return l.trial.Reject(reject, origin)
	}
	return cmp.Or(l.note(reject, origin), l.sender.Reject(reject))
}

// note takes a reject, whether the mapping or the server made it.
func (l *loading) note(reject schemas.Reject, origin int) error {
	if l.RejectedCount++; len(l.Rejected) < mostListed {
		l.Rejected = append(l.Rejected, rejectedLine{reject.Source, api.RejectedLine{Line: ingest.LineOf(&reject), Field: reject.Field, Reason: reject.Reason}})
	}
	l.refused.write(&reject, origin)
	return nil
}

func (l *loading) Warn(warning string) {
	if l.warnings++; l.warnings <= mostShown {
		l.bar.clear()
		warn("warning: %s", warning)
	}
}

func (l *loading) Progress(doneBytes, totalBytes int64) { l.bar.set(doneBytes, totalBytes) }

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

func (c *Load) finish(l *loading) error {
	slices.SortStableFunc(l.Rejected, func(a, b rejectedLine) int { return cmp.Or(cmp.Compare(a.File, b.File), a.Line-b.Line) })
	v := listView("rejected", "", "file", "line", "field", "reason")
	v.page = func(p *render.Page, _ render.Value) {
		for _, line := range l.Rejected[:min(len(l.Rejected), mostShown)] {
			warn("%s, line %d: %s", line.File, line.Line, fault(line.Field, line.Reason))
		}
		p.Line("%s accepted, %s rejected.", render.Count(l.Accepted, "event"), render.Thousands(strconv.Itoa(l.RejectedCount)))
	}
	if err := c.printValue(l, v); err != nil || l.RejectedCount == 0 {
		return err
	}
	advice := "`vigie rejects` groups them by cause"
	if len(l.RejectFiles) > 0 {
		advice = "mend " + strings.Join(l.RejectFiles, " and ") + ", and load that; " + advice
	}
	return fmt.Errorf("%s rejected; %s", render.Count(l.RejectedCount, "line"), advice)
}
