package pagelog

import (
	"bufio"
	"io"
	"math"
	"time"
)

// A page that the system no longer caches takes a hundred times longer to read, and a writer reads one at
// a time. Announcing pages lets the disk fetch many at once. It costs a system call each, so it is
// done only for a while after a read has had to wait.
const (
	slowRead = 40 * time.Microsecond
	// Each slow read is made up for by so many quick ones, up to a limit.
	quickReadsPerSlow, mostQuickReadsOwed = 128, 1 << 14
)

// epoch makes a reading of the clock half as dear as [time.Now].
var epoch = time.Now()

func (l *Log) noteRead(took time.Duration) {
	if took >= slowRead {
		l.quickReadsOwed = min(l.quickReadsOwed+quickReadsPerSlow, mostQuickReadsOwed)
	} else if l.quickReadsOwed > 0 {
		l.quickReadsOwed--
	}
}

// Cold reports whether reads have lately had to wait for the disk.
func (l *Log) Cold() bool { return l.quickReadsOwed > 0 && l.err == nil }

// Prefetch says that the page with a hash will soon be read, and does not wait for it.
func (l *Log) Prefetch(hash uint32) {
	if l.Cold() {
		l.prefetch(l.index.with(hash))
	}
}

// PrefetchWalk does so for the first pages of a [Log.Walk].
func (l *Log) PrefetchWalk(after Name, wanted func(hash uint32) bool, pages int) {
	for places := range l.index.from(after.Hash) {
		if pages <= 0 || !l.Cold() {
			return
		} else if wanted(places[0].hash) {
			l.prefetch(places)
			pages -= len(places)
		}
	}
}

func (l *Log) prefetch(places []place) {
	for _, p := range places {
		s := l.segmentOf(p)
		willNeed(s.file, p.at-s.base, int64(p.bytes))
	}
}

// warm reads a segment in the background, so that tidying it does not hold the writer up.
func (l *Log) warm(s *segment) {
	if l.Cold() && !s.warmed {
		s.warmed = true
		whole := bufio.NewReaderSize(io.NewSectionReader(s.file, 0, s.end-s.base), bufferBytes)
		go whole.Discard(math.MaxInt) //nolint:errcheck // it ends with the file, or once that is closed
	}
}
