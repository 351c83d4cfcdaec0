package ingest

import (
	"context"
	"fmt"
	"strings"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/vigie-pricing/vigie/internal/mapping"
	"github.com/vigie-pricing/vigie/internal/tables"
	"github.com/vigie-pricing/vigie/schemas"
)

// Replay tries some rejects again: a topic's under the mappings in force, and a table's rows under the one given.
// It gives those that now pass, to be settled once the batch is durable; the others are rejected again, with their new reason.
// Rows are passed over if there is no mapping, and so are records that were not kept whole.
func (b *Batch) Replay(ctx context.Context, rejects []schemas.Reject, ofRows *mapping.Mapping) (passed []schemas.Reject, err error) {
	mappings, err := b.intake.Mappings(ctx)
	if err != nil {
		return nil, err
	}
	type table struct{ source, header, separator string }
	rows, readers := map[table][]schemas.Reject{}, map[string]*topicReader{}
	for _, reject := range rejects {
		accepted := false
		switch {
		case reject.Truncated, b.intake.Cluster.IsOwn(reject.Source):
		case reject.Form == schemas.RejectedRow:
			own := table{reject.Source, reject.Header, reject.Separator}
			rows[own] = append(rows[own], reject)
		case reject.Form == schemas.RejectedMessage:
			if readers[reject.Source] == nil {
				readers[reject.Source] = b.intake.readerOf(reject.Source, mappings)
			}
			record := &kgo.Record{Topic: reject.Source, Key: reject.Key, Value: reject.Record, Timestamp: reject.Timestamp.Time()}
			_, _ = fmt.Sscanf(reject.Position, messagePosition, &record.Partition, &record.Offset) // ingest wrote it so
			if accepted, err = readers[reject.Source].add(ctx, b, record); err != nil {
				return nil, err
			}
		default:
			accepted = b.Add(reject.Record, 0) == nil
		}
		if accepted {
			passed = append(passed, reject)
		}
	}
	for _, own := range rows {
		if ofRows == nil {
			break
		}
		mended, err := b.replayRows(ctx, own, ofRows)
		if passed = append(passed, mended...); err != nil {
			return nil, &UnfitError{err}
		}
	}
	return passed, nil
}

// UnfitError says why a mapping cannot read some rejected rows at all.
type UnfitError struct{ error }

// LayoutOf is that of the table that a rejected row came from.
func LayoutOf(reject *schemas.Reject) tables.Layout {
	return tables.Layout{Separator: (reject.Separator + "\x00")[0], HeaderText: reject.Header}
}

// LineOf is where a file had a reject, or 0.
func LineOf(reject *schemas.Reject) (line int) {
	_, _ = fmt.Sscanf(reject.Position, "line %d", &line)
	return line
}

func (b *Batch) replayRows(ctx context.Context, rejects []schemas.Reject, m *mapping.Mapping) (passed []schemas.Reject, err error) {
	layout, sink := LayoutOf(&rejects[0]), replaySink{b, map[string]bool{}}
	var text strings.Builder
	text.WriteString(layout.RejectedHeader())
	for i := range rejects {
		text.WriteString(layout.Rejected(LineOf(&rejects[i]), "", string(rejects[i].Record)))
	}
	_, err = m.ReadFiles(ctx, []*tables.File{tables.FromBytes(rejects[0].Source, []byte(text.String()))}, sink, mapping.Options{})
	for _, reject := range rejects {
		if !sink.again[reject.Position+"\n"+string(reject.Record)] {
			passed = append(passed, reject)
		}
	}
	return passed, err
}

type replaySink struct {
	batch *Batch
	// again has the position and text of each row that is still rejected.
	again map[string]bool
}

func (s replaySink) Event(event *schemas.Event, _ int) error {
	s.batch.AddEvent(event)
	return nil
}

func (s replaySink) Reject(reject schemas.Reject, origin int) error {
	reject.Position = fmt.Sprintf("line %d", origin)
	s.again[reject.Position+"\n"+string(reject.Record)] = true
	s.batch.Reject(reject)
	return nil
}

func (replaySink) Warn(string)         {}
func (replaySink) Progress(_, _ int64) {}
