package client

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"net/url"
	"strconv"

	"github.com/vigie-pricing/vigie/internal/api"
	"github.com/vigie-pricing/vigie/schemas"
)

const (
	chunkBytes = 1 << 20
	// chunkLines is under the most rejected lines that a receipt lists.
	chunkLines = 50_000
	// chunkRejects bounds a body of rejects by count as well as by bytes.
	chunkRejects = 1000
	// The mark keeps the server from guessing an encoding from a chunk's first bytes.
	utf8Mark = "\ufeff"
)

// Sender streams one source's lines in chunks, one on its way while the next
// fills. Lines keep their numbers, so the server's rejects point into the file.
type Sender struct {
	client *Client
	ctx    context.Context
	source string
	// Receipt adds up the server's receipts. Read it after Close.
	Receipt api.Receipt
	// OnReject, if set, is given each line that the server refuses.
	OnReject func(reject schemas.Reject, line int) error

	chunk               []byte
	firstLine, nextLine int
	rejects             []schemas.Reject
	rejectBytes         int
	// inFlight gives the outcome of the chunk on its way.
	inFlight chan outcome
}

type outcome struct {
	receipt   api.Receipt
	chunk     []byte
	firstLine int
	err       error
}

// maxListed bounds the memory that a file full of bad lines takes.
const maxListed = 10_000

// Send starts sending the lines of a source.
func (c *Client) Send(ctx context.Context, source string) *Sender {
	return &Sender{client: c, ctx: ctx, source: source}
}

// Line sends a line of JSON. Numbers must rise.
func (s *Sender) Line(number int, text []byte) error {
	s.begin(number)
	s.chunk = append(s.chunk, text...)
	return s.end()
}

// Event sends a normalised event, from the given line of its source.
func (s *Sender) Event(event *schemas.Event, number int) error {
	s.begin(max(number, s.nextLine))
	s.chunk = event.AppendJSON(s.chunk)
	return s.end()
}

func (s *Sender) begin(number int) {
	if s.chunk == nil {
		s.chunk, s.firstLine, s.nextLine = append(make([]byte, 0, chunkBytes+chunkBytes/8), utf8Mark...), number, number
	}
	for ; s.nextLine < number; s.nextLine++ {
		s.chunk = append(s.chunk, '\n')
	}
}

func (s *Sender) end() error {
	if s.chunk, s.nextLine = append(s.chunk, '\n'), s.nextLine+1; len(s.chunk) < chunkBytes && s.nextLine-s.firstLine < chunkLines {
		return nil
	}
	return s.flush()
}

// Reject has the server keep a row that could not be made into an event.
func (s *Sender) Reject(reject schemas.Reject) error {
	reject.Record = bytes.Clone(reject.Record)
	s.rejects, s.rejectBytes = append(s.rejects, reject), s.rejectBytes+len(reject.Record)+len(reject.Header)
	if len(s.rejects) < chunkRejects && s.rejectBytes < chunkBytes {
		return nil
	}
	return s.flush()
}

// settle waits for the chunk on its way.
func (s *Sender) settle() error {
	if s.inFlight == nil {
		return nil
	}
	done := <-s.inFlight
	s.inFlight = nil
	s.Receipt.Accepted += done.receipt.Accepted
	s.Receipt.RejectedCount += done.receipt.RejectedCount
	rejected := done.receipt.Rejected
	if s.Receipt.Rejected = append(s.Receipt.Rejected, rejected[:min(len(rejected), maxListed-len(s.Receipt.Rejected))]...); s.OnReject == nil || len(rejected) == 0 {
		return done.err
	}
	lines := bytes.Split(bytes.TrimPrefix(done.chunk, []byte(utf8Mark)), []byte("\n"))
	for _, r := range rejected {
		reject := schemas.Reject{Source: s.source, Position: "line " + strconv.Itoa(r.Line), Field: r.Field, Reason: r.Reason}
		if at := r.Line - done.firstLine; at >= 0 && at < len(lines) {
			reject.Record = lines[at]
		}
		done.err = cmp.Or(done.err, s.OnReject(reject, r.Line))
	}
	return done.err
}

func (s *Sender) flush() error {
	if err := s.settle(); err != nil {
		return err
	}
	sent, rejects, inFlight := outcome{chunk: s.chunk, firstLine: s.firstLine}, s.rejects, make(chan outcome, 1)
	s.chunk, s.rejects, s.rejectBytes, s.inFlight = nil, nil, 0, inFlight
	go func() {
		sent.receipt, sent.err = s.post(sent.chunk, sent.firstLine, rejects)
		inFlight <- sent
	}()
	return nil
}

func (s *Sender) post(chunk []byte, firstLine int, rejects []schemas.Reject) (receipt api.Receipt, err error) {
	if chunk != nil {
		query := url.Values{"source": {s.source}, "first_line": {strconv.Itoa(firstLine)}}
		receipt, err = Decode[api.Receipt](s.client.Post(s.ctx, "/v1/events", query, "application/x-ndjson", chunk))
	}
	if rejects == nil || err != nil {
		return receipt, err
	}
	body, err := json.Marshal(rejects)
	if err == nil {
		_, err = s.client.Post(s.ctx, "/v1/rejects", nil, "application/json", body)
	}
	return receipt, err
}

// Close sends what is left, and returns once all is durable.
func (s *Sender) Close() error {
	if err := s.flush(); err != nil {
		return err
	}
	return s.settle()
}
