// Package pagelog keeps named pages of bytes on disk, for a single writer.
//
// Pages are only ever appended, in batches that are all or nothing, and an index
// in memory says where each one is. So a page costs one read however many there
// are, and one that does not exist costs none. docs/architecture.md gives the
// format, and why this is not a sorted store.
//
// A crash or a damaged file loses batches from the end, and never one in between.
package pagelog

import (
	"bufio"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"math"
	"slices"
	"strings"
	"time"
	"unsafe"
)

// Log is not safe for concurrent use. After an error, it can only be closed.
type Log struct {
	// prefix starts the path of each segment.
	prefix       string
	segmentBytes int64
	segments     []*segment
	index        index
	mark         int64
	err          error

	// liveBytes is what the pages in the index take, with their entries.
	liveBytes int64
	// tidyBytes is how much more of the oldest segments the writes have paid for going through.
	// It may be owed, so that a process that writes little still reclaims space.
	tidyBytes int64
	// retired are the segments that can go, once the last one is synced. synced is the outcome of a sync under way.
	retired []*segment
	synced  chan error

	// quickReadsOwed is how many reads must be quick before the log is no longer [Log.Cold].
	quickReadsOwed int

	out   *bufio.Writer
	batch batch
}

// Name is what a page is found by.
type Name struct {
	Text string
	// Hash must be the same for one text in every run, and spread evenly in its high bits.
	Hash uint32
}

// Compare is the order of [Log.Walk].
func (n Name) Compare(other Name) int {
	return cmp.Or(cmp.Compare(n.Hash, other.Hash), strings.Compare(n.Text, other.Text))
}

// ErrDamaged means that a page is not what was written. The log has then removed its files.
var ErrDamaged = errors.New("is damaged")

// Mark is the number that the last batch was committed with, or 0.
func (l *Log) Mark() int64 { return l.mark }

// Read gives a page's name followed by its content, in new memory, or nil if there is no such page.
func (l *Log) Read(name Name) ([]byte, error) {
	_, page, err := l.find(name, math.MaxInt64)
	return page, err
}

func (l *Log) find(name Name, before int64) (place, []byte, error) {
	for _, p := range l.index.with(name.Hash) {
		if p.at >= before {
			continue
		} else if text, page, err := l.read(p); err != nil || text == name.Text {
			return p, page, err
		}
	}
	return place{}, nil, l.err
}

// Walk visits in order the pages after a name whose hash is wanted, until visit returns false.
func (l *Log) Walk(after Name, wanted func(hash uint32) bool, visit func(name Name, page []byte) bool) error {
	type found struct {
		Name
		page []byte
	}
	var alike []found
	for places := range l.index.from(after.Hash) {
		if !wanted(places[0].hash) {
			continue
		}
		alike = alike[:0]
		for _, p := range places {
			text, page, err := l.read(p)
			if err != nil {
				return err
			}
			alike = append(alike, found{Name{text, p.hash}, page})
		}
		slices.SortFunc(alike, func(a, b found) int { return a.Compare(b.Name) })
		for _, f := range alike {
			if f.Compare(after) > 0 && !visit(f.Name, f.page) {
				return nil
			}
		}
	}
	return l.err
}

// roomBytes lets the caller append a little to a page without moving it.
const roomBytes = 224

func (l *Log) read(p place) (name string, page []byte, err error) {
	if l.err != nil {
		return "", nil, l.err
	}
	s, stored := l.segmentOf(p), slices.Grow([]byte(nil), int(p.bytes)+roomBytes)[:p.bytes]
	start := time.Since(epoch)
	_, err = s.file.ReadAt(stored, p.at-s.base)
	if l.noteRead(time.Since(epoch) - start); err != nil || !intact(stored) {
		return "", nil, l.failToRead(s, err)
	}
	page = stored[pageHeadBytes:]
	return unsafe.String(unsafe.SliceData(page), binary.LittleEndian.Uint32(stored[4:])), page, nil
}

// A stored page is a checksum of the rest, the length of its name, that name, and its content.
const pageHeadBytes = 4 + 4

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

func intact(stored []byte) bool {
	return binary.LittleEndian.Uint32(stored) == crc32.Checksum(stored[4:], castagnoli)
}

// failToRead takes the error of a read, or nil for a wrong checksum.
func (l *Log) failToRead(s *segment, err error) error {
	if err != nil && !isDamage(err) {
		return l.fail(err)
	}
	return l.fail(errors.Join(fmt.Errorf("%s %w", s.file.Name(), ErrDamaged), l.cut(0)))
}

func (l *Log) fail(err error) error {
	l.err = cmp.Or(l.err, err)
	return l.err
}

// Close makes all that was committed durable.
func (l *Log) Close() error {
	err := l.awaitSync()
	if l.err == nil && err == nil && len(l.segments) > 0 {
		err, l.retired = syncThenRemove(l.last(), l.retired), nil
	}
	for _, s := range slices.Concat(l.retired, l.segments) {
		err = errors.Join(err, s.file.Close())
	}
	return err
}
