package yamlfile

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/goccy/go-yaml/ast"

	"github.com/vigie-pricing/vigie/schemas"
)

// Node is a place in a file: a value, or the absence of one.
type Node struct {
	doc          *Document
	value        ast.Node
	path         string
	line, column int
}

// child is the node under a key, with anchors, aliases and tags seen through.
func (n Node) child(key string, value ast.Node) Node {
	if n.path != "" && key != "" {
		n.path += "."
	}
	n.path, n.value = n.path+key, nil
	if value == nil {
		return n
	}
	at := value.GetToken()
	if mapping, ok := value.(*ast.MappingNode); ok && !mapping.IsFlowStyle && len(mapping.Values) > 0 {
		at = mapping.Values[0].Key.GetToken()
	}
	n.line, n.column = at.Position.Line, at.Position.Column
	for {
		if n.doc.visits++; n.doc.visits > maxVisits {
			n.Fail("aliases make the file too large")
			return n
		}
		switch wrapper := value.(type) {
		case *ast.AnchorNode:
			value = wrapper.Value
		case *ast.TagNode:
			value = wrapper.Value
		case *ast.AliasNode:
			if value = n.doc.aliases[wrapper]; value == nil {
				n.Fail("no anchor above is named %q", wrapper.Value.GetToken().Value)
			}
		case *ast.NullNode:
			return n
		default:
			n.value = value
			return n
		}
	}
}

// Fail records a fault at this place, unless it already has one.
func (n Node) Fail(format string, args ...any) {
	for _, f := range n.doc.faults {
		if f.Line == n.line && f.Column == n.column && f.Path == n.path {
			return
		}
	}
	if len(n.doc.faults) < maxFaults {
		n.doc.faults = append(n.doc.faults, Fault{Line: n.line, Column: n.column, Path: n.path, Reason: fmt.Sprintf(format, args...)})
	}
}

// Warn records a doubt that does not refuse the file. A value gets one, however
// many aliases lead to it.
func (n Node) Warn(format string, args ...any) {
	here := func(f Fault) bool { return f.Line == n.line && f.Column == n.column }
	if len(n.doc.warnings) < maxFaults && !slices.ContainsFunc(n.doc.warnings, here) {
		n.doc.warnings = append(n.doc.warnings, Fault{Line: n.line, Column: n.column, Path: n.path, Reason: fmt.Sprintf(format, args...)})
	}
}

// Present reports whether there is a value other than null.
func (n Node) Present() bool { return n.value != nil }

// IsMapping reports whether the value has keys.
func (n Node) IsMapping() bool {
	_, ok := n.value.(ast.MapNode)
	return ok
}

// IsList reports whether the value is a list.
func (n Node) IsList() bool {
	_, ok := n.value.(*ast.SequenceNode)
	return ok
}

// Items are the elements of a list; a lone value is a list of one.
func (n Node) Items() []Node {
	list, ok := n.value.(*ast.SequenceNode)
	if !ok {
		if !n.Present() {
			return nil
		}
		return []Node{n}
	}
	items := make([]Node, len(list.Values))
	for i, value := range list.Values {
		items[i] = n.child(strconv.Itoa(i+1), value)
	}
	return items
}

// Text is a single value as it is written, so 007 keeps its zeros. It is empty
// when the node is absent.
func (n Node) Text() string {
	switch value := n.value.(type) {
	case nil:
		return ""
	case *ast.StringNode:
		return value.Value
	case *ast.LiteralNode:
		return value.Value.Value
	case ast.ScalarNode:
		return value.GetToken().Value
	}
	n.Fail("must be a single value")
	return ""
}

// IsPlainNumber reports whether the value is a number written without quotes.
func (n Node) IsPlainNumber() bool {
	return n.Present() && (n.value.Type() == ast.IntegerType || n.value.Type() == ast.FloatType)
}

// Float is a finite number, or fallback when the node is absent or is none.
func (n Node) Float(fallback float64) float64 {
	if !n.Present() {
		return fallback
	}
	text := n.Text()
	number, err := strconv.ParseFloat(text, 64)
	if _, decimal := schemas.NumberText(text); err != nil || !decimal || math.IsInf(number, 0) {
		n.Fail("%q is not a number such as 0.05", text)
		return fallback
	}
	return number
}

// Bool is true or false, and false when the node is absent.
func (n Node) Bool() bool { return n.OneOf("false", "true") == "true" }

// Date is a day, or zero when the node is absent.
func (n Node) Date() schemas.Date {
	if !n.Present() {
		return 0
	}
	day, err := schemas.ParseDate(n.Text())
	if err != nil {
		n.Fail("%v", err)
	}
	return day
}

// OneOf is one of the given words, and the first when the node is absent.
func (n Node) OneOf(words ...string) string {
	if !n.Present() {
		return words[0]
	}
	text := n.Text()
	for _, word := range words {
		if strings.EqualFold(text, word) {
			return word
		}
	}
	n.Fail("%q is not one of %s", text, strings.Join(words, ", "))
	return words[0]
}
