package streams

import (
	"encoding/binary"
	"math/bits"
	"slices"
	"strings"

	"github.com/cespare/xxhash/v2"

	"github.com/vigie-pricing/vigie/internal/pagelog"
)

// Rows are the state of one record key: values under a table and a row key.
//
// A key's rows start in one page. As that fills, its largest tables move to
// pages of their own, by linear hashing. So a row costs the same to read or
// change however many the key has.
type Rows page

// MaxRowKeyBytes is the longest row key.
const MaxRowKeyBytes = 1<<16 - 1

const (
	// firstPageBytes holds years of a single policy, so that it takes one read.
	firstPageBytes = 4 << 10
	// tablePageBytes is small, as a page is written whole when one of its rows changes.
	tablePageBytes = 1 << 10
)

// Get is a row's value, or empty if there is no such row.
func (r *Rows) Get(table byte, key string) (string, error) {
	_, value := r.pageOf(table, key).find(table, key)
	return value, r.cache.err
}

// Put copies a row in; an empty value deletes it. It panics on a key longer
// than [MaxRowKeyBytes]. If the disk fails it, the stage stops.
func (r *Rows) Put(table byte, key string, value []byte) {
	if len(key) > MaxRowKeyBytes {
		panic("streams: a row key is too long")
	}
	p := r.pageOf(table, key)
	offset, old := p.find(table, key)
	if old == string(value) {
		return
	} else if offset >= 0 {
		p.remove(offset)
	}
	if len(value) > 0 {
		p.add(row{table, key, asText(value)})
	}
	if p == r.first() {
		for p.liveBytes() > firstPageBytes || p.liveBytes() > tablePageBytes && len(p.spread) > 0 {
			r.spreadLargest()
		}
	} else if offset < 0 && p.liveBytes() > tablePageBytes {
		r.split(r.spreadOf(table))
	}
}

// Scan visits a table's rows in key order. visit may call Get and Put, but does
// not see what it puts.
func (r *Rows) Scan(table byte, visit func(key, value string) error) error {
	var few [8]row
	found := few[:0]
	if s := r.spreadOf(table); s == nil {
		found = r.first().appendTable(found, table)
	} else {
		for number := uint32(1); number < s.pages && r.cache.disk.Cold(); number++ {
			r.cache.expect(r.tablePageName(table, number))
		}
		for number := range s.pages {
			found = r.tablePage(table, number).appendTable(found, table)
		}
	}
	slices.SortFunc(found, func(a, b row) int { return strings.Compare(a.key, b.key) })
	err := r.cache.err
	for i := 0; i < len(found) && err == nil; i++ {
		err = visit(found[i].key, found[i].value)
	}
	return err
}

func (r *Rows) first() *page { return (*page)(r) }

// spreadOf is nil for a table in the first page.
func (r *Rows) spreadOf(table byte) *spreadTable {
	for i := range r.spread {
		if r.spread[i].table == table {
			return &r.spread[i]
		}
	}
	return nil
}

// pageOf is where a row is or would be.
func (r *Rows) pageOf(table byte, key string) *page {
	if s := r.spreadOf(table); s != nil {
		return r.tablePage(table, pageNumber(key, s.pages))
	}
	return r.first()
}

// pageNumber is such that one more page takes rows from one other only.
func pageNumber(key string, pages uint32) uint32 {
	span := uint32(1) << bits.Len32(pages-1)
	number := uint32(xxhash.Sum64String(key)) & (span - 1)
	if number >= pages {
		number -= span / 2
	}
	return number
}

func (r *Rows) tablePage(table byte, number uint32) *page {
	return r.cache.page(r.tablePageName(table, number))
}

// tablePageName lasts until the cache's scratch is next used.
func (r *Rows) tablePageName(table byte, number uint32) pagelog.Name {
	c := r.cache
	c.scratch = binary.BigEndian.AppendUint32(append(append(c.scratch[:0], r.data[:r.nameBytes]...), 0, table), number)
	return nameOf(asText(c.scratch), ofTable)
}

// spreadLargest moves a table out of the first page.
func (r *Rows) spreadLargest() {
	var bytes, counts [256]int
	for rest := r.data[r.nameBytes:]; len(rest) > 0; rest = rest[rowBytes(rest):] {
		if rest[0] == rowLive {
			bytes[rest[1]] += rowBytes(rest)
			counts[rest[1]]++
		}
	}
	table := byte(slices.Index(bytes[:], slices.Max(bytes[:])))
	pages := uint32(min(1+2*bytes[table]/tablePageBytes, counts[table]))
	for offset, next := range r.first().rows(table) {
		r.tablePage(table, pageNumber(next.key, pages)).add(next)
		r.first().remove(offset)
	}
	r.spread = append(r.spread, spreadTable{table, pages})
}

// split gives a spread table one more page.
func (r *Rows) split(s *spreadTable) {
	added := s.pages
	s.pages++
	r.first().touch()
	from := r.tablePage(s.table, added-1<<(bits.Len32(added)-1))
	for offset, next := range from.rows(s.table) {
		if pageNumber(next.key, s.pages) == added {
			r.tablePage(s.table, added).add(next)
			from.remove(offset)
		}
	}
}
