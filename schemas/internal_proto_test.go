package schemas_test

import (
	"errors"
	"fmt"
	"slices"
	"testing"

	"google.golang.org/protobuf/proto"

	"github.com/vigie-pricing/vigie/internal/book"
	"github.com/vigie-pricing/vigie/internal/link"
	"github.com/vigie-pricing/vigie/internal/records"
	"github.com/vigie-pricing/vigie/internal/tariff"
	"github.com/vigie-pricing/vigie/internal/testkit/acceptance"
	"github.com/vigie-pricing/vigie/internal/testkit/stories"
	"github.com/vigie-pricing/vigie/schemas"
)

const controlText = `format: 1 published_at: 6 kind: "tariff" body: "{}" by: "pricing"`

func TestRecordsAgreeWithProtobuf(t *testing.T) {
	event, control := fullEvent(), records.Control{PublishedAt: 6, Kind: records.KindTariff, Body: "{}", By: "pricing"}
	agree(t, control, control.AppendProto(nil), records.DecodeControl, textMessage("Control", controlText))
	agree(t, records.Entry{KnownAt: 5, Number: 3, Control: control}, records.AppendControlEntry(nil, 5, 3, control), records.DecodeEntry,
		textMessage("Entry", "format: 1 known_at: 5 number: 3 control {"+controlText+"}"))

	// An entry holds its event as bytes, which are compared once decoded.
	type eventEntry struct {
		knownAt schemas.Instant
		event   schemas.Event
	}
	decode := func(record string) (eventEntry, error) {
		entry, err := records.DecodeEntry(record)
		event, eventErr := decodeEvent(entry.Event)
		return eventEntry{entry.KnownAt, event}, errors.Join(err, eventErr)
	}
	agree(t, eventEntry{5, event}, records.AppendEventEntry(nil, 5, &event), decode,
		textMessage("Entry", "format: 1 known_at: 5 event {"+fullEventText+"}"))
}

// feed collects a book's results, and the records that go to and from the linker.
type feed struct {
	results     []schemas.Result
	links, sent []string
}

func (*feed) Wants(int64) bool              { return true }
func (f *feed) Hold(entry []byte)           { f.links = append(f.links, string(entry)) }
func (f *feed) Send(_ string, entry []byte) { f.sent = append(f.sent, string(entry)) }

func (f *feed) Emit(_ string, result []byte) {
	f.results = append(f.results, must(decodeResult(string(result))))
}

// replay prices the shuffled example with a conflict and an unrated vehicle
// added, and stops in the middle of a restatement. It returns the rows of the book and of the linker,
// their logs, and the results.
func replay(t *testing.T) (stores, linked book.Memory, log [][]byte, _ []schemas.Result) {
	t.Helper()
	var results feed
	check := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	stores, linked = book.Memory{}, book.Memory{}
	b := must(book.Open(stores, new(tariff.Library)))
	apply := func(key string, entry []byte) {
		check(b.Apply(int64(len(log)), key, string(entry), &results))
		log = append(log, entry)
	}
	publish := func(document []byte) {
		control := records.Control{PublishedAt: 1, Kind: records.KindTariff, Body: tariff.Source{Text: string(document)}.Encode(), By: "pricing"}
		apply("", records.AppendControlEntry(nil, 2, int64(len(log)+1), control))
	}
	send := func(line []byte) {
		event := must(schemas.ParseEvent(line, 0))
		if entry := records.AppendEventEntry(nil, 3, &event); event.PolicyID == "" {
			results.Hold(entry)
		} else {
			apply(event.PolicyID, entry)
		}
	}

	example := acceptance.Cases()[1]
	publish(example.Tariffs[0])
	check(b.Sweep(int64(len(log)), 1, &results))
	for _, line := range example.Events {
		send(line)
	}
	for _, document := range example.Tariffs[1:] {
		publish(document)
	}
	send(issue(`"rates": {}`))
	send(movement(`"vin": "V1"`))
	send(movement(`"vin": "V2"`))
	for i, fields := range slices.Concat([]string{`"issue","product":"van","covers":{"a":{"premium":1}}`, `"cancel"`}, slices.Repeat([]string{`"amend","attributes":{"a":1}`}, 12)) {
		send(fmt.Appendf(nil, `{"kind":"contract","policy_id":"long","event_id":"%d","recorded_at":"2024-01-01T00:00:00Z","effective":"2024-01-%02d","type":%s}`, i, i+1, fields))
	}
	story := stories.GenerateLinked(1, 10)
	for _, line := range story.Events {
		send(line)
	}
	for _, paid := range []string{"1", "2"} {
		send([]byte(`{"kind":"claim","event_id":"1","recorded_at":"2024-01-01T00:00:00Z","claim_id":"K","cover":"a","plate":"A","occurred":"2024-01-01","paid":` + paid + "}"))
	}
	linker := link.Linker{Stores: linked}
	for offset, entry := range results.links {
		check(linker.Apply(int64(offset), entry, &results))
	}
	for _, entry := range results.sent {
		apply(must(decodeEvent(must(records.DecodeEntry(entry)).Event)).PolicyID, []byte(entry))
	}
	check(b.Sweep(int64(len(log)), 5, &results))
	check(b.Flush())
	for _, entry := range results.links {
		log = append(log, []byte(entry))
	}
	return stores, linked, log, append(results.results, *b.Progress(int64(len(log))))
}

func TestStoredRowsAgreeWithProtobuf(t *testing.T) {
	messageOf := map[byte]string{
		'c': "IdentityRow", 'm': "IdentityRow", 'v': "IdentityRow", 'p': "PlateRow", 'n': "VinRow", 'k': "ClaimRow",
		'w': "IdentityRow", 'g': "IdentityRow", 'a': "IdentityRow", 'l': "PlateRow", 'f': "FirstsRow", 'o': "LastClaimRow", 'r': "RecentRow",
		'R': "RestatedRow", 'T': "TotalsRow", 'H': "HeadRow", 'P': "PublicationRow",
	}
	set := fieldSet{}
	read := func(name string, row []byte) {
		m := newMessage(name)
		if err := proto.Unmarshal(row, m); err != nil {
			t.Fatalf("%s %x: %v", name, row, err)
		}
		set.add(t, m)
		if want := must(proto.MarshalOptions{Deterministic: true}.Marshal(m)); !slices.Equal(row, want) {
			t.Fatalf("%s is stored as %x, and Protobuf writes %x", name, row, want)
		}
	}
	stores, linked, log, _ := replay(t)
	for _, entry := range log {
		read("Entry", entry)
	}
	for _, store := range stores {
		for table := byte('A'); table <= 'z'; table++ {
			err := store.Scan(table, func(_, row string) error {
				if messageOf[table] == "" {
					return errors.New("it has no message in internal.proto")
				}
				read(messageOf[table], []byte(row))
				return nil
			})
			if err != nil {
				t.Fatalf("table %c: %v", table, err)
			}
		}
	}
	for _, store := range linked {
		for table, message := range map[byte]string{'i': "FiledRow", 'h': "HolderRow", 't': "TallyRow"} {
			must(0, store.Scan(table, func(_, row string) error {
				read(message, []byte(row))
				return nil
			}))
		}
	}
	set.requireAllOf(t, "internal.proto")
}
