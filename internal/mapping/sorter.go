package mapping

import (
	"bufio"
	"bytes"
	"cmp"
	"container/heap"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/vigie-pricing/vigie/internal/tables/scratch"
)

// A gigabyte of records makes about 150 runs, each merged through a buffer.
const defaultRunBytes, runBufferBytes = 8 << 20, 16 << 10

// sorter is an external merge sort of byte strings: add them all, finish, take
// them back in order with next, and close.
type sorter struct {
	runBytes int
	// held are the records in memory, and index their places.
	held  []byte
	index []heldRecord
	// spill has the full runs end to end, and ends says where each ends.
	spill *scratch.File
	ends  []int64
	heads runHeap
	// taken is the record that next gave last.
	taken []byte
}

// heldRecord has the first bytes at hand, as they settle most comparisons.
type heldRecord struct {
	prefix     uint64
	start, end uint32
}

const heldRecordBytes = 16

func (s *sorter) add(record []byte) error {
	var prefix [8]byte
	copy(prefix[:], record)
	s.index = append(s.index, heldRecord{binary.BigEndian.Uint64(prefix[:]), uint32(len(s.held)), uint32(len(s.held) + len(record))})
	if s.held = append(s.held, record...); len(s.held)+heldRecordBytes*len(s.index) < s.runBytes {
		return nil
	}
	var err error
	if s.spill == nil {
		if s.spill, err = scratch.Create(); err != nil {
			return err
		}
	}
	if err = s.writeRun(s.spill); err == nil {
		var end int64
		end, err = s.spill.Seek(0, io.SeekCurrent)
		s.ends = append(s.ends, end)
	}
	if err != nil {
		return fmt.Errorf("writing a temporary file: %w", err)
	}
	return nil
}

func (s *sorter) writeRun(to io.Writer) error {
	slices.SortFunc(s.index, func(a, b heldRecord) int {
		if a.prefix != b.prefix {
			return cmp.Compare(a.prefix, b.prefix)
		}
		return bytes.Compare(s.held[a.start:a.end], s.held[b.start:b.end])
	})
	out := bufio.NewWriterSize(to, runBufferBytes)
	for _, r := range s.index {
		// Flush reports a failure.
		_, _ = out.Write(binary.AppendUvarint(out.AvailableBuffer(), uint64(r.end-r.start)))
		_, _ = out.Write(s.held[r.start:r.end])
	}
	s.held, s.index = s.held[:0], s.index[:0]
	return out.Flush()
}

func (s *sorter) finish() error {
	last := bytes.NewBuffer(make([]byte, 0, len(s.held)+2*len(s.index)))
	err := s.writeRun(last)
	runs, start := []io.Reader{last}, int64(0)
	for _, end := range s.ends {
		runs, start = append(runs, io.NewSectionReader(s.spill, start, end-start)), end
	}
	s.held, s.index = nil, nil
	for _, records := range runs {
		r := &run{rest: bufio.NewReaderSize(records, runBufferBytes)}
		if fault := r.advance(); fault == nil {
			heap.Push(&s.heads, r)
		} else if !errors.Is(fault, io.EOF) {
			err = fault
		}
	}
	return err
}

// next is the least record not yet taken, valid until the next call. It is nil after the last.
func (s *sorter) next() ([]byte, error) {
	if len(s.heads) == 0 {
		return nil, nil
	}
	r := s.heads[0]
	s.taken, r.head = r.head, s.taken
	if err := r.advance(); errors.Is(err, io.EOF) {
		heap.Pop(&s.heads)
	} else if err != nil {
		return nil, err
	} else {
		heap.Fix(&s.heads, 0)
	}
	return s.taken, nil
}

func (s *sorter) close() {
	if s.spill != nil {
		_ = s.spill.Close() // nothing in it is wanted any more
	}
	*s = sorter{runBytes: s.runBytes}
}

// run is a sorted stretch of the spill.
type run struct {
	head []byte
	rest *bufio.Reader
}

func (r *run) advance() error {
	size, err := binary.ReadUvarint(r.rest)
	if err == nil {
		r.head = slices.Grow(r.head[:0], int(size))[:size]
		_, err = io.ReadFull(r.rest, r.head)
	}
	if err != nil {
		return fmt.Errorf("reading a temporary file: %w", err)
	}
	return nil
}

type runHeap []*run

func (h *runHeap) Len() int           { return len(*h) }
func (h *runHeap) Less(i, j int) bool { return bytes.Compare((*h)[i].head, (*h)[j].head) < 0 }
func (h *runHeap) Swap(i, j int)      { (*h)[i], (*h)[j] = (*h)[j], (*h)[i] }
func (h *runHeap) Push(r any)         { *h = append(*h, r.(*run)) }

func (h *runHeap) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}
