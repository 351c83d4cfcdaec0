package pagelog

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

const defaultSegmentBytes = 32 << 20

// Open reads the log whose files in a folder start with a prefix; with none, it is empty.
// It drops the first batch that is not intact and all after it, and gives the bytes that went.
func Open(dir, prefix string) (l *Log, droppedBytes int64, err error) {
	l = &Log{prefix: filepath.Join(dir, prefix), segmentBytes: defaultSegmentBytes}
	files, err := os.ReadDir(dir)
	for _, file := range files {
		rest, own := strings.CutPrefix(file.Name(), prefix)
		digits, isSegment := strings.CutSuffix(rest, Extension)
		if base, fault := strconv.ParseInt(digits, 16, 64); own && isSegment && fault == nil && err == nil {
			_, err = l.openSegment(base, 0)
		}
	}
	if err == nil && len(l.segments) > 0 {
		droppedBytes, err = l.recover()
	}
	if err != nil {
		return nil, 0, errors.Join(l.fail(err), l.Close())
	}
	return l, droppedBytes, nil
}

func (l *Log) recover() (droppedBytes int64, err error) {
	stored := l.last().end
	end, first, err := l.replay()
	if err != nil && !isDamage(err) {
		return 0, err
	}
	if oldest := l.segments[0].base; first < oldest {
		// The last batch that is left stands on a segment that has gone.
		l.index, l.liveBytes, l.mark = index{}, 0, 0
		return stored - oldest, l.cut(0)
	}
	if err := l.cut(end); err != nil {
		return 0, err
	}
	// A killed process may have left the last two unsynced, and some that are no longer needed. Cutting has synced the last.
	beforeLast, needed := l.segments[max(len(l.segments)-2, 0)], slices.IndexFunc(l.segments, func(s *segment) bool { return s.end > first })
	retired := l.segments[:needed]
	l.segments = l.segments[needed:]
	return stored - end, syncThenRemove(beforeLast, retired)
}

// replay fills the index from the entries alone, but for the segments that may be torn.
// It gives the end of the last intact batch, and the address that it needs.
func (l *Log) replay() (end, first int64, err error) {
	var b batch
	var pages pageReader
	end, first = l.segments[0].base, -1
	for i, s := range l.segments {
		if s.base != end {
			break
		}
		for end < s.end {
			whole, err := b.load(s, end)
			if whole && i >= len(l.segments)-2 {
				whole, err = pages.each(s, &b, func(place) bool { return true }, func(place, []byte) {})
			}
			if !whole {
				return end, first, err
			}
			l.apply(&b)
			end, first = b.end(), b.first
		}
	}
	return end, first, nil
}
