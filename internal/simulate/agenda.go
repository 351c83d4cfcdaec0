package simulate

import (
	"cmp"
	"container/heap"
	"slices"
	"time"

	"github.com/vigie-pricing/vigie/schemas"
)

// entry is an event waiting to be recorded, or else a policy waiting to be sold or renewed.
type entry struct {
	at schemas.Instant
	// order settles ties: first in, first out.
	order  uint64
	event  *schemas.Event
	policy *policy
}

func (e entry) compare(other entry) int {
	if e.at != other.at {
		return cmp.Compare(e.at, other.at)
	}
	return cmp.Compare(e.order, other.order)
}

const dayLength = schemas.Instant(24 * time.Hour)

// agenda gives entries back in order of time. Entries are filed by day and sorted
// when their day comes, which in a large book is much faster than one heap.
type agenda struct {
	// horizon is a midnight: the end of the day in hand.
	horizon schemas.Instant
	// later holds the entries of each coming day, by its midnight.
	later map[schemas.Instant][]entry
	// sorted are those of the day in hand, and sameDay those added since it began.
	sorted  []entry
	sameDay entryHeap
	added   uint64
}

func newAgenda(from schemas.Date) agenda {
	return agenda{horizon: midnight(from), later: map[schemas.Instant][]entry{}}
}

func (a *agenda) add(e entry) {
	a.added++
	e.order = a.added
	if e.at < a.horizon {
		heap.Push(&a.sameDay, e)
		return
	}
	day := e.at - (e.at-a.horizon)%dayLength
	a.later[day] = append(a.later[day], e)
}

// takeBefore removes the earliest entry, if it is due before the limit.
func (a *agenda) takeBefore(limit schemas.Instant) (first entry, ok bool) {
	for len(a.sorted) == 0 && len(a.sameDay) == 0 {
		if a.horizon >= limit {
			return entry{}, false
		}
		a.sorted = a.later[a.horizon]
		delete(a.later, a.horizon)
		slices.SortFunc(a.sorted, entry.compare)
		a.horizon += dayLength
	}
	if len(a.sameDay) > 0 && (len(a.sorted) == 0 || a.sameDay[0].compare(a.sorted[0]) < 0) {
		if first = a.sameDay[0]; first.at >= limit {
			return entry{}, false
		}
		heap.Pop(&a.sameDay)
		return first, true
	}
	if first = a.sorted[0]; first.at >= limit {
		return entry{}, false
	}
	a.sorted[0], a.sorted = entry{}, a.sorted[1:]
	return first, true
}

// entryHeap is a [heap.Interface] whose Pop gives nothing: read the top first.
type entryHeap []entry

func (h *entryHeap) Len() int           { return len(*h) }
func (h *entryHeap) Less(i, j int) bool { return (*h)[i].compare((*h)[j]) < 0 }
func (h *entryHeap) Swap(i, j int)      { (*h)[i], (*h)[j] = (*h)[j], (*h)[i] }
func (h *entryHeap) Push(e any)         { *h = append(*h, e.(entry)) }

func (h *entryHeap) Pop() any {
	*h = slices.Delete(*h, len(*h)-1, len(*h))
	return nil
}
