package yamlfile

import (
	"slices"
	"strings"

	"github.com/goccy/go-yaml/ast"
)

// maxMergeDepth stops a mapping that merges itself.
const maxMergeDepth = 16

// Entry is one key of a mapping, with its value.
type Entry struct {
	Name       string
	Key, Value Node
}

// Entries are the keys of a mapping in file order, then those that it merges
// with "<<". An absent node has none.
func (n Node) Entries() []Entry { return n.entries(0) }

func (n Node) entries(depth int) []Entry {
	mapping, ok := n.value.(ast.MapNode)
	if depth > maxMergeDepth {
		n.Fail("this mapping merges itself")
		return nil
	} else if !ok {
		if n.Present() {
			n.Fail("must be a mapping of names to values")
		}
		return nil
	}
	var own, merged []Entry
	named := map[string]bool{}
	for pairs := mapping.MapRange(); pairs.Next(); {
		if pairs.Key().IsMergeKey() {
			for _, source := range n.child("", pairs.Value()).Items() {
				source.path = n.path
				merged = append(merged, source.entries(depth+1)...)
			}
			continue
		}
		key := n.child("", pairs.Key())
		name := key.Text()
		switch {
		case name == "":
			key.Fail("a name cannot be empty or null")
		case strings.HasPrefix(name, "\u00a0"):
			key.Fail("this line is indented with no-break spaces; type ordinary ones")
		case named[name]:
			key.Fail("%q appears twice", name)
		}
		named[name] = true
		own = append(own, Entry{Name: name, Key: key, Value: key.child(name, pairs.Value())})
	}
	for _, entry := range merged {
		if !named[entry.Name] {
			named[entry.Name] = true
			own = append(own, entry)
		}
	}
	return own
}

// Fields is a mapping whose keys are fixed.
type Fields struct {
	Node
	byName map[string]Node
}

// Fields reads a mapping, and records a fault for each key that is not known.
func (n Node) Fields(known ...string) Fields {
	fields := Fields{Node: n, byName: map[string]Node{}}
	for _, entry := range n.Entries() {
		if slices.Contains(known, entry.Name) {
			fields.byName[entry.Name] = entry.Value
		} else {
			entry.Key.Fail("unknown key %q; the keys here are %s", entry.Name, strings.Join(known, ", "))
		}
	}
	return fields
}

// Optional is the value under a key, which may be absent.
func (f Fields) Optional(name string) Node {
	if value, ok := f.byName[name]; ok {
		return value
	}
	return f.child(name, nil)
}

// Has reports whether a key is written, even with no value.
func (f Fields) Has(name string) bool {
	_, ok := f.byName[name]
	return ok
}

// Required is the value under a key, with a fault if the mapping lacks it.
func (f Fields) Required(name string) Node {
	value := f.Optional(name)
	if f.IsMapping() && !value.Present() {
		value.Fail("is required")
	}
	return value
}
