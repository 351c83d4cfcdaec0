package tables

import (
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

// textLine is a line of a table, decoded.
type textLine struct {
	number    int
	text      string
	truncated bool
	// garbled says that the line is not UTF-8 in a file that is.
	garbled bool
}

// textLines gives the lines of a table, and takes back those read too far.
type textLines struct {
	// source is nil when there is nothing beyond pending.
	source  *LineReader
	pending []textLine
	isUTF8  bool
	// legacyLine is the first line that was taken for Windows-1252.
	legacyLine int
}

func (t *textLines) next() (textLine, error) {
	if len(t.pending) > 0 {
		line := t.pending[0]
		t.pending = t.pending[1:]
		return line, nil
	}
	if t.source == nil {
		return textLine{}, io.EOF
	}
	line, err := t.source.read()
	if err != nil {
		return textLine{}, err
	}
	return t.decode(line), nil
}

func (t *textLines) unread(lines []textLine) {
	if len(lines) > 0 {
		t.pending = slices.Concat(lines, t.pending)
	}
}

// decode lets the first accent settle the encoding, however far down it is.
func (t *textLines) decode(line Line) textLine {
	decoded := textLine{number: line.Number, text: string(line.Text), truncated: line.Truncated}
	switch {
	case line.Truncated:
	case utf8.Valid(line.Text):
		if !t.isUTF8 && t.legacyLine == 0 {
			t.isUTF8 = !isASCII(decoded.text)
		}
	case t.isUTF8, t.legacyLine == 0 && !isASCII(strings.ToValidUTF8(decoded.text, "")):
		// Beside sound UTF-8 accents, a bad byte is damage and not a code page.
		decoded.garbled = true
	default:
		if t.legacyLine == 0 {
			t.legacyLine = line.Number
		}
		var text strings.Builder
		for _, b := range line.Text {
			text.WriteRune(charmap.Windows1252.DecodeByte(b))
		}
		decoded.text = text.String()
	}
	return decoded
}

func isASCII(text string) bool {
	for i := range len(text) {
		if text[i] >= utf8.RuneSelf {
			return false
		}
	}
	return true
}
