package tariff

import (
	"fmt"
	"maps"
	"slices"

	"github.com/vigie-pricing/vigie/internal/yamlfile"
)

// lookup maps an attribute through a CSV table, or through values given in place.
func (p *parser) lookup(in *input, node yamlfile.Node) derivation {
	f, d := node.Fields("attribute", "table", "key", "value", "values", "other"), in.definition
	attribute, other := p.attribute(d, "attribute", f.Required("attribute")), levelText(f.Optional("other"))
	d.set("other", other, "")
	values := map[string]string{}
	d.values = values
	switch table := f.Optional("table"); {
	case table.Present() == f.Optional("values").Present():
		node.Fail("needs either a table or values")
	case table.Present():
		// How a cell is read depends on the factors that use the variable.
		p.last = append(p.last, func() {
			if err := p.readTable(in, f); err != nil {
				table.Fail("%s: %v", table.Text(), err)
			}
		})
	default:
		readValues(f, values)
	}
	p.last = append(p.last, func() { p.warnOfUnlisted(in, other, node) })
	return func(risk *Risk) (string, string) {
		key := risk.Attributes.Get(attribute)
		if text, listed := values[key]; listed || key == "" {
			return text, ""
		}
		if other == "" {
			return "", fmt.Sprintf("%s %q is not in the lookup table", attribute, key)
		}
		return other, ""
	}
}

func readValues(f yamlfile.Fields, values map[string]string) {
	for _, key := range []string{"key", "value"} {
		if f.Optional(key).Present() {
			f.Optional(key).Fail("names a column, so it goes with a table")
		}
	}
	for _, entry := range f.Optional("values").Entries() {
		key := levelText(entry.Key)
		if _, seen := values[key]; seen {
			entry.Key.Fail("%q appears twice", key)
		}
		// {a: 1,5} is YAML for a: 1 and a key 5 with no value.
		if !entry.Value.Present() {
			entry.Value.Fail(`needs a value, or "" for a missing one`)
		}
		values[key] = levelText(entry.Value)
	}
}

// warnOfUnlisted catches a lookup and its factors spelling a level differently.
func (p *parser) warnOfUnlisted(in *input, other string, node yamlfile.Node) {
	if len(in.levels) == 0 || in.numeric {
		return
	}
	given := map[string]bool{other: true}
	for _, value := range in.definition.values {
		given[value] = true
	}
	idle := slices.DeleteFunc(slices.Sorted(maps.Keys(in.levels)), func(level string) bool { return given[level] })
	unlisted := slices.DeleteFunc(slices.Sorted(maps.Keys(given)), func(value string) bool {
		_, listed := in.levels[value]
		return listed || value == ""
	})
	lacksOther := func(f *factor) bool { return f.input == in && f.other == nil }
	// A value that no factor lists may be meant for other, unless a level is left idle too.
	switch {
	case len(unlisted) == 0:
	case slices.ContainsFunc(p.factors, lacksOther):
		node.Warn("gives %q, which no factor lists", unlisted[0])
	case len(idle) > 0:
		node.Warn("gives %q, which no factor lists, and never gives the level %q", unlisted[0], idle[0])
	}
}
