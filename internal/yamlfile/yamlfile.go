// Package yamlfile reads the YAML and JSON files that people write by hand:
// tariffs, mappings and the like. It refuses what it does not understand, and
// reports every fault at once, each with its line and column.
//
// Call [Parse], walk the [Node] it returns, then check [Document.Err]. A getter
// that meets the wrong thing records a fault and returns a zero value, so the
// walk needs no error handling.
package yamlfile

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/goccy/go-yaml/ast"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// Fault is one thing wrong with a file.
type Fault struct {
	Line   int `json:"line"`
	Column int `json:"column"`
	// Path is the dotted keys that lead to the place.
	Path   string `json:"path,omitempty"`
	Reason string `json:"reason"`
}

func (f Fault) String() string {
	place := fmt.Sprintf("line %d, column %d: ", f.Line, f.Column)
	if f.Path != "" {
		place += f.Path + ": "
	}
	return place + f.Reason
}

// Faults is the error of a refused file, in file order.
type Faults []Fault

func (f Faults) Error() string {
	lines := make([]string, len(f))
	for i, fault := range f {
		lines[i] = fault.String()
	}
	return strings.Join(lines, "\n")
}

const (
	maxFileBytes = 16 << 20
	maxFaults    = 50
	// maxVisits stops aliases of aliases from blowing up a small file.
	maxVisits = 5_000_000
)

// Document collects the faults of one file.
type Document struct {
	faults, warnings Faults
	aliases          map[*ast.AliasNode]ast.Node
	visits           int
}

// Parse reads a file of one document, in UTF-8, Windows-1252, or UTF-16 with a mark. After
// a syntax error the root is absent and Err says why.
func Parse(source []byte) (*Document, Node) {
	d := &Document{aliases: map[*ast.AliasNode]ast.Node{}}
	root := Node{doc: d, line: 1, column: 1}
	text, fault := Decode(source)
	if fault != nil {
		d.faults = Faults{*fault}
		return d, root
	}
	body, fault := parseSyntax(text)
	if fault != nil {
		d.faults = Faults{*fault}
		return d, root
	}
	if body != nil {
		ast.Walk(anchorFinder{d, map[string]ast.Node{}}, body)
	}
	if root = root.child("", body); !root.Present() {
		root.Fail("the file is empty")
	}
	return d, root
}

// anchorFinder gives each alias the last anchor of its name above it: a block
// that was copied often keeps its anchor.
type anchorFinder struct {
	doc    *Document
	latest map[string]ast.Node
}

func (f anchorFinder) Visit(node ast.Node) ast.Visitor {
	switch node := node.(type) {
	case *ast.AnchorNode:
		f.latest[node.Name.GetToken().Value] = node.Value
	case *ast.AliasNode:
		f.doc.aliases[node] = f.latest[node.Value.GetToken().Value]
	}
	return f
}

// Decode gives a file as UTF-8 with Unix line ends and no byte-order mark.
func Decode(source []byte) ([]byte, *Fault) {
	if len(source) > maxFileBytes {
		return nil, &Fault{Line: 1, Column: 1, Reason: fmt.Sprintf("the file is larger than the limit of %d MiB", maxFileBytes>>20)}
	}
	var unmarked transform.Transformer = transform.Nop
	// Beside sound UTF-8 accents, a bad byte is damage and not a code page.
	if !utf8.Valid(source) && !bytes.ContainsFunc(bytes.ToValidUTF8(source, nil), func(r rune) bool { return r >= utf8.RuneSelf }) {
		unmarked = charmap.Windows1252.NewDecoder()
	}
	text, _, err := transform.Bytes(unicode.BOMOverride(unmarked), source)
	text = bytes.TrimSuffix(text, []byte("\x1a")) // the end of a DOS file
	if err != nil {
		return nil, &Fault{Line: 1, Column: 1, Reason: err.Error()}
	}
	text = bytes.ReplaceAll(bytes.ReplaceAll(text, []byte("\r\n"), []byte("\n")), []byte("\r"), []byte("\n"))
	for number, line := range bytes.Split(text, []byte("\n")) {
		if bad := bytes.IndexFunc(line, func(r rune) bool { return r == utf8.RuneError || r == 0 }); bad >= 0 {
			return nil, &Fault{Line: number + 1, Column: utf8.RuneCount(line[:bad]) + 1, Reason: "this is not UTF-8; save the file as UTF-8"}
		}
	}
	return text, nil
}

// Err is nil, or the [Faults] found so far.
func (d *Document) Err() error {
	if len(d.faults) == 0 {
		return nil
	}
	return d.faults.sorted()
}

// Warnings are what [Node.Warn] recorded, in file order.
func (d *Document) Warnings() Faults { return d.warnings.sorted() }

func (f Faults) sorted() Faults {
	slices.SortStableFunc(f, func(a, b Fault) int {
		return cmp.Or(cmp.Compare(a.Line, b.Line), cmp.Compare(a.Column, b.Column))
	})
	return f
}
