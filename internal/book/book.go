// Package book prices the policies of one partition. It is the pricer's pure
// core: the results are a function of the log, with no clock and no I/O beyond
// the [Stores] that it is given.
//
// The caller passes each record of the partition to [Book.Apply] in order,
// calls [Book.Sweep] while [Book.Unsettled] says that a restatement is under
// way, and calls [Book.Flush] before it makes the stores durable. How those
// calls interleave changes the order of results, never their content.
package book

import (
	"fmt"
	"strings"

	"github.com/vigie-pricing/vigie/internal/records"
	"github.com/vigie-pricing/vigie/internal/tariff"
	"github.com/vigie-pricing/vigie/schemas"
	"github.com/vigie-pricing/vigie/state"
)

// Stores holds the rows of a partition's policies.
type Stores interface {
	// Open gives a policy's store, which is valid until the next Flush. The empty
	// id is the book's own.
	Open(policyID string) (state.Store, error)
	// List gives, in order, the ids that follow after. It may leave out
	// policies newer than the offset that Sweep was given.
	List(after string, limit int) ([]string, error)
	// Compare is that order, in which the empty id comes first.
	Compare(a, b string) int
}

// Output takes a book's results.
type Output interface {
	// Wants reports whether the results of a version still have to be published.
	Wants(version int64) bool
	// Emit takes an encoded [schemas.Result], and copies it.
	Emit(policyID string, result []byte)
	// Hold takes a record for the linker, and copies it.
	Hold(entry []byte)
}

// The book's tables, beside those of package state. Their messages are defined
// in schemas/internal.proto.
const (
	headTable        = 'H' // in the book's own store
	publicationTable = 'P' // in the book's own store, by offset
	restatedTable    = 'R' // the last publication that a policy was restated for out of turn
	experienceTable  = 'E' // by product, a policy's experience
	totalsTable      = 'T' // by day, the change in a fleet's totals
)

// Book is the policies of one partition. It is not safe for concurrent use.
type Book struct {
	stores  Stores
	library *tariff.Library
	head    head
	// settled are the rules that every policy is priced under, and pending the
	// publications that some policies have still to be restated for.
	settled rules
	pending []publication

	kept   keptPolicies
	folder state.Folder
	differ differ
}

// Open reads a book from its stores, which may be empty.
func Open(stores Stores, library *tariff.Library) (*Book, error) {
	b := &Book{stores: stores, library: library, kept: keptPolicies{}}
	b.folder.ReadsHistory, b.folder.Places = b.readsHistory, b
	return b, b.load()
}

// Apply takes the record at an offset of policy-events.
func (b *Book) Apply(offset int64, policyID, record string, out Output) error {
	entry, err := records.DecodeEntry(record)
	if err != nil {
		return err
	}
	// Several ingest processes stamp one partition, and their clocks differ.
	b.head.knownAt = max(b.head.knownAt, entry.KnownAt)
	if entry.Number != 0 {
		return b.publish(offset, entry)
	}
	if policyID == "" {
		return fmt.Errorf("%w: an event has no key", state.ErrCorrupt)
	}
	// A policy that is to be restated first is needed whole.
	forEvent := entry.Event
	if len(b.pending) > 0 {
		forEvent = ""
	}
	p, err := b.openFor(policyID, forEvent)
	if err != nil {
		return err
	}
	if len(b.pending) > 0 {
		if err := b.restateOutOfTurn(p, out); err != nil {
			return err
		}
	}
	b.folder.DescribesPlates = out.Wants(offset)
	change, err := b.folder.Apply(p.Policy, p.store, entry.Event)
	if b.folder.DescribesPlates = false; err != nil {
		return err
	}
	latest := b.rules()
	b.differ.revision = revision{
		version: offset, knownAt: b.head.knownAt, cause: causeOf(change), conflict: change.Conflict,
		before: side{&change.Before, latest.tariffs}, after: side{&change.After, latest.tariffs}, credibility: latest.credibility,
	}
	return b.settle(p, &b.differ.revision, out)
}

func causeOf(change *state.Change) schemas.Change {
	e, dated := change.Event, change.Event
	if e.Type == schemas.TypeVoid && change.Replaced != nil {
		dated = change.Replaced
	}
	cause := schemas.Change{Kind: e.Kind, Type: e.Type, EventID: e.EventID, Effective: max(dated.Effective, dated.Occurred)}
	if e.Kind.IsReference() {
		cause.Effective = schemas.FirstDate
		for _, unit := range change.After.Units {
			cause.Effective = max(cause.Effective, unit.Spans[len(unit.Spans)-1].From)
		}
	}
	return cause
}

// Tariffs are the latest that the book has met.
func (b *Book) Tariffs() tariff.Set { return b.rules().tariffs }

func (b *Book) rules() rules {
	if len(b.pending) > 0 {
		return b.pending[len(b.pending)-1].after
	}
	return b.settled
}

func (b *Book) readsHistory(product string) bool {
	for i := range b.pending {
		if b.pending[i].after.tariffs.UsesHistory(product) {
			return true
		}
	}
	return b.settled.tariffs.UsesHistory(product)
}

// Progress is the marker that may follow all results so far.
func (b *Book) Progress(nextOffset int64) *schemas.Result {
	progress := &schemas.Progress{NextOffset: nextOffset, Control: b.head.control}
	if len(b.pending) > 0 {
		progress.Control = b.pending[0].number - 1
	}
	return &schemas.Result{Version: nextOffset - 1, KnownAt: b.head.knownAt, Progress: progress}
}

// Flush writes to the stores all that the book has so far kept in memory.
func (b *Book) Flush() error {
	for id, p := range b.kept {
		if !p.totals.dirty {
			continue
		}
		store, err := b.stores.Open(id)
		if err != nil {
			return err
		}
		if err := p.totals.flush(store); err != nil {
			return err
		}
	}
	b.kept.trim()
	return b.saveHead()
}

// policy is a policy that is open for one event.
type policy struct {
	*state.Policy
	id    string
	store state.Store
	// kept is nil for a short history, which is cheaper to fold than to keep.
	kept *keptPolicy
}

func (b *Book) open(id string) (*policy, error) { return b.openFor(id, "") }

// openFor may leave out what an encoded event does not need. With none, it opens the whole policy.
func (b *Book) openFor(id, event string) (*policy, error) {
	store, err := b.stores.Open(id)
	if err != nil {
		return nil, err
	}
	p := &b.differ.policy
	*p = policy{id: id, store: store, kept: b.kept[id]}
	if p.kept != nil && p.kept.policy != nil {
		p.Policy, p.kept.used = p.kept.policy, true
		return p, nil
	}
	if event == "" {
		p.Policy, err = b.folder.Open(store)
	} else {
		p.Policy, err = b.folder.OpenFor(store, event)
	}
	if err != nil || !p.Lasting() {
		return p, err
	}
	b.keep(p).policy = p.Policy
	return p, nil
}

func (b *Book) keep(p *policy) *keptPolicy {
	if p.kept == nil {
		p.kept = &keptPolicy{used: true}
		b.kept[strings.Clone(p.id)] = p.kept
	}
	return p.kept
}

// totalsOf are the dated totals of a policy's vehicles.
func (b *Book) totalsOf(p *policy) (*totals, error) {
	t := &b.keep(p).totals
	return t, t.load(p.store)
}
