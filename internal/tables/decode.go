package tables

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"sync/atomic"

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
	magicBytes   = 4
	gzipMagic    = "\x1f\x8b"
	zipMagic     = "PK\x03\x04"
	parquetMagic = "PAR1"
	utf8Mark     = "\ufeff"
)

// Past its first freeUnpackedBytes, a file may unpack to maxUnpackRatio times its size. Real ones reach 50, and a bomb 1,000.
const freeUnpackedBytes, maxUnpackRatio = 64 << 20, 500

var errBomb = fmt.Errorf("the file unpacks to more than the limit of %d times its size", maxUnpackRatio)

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

// ErrOnlyRows is that of a file that has no lines.
var ErrOnlyRows = errors.New("the file is a workbook, a ZIP archive or Parquet, and not JSON Lines")

// otherFormats are what people pass by mistake, by signature.
var otherFormats = map[string]string{
	"\xd0\xcf\x11\xe0": "an Excel 97 workbook, or one with a password",
	"\x28\xb5\x2f\xfd": "compressed with zstd",
	"\xfd7zX":          "compressed with xz",
	"BZh9":             "compressed with bzip2",
	"%PDF":             "a PDF document",
}

// content is a file from its start, unpacked.
type content struct {
	*bufio.Reader
	magic   string
	gzipped bool
}

// content sees through gzip.
func (f *File) content() (c content, err error) {
	stored, err := f.start()
	if err != nil {
		return c, err
	}
	var magic []byte
	if c.Reader, magic, err = peek(stored); err == nil && bytes.HasPrefix(magic, []byte(gzipMagic)) {
		unzipped, fault := gzip.NewReader(c.Reader)
		if fault != nil {
			return c, damagedGzip(fault)
		}
		c.gzipped = true
		c.Reader, magic, err = peek(&gzipReader{source: unzipped, packedBytes: &f.doneBytes})
	}
	c.magic = string(magic)
	return c, err
}

// text is the content as UTF-8. When neither a mark nor encodingName says what
// the encoding is, known is false and the bytes are as stored.
func (c content) text(encodingName string) (text *bufio.Reader, known bool, err error) {
	declared, known := encodings[encodingName]
	if !known && encodingName != "" {
		return nil, false, fmt.Errorf("unknown encoding %q", encodingName)
	}
	if c.magic == zipMagic || c.magic == parquetMagic {
		return nil, false, ErrOnlyRows
	} else if format, ok := otherFormats[c.magic]; ok {
		return nil, false, fmt.Errorf("the file is %s; a table may be CSV, XLSX, Parquet or JSON Lines, gzipped or not, and events are JSON Lines", format)
	}
	if marked, ok := markedEncoding([]byte(c.magic)); ok {
		declared, known = marked, true
	}
	if text = c.Reader; declared != nil {
		text = bufio.NewReaderSize(transform.NewReader(text, declared.NewDecoder()), bufferBytes)
	}
	return text, known, nil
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

type gzipReader struct {
	source        io.Reader
	packedBytes   *atomic.Int64
	unpackedBytes int64
}

func (g *gzipReader) Read(p []byte) (int, error) {
	n, err := g.source.Read(p)
	if g.unpackedBytes += int64(n); g.unpackedBytes > freeUnpackedBytes+maxUnpackRatio*g.packedBytes.Load() {
		return 0, errBomb
	} else if err != nil && !errors.Is(err, io.EOF) {
		err = damagedGzip(err)
	}
	return n, err
}

// damagedGzip does not wrap its cause, which could pass for a clean end.
func damagedGzip(cause error) error {
	return errors.New("the gzip file is cut short or damaged: " + cause.Error())
}
