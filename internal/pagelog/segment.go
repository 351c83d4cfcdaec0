package pagelog

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"sort"
	"syscall"
)

// segment is one file: whole batches, from one address to another. Its name holds the first.
type segment struct {
	file      *os.File
	base, end int64
	// warmed says that it has been read ahead of its tidying.
	warmed bool
}

// Extension ends the name of each file of a log.
const Extension = ".pages"

func (l *Log) openSegment(base int64, flags int) (*segment, error) {
	file, err := os.OpenFile(fmt.Sprintf("%s%016x%s", l.prefix, base, Extension), os.O_RDWR|flags, 0o600)
	if err != nil {
		return nil, err
	}
	size, err := file.Seek(0, io.SeekEnd)
	l.segments = append(l.segments, &segment{file: file, base: base, end: base + size})
	return l.last(), err
}

func (l *Log) last() *segment { return l.segments[len(l.segments)-1] }

func (l *Log) segmentOf(p place) *segment {
	return l.segments[sort.Search(len(l.segments), func(i int) bool { return l.segments[i].base > p.at })-1]
}

// writable is the last segment, or a new one if that is full. A full one is synced while
// the next fills, so only the last two can be torn by a power cut.
func (l *Log) writable() (*segment, error) {
	if len(l.segments) == 0 {
		return l.openSegment(0, os.O_CREATE|os.O_EXCL)
	}
	full := l.last()
	if full.end-full.base < l.segmentBytes {
		return full, nil
	} else if err := l.awaitSync(); err != nil {
		return nil, err
	}
	retired, synced := l.retired, make(chan error, 1)
	l.retired, l.synced = nil, synced
	go func() { synced <- syncThenRemove(full, retired) }()
	return l.openSegment(full.end, os.O_CREATE|os.O_EXCL)
}

func (l *Log) awaitSync() (err error) {
	if l.synced != nil {
		err, l.synced = <-l.synced, nil
	}
	return err
}

func syncThenRemove(s *segment, retired []*segment) error {
	err := s.file.Sync()
	for _, old := range retired {
		if err = errors.Join(err, old.file.Close()); err == nil {
			err = os.Remove(old.file.Name())
		}
	}
	return err
}

// cut removes all from an address on, the newest first.
func (l *Log) cut(at int64) error {
	err := l.awaitSync()
	for l.segments, l.retired = slices.Concat(l.retired, l.segments), nil; len(l.segments) > 0; l.segments = l.segments[:len(l.segments)-1] {
		s := l.last()
		if s.base < at {
			s.end = at
			return errors.Join(err, s.file.Truncate(at-s.base), s.file.Sync())
		}
		err = errors.Join(err, s.file.Close(), os.Remove(s.file.Name()))
	}
	return err
}

const bufferBytes = 256 << 10

// pageReader goes through the pages of batches in order.
type pageReader struct {
	in   *bufio.Reader
	page []byte
}

// each visits the stored pages of a batch that are wanted, and reports whether those are intact.
func (r *pageReader) each(s *segment, b *batch, wanted func(place) bool, visit func(place, []byte)) (bool, error) {
	if r.in == nil {
		r.in = bufio.NewReaderSize(nil, bufferBytes)
	}
	r.in.Reset(io.NewSectionReader(s.file, b.at+batchHeadBytes-s.base, b.pageBytes))
	for _, p := range b.moves() {
		r.page = slices.Grow(r.page[:0], int(p.bytes))[:p.bytes]
		if _, err := io.ReadFull(r.in, r.page); err != nil {
			return false, err
		} else if p.bytes == 0 || !wanted(p) {
			continue
		} else if !intact(r.page) {
			return false, nil
		}
		visit(p, r.page)
	}
	return true, nil
}

// isDamage is true of a read that would fail again at every start.
func isDamage(err error) bool {
	return errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, syscall.EIO)
}
