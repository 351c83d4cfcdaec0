package api

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/danielgtaylor/huma/v2"

	"github.com/vigie-pricing/vigie/internal/cluster"
	"github.com/vigie-pricing/vigie/internal/ingest"
	"github.com/vigie-pricing/vigie/internal/tables"
	"github.com/vigie-pricing/vigie/schemas"
)

// Waiting are the parameters of a request that may wait for its effect.
type Waiting struct {
	Wait    bool    `query:"wait" doc:"Answer only once the effect shows in every query."`
	Timeout float64 `query:"timeout" default:"120" exclusiveMinimum:"0" maximum:"86400" doc:"Seconds to wait before a 504. What was sent stays accepted."`
}

func (s *server) checkWaiting(w Waiting) error {
	if w.Wait && s.Monitor == nil {
		return badRequest("wait: only a monitor knows what is visible; send this request to one, or leave wait out")
	}
	return nil
}

// wait runs await under the request's time limit.
func (w Waiting) wait(ctx context.Context, done string, await func(context.Context) error) error {
	if !w.Wait {
		return nil
	}
	ctx, cancel := context.WithTimeout(ctx, time.Duration(w.Timeout*float64(time.Second)))
	defer cancel()
	err := await(ctx)
	if err != nil && ctx.Err() != nil {
		return problem(http.StatusGatewayTimeout, "%s, but not all of it shows after %g s; see /v1/status", done, w.Timeout)
	}
	return err
}

func (s *server) waitFor(ctx context.Context, w Waiting, done string, written cluster.Offsets) error {
	return w.wait(ctx, done, func(ctx context.Context) error { return s.Monitor.Await(ctx, written) })
}

// Receipt says what became of some lines.
type Receipt struct {
	Accepted int `json:"accepted"`
	// Rejected are the first of RejectedCount; GET /v1/rejects has them all.
	Rejected      []RejectedLine `json:"rejected"`
	RejectedCount int            `json:"rejected_count"`
}

// RejectedLine is a line that was refused.
type RejectedLine struct {
	Line   int    `json:"line"`
	Field  string `json:"field"`
	Reason string `json:"reason"`
}

const maxRejectedListed, maxEventsBytes = 100_000, 2 << 30

type eventsRequest struct {
	raw
	Waiting
	Source    string `query:"source" maxLength:"1000" doc:"What to call the body in the rejects, such as its file's name."`
	FirstLine int    `query:"first_line" default:"1" minimum:"1" doc:"The number of the body's first line, when it is part of a file."`
}

type rejectsRequest struct {
	Waiting
	Body []schemas.Reject
}

func (s *server) registerEvents() {
	register(s, huma.Operation{
		OperationID: "send-events", Method: http.MethodPost, Path: "/v1/events", Summary: "Send events",
		Description: "Accepted means durable. An invalid line is kept in the rejects, and stops no other.",
		RequestBody: textBody("One JSON event a line, gzipped or not.", "application/x-ndjson"),
	}, s.sendEvents)
	register(s, huma.Operation{
		OperationID: "send-rejects", Method: http.MethodPost, Path: "/v1/rejects", Summary: "Keep rows that a loader refused",
		MaxBodyBytes: 64 << 20, BodyReadTimeout: -1, SkipValidateBody: true,
	}, func(ctx context.Context, in *rejectsRequest) (*Receipt, error) {
		receipt := &Receipt{Rejected: []RejectedLine{}, RejectedCount: len(in.Body)}
		return receipt, s.write(ctx, in.Waiting, func(batch *ingest.Batch) error {
			for _, reject := range in.Body {
				batch.Reject(reject)
			}
			return nil
		})
	})
}

// write makes a batch durable, even one that fill could not finish.
func (s *server) write(ctx context.Context, w Waiting, fill func(*ingest.Batch) error) error {
	if err := s.checkWaiting(w); err != nil {
		return err
	}
	writing, cancel := context.WithCancel(ctx)
	defer cancel()
	batch := s.Intake.Begin(writing)
	unfinished := fill(batch)
	defer time.AfterFunc(cluster.Patience, cancel).Stop()
	written, err := batch.Wait()
	if err != nil {
		return fmt.Errorf("%w; sending everything again is harmless", err)
	}
	if unfinished != nil {
		return unfinished
	}
	return s.waitFor(ctx, w, fmt.Sprintf("%d events were accepted and %d rejected", batch.Accepted, batch.Rejected), written)
}

func (s *server) sendEvents(ctx context.Context, in *eventsRequest) (*Receipt, error) {
	receipt := &Receipt{Rejected: []RejectedLine{}}
	tooLarge := problem(http.StatusRequestEntityTooLarge, "the body is larger than the limit of %d MiB; send it in parts, as `vigie load` does", maxEventsBytes>>20)
	if in.request.ContentLength > maxEventsBytes {
		return nil, tooLarge
	}
	return receipt, s.write(ctx, in.Waiting, func(batch *ingest.Batch) error {
		lines, err := tables.FromStream("the body", marked(http.MaxBytesReader(nil, in.request.Body, maxEventsBytes))).Lines()
		for err == nil {
			var line tables.Line
			if line, err = lines.Next(); err != nil {
				break
			}
			reject := TooLong(line)
			if reject == nil {
				reject = batch.Add(line.Text, 0)
			}
			if number := in.FirstLine + line.Number - 1; reject != nil {
				reject.Source, reject.Position = cmp.Or(in.Source, "http"), fmt.Sprintf("line %d", number)
				if batch.Reject(*reject); len(receipt.Rejected) < maxRejectedListed {
					receipt.Rejected = append(receipt.Rejected, RejectedLine{number, reject.Field, reject.Reason})
				}
			}
		}
		if receipt.Accepted, receipt.RejectedCount = batch.Accepted, batch.Rejected; errors.Is(err, io.EOF) {
			return nil
		} else if errors.As(err, new(*http.MaxBytesError)) {
			return problem(tooLarge.Status, "%v; the %d events before that were accepted", tooLarge, batch.Accepted)
		}
		return badRequest("%v; the %d events before that were accepted", err, batch.Accepted)
	})
}

// marked declares a body to be UTF-8 unless it is gzipped or has a mark of its
// own. A guess from a bad first line would spoil the good ones.
func marked(body io.Reader) io.Reader {
	buffered := bufio.NewReader(body)
	start, _ := buffered.Peek(2) // an error comes again on reading
	if slices.Contains([]string{"\x1f\x8b", "\xef\xbb", "\xff\xfe", "\xfe\xff"}, string(start)) {
		return buffered
	}
	return io.MultiReader(strings.NewReader("\ufeff"), buffered)
}

// TooLong is the reject of a line that was cut short, and else nil.
func TooLong(line tables.Line) *schemas.Reject {
	if !line.Truncated {
		return nil
	}
	return &schemas.Reject{Reason: fmt.Sprintf("the record is longer than the limit of %d bytes", schemas.MaxEventBytes), Record: line.Text, Truncated: true}
}
