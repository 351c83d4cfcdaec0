package mapping

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/vigie-pricing/vigie/internal/tables"
	"github.com/vigie-pricing/vigie/schemas"
)

// Sink takes what a table gives. An error from it stops the reading.
type Sink interface {
	// Event takes a normalised event, which it may keep, and its row's line.
	Event(event *schemas.Event, line int) error
	// Reject takes a row that makes no event, and the line that it had in the file that it first came from.
	Reject(reject schemas.Reject, origin int) error
	// Warn takes a message that names the file. There is one for each replaced row, so there can be very many.
	Warn(message string)
	// Progress never goes back. totalBytes is the files' size as stored, and each of
	// the two passes counts for half.
	Progress(doneBytes, totalBytes int64)
}

// rowsPerTick is how often progress is reported and cancellation looked for.
const rowsPerTick = 1024

// Options are those of one reading.
type Options struct {
	// RecordedAt, if not zero, stands in place of the mapping's recorded_at.
	RecordedAt schemas.Instant
	// Describe fills in the summaries' columns.
	Describe bool
	runBytes int
}

// Read maps the table at path, or on standard input for "-".
func (m *Mapping) Read(ctx context.Context, path string, sink Sink) error {
	file, err := tables.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	_, err = m.ReadFiles(ctx, []*tables.File{file}, sink, Options{})
	return err
}

// ReadFiles maps some tables. A policy's periods, snapshots or covers may be spread over them. The
// error names the file, and a fault of a whole file comes before any event or reject of that file.
func (m *Mapping) ReadFiles(ctx context.Context, files []*tables.File, sink Sink, o Options) ([]Summary, error) {
	if o.RecordedAt != 0 {
		m = new(*m)
		m.fields = slices.DeleteFunc(slices.Clone(m.fields), func(f mappedField) bool { return f.name == "recorded_at" })
	} else if m.shape != snapshots && m.sourcesOf("recorded_at") == nil {
		return nil, errors.New("the mapping has no recorded_at, which only a topic can supply; give --recorded-at")
	}
	o.runBytes = cmp.Or(o.runBytes, defaultRunBytes)
	g := &groups{sorter: sorter{runBytes: o.runBytes}}
	defer g.sorter.close()
	var loads []*load
	var totalBytes int64
	for _, file := range files {
		l := &load{mapping: m, file: file, sink: sink, repeats: newRepeats(o.runBytes), lists: lists{}, groups: g, bytesBefore: totalBytes, allBytes: &totalBytes}
		defer l.repeats.close()
		if err := l.open(ctx, o); err != nil {
			return nil, fmt.Errorf("%s: %w", file.Name(), err)
		}
		_, sizeBytes := file.Progress()
		loads, totalBytes = append(loads, l), totalBytes+sizeBytes
	}
	for _, l := range loads {
		g.loads = append(g.loads, l)
		if err := l.run(ctx); err != nil {
			return nil, fmt.Errorf("%s: %w", l.file.Name(), err)
		}
	}
	err := g.send(ctx)
	summaries := make([]Summary, len(loads))
	for i, l := range loads {
		summaries[i] = l.summary
	}
	return summaries, err
}

// load is the reading of one file.
type load struct {
	mapping *Mapping
	file    *tables.File
	sink    Sink
	// rows is the reader of the first look at the file, kept for its layout.
	rows    *tables.RowReader
	builder *builder
	repeats *repeats
	groups  *groups
	// surveys are by column of the mapping, and nil until a cell is ambiguous.
	surveys []tables.Survey

	summary                    Summary
	lists                      lists
	sending                    bool
	lastLine                   int
	bytesBefore, reportedBytes int64
	allBytes                   *int64
}

func (l *load) open(ctx context.Context, o Options) (err error) {
	if err = l.file.Spool(ctx); err != nil {
		return err
	} else if l.rows, err = l.file.Rows(l.mapping.options); err != nil {
		return err
	} else if l.builder, err = l.mapping.bind(l.rows.Header()); err != nil {
		return err
	}
	l.builder.recordedAt = o.RecordedAt
	l.describe(o.Describe)
	return nil
}

func (l *load) run(ctx context.Context) error {
	err := l.check(ctx)
	if errors.Is(err, errNeedsSurvey) {
		if err = l.survey(ctx); err == nil {
			err = l.check(ctx)
		}
	}
	if err != nil {
		return err
	}
	defer l.repeats.close()
	return l.send(ctx)
}

// check is the first pass. It builds each event in full, because only a valid row
// may replace an earlier one.
func (l *load) check(ctx context.Context) error {
	l.repeats.close()
	var event draft
	_, err := l.eachRow(ctx, func(row tables.Row) error {
		if row.Fault != nil && l.mapping.groups() {
			return fmt.Errorf("line %d: %w; it could belong to any policy, so mend it first", row.Line, row.Fault)
		} else if row.Fault != nil {
			return nil
		}
		for {
			fault := l.builder.build(row, &event)
			if fault == nil && l.mapping.groups() {
				return nil
			} else if fault == nil {
				return l.repeats.add(&event.Event, row.Line)
			}
			doubt, ambiguous := errors.AsType[*tables.AmbiguousError](fault.err)
			if !ambiguous {
				return nil
			}
			if err := l.settle(doubt, fault, row.Line); errors.Is(err, errNoDate) {
				return nil
			} else if err != nil {
				return err
			}
		}
	})
	if err != nil {
		return err
	}
	return l.repeats.finish(ctx)
}

// send is the second pass.
func (l *load) send(ctx context.Context) error {
	l.sending = true
	warnings, err := l.eachRow(ctx, func(row tables.Row) error {
		l.lastLine = row.Line
		l.count(row)
		return l.sendRow(row)
	})
	if err != nil {
		return err
	}
	for _, warning := range warnings {
		l.warn("%s", warning)
	}
	switch l.summary.Rows {
	case 0:
		l.warn("there are no rows under the header")
	case l.summary.LeftOut:
		l.warn("every row is left out, by only or for having no day of cover")
	}
	if len(l.lists) > 0 && l.summary.Rejected > 0 {
		l.warn("some rows were rejected, so the list is not taken as complete and no vehicle is taken off risk; mend them and load the whole file again")
		return nil
	}
	for _, closing := range l.lists.closings() {
		if err := l.sink.Event(closing, l.lastLine); err != nil {
			return err
		}
	}
	return nil
}

func (l *load) sendRow(row tables.Row) error {
	if row.Fault != nil {
		return l.reject(row, &rowFault{err: row.Fault})
	}
	made := new(draft)
	switch fault := l.builder.build(row, made); {
	case fault == errLeftOut:
		l.summary.LeftOut++
		return nil
	case fault != nil:
		if policy, _ := l.builder.read(l.mapping.sourcesOf("policy_id"), row.Cells); l.mapping.groups() && policy.present && !strings.Contains(policy.text, "\x00") {
			return cmp.Or(l.reject(row, fault), l.groups.add(l, row, policy.text, nil))
		}
		return l.reject(row, fault)
	case l.mapping.groups():
		return l.groups.add(l, row, made.PolicyID, made)
	}
	event := &made.Event
	later, err := l.repeats.replacement(row.Line)
	if err != nil {
		return err
	}
	if later == 0 {
		l.lists.note(event)
		return l.sink.Event(event, row.Line)
	} else if l.summary.Replaced++; l.mapping.expectsRepeats {
		return nil
	}
	subject := "event " + tables.Quote(event.EventID)
	if event.Kind.IsReference() {
		subject = "the record of " + tables.Quote(event.EventID)
	} else if event.PolicyID != "" {
		subject += " of policy " + tables.Quote(event.PolicyID)
	}
	l.warn("line %d and line %d are both %s; line %[2]d stands", row.Line, later, subject)
	return nil
}

func (l *load) reject(row tables.Row, fault *rowFault) error {
	return l.rejectText(row, l.rows.Text(row), fault)
}

func (l *load) rejectText(row tables.Row, text string, fault *rowFault) error {
	l.summary.Rejected++
	return l.sink.Reject(schemas.Reject{
		Source: l.file.Name(), Position: "line " + strconv.Itoa(row.Line), Field: l.builder.place(fault), Reason: fault.err.Error(),
		Record: []byte(text), Truncated: row.Truncated, RejectedAt: schemas.InstantOf(time.Now()),
		Form: schemas.RejectedRow, Header: l.rows.HeaderText, Separator: strings.Trim(string(l.rows.Separator), "\x00"),
	}, row.Origin)
}

func (l *load) warn(format string, args ...any) {
	l.sink.Warn(l.file.Name() + ": " + fmt.Sprintf(format, args...))
}

// eachRow goes through the file from its start, and gives the reader's warnings.
func (l *load) eachRow(ctx context.Context, visit func(tables.Row) error) (warnings []string, err error) {
	rows, err := l.file.Rows(l.mapping.options)
	if err != nil {
		return nil, err
	}
	for count := 0; ; count++ {
		if count%rowsPerTick == 0 {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			l.progress()
		}
		row, err := rows.Next()
		if errors.Is(err, io.EOF) {
			l.progress()
			return rows.Warnings(), nil
		}
		if err == nil {
			err = visit(row)
		}
		if err != nil {
			return nil, err
		}
	}
}

func (l *load) progress() {
	doneBytes, totalBytes := l.file.Progress()
	if l.sending {
		doneBytes += totalBytes
	}
	l.reportedBytes = max(l.reportedBytes, doneBytes/2)
	l.sink.Progress(l.bytesBefore+l.reportedBytes, *l.allBytes)
}
