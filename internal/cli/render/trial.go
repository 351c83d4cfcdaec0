package render

import (
	"cmp"
	"slices"
	"strings"
)

func trialCovers(trial Value) Listing {
	covers := trial.Get("covers").Items
	columns := []Column{text("Cover", "cover"), euros("Events", "events")}
	for _, amount := range []Column{euros("Annual premium", "premium"), euros("Technical price", "technical_price"), euros("Paid", "paid"), euros("Reserve", "reserve"), euros("Recovered", "recovered")} {
		if slices.ContainsFunc(covers, func(cover Value) bool { return !isZero(cover.Get(amount.Path)) }) {
			columns = append(columns, amount)
		}
	}
	return Listing{covers, columns}
}

// TrialGrid is the totals by cover of a dry run.
func TrialGrid(trial Value) *Table { return trialCovers(trial).Grid() }

// Trial shows how each file of a dry run was read, and what its events add up to.
func (p *Page) Trial(trial Value) {
	for i, file := range trial.Get("files").Items {
		form := file.Get("format").Text
		for _, detail := range [][2]string{{"separator", "separated by "}, {"sheet", "sheet "}, {"header_line", "header on line "}} {
			if v := file.Get(detail[0]); !v.Null() {
				form += ", " + detail[1] + v.Text
			}
		}
		count := func(name string) string { return Thousands(file.Get(name).Text) }
		if i > 0 {
			p.Line("")
		}
		p.Line("%s: %s", file.Get("file").Text, form)
		p.Line("%s rows: %s left out, %s replaced by a later one, %s rejected.", count("rows"), count("left_out"), count("replaced"), count("rejected"))
		t := &Table{Header: []string{"Column", "Makes", "First cell", "Read as", "Filled", "Total"}, Left: 4}
		for _, c := range file.Get("columns").Items {
			t.Add(c.Get("name").Text, cmp.Or(strings.ReplaceAll(c.Get("feeds").Flat(), "attributes.", "attribute "), "(not used)"),
				cut(c.Get("example").Text), cut(c.Get("read_as").Text), Thousands(c.Get("filled").Text), Thousands(c.Get("total").Text))
		}
		p.Table(t)
	}
	p.Listing("Events", Listing{trial.Get("types").Items, []Column{text("Kind", "kind"), text("Type", "type"), text("From", "first"), text("To", "last"), euros("Events", "events")}})
	p.Listing("Their amounts, added up", trialCovers(trial))
}

func cut(cell string) string {
	const mostRunes = 24
	if runes := []rune(cell); len(runes) > mostRunes {
		return string(runes[:mostRunes]) + "…"
	}
	return cell
}
