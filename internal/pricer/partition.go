package pricer

import (
	"github.com/vigie-pricing/vigie/internal/book"
	"github.com/vigie-pricing/vigie/internal/telemetry"
	"github.com/vigie-pricing/vigie/schemas"
	"github.com/vigie-pricing/vigie/state"
	"github.com/vigie-pricing/vigie/streams"
)

// partition joins a book to a stream: it is the stream's processor, and the
// book's stores and output.
type partition struct {
	stream  *streams.Partition
	book    *book.Book
	links   string
	metrics *telemetry.Metrics

	// applied and emitted count the batch so far.
	applied, emitted int
	marked           schemas.Progress
}

// policiesPerStep keeps a restatement from holding up quotes.
const policiesPerStep = 32

func (p *partition) Process(offset int64, key, value string) error {
	p.applied++
	return p.book.Apply(offset, key, value, p)
}

func (p *partition) Unsettled() (int64, bool) { return p.book.Unsettled() }

func (p *partition) Advance() error { return p.book.Sweep(p.stream.Stored(), policiesPerStep, p) }

func (p *partition) Flush() error { return p.book.Flush() }

// EndBatch sends a progress marker, even after events that changed nothing.
func (p *partition) EndBatch() error {
	marker := p.book.Progress(p.stream.Next())
	if *marker.Progress != p.marked && p.Wants(marker.Version) {
		p.marked = *marker.Progress
		p.stream.Emit("", marker.AppendProto(nil))
	}
	p.metrics.RecordsPriced.Add(p.applied)
	p.metrics.ResultsPublished.Add(p.emitted)
	p.applied, p.emitted = 0, 0
	return nil
}

func (p *partition) Open(policyID string) (state.Store, error) { return p.stream.Rows(policyID) }

func (p *partition) List(after string, limit int) ([]string, error) {
	return p.stream.Keys(after, limit)
}

func (*partition) Compare(a, b string) int { return streams.CompareKeys(a, b) }

func (p *partition) Wants(version int64) bool { return version >= p.stream.Published() }

func (p *partition) Emit(policyID string, result []byte) {
	p.emitted++
	p.stream.Emit(policyID, result)
}

func (p *partition) Hold(entry []byte) { p.stream.EmitTo(p.links, 0, "", entry) }
