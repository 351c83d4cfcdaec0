package annuity

import (
	"math"

	"github.com/vigie-pricing/vigie/internal/tables"
	"github.com/vigie-pricing/vigie/internal/yamlfile"
)

// Keys are those of a basis in a file.
var Keys = []string{"table", "rate", "revaluation", "per_year", "timing"}

// ParseBasis reads [Keys]. The table is a file that open gives, or ages with their survivors.
func ParseBasis(f yamlfile.Fields, open func(name string) ([]byte, error)) *Basis {
	b := &Basis{
		Table: new(Table), Rate: f.Required("rate").Between(0, -0.05, 0.2), Revaluation: f.Optional("revaluation").Between(0, 0, 0.2),
		PerYear: f.Optional("per_year").Whole(1, 1, 12), InAdvance: f.Optional("timing").OneOf("arrears", "advance") == "advance",
	}
	switch node := f.Required("table"); {
	case node.IsMapping():
		for _, entry := range node.Entries() {
			if err := b.Table.Add(entry.Key.Float(math.NaN()), entry.Value.Float(0)); err != nil {
				entry.Key.Fail("%v", err)
				return b
			}
		}
		if b.Table.Survivors == nil {
			node.Fail("has no age")
		}
	case node.Present():
		content, err := open(node.Text())
		if err != nil {
			node.Fail("%s: %v", node.Text(), err)
		} else if b.Table, err = ReadTable(&tables.Frame{Name: node.Text()}, tables.FromBytes("", content)); err != nil {
			node.Fail("%v", err)
		}
	}
	return b
}
