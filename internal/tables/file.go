package tables

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"

	"github.com/vigie-pricing/vigie/internal/tables/scratch"
)

// StandardInput is the path that stands for standard input.
const StandardInput = "-"

// File is an open input. A file on disk can be read any number of times, one
// reader at a time; a stream only once, unless it is spooled first.
type File struct {
	name string
	// sheet is the one that the path named.
	sheet string
	// jsonColumns spares later readers of JSON Lines the search for them.
	jsonColumns Header
	// Exactly one of stored and stream is set, until a stream is consumed.
	stored    *io.SectionReader
	stream    io.Reader
	closers   []io.Closer
	doneBytes atomic.Int64
}

// Open opens a path, or [StandardInput]. A sheet of a workbook is named as in book.xlsx#Claims.
func Open(path string) (*File, error) {
	if path == StandardInput {
		return FromStream("standard input", os.Stdin), nil
	}
	handle, err := os.Open(path) //nolint:gosec // reading the user's file is the job
	if workbook, sheet, ok := cutSheet(path); ok && errors.Is(err, os.ErrNotExist) {
		f, err := Open(workbook)
		if err == nil {
			f.name, f.sheet = f.name+"#"+sheet, sheet
		}
		return f, err
	}
	if err != nil {
		return nil, err
	}
	info, err := handle.Stat()
	if err == nil && info.IsDir() {
		err = fmt.Errorf("%s is a folder, not a file", path)
	}
	if err != nil {
		return nil, errors.Join(err, handle.Close())
	}
	f := &File{name: filepath.Base(path), closers: []io.Closer{handle}}
	if info.Mode().IsRegular() {
		// Fixing the size now gives every pass the same rows of a growing file.
		f.stored = io.NewSectionReader(handle, 0, info.Size())
	} else {
		f.stream = handle
	}
	return f, nil
}

// Exists says why a path cannot be opened, if it cannot, without consuming a pipe.
func Exists(path string) error {
	_, err := os.Stat(path)
	if workbook, _, ok := cutSheet(path); ok && err != nil {
		_, err = os.Stat(workbook)
	} else if path == StandardInput {
		return nil
	}
	return err
}

func cutSheet(path string) (workbook, sheet string, ok bool) {
	at := strings.LastIndexByte(path, '#')
	if at < 0 || !strings.EqualFold(filepath.Ext(path[:at]), ".xlsx") {
		return "", "", false
	}
	return path[:at], path[at+1:], true
}

// FromStream is a file that reads from a stream, which it does not close.
func FromStream(name string, stream io.Reader) *File {
	return &File{name: name, stream: stream}
}

// FromBytes is a file in memory.
func FromBytes(name string, content []byte) *File {
	return &File{name: name, stored: io.NewSectionReader(bytes.NewReader(content), 0, int64(len(content)))}
}

// Name is the file's base name, for messages.
func (f *File) Name() string { return f.name }

// Progress is how far the current reader is, in bytes as stored. The total of a
// stream is -1.
func (f *File) Progress() (doneBytes, totalBytes int64) {
	if f.stored == nil {
		return f.doneBytes.Load(), -1
	}
	return min(f.doneBytes.Load(), f.stored.Size()), f.stored.Size()
}

// Spool copies a stream to a temporary file, so that it can be read several
// times. It does nothing to a file on disk.
func (f *File) Spool(ctx context.Context) error {
	if f.stream == nil {
		return nil
	}
	return f.replace(ctx, f.stream)
}

// replace makes a temporary copy of a stream the file's content.
func (f *File) replace(ctx context.Context, stream io.Reader) error {
	spool, err := scratch.Create()
	if err != nil {
		return err
	}
	f.closers = append(f.closers, spool)
	f.stream = nil
	// A read from a silent pipe cannot be interrupted, so it is left behind: the
	// copy then ends at its next write, to a closed file.
	var sizeBytes int64
	copied := make(chan error, 1)
	go func() {
		var err error
		sizeBytes, err = io.Copy(spool, stream)
		copied <- err
	}()
	select {
	case <-ctx.Done():
		return ctx.Err()
	case err := <-copied:
		if err != nil {
			return fmt.Errorf("copying to a temporary file: %w", err)
		}
	}
	f.stored = io.NewSectionReader(spool, 0, sizeBytes)
	return nil
}

// Close releases the file and removes its spool.
func (f *File) Close() error {
	var err error
	for _, closer := range f.closers {
		err = errors.Join(err, closer.Close())
	}
	f.closers = nil
	return err
}

// start gives the stored bytes from the beginning.
func (f *File) start() (io.Reader, error) {
	source := f.stream
	if f.stream = nil; f.stored != nil {
		source = io.NewSectionReader(f.stored, 0, f.stored.Size())
	}
	if source == nil {
		return nil, errors.New("a stream can be read only once, unless it is spooled")
	}
	f.doneBytes.Store(0)
	return countingReader{source, &f.doneBytes}, nil
}

// seekable gives a format that is not read from its start. content is the file, unpacked.
func (f *File) seekable(content io.Reader, asStored bool) (*io.SectionReader, error) {
	if !asStored {
		if err := f.replace(context.Background(), content); err != nil {
			return nil, err
		}
	}
	f.doneBytes.Store(0)
	return io.NewSectionReader(countingReaderAt{f.stored, &f.doneBytes}, 0, f.stored.Size()), nil
}

type countingReaderAt struct {
	source    io.ReaderAt
	doneBytes *atomic.Int64
}

func (c countingReaderAt) ReadAt(p []byte, at int64) (int, error) {
	n, err := c.source.ReadAt(p, at)
	c.doneBytes.Add(int64(n))
	return n, err
}

type countingReader struct {
	source    io.Reader
	doneBytes *atomic.Int64
}

func (c countingReader) Read(p []byte) (int, error) {
	n, err := c.source.Read(p)
	c.doneBytes.Add(int64(n))
	return n, err
}
