package web

import (
	"math"
	"slices"
	"strings"

	g "maragu.dev/gomponents"
	h "maragu.dev/gomponents/html"

	"github.com/vigie-pricing/vigie/internal/cube"
	"github.com/vigie-pricing/vigie/internal/measure"
)

// heatMap crosses two names.
func (c *cut) heatMap() g.Node {
	const mostRows, mostColumns = 40, 20
	p := c.p
	rowFilters, rowsLeft := c.largest(c.by[0], mostRows)
	columnFilters, columnsLeft := c.largest(c.by[1], mostColumns)
	where := narrowed(c.where, append(rowFilters, columnFilters...)...)
	asked, askedBefore := p.report(c.when(0), "by", c.by, "measures", c.measures(), "where", where), c.yearBefore(where)
	cells, earlier, total := keyed(asked.get()), keyed(askedBefore.get()), asked.get("total")
	var levels [2][]string
	for _, row := range asked.get("rows").Items {
		for axis, key := range row.Get("key").Items {
			if !slices.Contains(levels[axis], key.Text) {
				levels[axis] = append(levels[axis], key.Text)
			}
		}
	}
	slices.SortFunc(levels[1], cube.CompareKeys)
	t := &table{name: "segments", empty: p.t("Nothing matches. Try other dates, or remove a filter."), columns: []column{p.nameColumn(c.by[0])}}
	for _, key := range levels[1] {
		t.columns = append(t.columns, column{label: p.level(c.by[1], key), figures: true})
	}
	shade := c.shading(asked.get())
	for _, down := range levels[0] {
		line := []cell{p.levelCell(c.by[0], down).linked(c.toPolicies(c.by[0] + ":" + down))}
		for _, across := range levels[1] {
			row := cells[down+"\x00"+across]
			if row.Null() {
				line = append(line, cell{})
				continue
			}
			before := earlier[keyBefore(c.by[0], down)+"\x00"+keyBefore(c.by[1], across)].Get(c.measure).Float()
			tip := []string{p.segment(row.Get("key")), p.t("%s: %s", p.t("A year before"), c.text(c.shown(before, askedBefore.get("total"))))}
			if low, high := c.interval(row); c.bounded() != "" {
				tip = append(tip, p.t("95%% interval: %s to %s", c.text(c.shown(low, total)), c.text(c.shown(high, total))))
			}
			own := c.cell(c.shown(row.Get(c.measure).Float(), total)).styled("heat " + shade(row))
			own.shown = h.A(h.Href(c.toPolicies(filtersOf(row.Get("key"))...)), h.Data("tip", strings.Join(tip, "\n")), own.shown, h.Small(g.Text(p.whole(row.Get(c.volume).Float()))))
			line = append(line, own)
		}
		t.add(line...)
	}
	legend := p.t("The total is %s. Orange is worse and blue is better. The small figure is the volume: %s. Click a cell to see its policies.",
		p.measureText(c.measure, total.Get(c.measure).Float()), strings.ToLower(p.t(measureLabel(c.volume))))
	if findMeasure(c.measure).Kind != measure.Ratio {
		legend = p.t("The total is %s. Darker is larger. The small figure is the volume: %s. Click a cell to see its policies.",
			p.measureText(c.measure, total.Get(c.measure).Float()), strings.ToLower(p.t(measureLabel(c.volume))))
	}
	return p.tableCard(c.title(), t, note(legend),
		g.If(rowsLeft+columnsLeft > 0, warning(p.t("Only the levels with the most premium are shown, and counted in the total. Levels left out: %s.", p.whole(float64(rowsLeft+columnsLeft))))))
}

// shading sets a ratio against the total's, and an amount against the largest.
func (c *cut) shading(report value) func(row value) string {
	isRatio, centre := findMeasure(c.measure).Kind == measure.Ratio, 0.0
	if isRatio {
		centre = report.Get("total", c.measure).Float()
	}
	var gaps []float64
	for _, row := range report.Get("rows").Items {
		if gap := math.Abs(row.Get(c.measure).Float() - centre); gap > 0 {
			gaps = append(gaps, gap)
		}
	}
	slices.Sort(gaps)
	// One wild cell must not wash out the others, nor a trifle look dramatic.
	full := math.Abs(centre) / 10
	if len(gaps) > 0 {
		full = max(full, gaps[len(gaps)*9/10])
	}
	if !isRatio || higherIsBetter(c.measure) {
		full = -full
	}
	return func(row value) string { return heat((row.Get(c.measure).Float() - centre) / full) }
}
