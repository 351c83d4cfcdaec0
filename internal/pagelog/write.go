package pagelog

import (
	"bufio"
	"encoding/binary"
	"hash/crc32"
	"io"
	"iter"
	"slices"
)

// Change is the new content of a page. With none, the page is removed.
type Change struct {
	Name
	Content []byte
	// Stored says that the log has a page of that name.
	Stored bool
}

// Commit appends a batch that changes each page at most once, and then reclaims some space.
// The batch outlasts the process at once, and the machine once two segments have filled.
func (l *Log) Commit(mark int64, changes iter.Seq[Change]) error {
	var stored []byte
	err := l.append(mark, 0, func() error {
		for c := range changes {
			from, err := l.addressOf(c)
			if err != nil {
				return err
			}
			if len(c.Content) > 0 {
				stored = append(append(binary.LittleEndian.AppendUint32(append(stored[:0], 0, 0, 0, 0), uint32(len(c.Text))), c.Text...), c.Content...)
				binary.LittleEndian.PutUint32(stored, crc32.Checksum(stored[4:], castagnoli))
				l.write(c.Hash, stored, from)
			} else if from != 0 {
				l.write(c.Hash, nil, from)
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	return l.tidy(l.batch.end() - l.batch.at)
}

// addressOf reads pages only to tell apart those of one hash.
func (l *Log) addressOf(c Change) (int64, error) {
	if !c.Stored {
		return 0, nil
	} else if places := l.index.with(c.Hash); len(places) == 1 {
		return places[0].at, nil
	}
	// Those of this batch are not readable yet, and are not the one.
	p, _, err := l.find(c.Name, l.batch.at)
	return p.at, err
}

func (l *Log) write(hash uint32, stored []byte, from int64) {
	l.move(from, place{hash, uint32(len(stored)), l.batch.at + batchHeadBytes + l.batch.pageBytes})
	l.batch.add(hash, len(stored), from)
	_, _ = l.out.Write(stored) // Flush reports it
}

// append writes the batch that fill makes, after which so many of the oldest segments are not needed.
func (l *Log) append(mark int64, retiring int, fill func() error) error {
	if l.err != nil {
		return l.err
	}
	s, err := l.writable()
	if err != nil {
		return l.fail(err)
	}
	if l.out == nil {
		l.out = bufio.NewWriterSize(nil, bufferBytes)
	}
	b := &l.batch
	*b = batch{at: s.end, mark: mark, first: l.segments[retiring].base, entries: b.entries[:0]}
	l.out.Reset(io.NewOffsetWriter(s.file, b.at-s.base+batchHeadBytes))
	if err := fill(); err != nil {
		return l.fail(err)
	}
	_, _ = l.out.Write(b.entries)
	if err = l.out.Flush(); err == nil {
		head := b.head()
		_, err = s.file.WriteAt(head[:], b.at-s.base)
	}
	if err != nil {
		return l.fail(err)
	}
	l.mark = mark
	s.end, l.retired, l.segments = b.end(), append(l.retired, l.segments[:retiring]...), slices.Delete(l.segments, 0, retiring)
	return nil
}

// tidyPace is how many old bytes are gone through for each one written, while over half of the
// log is dead. It keeps the log under three times its pages, and each commit short.
const tidyPace = 3

// tidy appends again what is live in the oldest segments, so that they can go.
func (l *Log) tidy(writtenBytes int64) error {
	wasteful := func() bool { return len(l.segments) > 1 && l.last().end-l.segments[0].base > 2*l.liveBytes }
	if !wasteful() {
		return nil
	}
	var b batch
	var pages pageReader
	isLive := func(p place) bool { return slices.Contains(l.index.with(p.hash), p) }
	for l.tidyBytes += tidyPace * writtenBytes; wasteful() && l.tidyBytes > 0; {
		oldest := l.segments[0]
		l.tidyBytes -= oldest.end - oldest.base
		err := l.append(l.mark, 1, func() error {
			for at := oldest.base; at < oldest.end; at = b.end() {
				whole, err := b.load(oldest, at)
				if whole {
					whole, err = pages.each(oldest, &b, isLive, func(p place, stored []byte) { l.write(p.hash, stored, p.at) })
				}
				if !whole {
					return l.failToRead(oldest, err)
				}
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	if wasteful() {
		l.warm(l.segments[0])
	}
	return nil
}
