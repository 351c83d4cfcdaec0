package streams

import (
	"bytes"
	"encoding/binary"
	"hash/maphash"
	"slices"
	"strings"
	"unsafe"
)

// Rows are the state of one record key: values under a table and a row key. A
// key with few rows is read whole, and one with many a row at a time.
type Rows struct {
	cache *cache
	key   string
	// data is the rows end to end, each a header, its key and its value. One block
	// with no pointers costs the collector nothing, and is read in one sweep.
	// Rows are only ever appended, so the strings that point into it stay true.
	data []byte
	// index finds a row's offset by hash once there are too many to search.
	index map[uint64]uint32
	// dirtyFrom is the offset before which no row is dirty.
	dirtyFrom int
	liveBytes int
	count     int
	// tables has bit t%64 set if some row is of table t.
	tables uint64
	// whole says that Pebble has no row that is missing here.
	whole bool
	dirty bool
	// used gives a second chance against eviction.
	used bool
}

// A row's header is its status, its table, and the lengths of its key and value.
const headerBytes = 1 + 1 + 2 + 4

// MaxRowKeyBytes is the longest row key.
const MaxRowKeyBytes = 1<<16 - 1

const (
	rowClean byte = iota
	rowDirty
	rowSuperseded
)

// row is a view of one row. With no value, the row is known to be absent.
type row struct {
	table      byte
	key, value string
}

func (r row) bytes() int { return headerBytes + len(r.key) + len(r.value) }

func compareRows(a, b row) int {
	if a.table != b.table {
		return int(a.table) - int(b.table)
	}
	return strings.Compare(a.key, b.key)
}

// asText is bytes as a string, for as long as they do not change.
func asText(b []byte) string { return unsafe.String(unsafe.SliceData(b), len(b)) }

func rowAt(data []byte, offset int) row {
	header := data[offset : offset+headerBytes]
	keyEnd := offset + headerBytes + int(binary.LittleEndian.Uint16(header[2:]))
	text := asText(data)
	return row{header[1], text[offset+headerBytes : keyEnd], text[keyEnd : keyEnd+int(binary.LittleEndian.Uint32(header[4:]))]}
}

const (
	// readAheadRows is the most rows of a key that are read unasked.
	readAheadRows = 48
	indexFromRows = 24
	// What a key and an entry of its index take in memory.
	keyOverheadBytes = 200
	indexEntryBytes  = 24
)

var hashSeed = maphash.MakeSeed()

// find is a row's offset or -1, and the slot of the index that is or would be its own.
func (r *Rows) find(table byte, key string) (offset int, slot uint64) {
	if r.index == nil {
		for r.has(table) && offset < len(r.data) {
			found := rowAt(r.data, offset)
			if found.table == table && r.data[offset] != rowSuperseded && found.key == key {
				return offset, 0
			}
			offset += found.bytes()
		}
		return -1, 0
	}
	for slot = maphash.String(hashSeed, key) + uint64(table)<<56; ; slot++ {
		at, taken := r.index[slot]
		if !taken {
			return -1, slot
		}
		if found := rowAt(r.data, int(at)); found.table == table && found.key == key {
			return int(at), slot
		}
	}
}

func (r *Rows) has(table byte) bool { return r.tables&(1<<(table%64)) != 0 }

func (r *Rows) bytes() int {
	return keyOverheadBytes + len(r.key) + cap(r.data) + indexEntryBytes*len(r.index)
}

// set appends a row in place of the one at an offset, or of none at -1.
func (r *Rows) set(added row, status byte, offset int, slot uint64) row {
	before := r.bytes()
	if offset >= 0 {
		r.data[offset] = rowSuperseded
		r.liveBytes -= rowAt(r.data, offset).bytes()
	} else {
		r.count++
	}
	moved := len(r.data)+added.bytes() > cap(r.data)
	if r.liveBytes += added.bytes(); moved {
		r.compact()
	}
	offset = len(r.data)
	r.data = binary.LittleEndian.AppendUint16(append(r.data, status, added.table), uint16(len(added.key)))
	r.data = append(append(binary.LittleEndian.AppendUint32(r.data, uint32(len(added.value))), added.key...), added.value...)
	r.tables |= 1 << (added.table % 64)
	if r.index != nil && !moved {
		r.index[slot] = uint32(offset)
	} else if r.count >= indexFromRows {
		r.reindex()
	}
	r.cache.bytes += r.bytes() - before
	return rowAt(r.data, offset)
}

// compact moves the live rows to a new block with room to grow.
func (r *Rows) compact() {
	const leastRoom = 192
	old := r.data
	r.data, r.dirtyFrom = slices.Grow([]byte(nil), r.liveBytes+max(r.liveBytes/4, leastRoom)), 0
	for offset := 0; offset < len(old); {
		end := offset + rowAt(old, offset).bytes()
		if old[offset] != rowSuperseded {
			r.data = append(r.data, old[offset:end]...)
		}
		offset = end
	}
}

func (r *Rows) reindex() {
	r.index = make(map[uint64]uint32, r.count+r.count/2)
	for offset := 0; offset < len(r.data); {
		found := rowAt(r.data, offset)
		if r.data[offset] != rowSuperseded {
			_, slot := r.find(found.table, found.key)
			r.index[slot] = uint32(offset)
		}
		offset += found.bytes()
	}
}

// Get is a row's value, or empty if there is no such row.
func (r *Rows) Get(table byte, key string) (string, error) {
	offset, slot := r.find(table, key)
	if offset >= 0 {
		return rowAt(r.data, offset).value, nil
	}
	if r.whole || len(key) > MaxRowKeyBytes {
		return "", nil
	}
	value, err := read(r.cache.db, r.cache.diskKey(r.key, table, key))
	if err != nil {
		return "", err
	}
	return r.set(row{table, key, value}, rowClean, -1, slot).value, nil
}

// Put copies a row in; an empty value deletes it. It panics on a key longer
// than [MaxRowKeyBytes].
func (r *Rows) Put(table byte, key string, value []byte) {
	if len(key) > MaxRowKeyBytes {
		panic("streams: a row key is too long")
	}
	offset, slot := r.find(table, key)
	if offset >= 0 && rowAt(r.data, offset).value == string(value) {
		return
	}
	if r.set(row{table, key, asText(value)}, rowDirty, offset, slot); !r.dirty {
		r.dirty = true
		r.cache.dirty = append(r.cache.dirty, r)
	}
}

// Scan visits a table's rows in key order. visit may call Get and Put, but does
// not see what it puts.
func (r *Rows) Scan(table byte, visit func(key, value string) error) error {
	var few [8]row
	found := few[:0]
	for offset := 0; r.has(table) && offset < len(r.data); {
		next := rowAt(r.data, offset)
		if next.table == table && next.value != "" && r.data[offset] != rowSuperseded {
			found = append(found, next)
		}
		offset += next.bytes()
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
		if err := visit(found[i].key, found[i].value); err != nil {
			return err
		}
	}
	return nil
}

// uncached reads the rows of a table that only Pebble has.
func (r *Rows) uncached(table byte) (stored []row, err error) {
	err = r.cache.iterate(r.cache.diskKey(r.key, table, ""), func(key, value []byte) bool {
		if offset, _ := r.find(table, asText(key)); offset < 0 {
			stored = append(stored, row{table, string(key), string(value)})
		}
		return true
	})
	return stored, err
}

// readAhead reads the key's first rows, which are most often all of them.
func (r *Rows) readAhead() error {
	// They gather in a spare block, so that their own is allocated once, at its size.
	r.data = r.cache.spare[:0]
	r.cache.bytes += cap(r.data)
	prefix := bytes.TrimSuffix(r.cache.diskKey(r.key, 0, ""), []byte{0})
	err := r.cache.iterate(prefix, func(tableAndKey, value []byte) bool {
		if r.whole = r.count < readAheadRows; r.whole {
			stored := row{tableAndKey[0], asText(tableAndKey[1:]), asText(value)}
			var slot uint64
			if r.index != nil {
				_, slot = r.find(stored.table, stored.key)
			}
			r.set(stored, rowClean, -1, slot)
		}
		return r.whole
	})
	r.cache.spare = r.data
	r.compact()
	r.cache.bytes += cap(r.data) - cap(r.cache.spare)
	return err
}

// appendDirty appends the rows changed since it was last called.
func (r *Rows) appendDirty(changed []row) []row {
	for r.dirty = false; r.dirtyFrom < len(r.data); {
		next := rowAt(r.data, r.dirtyFrom)
		if r.data[r.dirtyFrom] == rowDirty {
			changed, r.data[r.dirtyFrom] = append(changed, next), rowClean
		}
		r.dirtyFrom += next.bytes()
	}
	return changed
}
