package client

import (
	"context"
	"encoding/json"
	"net/url"
	"strconv"

	"github.com/vigie-pricing/vigie/internal/api"
	"github.com/vigie-pricing/vigie/schemas"
)

const (
	chunkBytes = 1 << 20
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

	chunk               []byte
	firstLine, nextLine int
	rejects             []schemas.Reject
	rejectBytes         int
	// inFlight gives the outcome of the chunk on its way.
	inFlight chan error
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
	if s.chunk, s.nextLine = append(s.chunk, '\n'), s.nextLine+1; len(s.chunk) < chunkBytes {
		return nil
	}
	return s.flush()
}

// Reject has the server keep a row that could not be made into an event.
func (s *Sender) Reject(reject schemas.Reject, line int) error {
	reject.Source, reject.Position, reject.Record = s.source, "line "+strconv.Itoa(line), append([]byte(nil), reject.Record...)
	s.rejects, s.rejectBytes = append(s.rejects, reject), s.rejectBytes+len(reject.Record)
	if err := s.settle(); err != nil {
		return err
	}
	s.note(api.Receipt{Rejected: []api.RejectedLine{{Line: line, Field: reject.Field, Reason: reject.Reason}}, RejectedCount: 1})
	if len(s.rejects) < chunkRejects && s.rejectBytes < chunkBytes {
		return nil
	}
	return s.flush()
}

func (s *Sender) note(receipt api.Receipt) {
	s.Receipt.Accepted += receipt.Accepted
	s.Receipt.RejectedCount += receipt.RejectedCount
	s.Receipt.Rejected = append(s.Receipt.Rejected, receipt.Rejected[:min(len(receipt.Rejected), maxListed-len(s.Receipt.Rejected))]...)
}

// settle waits for the chunk on its way.
func (s *Sender) settle() (err error) {
	if s.inFlight != nil {
		err, s.inFlight = <-s.inFlight, nil
	}
	return err
}

func (s *Sender) flush() error {
	if err := s.settle(); err != nil {
		return err
	}
	chunk, rejects, outcome := s.chunk, s.rejects, make(chan error, 1)
	query := url.Values{"source": {s.source}, "first_line": {strconv.Itoa(s.firstLine)}}
	s.chunk, s.rejects, s.rejectBytes, s.inFlight = nil, nil, 0, outcome
	go func() { outcome <- s.post(chunk, query, rejects) }()
	return nil
}

func (s *Sender) post(chunk []byte, query url.Values, rejects []schemas.Reject) error {
	if chunk != nil {
		receipt, err := Decode[api.Receipt](s.client.Post(s.ctx, "/v1/events", query, "application/x-ndjson", chunk))
		if err != nil {
			return err
		}
		s.note(receipt)
	}
	if rejects == nil {
		return nil
	}
	body, err := json.Marshal(rejects)
	if err == nil {
		_, err = s.client.Post(s.ctx, "/v1/rejects", nil, "application/json", body)
	}
	return err
}

// Close sends what is left, and returns once all is durable.
func (s *Sender) Close() error {
	if err := s.flush(); err != nil {
		return err
	}
	return s.settle()
}
