package web

import (
	"cmp"
	"math"
	"slices"
	"strings"

	g "maragu.dev/gomponents"
	h "maragu.dev/gomponents/html"

	"github.com/vigie-pricing/vigie/internal/sheet"
	"github.com/vigie-pricing/vigie/internal/steering"
)

// studyFrame is the tabs and the form above a study, which runs when it is asked to and not as events come.
func (s *scope) studyFrame(controls ...control) g.Node {
	p, kept := s.p, []string{"on", "product", "where"}
	p.still = true
	return g.Group{
		p.tabs(
			p.pathTab("Why it moved", "/steering", kept...), p.pathTab("Sensitivity", "/steering/sensitivity", kept...), p.pathTab("Tariff impact", "/steering/tariff", kept...),
			p.pathTab("Rate changes", "/steering/rates", kept...), p.pathTab("Pruning", "/steering/pruning", kept...), p.pathTab("Surveillance", "/steering/surveillance", kept...),
			p.pathTab("Discounts", "/steering/discounts", kept...), p.pathTab("Renewals", "/steering/renewals", kept...), p.pathTab("Scenarios", "/steering/scenarios", kept...),
			p.pathTab("Lapses", "/steering/lapses", kept...),
		),
		g.If(len(controls) > 0, p.form(controls, h.Data("study", ""), h.Button(h.Class("primary"), g.Text(p.t("Run"))))), p.chips(),
	}
}

// byControl offers the names of units.
func (s *scope) byControl(otherwise string) (control, string) {
	names := slices.DeleteFunc(s.names(), func(name string) bool { return name == "ap_tp_band" })
	by := s.p.choice("by", append([]string{otherwise}, names...)...)
	return s.p.menuControl("By", "by", by, optionsOf(names, s.p.nameLabel)...), by
}

// linesControl takes one rule a line.
func (p *page) linesControl(label phrase, name, hint string) control {
	return control{name, h.Label(h.Class("wide"), h.Span(g.Text(p.t(label))), h.Textarea(h.Name(name), h.Rows("3"), h.Placeholder(hint), g.Attr("spellcheck", "false"), g.Text(p.param(name))))}
}

func (p *page) lines(name string) (lines []string) {
	for line := range strings.Lines(p.param(name)) {
		if line = strings.TrimSpace(line); line != "" {
			lines = append(lines, line)
		}
	}
	return lines
}

// rate reads a field that is in per cent, or gives nil for an empty one.
func (p *page) rate(name string) *float64 {
	if strings.TrimSpace(p.param(name)) == "" {
		return nil
	}
	rate, err := steering.ParseRate(strings.TrimSuffix(strings.TrimSpace(p.param(name)), "%") + "%")
	if err != nil {
		p.mistakes = append(p.mistakes, p.t("%s: “%s” is not a number. Write it like %s.", name, p.param(name), p.plain(2.5)))
	}
	return &rate
}

// outcome shows a study's answer, or why there is none, under a form that stays.
func (p *page) outcome(call func() *answer, show func(value) g.Node) g.Node {
	if p.mistakes != nil {
		return g.Map(p.mistakes, warning)
	}
	found, refusal := call().orRefusal()
	if refusal != "" || p.failure != nil {
		return warning(p.t("This study cannot be run: %s", refusal))
	}
	return show(found)
}

func hint(s string) g.Node { return h.Section(h.Class("card notice"), h.P(g.Text(s))) }

// member is a column that shows one member of each item, whose path has dots between the levels.
type member struct {
	label phrase
	path  string
	cell  func(float64) cell
}

func (p *page) riseCell(x float64) cell { return figure(x, sheet.Ratio, signed(p.percent(x))) }
func (p *page) gainCell(x float64) cell { return figure(x, sheet.Money, signed(p.wholeEuros(x))) }
func (p *page) pointsCell(x float64) cell {
	return figure(x, sheet.Ratio, signed(p.write("%s\u00a0pt", 100*x, 2)))
}

// listing has a row for each item: a first cell, then some members. The total may be null.
func (p *page) listing(name string, first column, label func(value) cell, items []value, total value, members ...member) *table {
	t := &table{name: name, empty: p.t("Nothing matches. Try other dates, or remove a filter."), columns: []column{first}}
	line := func(first cell, item value) []cell {
		cells := []cell{first}
		for _, m := range members {
			cells = append(cells, m.cell(item.Get(strings.Split(m.path, ".")...).Float()))
		}
		return cells
	}
	for _, m := range members {
		t.columns = append(t.columns, p.figureColumn(m.label))
	}
	for _, item := range items {
		t.add(line(label(item), item)...)
	}
	if !total.Null() {
		t.total = line(text(p.t("Total")), total)
	}
	return t
}

func (s *scope) levelOf(name string) func(value) cell {
	return func(row value) cell {
		return s.p.levelCell(name, row.Get("key", name).Text).linked(s.toPolicies(filtersOf(row.Get("key"))...))
	}
}

func (p *page) policyOf(item value) cell {
	return text(item.Get("policy_id").Text).linked(p.toPolicy(item.Get("policy_id").Text))
}

// movedTile shows a figure after a change, and before it.
func (p *page) movedTile(name string, before, after float64, more ...g.Node) g.Node {
	show := map[bool]func(float64) string{true: p.percent, false: p.shortEuros}[strings.HasSuffix(name, "ap_tp")]
	return p.measureTile(name, show(after), g.If(!math.IsNaN(before), below(p.t("was %s", show(before))+" · "+cmp.Or(p.change(name, after, before), nothing))), g.Group(more))
}
