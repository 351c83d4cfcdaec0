package mapping

import (
	"bufio"
	"cmp"
	"container/heap"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/vigie-pricing/vigie/internal/tables/scratch"
)

const (
	tripleBytes = 24
	// defaultRunLength holds 6 MB in memory. Ten million rows make 39 runs, each
	// merged through a buffer of runBufferBytes.
	defaultRunLength = 1 << 18
	runBufferBytes   = 16 << 10
)

// triple is a record of the sorter, ordered by a, then b, then c.
type triple struct{ a, b, c uint64 }

func compareTriples(x, y triple) int {
	if x.a != y.a {
		return cmp.Compare(x.a, y.a)
	}
	return cmp.Or(cmp.Compare(x.b, y.b), cmp.Compare(x.c, y.c))
}

// sorter is an external merge sort: add every triple, finish, take them back in
// order with next, and close.
type sorter struct {
	runLength int
	// held are the triples in memory: the run being filled, then the last run.
	held []triple
	// spill has the full runs, end to end.
	spill    *scratch.File
	fullRuns int
	heads    runHeap
}

func (s *sorter) add(t triple) error {
	if s.held = append(s.held, t); len(s.held) < s.runLength {
		return nil
	}
	if s.spill == nil {
		var err error
		if s.spill, err = scratch.Create(); err != nil {
			return err
		}
	}
	slices.SortFunc(s.held, compareTriples)
	out := bufio.NewWriterSize(s.spill, runBufferBytes)
	var record [tripleBytes]byte
	for _, t := range s.held {
		binary.LittleEndian.PutUint64(record[0:], t.a)
		binary.LittleEndian.PutUint64(record[8:], t.b)
		binary.LittleEndian.PutUint64(record[16:], t.c)
		_, _ = out.Write(record[:]) // Flush reports it
	}
	s.held, s.fullRuns = s.held[:0], s.fullRuns+1
	if err := out.Flush(); err != nil {
		return fmt.Errorf("writing a temporary file: %w", err)
	}
	return nil
}

func (s *sorter) finish() error {
	slices.SortFunc(s.held, compareTriples)
	runBytes := int64(s.runLength) * tripleBytes
	for i := range int64(s.fullRuns) {
		r := &run{rest: bufio.NewReaderSize(io.NewSectionReader(s.spill, i*runBytes, runBytes), runBufferBytes)}
		if err := r.advance(); err != nil {
			return err
		}
		heap.Push(&s.heads, r)
	}
	return nil
}

// next is the least triple not yet taken; ok is false after the last.
func (s *sorter) next() (t triple, ok bool, err error) {
	if len(s.held) > 0 && (len(s.heads) == 0 || compareTriples(s.held[0], s.heads[0].head) < 0) {
		t, s.held = s.held[0], s.held[1:]
		return t, true, nil
	}
	if len(s.heads) == 0 {
		return t, false, nil
	}
	t = s.heads[0].head
	if err = s.heads[0].advance(); errors.Is(err, io.EOF) {
		heap.Pop(&s.heads)
		return t, true, nil
	}
	heap.Fix(&s.heads, 0)
	return t, err == nil, err
}

func (s *sorter) close() {
	if s.spill != nil {
		_ = s.spill.Close() // nothing in it is wanted any more
	}
	*s = sorter{runLength: s.runLength}
}

// run is a sorted stretch of the spill.
type run struct {
	head   triple
	rest   *bufio.Reader
	record [tripleBytes]byte
}

func (r *run) advance() error {
	if _, err := io.ReadFull(r.rest, r.record[:]); err != nil {
		return fmt.Errorf("reading a temporary file: %w", err)
	}
	r.head = triple{binary.LittleEndian.Uint64(r.record[0:]), binary.LittleEndian.Uint64(r.record[8:]), binary.LittleEndian.Uint64(r.record[16:])}
	return nil
}

type runHeap []*run

func (h *runHeap) Len() int           { return len(*h) }
func (h *runHeap) Less(i, j int) bool { return compareTriples((*h)[i].head, (*h)[j].head) < 0 }
func (h *runHeap) Swap(i, j int)      { (*h)[i], (*h)[j] = (*h)[j], (*h)[i] }
func (h *runHeap) Push(r any)         { *h = append(*h, r.(*run)) }

func (h *runHeap) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}
