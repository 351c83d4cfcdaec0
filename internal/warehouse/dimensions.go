package warehouse

import (
	"fmt"
	"slices"

	"github.com/vigie-pricing/vigie/internal/cube"
	"github.com/vigie-pricing/vigie/internal/measure"
)

// Filter keeps the rows that have one of some values.
type Filter = cube.Filter

// dimension is the SQL for the text that a name has in a row, empty when absent.
// It reads the profile's columns, and cover, unpriced_reason, ap_tp_band and month_number.
func dimension(name string) string {
	attribute := "attributes[" + literal(name) + "]"
	// Names that the contract does not reserve give way to an attribute.
	orElse := func(builtIn string) string { return fmt.Sprintf("if(%[1]s != '', %[1]s, %s)", attribute, builtIn) }
	ifCovered := func(text string) string { return "if(product = '', '', " + text + ")" }
	switch name {
	case "product", "cover", "policy_id", "client_id", "unpriced_reason", measure.APTPBand:
		return name
	case "generation":
		return ifCovered("toString(toYear(inception))")
	case "year":
		return "toString(intDiv(month_number, 12))"
	case "month":
		return "substring(toString(makeDate32(intDiv(month_number, 12), month_number % 12 + 1, 1)), 1, 7)"
	case "plate":
		return orElse("plate")
	case "tenure":
		return orElse(ifCovered("toString(tenure)"))
	case "new_business":
		return orElse(ifCovered("if(tenure = 0, 'true', 'false')"))
	}
	return attribute
}

var ofCover, ofCalendar = measure.OfCover, measure.OfCalendar

func ofPolicy(name string) bool { return name == measure.APTPBand }

func anyName(string) bool { return true }

func not(test func(name string) bool) func(string) bool {
	return func(name string) bool { return !test(name) }
}

// conditions are the filters whose name passes a test, as SQL.
func conditions(filters []Filter, wanted func(name string) bool) (sql []string) {
	for _, f := range filters {
		if wanted(f.Name) {
			sql = append(sql, dimension(f.Name)+" IN ("+literals(f.Values)+")")
		}
	}
	return sql
}

// grouping is what one query groups and filters by.
type grouping struct {
	by    []string
	where []Filter
}

func (g grouping) uses(test func(name string) bool) bool {
	return slices.ContainsFunc(g.by, test) || slices.ContainsFunc(g.where, func(f Filter) bool { return test(f.Name) })
}

// keys are the names of the key columns, each followed by a comma.
func (g grouping) keys() string { return g.keysOf(anyName) }

func (g grouping) keysOf(wanted func(name string) bool) (sql string) {
	for i, name := range g.by {
		if wanted(name) {
			sql += fmt.Sprintf("key%d, ", i)
		}
	}
	return sql
}

// selectKeys defines some key columns, each followed by a comma.
func (g grouping) selectKeys(wanted func(name string) bool) (sql string) {
	for i, name := range g.by {
		if wanted(name) {
			sql += fmt.Sprintf("%s AS key%d, ", dimension(name), i)
		}
	}
	return sql
}

func monthNumber(date string) string {
	return fmt.Sprintf("toInt32(toYear(%[1]s) * 12 + toMonth(%[1]s) - 1)", date)
}
