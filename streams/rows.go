package streams

import (
	"bytes"
	"cmp"
	"hash/maphash"
	"slices"
	"strings"
)

// Rows are the state of one record key: values under a table and a row key. A
// key with few rows is read whole, and one with many a row at a time.
type Rows struct {
	cache *cache
	key   string
	rows  []row
	// index finds a row by hash once there are too many to search.
	index map[uint64]int32
	bytes int
	// whole says that Pebble has no row that is missing here.
	whole bool
	dirty bool
	// used gives a second chance against eviction.
	used bool
}

type row struct {
	// data is the key and then the value, in one allocation. With no value the
	// row is known to be absent.
	data      string
	keyLength int32
	table     byte
	dirty     bool
}

func (r *row) key() string   { return r.data[:r.keyLength] }
func (r *row) value() string { return r.data[r.keyLength:] }

func compareRows(a, b row) int {
	if a.table != b.table {
		return cmp.Compare(a.table, b.table)
	}
	return strings.Compare(a.key(), b.key())
}

const (
	// readAheadRows is the most rows of a key that are read unasked.
	readAheadRows = 48
	indexFromRows = 24
	// What a row and a key take in memory beside their text.
	rowOverheadBytes = 48
	keyOverheadBytes = 160
)

var hashSeed = maphash.MakeSeed()

// find is a row's position or -1, and the slot of the index that is or would be its own.
func (r *Rows) find(table byte, key string) (at int, slot uint64) {
	if r.index == nil {
		for i := range r.rows {
			if r.rows[i].table == table && r.rows[i].key() == key {
				return i, 0
			}
		}
		return -1, 0
	}
	for slot = maphash.String(hashSeed, key) + uint64(table)<<56; ; slot++ {
		i, taken := r.index[slot]
		if !taken {
			return -1, slot
		}
		if r.rows[i].table == table && r.rows[i].key() == key {
			return int(i), slot
		}
	}
}

func (r *Rows) add(added row, slot uint64) {
	if r.rows == nil {
		r.rows = make([]row, 0, 4)
	}
	r.rows = append(r.rows, added)
	r.grow(len(added.data) + rowOverheadBytes)
	if r.index != nil {
		r.index[slot] = int32(len(r.rows) - 1)
	} else if len(r.rows) >= indexFromRows {
		r.index = make(map[uint64]int32, 2*len(r.rows))
		for i := range r.rows {
			_, slot := r.find(r.rows[i].table, r.rows[i].key())
			r.index[slot] = int32(i)
		}
	}
}

func (r *Rows) grow(bytes int) {
	r.bytes += bytes
	r.cache.bytes += bytes
}

func joined(key string, value []byte) string {
	var data strings.Builder
	data.Grow(len(key) + len(value))
	data.WriteString(key)
	data.Write(value)
	return data.String()
}

// Get is a row's value, or empty if there is no such row.
func (r *Rows) Get(table byte, key string) (string, error) {
	at, slot := r.find(table, key)
	if at >= 0 {
		return r.rows[at].value(), nil
	}
	if r.whole {
		return "", nil
	}
	value, err := read(r.cache.db, r.cache.diskKey(r.key, table, key))
	if err != nil {
		return "", err
	}
	found := row{data: joined(key, []byte(value)), keyLength: int32(len(key)), table: table}
	r.add(found, slot)
	return found.value(), nil
}

// Put copies a row in; an empty value deletes it.
func (r *Rows) Put(table byte, key string, value []byte) {
	at, slot := r.find(table, key)
	if at >= 0 && r.rows[at].value() == string(value) {
		return
	}
	changed := row{data: joined(key, value), keyLength: int32(len(key)), table: table, dirty: true}
	if at >= 0 {
		r.grow(len(changed.data) - len(r.rows[at].data))
		r.rows[at] = changed
	} else {
		r.add(changed, slot)
	}
	if !r.dirty {
		r.dirty = true
		r.cache.dirty = append(r.cache.dirty, r)
	}
}

// Scan visits a table's rows in key order. visit may call Get and Put, but does
// not see what it puts.
func (r *Rows) Scan(table byte, visit func(key, value string) error) error {
	var few [8]row
	found := few[:0]
	for i := range r.rows {
		if r.rows[i].table == table && r.rows[i].value() != "" {
			found = append(found, r.rows[i])
		}
	}
	if !r.whole {
		stored, err := r.uncached(table)
		if err != nil {
			return err
		}
		found = append(found, stored...)
	}
	slices.SortFunc(found, compareRows)
	for i := range found {
		if err := visit(found[i].key(), found[i].value()); err != nil {
			return err
		}
	}
	return nil
}

// uncached reads the rows of a table that only Pebble has.
func (r *Rows) uncached(table byte) (stored []row, err error) {
	err = r.cache.iterate(r.cache.diskKey(r.key, table, ""), func(key, value []byte) bool {
		if at, _ := r.find(table, string(key)); at < 0 {
			stored = append(stored, row{data: joined(string(key), value), keyLength: int32(len(key)), table: table})
		}
		return true
	})
	return stored, err
}

// readAhead reads the key's first rows, which are most often all of them.
func (r *Rows) readAhead() error {
	r.whole = true
	prefix := bytes.TrimSuffix(r.cache.diskKey(r.key, 0, ""), []byte{0})
	return r.cache.iterate(prefix, func(tableAndKey, value []byte) bool {
		if len(r.rows) == readAheadRows {
			r.whole = false
			return false
		}
		table, key := tableAndKey[0], string(tableAndKey[1:])
		_, slot := r.find(table, key)
		r.add(row{data: joined(key, value), keyLength: int32(len(key)), table: table}, slot)
		return true
	})
}
