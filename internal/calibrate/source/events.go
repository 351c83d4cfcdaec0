package source

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"slices"

	"github.com/vigie-pricing/vigie/internal/book"
	"github.com/vigie-pricing/vigie/internal/calibrate"
	"github.com/vigie-pricing/vigie/internal/mapping"
	"github.com/vigie-pricing/vigie/internal/tables"
	"github.com/vigie-pricing/vigie/internal/tariff"
	"github.com/vigie-pricing/vigie/schemas"
)

// eventSink keeps events by policy. A refused row stops the study, which would else be fitted on part of the book.
type eventSink struct {
	byPolicy map[string][]*schemas.Event
	warn     func(string)
	warnings int
}

func (s *eventSink) Event(e *schemas.Event, line int) error {
	if e.PolicyID == "" {
		return fmt.Errorf("line %d has no policy_id; load reference data and claims by plate on a server, and fit on the live book", line)
	}
	s.byPolicy[e.PolicyID] = append(s.byPolicy[e.PolicyID], e)
	return nil
}

func (*eventSink) Reject(r schemas.Reject, _ int) error {
	return fmt.Errorf("%s: %s: %s", r.Position, r.Field, r.Reason)
}

func (s *eventSink) Warn(message string) {
	const mostShown = 10
	if s.warnings++; s.warnings <= mostShown {
		s.warn(message)
	}
}

func (*eventSink) Progress(_, _ int64) {}

func (s *eventSink) readLines(path string) error {
	file, err := tables.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	lines, err := file.Lines()
	for err == nil {
		var line tables.Line
		if line, err = lines.Next(); err != nil {
			break
		}
		event, fault := schemas.ParseEvent(line.Text, 0)
		if fault != nil {
			return fmt.Errorf("line %d: %w", line.Number, fault)
		}
		err = s.Event(&event, line.Number)
	}
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}

func (f *Files) readEvents(ctx context.Context, from calibrate.EventFile, sink *eventSink) error {
	path, err := f.find(from.File)
	if err != nil {
		return err
	} else if from.Mapping == "" {
		return inFile(path, sink.readLines(path))
	}
	mappingPath, err := f.find(from.Mapping)
	if err != nil {
		return err
	}
	text, err := os.ReadFile(mappingPath)
	if err != nil {
		return err
	}
	m, err := mapping.Parse(text)
	if err != nil {
		return inFile(mappingPath, err)
	}
	return m.Read(ctx, path, sink)
}

func inFile(path string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %w", path, err)
}

// replay folds events with the pricer's own code, so files give the book that a server would.
func (f *Files) replay(ctx context.Context, base *tariff.Tariff, today schemas.Date) (*calibrate.Book, error) {
	sink := &eventSink{byPolicy: map[string][]*schemas.Event{}, warn: f.Warn}
	for _, from := range f.Study.Data.Events {
		if err := f.readEvents(ctx, from, sink); err != nil {
			return nil, err
		}
	}
	var tariffs tariff.Set
	if base != nil {
		always := *base
		always.Product, always.ValidFrom = f.Study.Product, schemas.FirstDate
		tariffs = tariffs.With(tariff.Version{Tariff: &always, Number: 1})
	}
	var ledger book.Ledger
	gatherer, policies := calibrate.NewGatherer(f.Study.Product, f.Study.Days, f.Study.Columns(base), today), slices.Sorted(maps.Keys(sink.byPolicy))
	for _, id := range policies {
		history := book.History{Events: sink.byPolicy[id], Tariffs: tariffs}
		err := history.Replay(func(_ *schemas.Event, results []*schemas.Result) {
			for _, result := range results {
				ledger.Add(result)
			}
		})
		if err = errors.Join(err, ctx.Err()); err != nil {
			return nil, err
		}
		delete(sink.byPolicy, id)
		for _, claim := range ledger.Claims(id) {
			if claim.Product == f.Study.Product || claim.Product == "" {
				gatherer.AddClaim(id, claim)
			}
		}
	}
	for _, id := range policies {
		for _, unit := range ledger.Units(id) {
			for _, interval := range ledger.Intervals(id, unit) {
				gatherer.AddInterval(id, interval)
			}
		}
	}
	return gatherer.Book(), nil
}
