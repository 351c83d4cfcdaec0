package mapping

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/vigie-pricing/vigie/internal/tables"
	"github.com/vigie-pricing/vigie/schemas"
)

// Message is a record of a topic, decoded.
type Message struct {
	// Key and Value are JSON, or nil. A key may be plain text too.
	Key, Value []byte
	// HasSchema says that every field is in Value, even if null, so a missing one has been dropped or renamed.
	HasSchema bool
	Timestamp time.Time
	Offset    int64
}

// MessageReader maps the records of a topic. It is not safe for concurrent use.
type MessageReader struct {
	builder
	// columnOf remembers the mapping's column for each field met, or -1.
	columnOf map[string]int
}

// Messages starts reading the mapping's topic.
func (m *Mapping) Messages() *MessageReader {
	b, _ := m.bind(m.columns) // each name is there exactly
	return &MessageReader{builder: *b, columnOf: map[string]int{}}
}

// envelope is Debezium's.
type envelope struct {
	Op            string
	Before, After json.RawMessage
	Source        struct {
		Millis int64 `json:"ts_ms"`
	}
}

// Events are what a record makes: none if the mapping leaves it out. The error is a *[schemas.FieldError].
func (r *MessageReader) Events(message Message) ([]*schemas.Event, error) {
	events, fault := r.events(message)
	if fault == nil {
		return events, nil
	}
	var e envelope
	if !r.topic.Debezium && json.Unmarshal(message.Value, &e) == nil && e.Op != "" && e.After != nil {
		fault = &rowFault{err: errors.New("this looks like a change from Debezium; in the mapping, set topic.envelope to debezium")}
	}
	return nil, &schemas.FieldError{Field: r.place(fault), Reason: fault.err.Error()}
}

func (r *MessageReader) events(message Message) (events []*schemas.Event, fault *rowFault) {
	change := envelope{After: message.Value}
	switch {
	case len(message.Value) == 0 && r.topic.ignoresTombstones:
		return nil, nil
	case len(message.Value) == 0:
		change.Op = "d"
	case r.topic.Debezium:
		if change = (envelope{}); json.Unmarshal(message.Value, &change) != nil || change.Op == "" {
			return nil, &rowFault{err: errors.New("this is not a change from Debezium: it has no op")}
		} else if change.Source.Millis != 0 {
			message.Timestamp = time.UnixMilli(change.Source.Millis)
		}
	}
	// The offset puts in order the changes of one millisecond.
	r.recordedAt = schemas.InstantOf(message.Timestamp.Truncate(time.Millisecond)) + schemas.Instant(message.Offset%int64(time.Millisecond))
	switch change.Op {
	case "", "c", "r", "u":
		var deleted bool
		if events, deleted, fault = r.eventsOf(message, change.After); deleted {
			return r.withdrawals(message, change.After)
		} else if fault != nil || change.Op != "u" || !isObject(change.Before) {
			return events, fault
		}
		// The change may have given the row another identity. If the old row cannot be read, it made no event.
		voids, _ := r.voidsOfRow(message, change.Before, events)
		return append(events, voids...), nil
	case "d":
		return r.withdrawals(message, change.Before)
	}
	return nil, &rowFault{err: fmt.Errorf("the operation %s, such as emptying a table, names no row; nothing was withdrawn", tables.Quote(change.Op))}
}

func isObject(text []byte) bool { return len(text) > 0 && text[0] == '{' }

// withdrawals void what a deleted row had made. A database may give only the row's key.
func (r *MessageReader) withdrawals(message Message, row []byte) ([]*schemas.Event, *rowFault) {
	message.HasSchema = false
	if voids, fault := r.voidsOfRow(message, row, nil); len(voids) > 0 || fault != nil && r.shape.hasSpells() {
		return voids, fault
	}
	rows, _, fault := r.rowsOf(message, row)
	if fault != nil {
		return nil, fault
	} else if slices.ContainsFunc(r.only, func(c condition) bool { return rows[0][c.column] != "" && !r.meets(conditions{c}, rows[0]) }) {
		return nil, nil
	}
	void := &draft{Event: schemas.Event{Kind: r.kind, Type: schemas.TypeVoid, RecordedAt: r.recordedAt}}
	for _, f := range r.fields {
		if v, _ := r.read(f.from, rows[0]); v.present && f.readOn == nil && f.name != "type" && f.name != "recorded_at" {
			f.set(void, v)
		}
	}
	if fault = r.normalize(void); fault != nil {
		fault.err = fmt.Errorf("%w, and this deletion does not give it; see topic.key and topic.tombstones", fault.err)
		return nil, fault
	}
	return []*schemas.Event{&void.Event}, nil
}

func (r *MessageReader) voidsOfRow(message Message, row []byte, kept []*schemas.Event) (voids []*schemas.Event, fault *rowFault) {
	message.HasSchema = false
	made, _, fault := r.eventsOf(message, row)
	for _, e := range made {
		if !slices.ContainsFunc(kept, func(k *schemas.Event) bool { return k.PolicyID == e.PolicyID && k.EventID == e.EventID }) {
			e.Type, e.RecordedAt = schemas.TypeVoid, max(e.RecordedAt, r.recordedAt)
			_ = e.Normalize() // the identity has passed already
			voids = append(voids, e)
		}
	}
	return voids, fault
}

func (r *MessageReader) eventsOf(message Message, object []byte) (events []*schemas.Event, deleted bool, fault *rowFault) {
	rows, deleted, fault := r.rowsOf(message, object)
	var drafts []*draft
	for i := 0; i < len(rows) && fault == nil; i++ {
		made := new(draft)
		if fault = r.build(tables.Row{Origin: i + 1, Cells: rows[i]}, made); fault == errLeftOut {
			fault = nil
		} else {
			drafts, events = append(drafts, made), append(events, &made.Event)
		}
	}
	if fault != nil {
		return nil, deleted, fault
	} else if !r.groups() || len(drafts) == 0 {
		return events, deleted, nil
	}
	var err error
	if slices.ContainsFunc(drafts, func(d *draft) bool { return d.PolicyID != drafts[0].PolicyID }) {
		err = errors.New("the rows of one record must be of one policy")
	} else {
		events, err = r.combine(drafts, schemas.DateOf(message.Timestamp), func(_, _ *draft) {})
	}
	if err != nil {
		return nil, deleted, &rowFault{err: err}
	}
	return events, deleted, nil
}

// rowsOf are at least one, with a cell for each column of the mapping. The key gives those that the value lacks.
func (r *MessageReader) rowsOf(message Message, object []byte) (rows [][]string, deleted bool, fault *rowFault) {
	shared, met := make([]string, len(r.columns)), make([]bool, len(r.columns))
	var items []map[int]string
	var empties []string
	visit := func(name, cell string) {
		deleted = deleted || name == "__deleted" && cell == "true"
		cells := func(column int) { shared[column] = cmp.Or(cell, shared[column]) }
		if rest, listed := strings.CutPrefix(name, r.topic.rows+"."); listed && r.topic.rows != "" {
			number, field, _ := strings.Cut(rest, ".")
			if at, err := strconv.Atoi(number); err == nil && at >= 0 && at <= len(items) {
				if at == len(items) {
					items = append(items, map[int]string{})
				}
				name, cells = strings.TrimSuffix(r.topic.rows+"."+field, "."), func(column int) { items[at][column] = cell }
			}
		}
		if column := r.column(name); column >= 0 {
			met[column] = true
			cells(column)
		} else if cell == "" && message.HasSchema {
			empties = append(empties, tables.FoldName(name))
		}
	}
	if isObject(message.Key) {
		_ = tables.Flatten(message.Key, r.notation.Decimal, visit) // a key only helps
	} else if key := string(message.Key); key != "" && r.topic.key != "" {
		_ = json.Unmarshal(message.Key, &key) // it may be a JSON string
		visit(r.topic.key, key)
	}
	if len(object) > 0 && string(object) != "null" {
		if err := tables.Flatten(object, r.notation.Decimal, visit); err != nil {
			return nil, false, &rowFault{err: err}
		}
	}
	if message.HasSchema && len(object) > 0 && !deleted {
		if fault = r.lostAmount(met, empties); fault != nil && r.meets(r.only, shared) {
			return nil, false, fault
		}
	}
	for _, item := range items {
		row := slices.Clone(shared)
		for column, cell := range item {
			row[column] = cell
		}
		rows = append(rows, row)
	}
	if rows == nil {
		rows = [][]string{shared}
	}
	return rows, deleted, nil
}

// lostAmount refuses a schema that lacks an amount, which would pass for zero. One under a null or an empty list is not lost.
func (r *MessageReader) lostAmount(met []bool, empties []string) *rowFault {
	if !slices.Contains(met, false) {
		return nil
	}
	for _, s := range slices.Concat(r.allSources()...) {
		if s.column == noColumn || s.format.name != "amount" || met[s.column] || s.fallback.present {
			continue
		}
		parent := r.columns[s.column]
		for at := strings.LastIndexByte(parent, '.'); at >= 0 && !slices.Contains(empties, tables.FoldName(parent)); at = strings.LastIndexByte(parent, '.') {
			parent = parent[:at]
		}
		if !slices.Contains(empties, tables.FoldName(parent)) {
			return &rowFault{s.path, sources{s}, errors.New("the record's schema has no such field; list its other name in topic.renamed, or give it a default")}
		}
	}
	return nil
}

func (r *MessageReader) column(name string) int {
	const mostRemembered = 10_000
	column, known := r.columnOf[name]
	if !known {
		var err error
		if column, err = r.header.Index(cmp.Or(r.topic.formerNames[name], name)); err != nil {
			column = -1
		}
		if len(r.columnOf) < mostRemembered {
			r.columnOf[name] = column
		}
	}
	return column
}
