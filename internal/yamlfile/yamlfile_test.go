package yamlfile_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/vigie-pricing/vigie/internal/yamlfile"
)

// flat walks a whole file, to a depth that stops a mapping that holds itself.
func flat(n yamlfile.Node, depth int) string {
	var parts []string
	switch {
	case depth == 0:
		return "…"
	case n.IsMapping():
		for _, entry := range n.Entries() {
			parts = append(parts, entry.Name+"="+flat(entry.Value, depth-1))
		}
		return "{" + strings.Join(parts, " ") + "}"
	case n.IsList():
		for _, item := range n.Items() {
			parts = append(parts, flat(item, depth-1))
		}
		return "[" + strings.Join(parts, " ") + "]"
	}
	return n.Text()
}

func read(text string) (string, error) {
	doc, root := yamlfile.Parse([]byte(text))
	return flat(root, 12), doc.Err()
}

func inUTF16(text string, littleEndian bool) string {
	var b []byte
	for _, unit := range utf16.Encode([]rune("\ufeff" + text)) {
		if littleEndian {
			unit = unit<<8 | unit>>8
		}
		b = append(b, byte(unit>>8), byte(unit))
	}
	return string(b)
}

func TestReads(t *testing.T) {
	const windows = "a: é\r\nb:\r\n  c: 1\r\n"
	for name, c := range map[string]struct{ text, want string }{
		"text as written":    {"a: 007\nb: no\nc: 1.50\nd: 2024-01-01\ne:\n", "{a=007 b=no c=1.50 d=2024-01-01 e=}"},
		"JSON with tabs":     {"{\n\t\"a\": {\n\t\t\"b\":\t1e-3\n\t}\n}", "{a={b=1e-3}}"},
		"compact JSON":       {`{"a":1,"b":{"c":[-1.5E+2,true],"d":null}}`, "{a=1 b={c=[-1.5E+2 true] d=}}"},
		"JSON escapes":       {`{"a\/b":"C\u00f4te \ud83d\ude97 \"q\" \\"}`, `{a/b=Côte 🚗 "q" \}`},
		"CRLF":               {windows, "{a=é b={c=1}}"},
		"CR":                 {strings.ReplaceAll(windows, "\n", ""), "{a=é b={c=1}}"},
		"UTF-8 mark":         {"\ufeff" + windows, "{a=é b={c=1}}"},
		"UTF-16LE":           {inUTF16(windows, true), "{a=é b={c=1}}"},
		"UTF-16BE":           {inUTF16(windows, false), "{a=é b={c=1}}"},
		"a tab on its own":   {"a: 1 \t\n\t\nb: 2", "{a=1 b=2}"},
		"document markers":   {"%YAML 1.2\n---\na: 1\n...\n", "{a=1}"},
		"an empty second":    {"# note\n---\na: 1\n---\n# note\n", "{a=1}"},
		"alias":              {"a: &x {k: 1}\nb: *x\nc: [*x]", "{a={k=1} b={k=1} c=[{k=1}]}"},
		"anchor set again":   {"a: &x 1\nb: *x\nc: &x 2\nd: *x", "{a=1 b=1 c=2 d=2}"},
		"own keys over <<":   {"a: &x {k: 1, j: 1}\nb:\n  <<: *x\n  k: 2", "{a={k=1 j=1} b={k=2 j=1}}"},
		"first merge stands": {"a: &x {k: 1}\nb: &y {k: 2}\nc: {<<: [*x, *y]}", "{a={k=1} b={k=2} c={k=1}}"},
	} {
		if got, err := read(c.text); got != c.want || err != nil {
			t.Errorf("%s: got %s, %v; want %s", name, got, err, c.want)
		}
	}
}

func TestRefuses(t *testing.T) {
	for text, want := range map[string]string{
		"":                           "line 1, column 1: the file is empty",
		"# only a note\n":            "line 1, column 1: the file is empty",
		"a: 1\nb: é\xe9\n":           "line 2, column 5: this is not UTF-8",
		"a:\n\tb: 1\n":               "line 2, column 1: YAML is indented with spaces, not tabs",
		"a: {x: 1\nb: 2\n":           "line 2, column 1: ',' or '}' must be specified",
		"a: 1\na: 2\n":               `line 2, column 1: mapping key "a" already defined`,
		"a: 1\n---\nb: 1\n":          "line 3, column 1: a second document starts here",
		"a: 1\n---\n---\nb: 1\n":     "line 4, column 1: a second document starts here",
		"a: *x\nb: &x 1\n":           `line 1, column 4: a: no anchor above is named "x"`,
		"a: &x\n  k: 1\n  <<: *x\n":  "line 3, column 7: a: this mapping merges itself",
		"a: {null: 1}":               "line 1, column 5: a: a name cannot be empty or null",
		"a:\n  b: 1\n\u00a0c: 2\n":   "line 3, column 1: this line is indented with no-break spaces",
		"a:\u00a01\nb: 2\n":          "line 1, column 1: unexpected key name; the line has a no-break space",
		"// note\n{\"a\": 1}":        "line 1, column 1: unexpected key name; a comment starts with #",
		strings.Repeat("[", 100_000): "line 1, column 65: this is nested too deeply",
		strings.Repeat("- ", 1000):   "line 1, column 129: this is nested too deeply",
	} {
		if _, err := read(text); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%.40q: got %v, want %s", text, err, want)
		}
	}
}

func TestAliasesCannotBlowUpAFile(t *testing.T) {
	text := "a0: &a0 [x]\n"
	for i := range 9 {
		text += fmt.Sprintf("a%d: &a%[1]d [%s]\n", i+1, strings.Repeat(fmt.Sprintf("*a%d, ", i), 10))
	}
	if _, err := read(text); err == nil || !strings.Contains(err.Error(), "aliases make the file too large") {
		t.Errorf("got %v", err)
	}
}

// Long blocks take another way through the parser, which must not show.
func TestLongBlocks(t *testing.T) {
	const pairs = 2000
	var block strings.Builder
	var want []string
	for i := range pairs {
		fmt.Fprintf(&block, "    %05d: a, b %d # note\n", i, i)
		want = append(want, fmt.Sprintf("%05d=a, b %d", i, i))
	}
	long := strings.Join(want, " ")
	for _, c := range []struct{ before, after, want string }{
		{"a:\n", "", "{a={" + long + "}}"},
		{"a:\n  b: &x\n", "  c: *x\n", "{a={b={" + long + "} c={" + long + "}}}"},
		{"a:\n", "    z: {k: 1}\n", "{a={" + long + " z={k=1}}}"},
		{"a:\n    z:\n", "", "{a={z= " + long + "}}"},
		{"", "", "{" + long + "}"},
	} {
		if got, err := read(c.before + block.String() + c.after); got != c.want || err != nil {
			t.Errorf("between %q and %q: got %.80s, %v", c.before, c.after, got, err)
		}
	}
	_, err := read("a:\n" + block.String() + "    00007: again\n")
	if err == nil || !strings.HasPrefix(err.Error(), "line 2002, column 5: ") {
		t.Errorf("a repeated key gave %v", err)
	}
}

func TestGettersReportEveryFaultInFileOrder(t *testing.T) {
	doc, root := yamlfile.Parse([]byte("rate: 5%\nday: 2023-02-29\nflag: maybe\nname: [a]\nnote: x\n"))
	f := root.Fields("rate", "day", "flag", "name", "id")
	f.Optional("name").Text()
	f.Optional("flag").Bool()
	f.Optional("day").Date()
	f.Optional("rate").Float(0)
	f.Required("id")
	want := `line 1, column 1: id: is required
line 1, column 7: rate: "5%" is not a number such as 0.05
line 2, column 6: day: "2023-02-29" is not a date: write an existing day as YYYY-MM-DD
line 3, column 7: flag: "maybe" is not one of false, true
line 4, column 7: name: must be a single value
line 5, column 1: unknown key "note"; the keys here are rate, day, flag, name, id`
	if faults, ok := errors.AsType[yamlfile.Faults](doc.Err()); !ok || faults.Error() != want {
		t.Errorf("got\n%v\nwant\n%s", doc.Err(), want)
	}
}

func TestAValueGetsOneWarning(t *testing.T) {
	doc, root := yamlfile.Parse([]byte("a: &x {k: 1}\nb: *x\n"))
	for _, entry := range root.Entries() {
		entry.Value.Fields("k").Required("k").Warn("is odd")
	}
	if got := doc.Warnings().Error(); got != "line 1, column 11: a.k: is odd" || doc.Err() != nil {
		t.Errorf("got %q, %v", got, doc.Err())
	}
}
