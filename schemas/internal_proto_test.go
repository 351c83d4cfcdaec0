package schemas_test

import (
	"errors"
	"slices"
	"testing"

	"google.golang.org/protobuf/proto"

	"github.com/vigie-pricing/vigie/internal/book"
	"github.com/vigie-pricing/vigie/internal/records"
	"github.com/vigie-pricing/vigie/internal/tariff"
	"github.com/vigie-pricing/vigie/internal/testkit/acceptance"
	"github.com/vigie-pricing/vigie/schemas"
)

const controlText = `format: 1 published_at: 6 kind: "tariff" body: "{}"`

func TestRecordsAgreeWithProtobuf(t *testing.T) {
	event, control := fullEvent(), records.Control{PublishedAt: 6, Kind: records.KindTariff, Body: "{}"}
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

// feed collects a book's results.
type feed []schemas.Result

func (*feed) Wants(int64) bool { return true }

func (f *feed) Emit(_ string, result []byte) { *f = append(*f, must(decodeResult(string(result)))) }

// replay prices the shuffled example with a conflict and an unrated vehicle
// added, and stops in the middle of a restatement. It returns the stored rows,
// the log, and the results.
func replay(t *testing.T) (stores book.Memory, log [][]byte, results feed) {
	t.Helper()
	check := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	stores = book.Memory{}
	b := must(book.Open(stores, new(tariff.Library)))
	apply := func(key string, entry []byte) {
		check(b.Apply(int64(len(log)), key, string(entry), &results))
		log = append(log, entry)
	}
	publish := func(document []byte) {
		control := records.Control{PublishedAt: 1, Kind: records.KindTariff, Body: tariff.Source{Text: string(document)}.Encode()}
		apply("", records.AppendControlEntry(nil, 2, int64(len(log)+1), control))
	}
	send := func(line []byte) {
		event := must(schemas.ParseEvent(line, 0))
		apply(event.PolicyID, records.AppendEventEntry(nil, 3, &event))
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
	check(b.Sweep(int64(len(log)), 5, &results))
	check(b.Flush())
	return stores, log, append(results, *b.Progress(int64(len(log))))
}

func TestStoredRowsAgreeWithProtobuf(t *testing.T) {
	messageOf := map[byte]string{
		'c': "IdentityRow", 'm': "IdentityRow", 'v': "IdentityRow", 'p': "PlateRow", 'n': "VinRow", 'k': "ClaimRow",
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
	stores, log, _ := replay(t)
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
	set.requireAllOf(t, "internal.proto")
}
