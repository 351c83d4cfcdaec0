package tables

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"strconv"

	"github.com/vigie-pricing/vigie/schemas"
)

// MaxLineBytes bounds the memory that one line, or one row, can take.
const MaxLineBytes = schemas.MaxEventBytes

// endOfFileMark is the Ctrl-Z with which DOS and mainframe transfers end a file.
const endOfFileMark = "\x1a"

// Line is one line of a file, without its end.
type Line struct {
	// Number counts from 1, blank lines included.
	Number int
	// Origin is the line that a [RejectNote] above this one names, or 0.
	Origin int
	// Text is valid until the next line is read.
	Text []byte
	// Truncated says that Text is only the first [MaxLineBytes] of the line.
	Truncated bool
}

// LineReader reads a file line by line. LF, CRLF and CR all end a line.
type LineReader struct {
	text    *bufio.Reader
	number  int
	line    []byte
	afterCR bool
	err     error
}

// Lines reads the file as JSON Lines. JSON has no legacy code page, so bytes that
// are not UTF-8 are left for its parser to refuse.
func (f *File) Lines() (*LineReader, error) {
	c, err := f.content()
	if err != nil {
		return nil, err
	}
	text, _, err := c.text("")
	if err != nil {
		return nil, err
	}
	return &LineReader{text: text}, nil
}

// Next is the next line that is not blank or a [RejectNote], or [io.EOF]. A line
// that an error cut short is not given.
func (r *LineReader) Next() (Line, error) {
	for origin := 0; ; {
		line, err := r.read()
		if note, isNote := bytes.CutPrefix(line.Text, []byte(RejectNote)); isNote && !line.Truncated {
			number, _, _ := bytes.Cut(note, []byte(":"))
			origin, _ = strconv.Atoi(string(number)) // it is only a hint
		} else if line.Origin = origin; err != nil || line.Truncated || len(bytes.TrimSpace(line.Text)) > 0 {
			return line, err
		}
	}
}

// read is the next line, blank or not. It never reads past the line's end, so a
// line from a live pipe is given at once.
func (r *LineReader) read() (Line, error) {
	r.line = r.line[:0]
	truncated := false
	for ended := false; !ended; {
		if r.err == nil {
			_, r.err = r.text.Peek(1)
		}
		if errors.Is(r.err, io.EOF) && len(r.line) > 0 {
			r.line = bytes.TrimSuffix(r.line, []byte(endOfFileMark))
			break
		}
		if r.err != nil {
			return Line{}, r.err
		}
		var piece []byte
		piece, ended = r.piece()
		room := MaxLineBytes - len(r.line)
		truncated = truncated || len(piece) > room
		r.line = append(r.line, piece[:min(len(piece), room)]...)
	}
	r.number++
	// Files joined end to end have a mark at the start of each.
	return Line{Number: r.number, Text: bytes.TrimLeft(r.line, utf8Mark), Truncated: truncated}, nil
}

// piece takes what is buffered of the current line.
func (r *LineReader) piece() (piece []byte, ended bool) {
	// Neither Peek nor Discard can fail on buffered bytes.
	buffered, _ := r.text.Peek(r.text.Buffered())
	secondHalfOfCRLF := r.afterCR && buffered[0] == '\n'
	if r.afterCR = false; secondHalfOfCRLF {
		_, _ = r.text.Discard(1)
		return nil, false
	}
	piece, _, ended = bytes.Cut(buffered, []byte("\n"))
	piece, _, r.afterCR = bytes.Cut(piece, []byte("\r"))
	ended = ended || r.afterCR
	_, _ = r.text.Discard(min(len(piece)+1, len(buffered)))
	return piece, ended
}
