package pagelog

import (
	"context"
	"slices"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/vigie-pricing/vigie/internal/retry"
)

func TestAColdLogFetchesTheAnnouncedPagesOnly(t *testing.T) {
	const pageBytes = 1 << 20
	l, _, err := Open(t.TempDir(), "0-")
	must(0, err)
	defer l.Close()
	var changes []Change
	for i := range uint32(5) {
		changes = append(changes, Change{Name: Name{"page", 2 + 2*i}, Content: make([]byte, pageBytes)})
	}
	must(0, l.Commit(1, slices.Values(changes)))
	file := l.last().file
	must(0, file.Sync())
	must(0, unix.Fadvise(int(file.Fd()), 0, 0, unix.FADV_DONTNEED))
	inMemory := func() (pages []int) {
		for i, c := range changes {
			var stat unix.Cachestat_t
			if err := unix.Cachestat(uint(file.Fd()), &unix.CachestatRange{Off: uint64(l.index.with(c.Hash)[0].at) + 8192, Len: 1}, &stat, 0); err != nil {
				t.Skip("this system does not tell what it caches:", err)
			} else if stat.Cache > 0 {
				pages = append(pages, i)
			}
		}
		return pages
	}
	if l.Prefetch(changes[1].Hash); len(inMemory()) == len(changes) {
		t.Skip("this file system keeps its files in memory")
	}

	l.noteRead(slowRead)
	l.Prefetch(changes[0].Hash)
	l.PrefetchWalk(changes[2].Name, func(hash uint32) bool { return hash != changes[2].Hash }, 1)
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	_ = retry.Until(ctx, func(context.Context) (bool, error) { return len(inMemory()) >= 2, nil }) // the next line judges
	if got := inMemory(); !slices.Equal(got, []int{0, 3}) {
		t.Errorf("the pages in memory are %v, want 0 and 3", got)
	}
	for range quickReadsPerSlow {
		l.noteRead(0)
	}
	if l.Cold() {
		t.Error("the log is still cold after many quick reads")
	}
}
