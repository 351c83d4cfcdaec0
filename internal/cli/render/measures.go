package render

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/vigie-pricing/vigie/internal/measure"
)

func find(name string) *measure.Measure {
	return cmp.Or(measure.Find(measure.InForce, name), measure.Find(measure.Earned, name))
}

// Figure shows a measure for people.
func Figure(name string, v Value) string {
	switch m := find(name); {
	case m != nil && m.Kind == measure.Ratio:
		return Percent(v)
	case m != nil && m.Kind == measure.Quantity && !v.Null():
		number, _ := strconv.ParseFloat(v.Text, 64) // the server wrote a number
		return Thousands(strconv.FormatFloat(number, 'f', 2, 64))
	}
	return Thousands(v.Text)
}

// Label is a measure's name for people.
func Label(name string) string {
	if rest, rated := strings.CutPrefix(name, "experience_"); rated {
		return "experience " + strings.Replace(Label(rest), "technical price", "TP", 1)
	}
	if name == "ultimate_loss_ratio" {
		return "ultimate LR" // in full it would push an earned report off the screen
	}
	if len(name) == len("ap_tp") && name[2] == '_' {
		return strings.ToUpper(strings.Replace(name, "_", "/", 1))
	}
	return strings.ReplaceAll(name, "_", " ")
}

// measuresOf are the measures that an object has, in its order.
func measuresOf(v Value) []string {
	return slices.DeleteFunc(slices.Clone(v.Names), func(name string) bool { return find(name) == nil })
}

// main measures fit a screen, and noted ones go in the notes under a report.
var (
	main = []string{
		"policies", "units", "exposure", "premium", "technical_price", "ap_tp", "experience_technical_price", "experience_ap_tp", "expected_loss_ratio", "claims", "incurred", "loss_ratio",
		"ultimate_loss_ratio", "unpriced_premium", "unrated_units",
	}
	noted = []string{"uncovered_claims", "uncovered_incurred", "flagged_claims"}
)

// Shown are the measures that a report prints unless others are chosen.
func Shown(earned bool) []string {
	available := measure.InForce
	if earned {
		available = measure.Earned
	}
	return slices.DeleteFunc(slices.Concat(main, noted), func(name string) bool { return measure.Find(available, name) == nil })
}

// mainMeasures leave out those that flag a fault, unless there is one.
func mainMeasures(total Value, hidden ...string) []string {
	return slices.DeleteFunc(slices.Clone(main), func(name string) bool {
		v := total.Get(name)
		if strings.HasPrefix(name, "experience_") && total.Get("experience_technical_price").Text == total.Get("technical_price").Text {
			return true
		}
		return !slices.Contains(total.Names, name) || slices.Contains(hidden, name) || strings.HasPrefix(name, "un") && name != "units" && isZero(v)
	})
}

func isZero(v Value) bool { return strings.Trim(v.Text, "0.") == "" }

// Group is a row of figures, under its keys.
type Group struct {
	Keys    []string
	Figures Value
}

// Grid has a column for each key and measure, with values as the server gave them.
func Grid(keys []string, groups []Group, measures []string) *Table {
	return grid(keys, groups, measures, func(name string) string { return name }, func(_ string, v Value) string { return v.Text })
}

func readableGrid(keys []string, groups []Group, measures []string) *Table {
	return grid(keys, groups, measures, Label, Figure)
}

func grid(keys []string, groups []Group, measures []string, label func(string) string, show func(string, Value) string) *Table {
	t := &Table{Header: slices.Clone(keys), Left: len(keys)}
	for _, name := range measures {
		t.Header = append(t.Header, label(name))
	}
	for _, group := range groups {
		row := slices.Clone(group.Keys)
		for _, name := range measures {
			row = append(row, show(name, group.Figures.Get(name)))
		}
		t.Add(row...)
	}
	return t
}

func rowsOf(report Value, absent string) (groups []Group) {
	for _, row := range report.Get("rows").Items {
		group := Group{Figures: row}
		for _, key := range row.Get("key").Items {
			group.Keys = append(group.Keys, cmp.Or(key.Text, absent))
		}
		groups = append(groups, group)
	}
	return groups
}

func withoutTotalOnly(measures []string) []string {
	return slices.DeleteFunc(measures, func(name string) bool { return find(name).TotalOnly })
}

// ReportGrid is a report's rows, or its total if it groups by nothing.
func ReportGrid(report Value, by []string) *Table {
	if total := report.Get("total"); len(by) == 0 {
		return Grid(nil, []Group{{Figures: total}}, measuresOf(total))
	}
	return Grid(by, rowsOf(report, ""), withoutTotalOnly(measuresOf(report.Get("total"))))
}

// Report adds the main measures and those sorted by, or with chosen all that the answer has.
func (p *Page) Report(report Value, by []string, chosen bool, sortedBy []string) {
	total := report.Get("total")
	measures := mainMeasures(total)
	for _, name := range sortedBy {
		if name = strings.TrimPrefix(name, "-"); !slices.Contains(slices.Concat(by, measures), name) {
			measures = append(measures, name)
		}
	}
	if chosen {
		measures = measuresOf(total)
	}
	groups, totalKeys := rowsOf(report, "(none)"), make([]string, len(by))
	if len(by) > 0 {
		totalKeys[0] = "total"
	}
	p.Table(readableGrid(by, append(groups, Group{totalKeys, total}), measures))
	var notes []string
	if count := report.Get("row_count").Text; count != strconv.Itoa(len(groups)) {
		notes = append(notes, fmt.Sprintf("These are %d of %s rows; the total is that of all.", len(groups), Thousands(count)))
	}
	if incurred := total.Get("uncovered_incurred"); !isZero(incurred) && !chosen {
		notes = append(notes, fmt.Sprintf("Uncovered claims, left out above: %s, with %s incurred. Their policy was unknown or not in force.",
			Thousands(total.Get("uncovered_claims").Text), Thousands(incurred.Text)))
	}
	if flagged := total.Get("flagged_claims"); !isZero(flagged) && !chosen {
		notes = append(notes, fmt.Sprintf("Flagged claims, counted above: %s. Their cover was not held, or their vehicle was not on risk.", Thousands(flagged.Text)))
	}
	if !isZero(total.Get("unpriced_premium")) && !slices.Contains(by, "unpriced_reason") {
		notes = append(notes, "Some premium has no technical price and is left out of AP/TP; --by unpriced_reason says why.")
	}
	if len(notes) > 0 {
		p.WriteString("\n" + strings.Join(notes, "\n") + "\n")
	}
}
