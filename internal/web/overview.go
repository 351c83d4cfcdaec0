package web

import (
	"fmt"
	"slices"
	"strings"

	g "maragu.dev/gomponents"
	h "maragu.dev/gomponents/html"

	"github.com/vigie-pricing/vigie/internal/measure"
	"github.com/vigie-pricing/vigie/internal/web/chart"
	"github.com/vigie-pricing/vigie/schemas"
)

func (p *page) overview() g.Node {
	const mostAlerts = 6
	s := p.scope()
	if len(s.outlines) == 0 {
		return p.emptyBook()
	}
	const inForce, earned = "policies,premium,unpriced_premium,technical_price,ap_tp,expected_loss_ratio", "ultimate_loss_ratio"
	year, month, _ := s.on.Civil()
	firstMonth := monthsAfter(schemas.NewDate(year, month, 1), -11)
	trend := p.report(s.period(0), "from", max(firstMonth.AddYears(-1), schemas.FirstDate), "by", "month", "measures", "premium,technical_price,ap_tp,expected_loss_ratio,ultimate_loss_ratio")
	products, productsBefore := p.report(s.inForce(0), "by", "product", "measures", inForce), p.report(s.inForce(1), "by", "product", "measures", "premium,technical_price,ap_tp,expected_loss_ratio")
	losses, lossesBefore := p.report(s.period(0), "by", "product", "measures", earned), p.report(s.period(1), "measures", earned)
	business, businessBefore := p.report(s.inForce(0), "by", "new_business", "measures", inForce), p.report(s.inForce(1), "by", "new_business", "measures", "ap_tp")
	alerts := p.ask("/v1/alerts", "status", "open", "product", p.param("product"), "limit", mostAlerts)

	now, before := products.get("total"), productsBefore.get("total")
	compared := func(name string, now, before value, more ...g.Node) g.Node {
		x := now.Get(name).Float()
		shown, change := p.measureText(name, x), p.change(name, x, before.Get(name).Float())
		if findMeasure(name).Kind == measure.Money {
			shown = p.shortEuros(x)
		}
		return p.measureTile(name, shown, g.If(change != nothing, below(p.t("%s on last year", change))), g.Group(more))
	}
	byProduct := s.comparison("products", "product", products.get(), productsBefore.get(), losses.get())
	byBusiness := s.comparison("business", "new_business", business.get(), businessBefore.get(), value{})
	slices.Reverse(byBusiness.rows)
	open := p.alertTable(alerts.get("alerts"), false)
	open.more = g.If(alerts.get("count").Float() > mostAlerts, h.A(h.Href(p.to("/alerts", "product", p.param("product"))), g.Text(p.t("See all %s", alerts.get("count").Text))))
	months := monthly{p, firstMonth, keyed(trend.get())}
	return g.Group{
		p.controls(s.productControl(), s.dayControl()), p.chips(),
		tiles(
			compared("premium", now, before, below(p.t("Policies in force: %s", p.whole(now.Get("policies").Float())))),
			compared("technical_price", now, before),
			compared("ap_tp", now, before, p.gauge(s.zone(), now.Get("ap_tp").Float())),
			compared("expected_loss_ratio", now, before),
			compared("ultimate_loss_ratio", losses.get("total"), lossesBefore.get("total"), below(p.t("Over the last twelve months"))),
		),
		g.If(now.Get("unpriced_premium").Float() > 0, h.P(h.Class("warning"), h.A(h.Href(p.to("/data")),
			g.Text(p.t("%s of premium has no technical price, and is left out of AP/TP.", p.wholeEuros(now.Get("unpriced_premium").Float())))))),
		h.Div(h.Class("trio"),
			months.card(p.t("AP/TP, earned by month"), p.zoneBand(s.zone()), "ap_tp"),
			months.card(p.t("Loss ratios, by month of occurrence"), nil, "ultimate_loss_ratio", "expected_loss_ratio"),
			months.card(p.t("Premium and technical price, by full month"), nil, "premium", "technical_price"),
		),
		p.tableCard(p.t("Open alerts, by euros at stake"), open),
		p.tableCard(p.t("By product"), byProduct),
		p.tableCard(p.t("New business beside the portfolio"), byBusiness),
	}
}

// comparison sets the rows of a name beside last year's, with their ultimate loss ratio if there are losses.
func (s *scope) comparison(tableName, name string, now, before, losses value) *table {
	p, measures := s.p, []string{"policies", "premium", "technical_price", "ap_tp"}
	t := &table{name: tableName, empty: p.t("Nothing is in force on that day."), columns: slices.Concat([]column{p.nameColumn(name)}, p.measureColumns(measures...),
		[]column{p.figureColumn("A year before")}, p.measureColumns("expected_loss_ratio"))}
	if t.setMinor(1, 3); !losses.Null() {
		t.columns = append(t.columns, p.measureColumns("ultimate_loss_ratio")...)
	}
	line := func(label cell, row, before, losses value) []cell {
		return slices.Concat([]cell{label}, p.measureCells(row, s.zoneOf(row), measures...), p.measureCells(before, zone{}, "ap_tp"),
			p.measureCells(row, zone{}, "expected_loss_ratio"), p.measureCells(losses, zone{}, "ultimate_loss_ratio"))[:len(t.columns)]
	}
	earlier, developed := keyed(before), keyed(losses)
	for _, row := range now.Get("rows").Items {
		key := row.Get("key", name).Text
		t.add(line(p.levelCell(name, key).linked(s.to("/explorer", []string{name + ":" + key})), row, earlier[key], developed[key])...)
	}
	t.total = line(text(p.t("Total")), now.Get("total"), before.Get("total"), losses.Get("total"))
	return t
}

func monthsAfter(first schemas.Date, months int) schemas.Date {
	return schemas.DateOf(first.Time().AddDate(0, months, 0))
}

// monthly is two years of rows by month, of which the later starts on first.
type monthly struct {
	p     *page
	first schemas.Date
	rows  map[string]value
}

// card draws some measures over twelve months, and the first of them a year before.
func (m monthly) card(title string, band *chart.Zone, names ...string) g.Node {
	p, money := m.p, findMeasure(names[0]).Kind == measure.Money
	c := &chart.Chart{Label: title, Zone: band, Y: p.axisOf(names[0])}
	c.Y.Zero = false
	count := 12
	if money {
		count-- // a month that is not over would look like a fall
	}
	tips := make([][]string, count)
	series := func(label, style, name string, monthsBack int) {
		values := make([]float64, count)
		for i := range values {
			values[i] = m.rows[monthsAfter(m.first, i-monthsBack).String()[:len("2006-01")]].Get(name).Float()
			tips[i] = append(tips[i], p.t("%s: %s", label, p.measureText(name, values[i])))
		}
		c.Series = append(c.Series, chart.Series{Name: label, Style: style, Mark: chart.Line, Points: chart.Values(values)})
	}
	series(p.t(measureLabel(names[0])), "main", names[0], 0)
	series(p.t("A year before"), "past", names[0], 12)
	for _, name := range names[1:] {
		series(p.t(measureLabel(name)), "other", name, 0)
	}
	for i := range count {
		day := monthsAfter(m.first, i)
		_, month, _ := day.Civil()
		c.Slots = append(c.Slots, chart.Slot{Label: strings.TrimSuffix(p.months[month-1], "."), Tip: fmt.Sprint(p.month(day), "\n", strings.Join(tips[i], "\n"))})
	}
	return card(title, nil, c.Node())
}

func (p *page) axisOf(name string) chart.Axis {
	switch findMeasure(name).Kind {
	case measure.Ratio:
		return chart.Axis{Format: p.plainPercent}
	case measure.Money:
		return chart.Axis{Format: p.shortEuros, Zero: true}
	}
	return chart.Axis{Format: p.short, Zero: true}
}
