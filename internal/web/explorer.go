package web

import (
	"cmp"
	"math"
	"slices"
	"strings"

	g "maragu.dev/gomponents"
	h "maragu.dev/gomponents/html"

	"github.com/vigie-pricing/vigie/internal/measure"
	"github.com/vigie-pricing/vigie/internal/sheet"
	"github.com/vigie-pricing/vigie/internal/web/chart"
)

// explorerFrame is the tabs and controls above any view of the explorer.
func (p *page) explorerFrame(controls ...control) g.Node {
	return g.Group{
		p.tabs(
			p.pathTab("Segments", "/explorer", scopeParameters...), p.pathTab("Policies", "/explorer/policies", scopeParameters...),
			p.pathTab("Distribution", "/explorer/distribution", scopeParameters...), p.pathTab("Niches", "/explorer/niches", scopeParameters...),
			p.pathTab("Clients", "/explorer/clients", scopeParameters...),
		),
		p.controls(controls...), p.chips(),
	}
}

// cut is one measure over the levels of one or two names.
type cut struct {
	*scope
	measure, volume string
	by              []string
	// based sets the total at 100.
	based bool
}

func offeredMeasures(earned bool) []string {
	list := measure.InForce
	if earned {
		list = measure.Earned
	}
	return measure.Names(slices.DeleteFunc(slices.Clone(list), func(m *measure.Measure) bool { return m.TotalOnly || m.Bound != nil }))
}

func (p *page) explorer() g.Node {
	s := p.scope()
	if len(s.outlines) == 0 {
		return p.emptyBook()
	}
	controls := s.basisControls()
	measures, names := offeredMeasures(s.earned), s.names()
	c := &cut{scope: s, measure: p.choice("measure", append([]string{"ap_tp"}, measures...)...), volume: "units", based: p.param("base100") != ""}
	if s.earned {
		c.volume = "exposure"
	}
	c.by = []string{p.choice("by", append([]string{s.nextName(nil)}, names...)...)}
	second := p.choice("by2", append([]string{""}, names...)...)
	measureOptions := optionsOf(measures, func(name string) string { return p.t(measureLabel(name)) })
	controls = append([]control{
		p.menuControl("Measure", "measure", c.measure, measureOptions...),
		p.menuControl("By", "by", c.by[0], optionsOf(names, p.nameLabel)...),
		p.menuControl("And by", "by2", second, append([]option{{"", nothing}}, optionsOf(names, p.nameLabel)...)...),
		s.productControl(),
	}, append(controls, p.switchControl("Base 100", "base100"))...)
	if second == "" || second == c.by[0] {
		return g.Group{p.explorerFrame(controls...), c.oneWay()}
	}
	c.by = append(c.by, second)
	return g.Group{p.explorerFrame(controls...), c.heatMap()}
}

// nextName is the most telling one that is not filtered on yet.
func (s *scope) nextName(more []string) string {
	const fewLevels = 20
	levels, names := s.levels(), s.names()
	own := slices.DeleteFunc(slices.Clone(names), func(name string) bool { return nameLabels[name] != "" || levels[name] < 2 || levels[name] > fewLevels })
	if len(s.chosen()) > 1 && len(own) == 0 {
		own = []string{"product"}
	}
	// Names that every product has come first.
	slices.SortStableFunc(own, func(a, b string) int {
		lacking := func(name string) int {
			return len(slices.DeleteFunc(slices.Clone(s.chosen()), func(o value) bool { return !o.Get("levels", name).Null() }))
		}
		return lacking(a) - lacking(b)
	})
	for _, name := range append(own, "cover", "tenure") {
		if !slices.ContainsFunc(slices.Concat(s.where, more), func(filter string) bool { return strings.HasPrefix(filter, name+":") }) {
			return name
		}
	}
	return "product"
}

// bounded is the measure whose 95% interval gives this one's, if there is any.
func (c *cut) bounded() string {
	switch c.measure {
	case "actual_to_expected_claims", "actual_to_expected_loss":
		return c.measure
	case "loss_ratio", "ultimate_loss_ratio":
		return "actual_to_expected_loss"
	}
	return ""
}

// measures are those that a row needs.
func (c *cut) measures() []string {
	names := []string{c.volume, "premium", c.measure}
	if bounded := c.bounded(); bounded != "" {
		names = append(names, bounded+"_low", bounded+"_high")
	}
	if strings.HasSuffix(c.measure, "loss_ratio") && c.bounded() != "" {
		names = append(names, "incurred_to_date", "expected_loss_to_date")
	}
	return names
}

// interval moves a loss ratio by as much as the claims to date might have been otherwise.
func (c *cut) interval(row value) (low, high float64) {
	end := func(name string) float64 {
		bound := row.Get(c.bounded() + name).Float()
		if c.bounded() == c.measure {
			return bound
		}
		return row.Get(c.measure).Float() + (bound*row.Get("expected_loss_to_date").Float()-row.Get("incurred_to_date").Float())/row.Get("premium").Float()
	}
	return end("_low"), end("_high")
}

// shown is a value as the view has it: itself, or against the total's.
func (c *cut) shown(x float64, total value) float64 {
	if c.based {
		return 100 * x / total.Get(c.measure).Float()
	}
	return x
}

func (c *cut) cell(x float64) cell {
	if c.based {
		return c.p.decimalCell(x, 1)
	}
	return c.p.measureCell(c.measure, x)
}

func (c *cut) text(x float64) string {
	if c.based {
		return c.p.number(x, 1)
	}
	return c.p.measureText(c.measure, x)
}

func (c *cut) title() string {
	p, names := c.p, c.p.nameLabel(c.by[0])
	if len(c.by) > 1 {
		names = p.t("%s and %s", names, p.nameLabel(c.by[1]))
	}
	title := p.t("%s by %s", p.t(measureLabel(c.measure)), names)
	if c.based {
		return p.t("%s, with the total at 100", title)
	}
	return title
}

// largest narrows a name with too many levels to those with the most premium, as filters.
func (c *cut) largest(name string, most int) (filters []string, left int) {
	if c.levels()[name] <= most {
		return nil, 0
	}
	report := c.p.report(c.when(0), "by", name, "measures", "premium", "sort", "-premium", "limit", most).get()
	for _, row := range report.Get("rows").Items {
		filters = append(filters, filtersOf(row.Get("key"))...)
	}
	return filters, int(report.Get("row_count").Float()) - len(filters)
}

// keyBefore is a level's key a year earlier.
func keyBefore(name, key string) string {
	if day := dayOf(value{Text: (key + "-01-01")[:min(len(key)+6, len("2006-01-02"))]}); measure.OfCalendar(name) && day != 0 {
		return day.AddYears(-1).String()[:len(key)]
	}
	return key
}

// yearBefore are the parameters of last year's report, whose calendar filters move with it.
func (c *cut) yearBefore(where []string) *answer {
	where = slices.Clone(where)
	for i, filter := range where {
		name, key, _ := strings.Cut(filter, ":")
		where[i] = name + ":" + keyBefore(name, key)
	}
	return c.p.report(c.when(1), "by", c.by, "measures", c.measure, "where", where)
}

func (c *cut) oneWay() g.Node {
	p, name, parameters := c.p, c.by[0], []any{"by", c.by, "measures", c.measures()}
	// The levels of a long list come a page at a time, by premium.
	paged := c.levels()[name] > pageRows
	if limit, offset := p.window("segments"); paged {
		parameters = append(parameters, "sort", "-premium", "limit", limit, "offset", offset)
	}
	asked, askedBefore := p.report(c.when(0), parameters...), c.yearBefore(c.where)
	now, before, earlier := asked.get(), askedBefore.get("total"), keyed(askedBefore.get())
	total := now.Get("total")

	context := slices.DeleteFunc([]string{c.volume, "premium"}, func(name string) bool { return name == c.measure })
	t := &table{name: "segments", empty: p.t("Nothing matches. Try other dates, or remove a filter."), count: int(now.Get("row_count").Float())}
	t.columns = slices.Concat([]column{p.nameColumn(name)}, p.measureColumns(append(context, c.measure)...))
	if c.bounded() != "" {
		t.columns = append(t.columns, p.termColumn("Low", intervalMeaning), p.termColumn("High", intervalMeaning))
	}
	t.columns = append(t.columns, p.figureColumn("A year before"), p.figureColumn("Change"), column{drawing: true})
	t.setMinor(len(context))
	drawn := c.newChart()
	line := func(label cell, row, rowBefore value) (cells []cell, point, pointBefore chart.Point) {
		low, high := c.interval(row)
		point = chart.Point{Y: c.shown(row.Get(c.measure).Float(), total), Low: c.shown(low, total), High: c.shown(high, total)}
		pointBefore.Y = c.shown(rowBefore.Get(c.measure).Float(), before)
		own, change := c.cell(point.Y), c.changeCell(point.Y, pointBefore.Y)
		if !c.based {
			own = p.measureCells(row, c.zoneOf(row), c.measure)[0]
		}
		if cells = slices.Concat([]cell{label}, p.measureCells(row, zone{}, context...), []cell{own.styled("strong")}); c.bounded() != "" {
			cells = append(cells, c.cell(point.Low), c.cell(point.High))
		}
		return append(cells, c.cell(pointBefore.Y), change), point, pointBefore
	}
	for _, row := range now.Get("rows").Items {
		key, filters := row.Get("key", name).Text, filtersOf(row.Get("key"))
		cells, point, pointBefore := line(p.levelCell(name, key).linked(c.toPolicies(filters...)), row, earlier[keyBefore(name, key)])
		narrow := c.to("/explorer", filters, "measure", p.param("measure"), "base100", p.param("base100"), "by", c.nextName(filters))
		t.add(append(cells, cell{shown: h.A(h.Href(narrow), g.Text(p.t("Break down"))), class: "action"})...)
		tip := []string{p.level(name, key), p.t("%s: %s", p.t(measureLabel(c.measure)), c.text(point.Y)), p.t("%s: %s", p.t("A year before"), c.text(pointBefore.Y)),
			p.t("%s: %s", p.t(measureLabel(c.volume)), p.measureText(c.volume, row.Get(c.volume).Float()))}
		slot := chart.Slot{Label: tip[0], Tip: strings.Join(tip, "\n"), Link: c.toPolicies(filters...)}
		if drawn.Volume != "" {
			slot.Volume = row.Get(c.volume).Float()
		}
		drawn.Slots = append(drawn.Slots, slot)
		drawn.Series[0].Points, drawn.Series[1].Points = append(drawn.Series[0].Points, point), append(drawn.Series[1].Points, pointBefore)
	}
	t.total, _, _ = line(text(p.t("Total")), total, before)
	return p.tableCard(c.title(), t, note(p.t(meaning(c.measure))+" "+p.t("Click a level to see its policies.")), drawn.Node())
}

const intervalMeaning phrase = "An end of the 95% interval: where the figure could lie, given how few claims it rests on."

func (c *cut) changeCell(now, before float64) cell {
	switch {
	case c.based:
		return figure(now-before, sheet.Number, signed(c.p.number(now-before, 1)))
	case findMeasure(c.measure).Kind == measure.Ratio:
		return figure(now-before, sheet.Ratio, c.p.change(c.measure, now, before))
	}
	return figure((now-before)/math.Abs(before), sheet.Ratio, c.p.change(c.measure, now, before))
}

// newChart draws a ratio as dots over bars of volume, and an amount as bars.
func (c *cut) newChart() *chart.Chart {
	p := c.p
	drawn := &chart.Chart{Label: c.title(), Y: p.axisOf(c.measure), Series: []chart.Series{
		{Name: p.t(measureLabel(c.measure)), Style: "main", Mark: chart.Bars}, {Name: p.t("A year before"), Style: "past", Mark: chart.Dots},
	}}
	if findMeasure(c.measure).Kind == measure.Ratio {
		drawn.Series[0].Mark, drawn.Volume = chart.Dots, p.t(measureLabel(c.volume))
	}
	switch {
	case c.based && drawn.Volume != "":
		drawn.Y.Format, drawn.Zone = p.plain, &chart.Zone{Name: p.t("Total"), Low: 100, High: 100}
	case c.based:
		drawn.Y.Format = p.plain
	case strings.HasSuffix(c.measure, "ap_tp"):
		drawn.Zone = p.zoneBand(c.zone())
	case c.bounded() == c.measure:
		drawn.Zone = &chart.Zone{Name: p.t("As expected"), Low: 1, High: 1}
	}
	return drawn
}

// higherIsBetter is for the ratios where it is. Of any other, more is worse.
func higherIsBetter(name string) bool {
	return cmp.Or(strings.HasSuffix(name, "ap_tp"), name == "cp_tp", name == "ap_cp", name == "return_on_risk_capital", strings.HasPrefix(name, "technical_result"))
}
