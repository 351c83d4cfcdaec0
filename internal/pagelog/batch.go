package pagelog

import (
	"encoding/binary"
	"hash/crc32"
	"iter"
)

// A stored batch is a head, its pages, and an entry for each. Numbers are little-endian.
const (
	// The checksum of the rest of the head and the entries; the number of entries; then at, pageBytes, mark and first.
	batchHeadBytes = 4 + 4 + 4*8
	// A page's hash; its size, or 0 if it is removed; the address that it had, or 0.
	entryBytes = 4 + 4 + 8
)

type batch struct {
	at, pageBytes, mark int64
	// first is the address from which the log is needed, once this batch is in.
	first   int64
	entries []byte
}

func (b *batch) end() int64 { return b.at + batchHeadBytes + b.pageBytes + int64(len(b.entries)) }

func (b *batch) add(hash uint32, bytes int, from int64) {
	le := binary.LittleEndian
	b.entries = le.AppendUint64(le.AppendUint32(le.AppendUint32(b.entries, hash), uint32(bytes)), uint64(from))
	b.pageBytes += int64(bytes)
}

// moves yields the address that each page had, and its place in this batch.
func (b *batch) moves() iter.Seq2[int64, place] {
	return func(yield func(int64, place) bool) {
		le, at := binary.LittleEndian, b.at+batchHeadBytes
		for e := b.entries; len(e) > 0; e = e[entryBytes:] {
			p := place{le.Uint32(e), le.Uint32(e[4:]), at}
			if at += int64(p.bytes); !yield(int64(le.Uint64(e[8:])), p) {
				return
			}
		}
	}
}

func (b *batch) head() (head [batchHeadBytes]byte) {
	le := binary.LittleEndian
	le.PutUint32(head[4:], uint32(len(b.entries)/entryBytes))
	for i, number := range [...]int64{b.at, b.pageBytes, b.mark, b.first} {
		le.PutUint64(head[8+8*i:], uint64(number))
	}
	le.PutUint32(head[:], crc32.Update(crc32.Checksum(head[4:], castagnoli), castagnoli, b.entries))
	return head
}

// load reads all but the pages of the batch at an address, and reports whether that is intact.
func (b *batch) load(s *segment, at int64) (bool, error) {
	var head [batchHeadBytes]byte
	if at+batchHeadBytes > s.end {
		return false, nil
	} else if _, err := s.file.ReadAt(head[:], at-s.base); err != nil {
		return false, err
	}
	number := func(i int) int64 { return int64(binary.LittleEndian.Uint64(head[8+8*i:])) }
	b.at, b.pageBytes, b.mark, b.first = at, number(1), number(2), number(3)
	size := entryBytes * int64(binary.LittleEndian.Uint32(head[4:]))
	if b.pageBytes < 0 || b.pageBytes > s.end-at-batchHeadBytes-size {
		return false, nil
	}
	b.entries = append(b.entries[:0], make([]byte, size)...)
	_, err := s.file.ReadAt(b.entries, at+batchHeadBytes+b.pageBytes-s.base)
	return err == nil && b.head() == head, err
}

// apply makes the index say what a batch does.
func (l *Log) apply(b *batch) {
	for from, to := range b.moves() {
		l.move(from, to)
	}
	l.mark = b.mark
}

func (l *Log) move(from int64, to place) {
	cost := func(bytes uint32) int64 { return int64(bytes + entryBytes*min(bytes, 1)) }
	l.liveBytes += cost(to.bytes) - cost(l.index.move(from, to))
}
