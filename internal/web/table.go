package web

import (
	"math"
	"strconv"
	"strings"

	g "maragu.dev/gomponents"
	h "maragu.dev/gomponents/html"

	"github.com/vigie-pricing/vigie/internal/measure"
	"github.com/vigie-pricing/vigie/internal/sheet"
	"github.com/vigie-pricing/vigie/schemas"
)

// table is shown on a page, and exported from it under its name.
type table struct {
	name    string
	columns []column
	rows    [][]cell
	total   []cell
	// empty is said when there is no row.
	empty string
	// count is the number of rows before paging, if the table is paged.
	count int
	// more is a link beside the title.
	more g.Node
	// uncounted says that count is only a lower bound.
	uncounted bool
}

type column struct {
	label, meaning string
	// sort is the parameter that a click on the label asks for.
	sort string
	// figures are set to the right, and drawings are left out of exports.
	figures, drawing bool
	// minor columns make way on a narrow screen.
	minor bool
}

// cell has the exact value for exports, and what the page shows of it.
type cell struct {
	sheet.Cell
	shown g.Node
	class string
}

func (t *table) add(cells ...cell) { t.rows = append(t.rows, cells) }

func (t *table) setMinor(columns ...int) {
	for _, i := range columns {
		t.columns[i].minor = true
	}
}

func classes(c column, own string) g.Node {
	if c.figures {
		own += " figure"
	}
	if c.minor {
		own += " minor"
	}
	return g.If(own != "", h.Class(strings.TrimSpace(own)))
}

func (p *page) textColumn(label phrase) column   { return column{label: p.t(label)} }
func (p *page) figureColumn(label phrase) column { return column{label: p.t(label), figures: true} }
func (p *page) nameColumn(name string) column    { return column{label: p.nameLabel(name)} }

func (p *page) termColumn(label, meaning phrase) column {
	return column{label: p.t(label), meaning: p.t(meaning), figures: true}
}

func (p *page) measureColumns(names ...string) (columns []column) {
	for _, name := range names {
		columns = append(columns, p.termColumn(measureLabel(name), meaning(name)))
	}
	return columns
}

// sortable lets a click sort by each measure: the greatest first, and then the least.
func (p *page) sortable(current string, names ...string) []column {
	columns := p.measureColumns(names...)
	for i, name := range names {
		if columns[i].sort = "-" + name; current == "-"+name {
			columns[i].sort, columns[i].label = name, columns[i].label+"\u00a0↓"
		} else if current == name {
			columns[i].label += "\u00a0↑"
		}
	}
	return columns
}

// text is isolated, so that a user's right-to-left text cannot reorder its neighbours.
func text(s string) cell { return cell{Cell: sheet.Cell{Text: s}, shown: g.El("bdi", g.Text(s))} }

func prose(s string) cell { return text(s).styled("prose") }

func drawing(marks ...g.Node) cell {
	return cell{shown: h.SVG(h.Class("inline"), h.Aria("hidden", "true"), g.Group(marks)), class: "drawing"}
}

func (c cell) linked(target string) cell {
	c.shown = h.A(h.Href(target), c.shown)
	return c
}

func (c cell) styled(class string) cell {
	c.class = class
	return c
}

func badge(s, tone string) cell {
	return cell{Cell: sheet.Cell{Text: s}, shown: h.Span(h.Class("badge "+tone), g.Text(s))}
}

func figure(x float64, kind sheet.Kind, shown string) cell {
	c := cell{Cell: sheet.Cell{Kind: kind}, shown: g.Text(shown)}
	if decimals := map[bool]int{true: 2, false: -1}[kind == sheet.Money]; !math.IsNaN(x) && !math.IsInf(x, 0) {
		c.Text = strconv.FormatFloat(x, 'f', decimals, 64)
	}
	return c
}

func (p *page) eurosCell(x float64) cell { return figure(x, sheet.Money, p.wholeEuros(x)) }
func (p *page) centsCell(x float64) cell { return figure(x, sheet.Money, p.exactEuros(x)) }
func (p *page) ratioCell(x float64) cell { return figure(x, sheet.Ratio, p.percent(x)) }
func (p *page) countCell(x float64) cell { return figure(x, sheet.Number, p.whole(x)) }

func (p *page) changeCell(x float64) cell { return figure(x, sheet.Money, signed(p.exactEuros(x))) }

func (p *page) decimalCell(x float64, decimals int) cell {
	return figure(x, sheet.Number, p.number(x, decimals))
}

func (p *page) dayCell(day schemas.Date) cell {
	return cell{Cell: sheet.Cell{Text: day.String(), Kind: sheet.Date}, shown: g.Text(p.day(day))}
}

// levelCell exports the key as the API gives it.
func (p *page) levelCell(name, key string) cell {
	c := text(p.level(name, key))
	c.Text = key
	return c
}

// measureText is in whole euros.
func (p *page) measureText(name string, x float64) string {
	switch findMeasure(name).Kind {
	case measure.Money:
		return p.wholeEuros(x)
	case measure.Ratio:
		return p.percent(x)
	case measure.Quantity:
		return p.number(x, 1)
	}
	return p.whole(x)
}

func (p *page) measureCell(name string, x float64) cell {
	kinds := [...]sheet.Kind{measure.Count: sheet.Number, measure.Money: sheet.Money, measure.Quantity: sheet.Number, measure.Ratio: sheet.Ratio}
	return figure(x, kinds[findMeasure(name).Kind], p.measureText(name, x))
}

// measureCells mark an AP/TP that is out of a zone.
func (p *page) measureCells(row value, z zone, names ...string) (cells []cell) {
	for _, name := range names {
		c := p.measureCell(name, row.Get(name).Float())
		if tone := z.tone(row.Get(name).Float()); strings.HasSuffix(name, "ap_tp") && tone != "" {
			c.shown = h.Span(h.Class("tone "+tone), h.Data("tip", p.verdict(z, row.Get(name).Float())), c.shown)
		}
		cells = append(cells, c)
	}
	return cells
}

const (
	pageRows = 50
	// mostExportedRows is also the most that the API's lists give at once.
	mostExportedRows = 100_000
)

// window is the rows of a paged table to ask for: a page, or all if it is being exported.
func (p *page) window(tableName string) (limit, offset int) {
	if strings.HasPrefix(p.export, tableName+".") {
		return mostExportedRows, 0
	}
	return pageRows, p.countParam("offset", 0)
}

// tableCard is a card with some content, then a table that can be exported.
func (p *page) tableCard(title string, t *table, above ...g.Node) g.Node {
	if p.tables[t.name] = t; len(t.rows) == 0 {
		return card(title, nil, h.ID(t.name), h.P(h.Class("empty"), g.Text(t.empty)), p.pager(t))
	}
	exports := g.Group{t.more}
	for _, format := range []string{"csv", "xlsx"} {
		label := p.t("Export “%s” as %s", title, strings.ToUpper(format))
		if t.count > mostExportedRows {
			label += p.t(" (the first %s rows)", p.whole(mostExportedRows))
		}
		exports = append(exports, h.A(h.Class("export"), h.Href(p.here("export", t.name+"."+format)), g.Attr("download"),
			h.Aria("label", label), h.Data("tip", label), g.Text(strings.ToUpper(format))))
	}
	// A region that scrolls must take the focus, for the keyboard to scroll it.
	return card(title, exports, h.ID(t.name), g.Group(above), h.Div(h.Class("scroll"), h.TabIndex("0"), h.Role("region"), h.Aria("label", title), h.Table(
		h.THead(h.Tr(g.Map(t.columns, p.heading))), h.TBody(g.Map(t.rows, t.row)), g.If(t.total != nil, h.TFoot(t.row(t.total))),
	)), p.pager(t))
}

func (p *page) heading(c column) g.Node {
	label := term(c.label, c.meaning)
	if c.sort != "" {
		label = h.A(h.Href(p.here("sort", c.sort)), h.Data("tip", c.meaning), g.Text(c.label))
	}
	return h.Th(h.Scope("col"), classes(c, ""), label)
}

func (t *table) row(cells []cell) g.Node {
	nodes := make(g.Group, len(t.columns))
	for i, c := range append(cells, make([]cell, len(t.columns)-len(cells))...) {
		nodes[i] = h.Td(classes(t.columns[i], c.class), c.shown)
	}
	return h.Tr(nodes)
}

func (p *page) pager(t *table) g.Node {
	_, offset := p.window(t.name)
	if t.count <= len(t.rows) {
		return nil
	}
	return h.Nav(h.Class("pager"), h.Aria("label", p.t("Pages")),
		g.If(len(t.rows) > 0 && !t.uncounted, h.Span(g.Text(p.t("%s to %s of %s", p.whole(float64(offset+1)), p.whole(float64(offset+len(t.rows))), p.whole(float64(t.count)))))),
		g.If(offset > 0, h.A(h.Class("button"), h.Href(p.here("offset", max(min(offset, t.count)-pageRows, 0))), g.Text(p.t("Previous")))),
		g.If(offset+len(t.rows) < t.count, h.A(h.Class("button"), h.Href(p.here("offset", offset+pageRows)), g.Text(p.t("Next")))),
	)
}

func (t *table) sheet() *sheet.Sheet {
	s, rows := new(sheet.Sheet), t.rows
	if t.total != nil {
		rows = append(rows[:len(rows):len(rows)], t.total)
	}
	s.Rows = make([][]sheet.Cell, len(rows))
	for i, c := range t.columns {
		if c.drawing {
			continue
		}
		s.Header = append(s.Header, strings.TrimRight(c.label, "\u00a0↓↑"))
		for n, cells := range rows {
			if s.Rows[n] = append(s.Rows[n], sheet.Cell{}); i < len(cells) {
				s.Rows[n][len(s.Header)-1] = cells[i].Cell
			}
		}
	}
	return s
}
