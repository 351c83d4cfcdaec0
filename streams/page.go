package streams

import (
	"encoding/binary"
	"iter"
	"slices"
	"unsafe"
)

// page is some rows of one key. It is what the disk stores and the cache holds.
type page struct {
	cache *cache
	// alike is the next page in the cache with the same hash.
	alike *page
	// spread lists the tables that have pages of their own. It is stored as a row for each.
	spread []spreadTable
	// data is the page's name and then its rows, each a header, its key and its value. One
	// block with no pointers costs the collector nothing, and is read in one sweep.
	// Rows are only ever appended, so the strings that point into it stay true.
	data                 []byte
	nameBytes, deadBytes uint32
	hash                 uint32
	// stored says that the disk has a version, and used gives a second chance against eviction.
	stored, dirty, used bool
}

type spreadTable struct {
	table byte
	pages uint32
}

// A row's header is its kind, its table, and the lengths of its key and value.
const headerBytes = 1 + 1 + 2 + 4

const (
	rowLive byte = iota
	// rowSpread is an entry of [page.spread], with the number of pages as its value. These are stored first.
	rowSpread
	// rowDead has been replaced or deleted, and is never stored.
	rowDead
)

type row struct {
	table      byte
	key, value string
}

func (r row) bytes() int { return headerBytes + len(r.key) + len(r.value) }

// asText is bytes as a string, for as long as they do not change.
func asText(b []byte) string { return unsafe.String(unsafe.SliceData(b), len(b)) }

func (p *page) name() string { return asText(p.data[:p.nameBytes]) }

func (p *page) liveBytes() int { return len(p.data) - int(p.nameBytes+p.deadBytes) }

// bytes is the memory that it takes, with its places in the cache's lists.
func (p *page) bytes() int { return 128 + cap(p.data) }

func rowBytes(data []byte) int {
	header := binary.LittleEndian.Uint64(data)
	return headerBytes + int(uint16(header>>16)) + int(header>>32)
}

func rowAt(data []byte, offset int) row {
	header := data[offset : offset+headerBytes]
	keyEnd := offset + headerBytes + int(binary.LittleEndian.Uint16(header[2:]))
	text := asText(data)
	return row{header[1], text[offset+headerBytes : keyEnd], text[keyEnd : keyEnd+int(binary.LittleEndian.Uint32(header[4:]))]}
}

// rows yields the live rows of a table, with their offsets.
func (p *page) rows(table byte) iter.Seq2[int, row] {
	return func(yield func(int, row) bool) {
		for data, offset := p.data, int(p.nameBytes); offset < len(data); offset += rowBytes(data[offset:]) {
			if data[offset] == rowLive && data[offset+1] == table && !yield(offset, rowAt(data, offset)) {
				return
			}
		}
	}
}

func (p *page) appendTable(found []row, table byte) []row {
	for _, r := range p.rows(table) {
		found = append(found, r)
	}
	return found
}

// find gives a row's offset and value, or -1.
func (p *page) find(table byte, key string) (offset int, value string) {
	wanted, data := uint32(rowLive)|uint32(table)<<8|uint32(len(key))<<16, p.data
	for offset = int(p.nameBytes); offset < len(data); offset += rowBytes(data[offset:]) {
		if binary.LittleEndian.Uint32(data[offset:]) == wanted {
			if r := rowAt(data, offset); r.key == key {
				return offset, r.value
			}
		}
	}
	return -1, ""
}

func (p *page) remove(offset int) {
	p.data[offset] = rowDead
	p.deadBytes += uint32(rowAt(p.data, offset).bytes())
	p.touch()
}

func (p *page) add(r row) {
	if len(p.data)+r.bytes() > cap(p.data) {
		p.move(r.bytes())
	}
	p.data = binary.LittleEndian.AppendUint16(append(p.data, rowLive, r.table), uint16(len(r.key)))
	p.data = append(append(binary.LittleEndian.AppendUint32(p.data, uint32(len(r.value))), r.key...), r.value...)
	p.touch()
}

func (p *page) touch() {
	if !p.dirty {
		p.dirty, p.cache.dirty = true, append(p.cache.dirty, p)
	}
}

// move takes the page to a new block, with room for some bytes and a little more.
func (p *page) move(roomBytes int) {
	const leastSpare = 96
	size := len(p.data) - int(p.deadBytes) + roomBytes
	moved := p.appendRows(append(slices.Grow([]byte(nil), size+max(size/4, leastSpare)), p.name()...))
	p.cache.bytes += cap(moved) - cap(p.data)
	p.data, p.deadBytes = moved, 0
}

func (p *page) appendRows(b []byte) []byte {
	data, from := p.data, int(p.nameBytes)
	for offset, left := from, int(p.deadBytes); left > 0; {
		size := rowBytes(data[offset:])
		if data[offset] == rowDead {
			b, from, left = append(b, data[from:offset]...), offset+size, left-size
		}
		offset += size
	}
	return append(b, data[from:]...)
}

// appendContent appends what the disk stores.
func (p *page) appendContent(b []byte) []byte {
	for _, s := range p.spread {
		b = binary.LittleEndian.AppendUint32(append(b, rowSpread, s.table, 0, 0, 4, 0, 0, 0), s.pages)
	}
	return p.appendRows(b)
}

// takeSpread moves the stored rows of that kind to their list.
func (p *page) takeSpread() {
	for rest := p.data[p.nameBytes:]; len(rest) > 0 && rest[0] == rowSpread; rest = rest[rowBytes(rest):] {
		p.spread = append(p.spread, spreadTable{rest[1], binary.LittleEndian.Uint32(rest[headerBytes:])})
		rest[0], p.deadBytes = rowDead, p.deadBytes+uint32(rowBytes(rest))
	}
}
