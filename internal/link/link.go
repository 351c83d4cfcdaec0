// Package link joins what names no policy to the policies that it concerns:
// reference data to their plates, and a claim with only a plate to the fleet
// that had it on risk.
//
// It reads the one partition of the links topic, where ingest puts those events
// and pricers put their holdings, and it writes to policy-events. It is pure:
// what it sends is a function of that log. Each event that it sends carries the
// offset of its cause, and replaces or withdraws the earlier ones, so repeats are harmless.
package link

import (
	"crypto/sha256"
	"encoding/base64"
	"fmt"

	"github.com/vigie-pricing/vigie/internal/identity"
	"github.com/vigie-pricing/vigie/internal/records"
	"github.com/vigie-pricing/vigie/internal/wire"
	"github.com/vigie-pricing/vigie/schemas"
	"github.com/vigie-pricing/vigie/state"
)

// Stores holds the rows of each subject: a plate, a VIN, a type code, a claim.
type Stores interface {
	Open(subject string) (state.Store, error)
}

// Output takes what the linker sends.
type Output interface {
	// Wants reports whether what an offset caused still has to be sent.
	Wants(offset int64) bool
	// Send takes a record of policy-events, and copies it.
	Send(policyID string, entry []byte)
}

// The first letter of each kind of subject, and their tables. See schemas/internal.proto.
const (
	ofPlate, ofVIN, ofType, ofModel, ofGenre, ofEvent, ofClaim = "p", "v", "t", "m", "g", "e", "k"

	identityTable = 'i' // the versions of its event
	holderTable   = 'h' // of a plate, by policy
	memberTable   = 'm' // a plate's claims, a claim's valuations, a VIN's registrations
	watcherTable  = 'w' // the holders to link again when it changes
	tallyTable    = 't' // the classes of a model or a genre
	placeTable    = 'o' // the plate that a claim is filed under
)

// hashed makes a subject of any text.
func hashed(kind, text string) string {
	sum := sha256.Sum256([]byte(text))
	return kind + base64.RawStdEncoding.EncodeToString(sum[:15])
}

// Linker is not safe for concurrent use. After an error its stores may be half written.
type Linker struct {
	Stores Stores

	// These are of the record being applied. The first error is kept, and every row reads as absent after it.
	out     Output
	offset  int64
	knownAt schemas.Instant
	err     error
}

// Apply takes the record at an offset of the links topic.
func (l *Linker) Apply(offset int64, record string, out Output) error {
	entry, err := records.DecodeEntry(record)
	if err != nil {
		return err
	}
	if l.out, l.offset, l.knownAt, l.err = out, offset, entry.KnownAt, nil; entry.Holding != "" {
		l.hold(entry.Holding)
		return l.err
	}
	switch added := l.decode(entry.Event); {
	case added.Event == nil:
		l.check(wire.ErrMalformed)
	case added.Kind == schemas.KindClaim:
		l.value(added)
	case added.Kind == schemas.KindRegistration:
		l.register(added)
	case added.Kind == schemas.KindCatalogue:
		l.catalogue(added)
	default:
		l.check(fmt.Errorf("an event of kind %s was %w", added.Kind, schemas.ErrNewerFormat))
	}
	return l.err
}

func (l *Linker) check(err error) {
	if l.err == nil {
		l.err = err
	}
}

func (l *Linker) checkRow(err error) {
	if err != nil {
		l.check(fmt.Errorf("%w: a row of the linker: %w", state.ErrCorrupt, err))
	}
}

func (l *Linker) with(subject string, use func(state.Store) error) {
	store, err := l.Stores.Open(subject)
	if l.check(err); l.err == nil {
		l.check(use(store))
	}
}

func (l *Linker) get(subject string, table byte, key string) (row string) {
	l.with(subject, func(store state.Store) (err error) {
		row, err = store.Get(table, key)
		return err
	})
	return row
}

func (l *Linker) put(subject string, table byte, key string, row []byte) {
	l.with(subject, func(store state.Store) error {
		store.Put(table, key, row)
		return nil
	})
}

// mark puts a key into a table that is a set, or takes it out.
func (l *Linker) mark(subject string, table byte, key string, member bool) {
	l.put(subject, table, key, wire.Bool(nil, 1, member))
}

func (l *Linker) keys(subject string, table byte) (keys []string) {
	l.with(subject, func(store state.Store) error {
		return store.Scan(table, func(key, _ string) error {
			keys = append(keys, key)
			return nil
		})
	})
	return keys
}

func (l *Linker) decode(encoded string) identity.Version {
	if encoded == "" {
		return identity.Version{}
	}
	v := identity.Version{Event: new(schemas.Event), Encoded: encoded}
	l.checkRow(v.UnmarshalProto(encoded))
	return v
}

// filed is an event's versions, and the policy that has them, if any.
type filed struct {
	identity.Identity
	home string
}

func (l *Linker) read(subject string) (f filed) {
	r := wire.Read(l.get(subject, identityTable, ""))
	for r.Next() {
		switch r.Field {
		case 1:
			f.Standing = l.decode(r.Text())
		case 2:
			f.Rival = l.decode(r.Text())
		case 3:
			f.home = r.Text()
		}
	}
	l.checkRow(r.Err())
	return f
}

// deliver stores an event's versions, and moves them to a policy, or to none.
// A rival goes along, so that the pricer reports the conflict as it does any other.
func (l *Linker) deliver(subject string, f filed, home string) {
	if f.home != "" && f.home != home {
		l.withdraw(f.home, f.Standing.Event)
	}
	for _, v := range []identity.Version{f.Standing, f.Rival} {
		if v.Event != nil && home != "" {
			l.send(home, *v.Event)
		}
	}
	l.put(subject, identityTable, "", wire.String(wire.String(wire.String(nil, 1, f.Standing.Encoded), 2, f.Rival.Encoded), 3, home))
}

func (l *Linker) withdraw(policyID string, e *schemas.Event) {
	void := schemas.Event{Kind: e.Kind, Type: schemas.TypeVoid, EventID: e.EventID, RecordedAt: e.RecordedAt}
	if e.Kind == schemas.KindRegistration {
		void.Plate = e.EventID
	}
	l.send(policyID, void)
}

func (l *Linker) send(policyID string, e schemas.Event) {
	if e.PolicyID, e.Link = policyID, l.offset+1; l.err == nil && l.out.Wants(l.offset) {
		l.out.Send(policyID, records.AppendEventEntry(nil, l.knownAt, &e))
	}
}
