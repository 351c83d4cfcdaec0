package tables

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"

	"github.com/klauspost/compress/gzip"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"
)

const (
	bufferBytes = 64 << 10
	// magicBytes are enough to recognise every signature.
	magicBytes = 4
	gzipMagic  = "\x1f\x8b"
	utf8Mark   = "\ufeff"
)

// encodings are those that a setting can name. UTF-8 needs no decoder.
var encodings = map[string]encoding.Encoding{
	"utf-8":        nil,
	"utf-16le":     unicode.UTF16(unicode.LittleEndian, unicode.UseBOM),
	"utf-16be":     unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
	"windows-1250": charmap.Windows1250,
	"windows-1252": charmap.Windows1252,
	"iso-8859-15":  charmap.ISO8859_15,
	"cp850":        charmap.CodePage850,
	"macintosh":    charmap.Macintosh,
}

// Encodings are the values that [Options].Encoding takes.
func Encodings() []string { return slices.Sorted(maps.Keys(encodings)) }

// otherFormats are what people pass by mistake, by signature.
var otherFormats = map[string]string{
	"PK\x03\x04":       "an XLSX workbook or a ZIP archive",
	"\xd0\xcf\x11\xe0": "an Excel 97 workbook",
	"\x28\xb5\x2f\xfd": "compressed with zstd",
	"\xfd7zX":          "compressed with xz",
	"BZh9":             "compressed with bzip2",
	"%PDF":             "a PDF document",
}

// text gives the file from its start, unpacked and as UTF-8. When neither a mark
// nor encodingName says what the encoding is, known is false and the bytes are
// as stored.
func (f *File) text(encodingName string) (text *bufio.Reader, known bool, err error) {
	declared, known := encodings[encodingName]
	if !known && encodingName != "" {
		return nil, false, fmt.Errorf("unknown encoding %q", encodingName)
	}
	stored, err := f.start()
	if err != nil {
		return nil, false, err
	}
	text, magic, err := unpack(stored)
	if err != nil {
		return nil, false, err
	}
	if format, ok := otherFormats[string(magic)]; ok {
		return nil, false, fmt.Errorf("the file is %s; save it as text (CSV or JSON Lines), gzipped or not", format)
	}
	if marked, ok := markedEncoding(magic); ok {
		declared, known = marked, true
	}
	if declared != nil {
		text = bufio.NewReaderSize(transform.NewReader(text, declared.NewDecoder()), bufferBytes)
	}
	return text, known, nil
}

// unpack sees through gzip, and shows the first bytes of the content.
func unpack(stored io.Reader) (content *bufio.Reader, magic []byte, err error) {
	if content, magic, err = peek(stored); err != nil || !bytes.HasPrefix(magic, []byte(gzipMagic)) {
		return content, magic, err
	}
	unzipped, err := gzip.NewReader(content)
	if err != nil {
		return nil, nil, damagedGzip(err)
	}
	return peek(gzipReader{unzipped})
}

func peek(source io.Reader) (*bufio.Reader, []byte, error) {
	buffered := bufio.NewReaderSize(source, bufferBytes)
	magic, err := buffered.Peek(magicBytes)
	if errors.Is(err, io.EOF) {
		// Peek has consumed the end, and a terminal would not repeat it.
		return bufio.NewReader(bytes.NewReader(magic)), magic, nil
	}
	return buffered, magic, err
}

// markedEncoding reads a byte-order mark, or the zero bytes that give away UTF-16
// without one.
func markedEncoding(magic []byte) (encoding.Encoding, bool) {
	starts := func(mark string) bool { return bytes.HasPrefix(magic, []byte(mark)) }
	full := len(magic) == magicBytes
	switch {
	case starts(utf8Mark):
		return nil, true
	case starts("\xff\xfe\x00\x00"), starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), true
	case starts("\xff\xfe"), full && magic[0] != 0 && magic[1] == 0 && magic[3] == 0:
		return encodings["utf-16le"], true
	case starts("\xfe\xff"), full && magic[1] != 0 && magic[0] == 0 && magic[2] == 0:
		return encodings["utf-16be"], true
	}
	return nil, false
}

type gzipReader struct{ source io.Reader }

func (g gzipReader) Read(p []byte) (int, error) {
	n, err := g.source.Read(p)
	if err != nil && !errors.Is(err, io.EOF) {
		err = damagedGzip(err)
	}
	return n, err
}

// damagedGzip does not wrap its cause, which could pass for a clean end.
func damagedGzip(cause error) error {
	return errors.New("the gzip file is cut short or damaged: " + cause.Error())
}
