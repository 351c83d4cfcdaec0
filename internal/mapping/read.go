package mapping

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strconv"
	"time"

	"github.com/vigie-pricing/vigie/internal/tables"
	"github.com/vigie-pricing/vigie/schemas"
)

// Sink takes what a table gives. An error from it stops the reading.
type Sink interface {
	// Event takes a normalised event, which it may keep, and its row's line.
	Event(event *schemas.Event, line int) error
	// Reject takes a row that makes no event.
	Reject(schemas.Reject) error
	// Warn takes a message that starts with the file's name. There is one for each
	// replaced row, so there can be very many.
	Warn(message string)
	// Progress never goes back. totalBytes is the file's size as stored, and each of
	// the two passes counts for half.
	Progress(doneBytes, totalBytes int64)
}

// rowsPerTick is how often progress is reported and cancellation looked for.
const rowsPerTick = 1024

// Read maps the table at path, or on standard input for "-". Its error names the
// file, and a fault of the whole file comes before any event or reject.
func (m *Mapping) Read(ctx context.Context, path string, sink Sink) error {
	file, err := tables.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	return m.read(ctx, file, sink, defaultRunLength)
}

func (m *Mapping) read(ctx context.Context, file *tables.File, sink Sink, runLength int) error {
	l := load{mapping: m, file: file, sink: sink, repeats: newRepeats(runLength), lists: lists{}}
	defer l.repeats.close()
	if err := l.run(ctx); err != nil {
		return fmt.Errorf("%s: %w", file.Name(), err)
	}
	return nil
}

// load is the reading of one file.
type load struct {
	mapping *Mapping
	file    *tables.File
	sink    Sink
	builder *builder
	repeats *repeats
	// surveys are by column of the mapping, and nil until a cell is ambiguous.
	surveys []tables.Survey

	lists             lists
	sending, rejected bool
	lastLine          int
	reportedBytes     int64
}

func (l *load) run(ctx context.Context) error {
	if err := l.file.Spool(ctx); err != nil {
		return err
	}
	rows, err := l.file.Rows(l.mapping.options)
	if err != nil {
		return err
	}
	if l.builder, err = l.mapping.bind(rows.Header()); err != nil {
		return err
	}
	if err = l.check(ctx); errors.Is(err, errNeedsSurvey) {
		if err = l.survey(ctx); err == nil {
			err = l.check(ctx)
		}
	}
	if err != nil {
		return err
	}
	return l.send(ctx)
}

// check is the first pass. It builds each event in full, because only a valid row
// may replace an earlier one.
func (l *load) check(ctx context.Context) error {
	l.repeats.close()
	var event schemas.Event
	_, err := l.eachRow(ctx, func(row tables.Row) error {
		if row.Fault != nil {
			return nil
		}
		for {
			fault := l.builder.build(row, &event)
			if fault == nil {
				return l.repeats.add(&event, row.Line)
			}
			doubt, ambiguous := errors.AsType[*tables.AmbiguousError](fault.err)
			if !ambiguous {
				return nil
			}
			if err := l.settle(doubt, fault, row.Line); err != nil {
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
	empty := true
	warnings, err := l.eachRow(ctx, func(row tables.Row) error {
		empty, l.lastLine = false, row.Line
		return l.sendRow(row)
	})
	if err != nil {
		return err
	}
	for _, warning := range warnings {
		l.warn("%s", warning)
	}
	if empty {
		l.warn("there are no rows under the header")
	}
	if len(l.lists) > 0 && l.rejected {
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
	event := new(schemas.Event)
	if fault := l.builder.build(row, event); fault != nil {
		return l.reject(row, fault)
	}
	later, err := l.repeats.replacement(row.Line)
	if err != nil {
		return err
	}
	if later == 0 {
		l.lists.note(event)
		return l.sink.Event(event, row.Line)
	} else if l.mapping.expectsRepeats {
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
	l.rejected = true
	return l.sink.Reject(schemas.Reject{
		Source:     l.file.Name(),
		Position:   "line " + strconv.Itoa(row.Line),
		Field:      l.builder.place(fault),
		Reason:     fault.err.Error(),
		Record:     []byte(row.Raw),
		Truncated:  row.Truncated,
		RejectedAt: schemas.InstantOf(time.Now()),
	})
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
	l.sink.Progress(l.reportedBytes, totalBytes)
}
