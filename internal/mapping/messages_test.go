package mapping

import (
	"cmp"
	"fmt"
	"strings"
	"testing"
	"time"
)

const topicMapping = `
kind: contract
topic: {name: policies, rows: items, key: id, renamed: {items.cost: items.premium}, envelope: %s}
fields: {policy_id: id, event_id: {value: one}, type: {value: issue}, effective: {column: start.day, as: unix_days}, product: {value: van}}
cover_rows: {cover: items.code, premium: items.premium}`

func TestMessages(t *testing.T) {
	const row = `{"ID":"A","start":{"day":19723},"items":[{"code":"glass","premium":1.005},{"code":"theft","cost":"2"}]}`
	const issued = "issue one 2024-01-01 2025-01-01 glass=1.01 theft=2.00"
	for _, c := range []struct {
		name, envelope, key, value string
		hasSchema                  bool
		want                       string
	}{
		{name: "a row", value: row, hasSchema: true, want: issued},
		{name: "a tombstone with a plain key", key: "A", want: "void one"},
		{name: "a tombstone with fields", key: `{"id":"A"}`, want: "void one"},
		{name: "a tombstone with no key", want: `policy_id (column "id"): is required, and this deletion does not give it`},
		{name: "a flattened deletion", value: `{"id":"A","__deleted":"true"}`, hasSchema: true, want: "void one"},
		{name: "no items", value: `{"id":"A","start":{"day":"2024-01-01"},"items":[]}`, hasSchema: true, want: "issue one 2024-01-01 2025-01-01"},
		{name: "a dropped amount", value: `{"id":"A","start":{"day":1},"items":[{"code":"glass","price":1}]}`, hasSchema: true, want: `cover_rows.premium (column "items.premium"): the record's schema has no such field`},
		{name: "an unexpected envelope", value: `{"op":"c","after":` + row + `}`, want: "this looks like a change from Debezium"},
		{name: "an insert", envelope: "debezium", value: `{"op":"c","before":null,"after":` + row + `}`, want: issued},
		{name: "an update", envelope: "debezium", value: `{"op":"u","before":` + row + `,"after":` + row + `}`, want: issued},
		{name: "a new identity", envelope: "debezium", value: `{"op":"u","before":` + strings.Replace(row, `"A"`, `"B"`, 1) + `,"after":` + row + `}`, want: issued + "\nvoid one"},
		{name: "a deletion by key", envelope: "debezium", value: `{"op":"d","before":{"id":"A"},"after":null}`, hasSchema: true, want: "void one"},
		{name: "its tombstone", envelope: "debezium", key: `{"id":"A"}`},
		{name: "an emptied table", envelope: "debezium", value: `{"op":"t"}`, want: `the operation "t"`},
	} {
		reader := mustParse(t, fmt.Sprintf(topicMapping, cmp.Or(c.envelope, "none"))).Messages()
		events, err := reader.Events(Message{Key: []byte(c.key), Value: []byte(c.value), HasSchema: c.hasSchema, Timestamp: time.UnixMilli(1), Offset: 7})
		if err != nil && (c.want == "" || !strings.Contains(err.Error(), c.want)) || err == nil && story(events) != c.want {
			t.Errorf("%s: got %q, %v", c.name, story(events), err)
		} else if len(events) > 0 && events[0].RecordedAt.String() != "1970-01-01T00:00:00.001000007Z" {
			t.Errorf("%s: recorded at %s", c.name, events[0].RecordedAt)
		}
	}
}

func FuzzMessages(f *testing.F) {
	f.Add(`{"id":"A"}`, `{"op":"u","source":{"ts_ms":5},"before":{"id":"B"},"after":{"start":{"day":19723},"items":[{"code":"glass","premium":1}]}}`)
	reader := mustParse(f, fmt.Sprintf(topicMapping, "debezium")).Messages()
	f.Fuzz(func(t *testing.T, key, value string) {
		events, _ := reader.Events(Message{Key: []byte(key), Value: []byte(value), HasSchema: len(key)%2 == 0, Timestamp: time.Unix(1e9, 0)})
		allValid(t, events)
	})
}
