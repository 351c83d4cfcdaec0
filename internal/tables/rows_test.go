package tables

import (
	"bytes"
	"compress/gzip"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf16"
)

func gzipped(text string) string {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, _ = w.Write([]byte(text))
	_ = w.Close()
	return packed.String()
}

func inUTF16(text string, bigEndian bool) string {
	var out []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		pair := []byte{byte(unit), byte(unit >> 8)}
		if bigEndian {
			slices.Reverse(pair)
		}
		out = append(out, pair...)
	}
	return string(out)
}

// transcript shows a table as "header / line:cells / line!fault".
func transcript(content string, options Options) (string, error) {
	file := FromStream("t", iotest.HalfReader(strings.NewReader(content)))
	defer file.Close()
	rows, err := file.Rows(options)
	if err != nil {
		return "", err
	}
	parts := []string{strings.Join(rows.Header(), "+")}
	for {
		row, err := rows.Next()
		switch {
		case errors.Is(err, io.EOF):
			return strings.Join(append(parts, rows.Warnings()...), " / "), nil
		case err != nil:
			return "", err
		case row.Fault != nil:
			parts = append(parts, fmt.Sprintf("%d!%.21s", row.Line, row.Fault))
		default:
			parts = append(parts, fmt.Sprintf("%d:%s", row.Line, strings.Join(row.Cells, "+")))
		}
	}
}

func TestRowsReadAlikeHoweverSaved(t *testing.T) {
	const clean = "id,ville,prime\n007,Nîmes,12\n008,Lyon,\n"
	const want = "id+ville+prime / 2:007+Nîmes+12 / 3:008+Lyon+"
	for name, content := range map[string]string{
		"clean":            clean,
		"mark":             "\ufeff" + clean,
		"gzip":             gzipped(clean),
		"gzip in two":      gzipped(clean[:20]) + gzipped(clean[20:]),
		"utf-16":           inUTF16("\ufeff"+clean, false),
		"utf-16 big":       inUTF16("\ufeff"+clean, true),
		"utf-16 unmarked":  gzipped(inUTF16(clean, false)),
		"semicolon":        strings.ReplaceAll(clean, ",", ";"),
		"tab":              strings.ReplaceAll(clean, ",", "\t"),
		"pipe":             strings.ReplaceAll(clean, ",", "|"),
		"padded":           strings.ReplaceAll(clean, ",", "\u00a0, "),
		"padded with NUL":  strings.ReplaceAll(clean, "Lyon", "Lyon\x00\x00"),
		"crlf":             strings.ReplaceAll(clean, "\n", "\r\n") + "\x1a",
		"cr":               strings.ReplaceAll(clean, "\n", "\r"),
		"no last line end": strings.TrimSpace(clean),
		"empty rows":       clean + ",,\n\n  \n",
		"trailing comma":   strings.ReplaceAll(clean, "\n", ",\n"),
		"rows end in one":  "id,ville,prime\n007,Nîmes,12,\n008,Lyon,,\n",
		"quoted":           "\"id\",ville,prime\n=\"007\", \"Nîmes\" ,12\n\"=\"\"008\"\"\",Lyon,\"\"\n",
		"header again":     clean + "\ufeffid,ville,prime\n",
	} {
		if got, err := transcript(content, Options{}); got != want {
			t.Errorf("%s: got %q, %v", name, got, err)
		}
	}
}

func TestRows(t *testing.T) {
	for _, c := range []struct {
		name, content, want string
		options             Options
	}{
		{name: "title", content: "Export, mars\n\na;b;c\n1,5;2,5;3\n", want: "a+b+c / 4:1,5+2,5+3"},
		{name: "padded title", content: "Export;;\n;;\na;b;c\n1;2;3\n", want: "a+b+c / 4:1+2+3"},
		{name: "title as wide as the table", content: "As at,2024\nA,B\n1,2\n", options: Options{Columns: []string{"a"}}, want: "A+B / 3:1+2"},
		{name: "sep line", content: "sep=^\na^b\n1,2^3\n", want: "a+b / 3:1,2+3"},
		{name: "one column", content: "a\n1\na\n", want: "a / 2:1 / 3:a"},
		{name: "one column of decimals", content: "a\n1,5\n2,5\n", options: Options{Columns: []string{"a"}}, want: "a / 2:1,5 / 3:2,5"},
		{name: "line breaks in cells", content: "\"a\nz\",b\n\"x\r\n\r\ny\",\"\"\"\"\n3,4", want: "a\nz+b / 3:x\n\ny+\" / 6:3+4"},
		{name: "inches", content: "a,b\n15\" rim,2\n", want: "a+b / 2:15\" rim+2"},
		{name: "cell counts", content: "a,b,c\n1,2\n1,2,50,\n1,2,3\n", want: "a+b+c / 2!the row should have 3 / 3!the row should have 3 / 4:1+2+3"},
		{name: "open quote", content: "a,b\n\"1,2\n3,4\n\"5\",6\n7,\"8\n", want: "a+b / 2!a quote is opened and / 3:3+4 / 4:5+6 / 5!a quote is opened and"},
		{name: "two stray quotes", content: "a,b,c\n1,\"x,3\n4,y\",6\n", want: "a+b+c / 2!a quote is opened and / 3:4+y\"+6"},
		{name: "text after a quote", content: "a,b\n\"1\"x,2\n3,4\n", want: "a+b / 2!text follows a closin / 3:3+4"},
		{name: "huge row", content: "a,b\n1," + strings.Repeat("x", 2*MaxLineBytes) + "\n3,4", want: "a+b / 2!the row is longer tha / 3:3+4"},
		{name: "damaged UTF-8", content: "a,b\né\xff,1\né,2\n\xe9,3\n", want: "a+b / 2!the row is not valid  / 3:é+2 / 4!the row is not valid "},
		{name: "totals", content: "a,b,c\nx,1,2\nSous-total A,,2\ny,3,4\nTOTAL :,4,\"1 006,5\"\n,,\n", want: "a+b+c / 2:x+1+2 / 4:y+3+4 / 2 rows of totals are skipped, the first on line 3"},
		{name: "a client called Total", content: "a,b\nx,1\nTotal,2\ny,3\nTotal,Paris\n", want: "a+b / 2:x+1 / 3:Total+2 / 4:y+3 / 5:Total+Paris"},
		{
			name: "JSON Lines", content: `{"a":"007","n":1.234,"v":{"k":[true,1e3]}}` + "\n\n{\"a\":1,\"a\":2}\n{\"late\":null,\"n\":-0.50}\n{",
			want: `a+n+v.k.0+v.k.1+late / 1:007+1.2340+true+1000+ / 3!"a" appears twice / 4:+-0.5+++ / 5!not valid JSON: unexp`,
		},
		{name: "deep JSON", content: `{"a":1}` + "\n" + strings.Repeat(`{"a":`, 40) + "1" + strings.Repeat("}", 40), want: "a / 1:1 / 2!the record is nested "},
		{name: "rejected rows", content: "vigie_line;vigie_reason;a;b\n7;\"x; \"\"y\"\"\";1;2\n", want: "a+b / 2:1+2"},
		{name: "declared code page", content: "a,b\n\x82,1\n", options: Options{Encoding: "cp850"}, want: "a+b / 2:é+1"},
		{
			name: "Windows-1252", content: "a,b\n\xe9,\x80\n",
			want: "a+b / 2:é+€ / line 2 is not UTF-8, so the file is read as Windows-1252; set encoding to confirm or change this",
		},
	} {
		if got, err := transcript(c.content, c.options); got != c.want {
			t.Errorf("%s:\n got %q, %v\nwant %q", c.name, got, err, c.want)
		}
	}
}

func TestUnreadableFiles(t *testing.T) {
	for content, want := range map[string]string{"": "empty", "\ufeff\n \n": "empty", "PK\x03\x04zz": "workbook is cut short", "PAR1\x15\x00": "Parquet file is cut short", "a\x00\x01b": "not text", "[\n{}\n]": "one JSON document"} {
		if _, err := transcript(content, Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", content, err, want)
		}
	}
	packed := gzipped("a,b\n" + strings.Repeat("1,2\n", 500))
	for size := len(gzipMagic); size < len(packed); size++ {
		if _, err := transcript(packed[:size], Options{}); err == nil || !strings.Contains(err.Error(), "cut short") {
			t.Errorf("gzip cut at byte %d of %d: %v", size, len(packed), err)
		}
	}
}

func TestHeaderIndex(t *testing.T) {
	header := Header{"Date d'effet", "PRIME", "Prime", "Année", "Remise %", "Remise €"}
	const none = -1
	for name, want := range map[string]int{"date_d_effet": 0, "Prime": 2, "prime": none, "ANNEE": 3, "remise%": 4, "x": none} {
		if got, err := header.Index(name); (err != nil) != (want == none) || err == nil && got != want {
			t.Errorf("%s: got %d, %v", name, got, err)
		}
	}
}

// FuzzRows checks that no input breaks the reader, and that it reads back what
// encoding/csv writes.
func FuzzRows(f *testing.F) {
	f.Add("a;b\n\"1\n2\";3\n", "x\"y")
	f.Add("{\"a\":[1,{\"b\":null}]}\n# line 3: x\n", "a")
	f.Add("vigie_line,vigie_reason,a\n1,\"x\",2\nTotal,,1", "a")
	f.Add("sep=;\n\xff\xfe", "1,\n2")
	f.Fuzz(func(t *testing.T, first, second string) {
		_, _ = transcript(first, Options{Columns: []string{second}})
		row := []string{"<" + first + ">", "<" + second + ">"}
		if all := first + " " + second; !isASCII(all) || strings.Contains(all, "\r") || strings.Count(all, "\n") >= maxRowLines {
			return
		}
		var file strings.Builder
		if err := csv.NewWriter(&file).WriteAll([][]string{{"a", "b"}, row}); err != nil {
			t.Fatal(err)
		}
		got, err := transcript(file.String(), Options{Separator: ',', Columns: []string{"a", "b"}})
		if want := "a+b / 2:" + strings.Join(row, "+"); got != want {
			t.Errorf("got %q, %v; want %q", got, err, want)
		}
	})
}
