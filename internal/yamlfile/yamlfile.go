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
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/goccy/go-yaml"
	"github.com/goccy/go-yaml/ast"
	"github.com/goccy/go-yaml/parser"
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
	maxFaults = 50
	// maxVisits stops aliases of aliases from blowing up a small file.
	maxVisits = 5_000_000
)

// Document collects the faults of one file.
type Document struct {
	faults, warnings Faults
	anchors          map[string]ast.Node
	visits           int
}

// Parse reads a file of one document, in UTF-8 or in UTF-16 with a mark. After
// a syntax error the root is absent and Err says why.
func Parse(source []byte) (*Document, Node) {
	d := &Document{anchors: map[string]ast.Node{}}
	root := Node{doc: d, line: 1, column: 1}
	text, fault := Decode(source)
	if fault != nil {
		d.faults = Faults{*fault}
		return d, root
	}
	file, err := parser.ParseBytes(text, 0)
	if err != nil {
		var located yaml.Error
		if errors.As(err, &located) && located.GetToken() != nil {
			at := located.GetToken().Position
			d.faults = Faults{{Line: at.Line, Column: at.Column, Reason: located.GetMessage()}}
		} else {
			root.Fail("%v", err)
		}
		return d, root
	}
	bodies := slices.DeleteFunc(file.Docs, func(doc *ast.DocumentNode) bool {
		return doc.Body == nil || doc.Body.Type() == ast.DirectiveType
	})
	switch len(bodies) {
	case 0:
		root.Fail("the file is empty")
	case 1:
		for _, node := range ast.Filter(ast.AnchorType, bodies[0].Body) {
			if anchor, ok := node.(*ast.AnchorNode); ok {
				d.anchors[anchor.Name.GetToken().Value] = anchor.Value
			}
		}
		if root = root.child("", bodies[0].Body); !root.Present() {
			root.Fail("the file is empty")
		}
	default:
		root.child("", bodies[1].Body).Fail("a second document starts here; put each in a file of its own")
	}
	return d, root
}

// Decode gives a file as UTF-8 with Unix line ends and no byte-order mark.
func Decode(source []byte) ([]byte, *Fault) {
	text, _, err := transform.Bytes(unicode.BOMOverride(transform.Nop), source)
	if err != nil {
		return nil, &Fault{Line: 1, Column: 1, Reason: err.Error()}
	}
	text = bytes.ReplaceAll(bytes.ReplaceAll(text, []byte("\r\n"), []byte("\n")), []byte("\r"), []byte("\n"))
	for number, line := range bytes.Split(text, []byte("\n")) {
		if bad := bytes.IndexFunc(line, func(r rune) bool { return r == utf8.RuneError || r == 0 }); bad >= 0 {
			return nil, &Fault{Line: number + 1, Column: bad + 1, Reason: "this is not UTF-8; save the file as UTF-8"}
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
