package mapping

import (
	"slices"
	"strings"

	"github.com/vigie-pricing/vigie/internal/yamlfile"
)

// conditions hold on a row in which each of some columns has one of its values, in any case.
type conditions []condition

type condition struct {
	column int
	values []string
}

func (m *Mapping) parseConditions(node yamlfile.Node) (all conditions) {
	for _, entry := range node.Entries() {
		c := condition{column: m.columnNamed(entry.Name)}
		for _, item := range entry.Value.Items() {
			c.values = append(c.values, item.Text())
		}
		if all = append(all, c); len(c.values) == 0 {
			entry.Value.Fail(`needs a value or a list of them; "" is an empty cell`)
		}
	}
	return all
}

func (b *builder) meets(all conditions, cells []string) bool {
	for _, c := range all {
		cell := b.cell(cells, c.column)
		if !slices.ContainsFunc(c.values, func(value string) bool { return strings.EqualFold(value, cell) }) {
			return false
		}
	}
	return true
}
