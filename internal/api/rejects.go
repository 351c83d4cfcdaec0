package api

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"

	"github.com/danielgtaylor/huma/v2"

	"github.com/vigie-pricing/vigie/internal/ingest"
	"github.com/vigie-pricing/vigie/internal/mapping"
	"github.com/vigie-pricing/vigie/internal/records"
	"github.com/vigie-pricing/vigie/internal/warehouse"
	"github.com/vigie-pricing/vigie/schemas"
)

// RejectList is a page of refused inputs, oldest first.
type RejectList struct {
	Rejects []schemas.Reject        `json:"rejects"`
	Count   int                     `json:"count" doc:"How many there are in all."`
	Causes  []warehouse.RejectCause `json:"causes" doc:"All of them by cause, the commonest first."`
}

// Settlement is what became of some rejects.
type Settlement struct {
	Settled  int `json:"settled" doc:"How many have left the list."`
	Accepted int `json:"accepted" doc:"The events that they made."`
	Left     int `json:"left"`
	// RowsLeft tells a client that a mapping was needed.
	RowsLeft int `json:"rows_left" doc:"Those of them that are rows of tables, which are replayed only with a mapping."`
}

// OfSource picks some rejects.
type OfSource struct {
	Source string `query:"source" doc:"Only those of one topic or file."`
}

// maxReplayed bounds what one replay holds in memory.
const maxReplayed = 1_000_000

func (s *server) registerRejects() {
	register(s, huma.Operation{OperationID: "list-rejects", Method: http.MethodGet, Path: "/v1/rejects", Summary: "List refused inputs"},
		func(ctx context.Context, in *struct {
			Page
			OfSource
		}) (*RejectList, error) {
			if err := s.serving(ctx); err != nil {
				return nil, err
			}
			rejects, count, err := s.Monitor.Warehouse.Rejects(ctx, in.Source, in.Limit, in.Offset)
			causes, fault := s.Monitor.Warehouse.RejectCauses(ctx, in.Source)
			return &RejectList{append([]schemas.Reject{}, rejects...), count, append([]warehouse.RejectCause{}, causes...)}, errors.Join(err, fault)
		})
	body := textBody("The mapping for the rows of a table, if any are to be replayed.", "application/yaml")
	body.Required = false
	register(s, huma.Operation{
		OperationID: "replay-rejects", Method: http.MethodPost, Path: "/v1/rejects/replay", Summary: "Try refused inputs again",
		Description: "A topic's records are read under the mappings now in force. Those that pass leave the list.", RequestBody: body,
	}, s.replay)
	register(s, huma.Operation{
		OperationID: "dismiss-rejects", Method: http.MethodDelete, Path: "/v1/rejects", Summary: "Take refused inputs off the list",
		Description: "They stay in the rejects topic.",
	}, func(ctx context.Context, in *OfSource) (*Settlement, error) {
		rejects, count, err := s.openRejects(ctx, in.Source)
		if err != nil {
			return nil, err
		}
		return &Settlement{Settled: len(rejects), Left: count - len(rejects)}, s.settle(ctx, "dismissed", in.Source, rejects)
	})
}

func (s *server) openRejects(ctx context.Context, source string) ([]schemas.Reject, int, error) {
	if err := s.serving(ctx); err != nil {
		return nil, 0, err
	} else if err := s.Monitor.AwaitStored(ctx, s.Intake.Cluster.Rejects); err != nil {
		return nil, 0, err
	}
	return s.Monitor.Warehouse.Rejects(ctx, source, maxReplayed, 0)
}

func (s *server) replay(ctx context.Context, in *struct {
	raw
	OfSource
}) (*Settlement, error) {
	text, err := io.ReadAll(http.MaxBytesReader(nil, in.request.Body, maxMappingBytes))
	if err != nil {
		return nil, badRequest("reading the mapping, which may take %d MiB: %v", maxMappingBytes>>20, err)
	}
	var m *mapping.Mapping
	if len(text) > 0 {
		if in.Source == "" {
			return nil, badRequest("source: say which file's rows the mapping is for")
		} else if m, err = mapping.Parse(text); err != nil {
			return nil, refused("mapping", err)
		}
	}
	rejects, count, err := s.openRejects(ctx, in.Source)
	if err != nil {
		return nil, err
	} else if m != nil && count > len(rejects) {
		return nil, problem(http.StatusUnprocessableEntity, "there are more than the limit of %d rows to replay; load the file again", maxReplayed)
	}
	var passed []schemas.Reject
	outcome := new(Settlement)
	err = s.write(ctx, Waiting{}, func(batch *ingest.Batch) (err error) {
		passed, err = batch.Replay(ctx, rejects, m)
		outcome.Accepted = batch.Accepted
		return err
	})
	if unfit, ok := errors.AsType[*ingest.UnfitError](err); ok {
		return nil, refused("mapping", unfit)
	} else if err != nil {
		return nil, err
	}
	outcome.Settled, outcome.Left, outcome.RowsLeft = len(passed), count-len(passed), countRows(rejects)-countRows(passed)
	return outcome, s.settle(ctx, "replayed", in.Source, passed)
}

func countRows(rejects []schemas.Reject) (rows int) {
	for i := range rejects {
		if rejects[i].Form == schemas.RejectedRow {
			rows++
		}
	}
	return rows
}

// settle returns once the list no longer shows them.
func (s *server) settle(ctx context.Context, verb, source string, rejects []schemas.Reject) error {
	err := s.write(ctx, Waiting{}, func(batch *ingest.Batch) error {
		for _, reject := range rejects {
			reject.Settled = true
			batch.Reject(reject)
		}
		return nil
	})
	if err == nil && len(rejects) > 0 {
		err = s.Monitor.Announce(ctx, records.KindNote, fmt.Sprintf("%s the rejects of %s: %d", verb, cmp.Or(source, "every source"), len(rejects)))
	}
	if err != nil {
		return err
	}
	return s.Monitor.AwaitStored(ctx, s.Intake.Cluster.Rejects)
}
