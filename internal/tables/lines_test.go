package tables

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"
	"testing/iotest"
)

func listLines(t *testing.T, f *File) string {
	t.Helper()
	lines, err := f.Lines()
	if err != nil {
		t.Fatal(err)
	}
	var list strings.Builder
	for {
		line, err := lines.Next()
		switch {
		case errors.Is(err, io.EOF):
			return list.String()
		case err != nil:
			t.Fatal(err)
		case line.Truncated:
			fmt.Fprintf(&list, "%d:first %d;", line.Number, len(line.Text))
		default:
			fmt.Fprintf(&list, "%d:%s;", line.Number, line.Text)
		}
	}
}

func TestLines(t *testing.T) {
	const text = "\ufeff{é}\r\n\r\n{b}\r{c}\n \n{d}"
	for _, content := range []string{text, gzipped(text), inUTF16(text, false)} {
		got := listLines(t, FromStream("t", iotest.OneByteReader(strings.NewReader(content))))
		if want := "1:{é};3:{b};4:{c};6:{d};"; got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestHugeLineIsCut(t *testing.T) {
	got := listLines(t, FromStream("t", strings.NewReader(strings.Repeat("x", 3*MaxLineBytes)+"\nnext")))
	if want := "1:first 1048576;2:next;"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestSpooledStreamIsReadTwice(t *testing.T) {
	content := gzipped("one\ntwo\n")
	f := FromStream("t", strings.NewReader(content))
	if _, total := f.Progress(); total != -1 {
		t.Errorf("a stream has the total %d", total)
	}
	if err := f.Spool(t.Context()); err != nil {
		t.Fatal(err)
	}
	for range 2 {
		got := listLines(t, f)
		if done, total := f.Progress(); got != "1:one;2:two;" || done != total || total != int64(len(content)) {
			t.Errorf("got %q, %d of %d bytes", got, done, total)
		}
	}
	if err := f.Close(); err != nil {
		t.Error(err)
	}
}

func TestSpoolingASilentPipeCanBeCancelled(t *testing.T) {
	silent, writer := io.Pipe()
	f := FromStream("t", silent)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := f.Spool(ctx); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
	if err := errors.Join(writer.Close(), f.Close()); err != nil {
		t.Error(err)
	}
}
