package pagelog

import (
	"bytes"
	"encoding/hex"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// history is a log, and what it held after each commit.
type history struct {
	*testing.T
	*Log
	dir    string
	random *rand.Rand
	states []map[Name]string
}

const names = 200

func newHistory(t *testing.T, seed uint64) *history {
	h := &history{T: t, dir: t.TempDir(), random: rand.New(rand.NewPCG(seed, 1)), states: []map[Name]string{{}}}
	h.open()
	t.Cleanup(func() { _ = h.Close() })
	return h
}

// nameOf gives three names each hash, and crowds them into a few of the index's lists.
func nameOf(number int) Name {
	return Name{fmt.Sprint("page", number), uint32(number/3) * 2654435761 >> 9}
}

func (h *history) open() (droppedBytes int64) {
	var err error
	if h.Log, droppedBytes, err = Open(h.dir, "7-"); err != nil {
		h.Fatal(err)
	}
	h.segmentBytes, h.states = 4000, h.states[:h.Mark()+1]
	return droppedBytes
}

func (h *history) commit() error {
	next := maps.Clone(h.states[len(h.states)-1])
	var changes []Change
	for _, number := range h.random.Perm(1 + h.random.IntN(names)) {
		if len(changes) == 12 {
			break
		}
		c := Change{Name: nameOf(number), Content: bytes.Repeat([]byte(fmt.Sprint(len(h.states))), h.random.IntN(8)*h.random.IntN(8))}
		_, c.Stored = next[c.Name]
		if changes, next[c.Name] = append(changes, c), string(c.Content); len(c.Content) == 0 {
			delete(next, c.Name)
		}
	}
	h.states = append(h.states, next)
	return h.Commit(int64(len(h.states)-1), slices.Values(changes))
}

// check compares every page, and a walk from some name, with the state that the log's mark names.
func (h *history) check() error {
	h.Helper()
	want := h.states[h.Mark()]
	for number := range names {
		name := nameOf(number)
		h.noteRead(slowRead)
		h.Prefetch(name.Hash)
		page, err := h.Read(name)
		if content, stored := want[name]; err != nil {
			return err
		} else if stored != (page != nil) || stored && string(page) != name.Text+content {
			h.Fatalf("at mark %d, %s reads %q, want %q", h.Mark(), name.Text, page, content)
		}
	}
	after, isEven := nameOf(h.random.IntN(names)), func(hash uint32) bool { return hash%2 == 0 }
	var walked []Name
	err := h.Walk(after, isEven, func(name Name, _ []byte) bool {
		walked = append(walked, name)
		return true
	})
	later := slices.DeleteFunc(slices.SortedFunc(maps.Keys(want), Name.Compare), func(n Name) bool { return n.Compare(after) <= 0 || !isEven(n.Hash) })
	if err == nil && !slices.Equal(walked, later) {
		h.Fatalf("after %v come %v, want %v", after, walked, later)
	}
	return err
}

func (h *history) files() []string { return must(filepath.Glob(filepath.Join(h.dir, "*"))) }

func TestPagesAgreeWithAMapAndSpaceIsReclaimed(t *testing.T) {
	h := newHistory(t, 1)
	for step := range 400 {
		if must(0, h.commit()); step%37 == 0 {
			if must(0, h.Close()); h.open() != 0 || h.Mark() != int64(step+1) {
				t.Fatalf("after a clean stop the log is at %d, want %d", h.Mark(), step+1)
			}
		}
		must(0, h.check())
	}
	must(0, h.Close())
	var onDisk, live int64
	for _, path := range h.files() {
		onDisk += must(os.Stat(path)).Size()
	}
	for name, content := range h.states[400] {
		live += int64(entryBytes + pageHeadBytes + len(name.Text) + len(content))
	}
	if h.open(); onDisk > 3*live || h.liveBytes != live || h.last().end < 10*live {
		t.Errorf("%d bytes of pages count as %d and take %d, after %d were written", live, h.liveBytes, onDisk, h.last().end)
	}
}

func TestSpaceIsReclaimedAcrossShortRuns(t *testing.T) {
	for _, killed := range []bool{false, true} {
		h := newHistory(t, 4)
		for step := range 300 {
			h.states = append(h.states, map[Name]string{nameOf(1): strings.Repeat("x", 100)})
			must(0, h.Commit(int64(step+1), slices.Values([]Change{{nameOf(1), bytes.Repeat([]byte("x"), 100), step > 0}})))
			if step%4 > 0 {
				continue
			} else if killed {
				h.err = errors.New("killed")
			}
			must(0, h.Close())
			if h.open(); h.check() != nil || len(h.files()) > 1 {
				t.Fatalf("one page takes %d files after %d commits", len(h.files()), step)
			}
		}
	}
}

// Whatever happens to the files, the log opens as it was after some commit, or says that it is damaged and starts again.
func TestDamageNeverGivesAWrongPage(t *testing.T) {
	for name, harm := range map[string]func(content []byte, at int) []byte{
		"a changed bit": func(content []byte, at int) []byte { content[at] ^= 4; return content },
		"a cut file":    func(content []byte, at int) []byte { return content[:at] },
		"a hole":        func(content []byte, at int) []byte { clear(content[at:min(at+512, len(content))]); return content },
		"a lost file":   func([]byte, int) []byte { return nil },
	} {
		t.Run(name, func(t *testing.T) {
			h, kept, lost := newHistory(t, 2), 0, 0
			for range 40 {
				for range 1 + h.random.IntN(40) {
					if err := h.commit(); err != nil && !errors.Is(err, ErrDamaged) {
						t.Fatal(err)
					} else if err != nil {
						must(0, h.Close())
						h.open()
					}
				}
				before := h.Mark()
				if must(0, h.Close()); before == 0 {
					h.open()
					continue
				}
				path := h.files()[h.random.IntN(len(h.files()))]
				content := must(os.ReadFile(path))
				if content = harm(content, h.random.IntN(len(content))); content == nil {
					must(0, os.Remove(path))
				} else {
					must(0, os.WriteFile(path, content, 0o600))
				}
				h.open()
				if err := h.check(); err != nil {
					if !errors.Is(err, ErrDamaged) || !errors.Is(h.commit(), ErrDamaged) || len(h.files()) > 0 {
						t.Fatalf("%v, and %d files are left", err, len(h.files()))
					}
					must(0, h.Close())
					h.open()
				}
				if h.Mark() > 0 {
					kept++
				}
				if h.Mark() < before {
					lost++
				}
			}
			if kept == 0 || lost == 0 {
				t.Errorf("%d harms left some state, and %d lost some", kept, lost)
			}
		})
	}
}

func TestAKillLosesOnlyTheBatchBeingWritten(t *testing.T) {
	h := newHistory(t, 3)
	for step := range 120 {
		must(0, h.commit())
		// The changes fail in mid-batch, after more than a buffer has reached the file.
		func() {
			defer func() { _ = recover() }()
			_ = h.Commit(-1, func(yield func(Change) bool) {
				yield(Change{Name: Name{Text: "unfinished"}, Content: make([]byte, 2*bufferBytes)})
				panic("killed")
			})
		}()
		h.err = errors.New("killed")
		if must(0, h.Close()); h.open() == 0 || h.Mark() != int64(step+1) {
			t.Fatalf("the log is at %d, want %d", h.Mark(), step+1)
		}
		must(0, h.check())
	}
}

// These bytes were put together from the description of the format, without this package.
func TestFormatOneOpens(t *testing.T) {
	dir := t.TempDir()
	const stored = "b99447ca0100000000000000000000000e000000000000002a000000000000000000000000000000a7e3f2f5020000005031726f7773060000000e0000000000000000000000"
	must(0, os.WriteFile(filepath.Join(dir, "0-0000000000000000.pages"), must(hex.DecodeString(stored)), 0o600))
	l, dropped, err := Open(dir, "0-")
	if err != nil {
		t.Fatal(err)
	}
	defer l.Close()
	if page := must(l.Read(Name{"P1", 6})); dropped != 0 || l.Mark() != 42 || string(page) != "P1rows" {
		t.Errorf("at mark %d the page is %q, and %d bytes were dropped", l.Mark(), page, dropped)
	}
}
