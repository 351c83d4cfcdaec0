package web

import (
	"cmp"
	"math"
	"slices"
	"strings"

	g "maragu.dev/gomponents"

	"github.com/vigie-pricing/vigie/internal/measure"
	"github.com/vigie-pricing/vigie/internal/web/chart"
)

func (p *page) distribution() g.Node {
	// A band is that of a policy on one day.
	p.query.Del("basis")
	s := p.scope()
	measures := []string{"policies", "premium", "technical_price", "technical_result_after_discounts", "ap_tp", "expected_combined_ratio"}
	asked, askedBefore := p.report(s.inForce(0), "by", measure.APTPBand, "measures", measures), p.report(s.inForce(1), "by", measure.APTPBand, "measures", "policies")
	rows, earlier, total, z := keyed(asked.get()), keyed(askedBefore.get()), asked.get("total"), s.zone()
	title := p.t("Policies by AP/TP")
	t := &table{name: "distribution", empty: p.t("Nothing is in force on that day."), columns: slices.Concat([]column{p.nameColumn(measure.APTPBand)},
		p.measureColumns(measures[0]), []column{p.figureColumn("Share"), p.figureColumn("A year before")}, p.measureColumns(measures[1:]...))}
	drawn := &chart.Chart{Label: title, Y: chart.Axis{Format: p.plainPercent, Zero: true}, Series: []chart.Series{
		{Name: p.t("A year before"), Style: "past", Mark: chart.Dots}, {Name: p.t("Share of policies"), Style: "main", Mark: chart.Bars},
	}}
	share := func(row, total value) float64 {
		if row.Null() {
			return 0 / total.Get("policies").Float()
		}
		return row.Get("policies").Float() / total.Get("policies").Float()
	}
	shares := map[string]float64{}
	for i, band := range append(slices.Clip(measure.APTPBands), "") {
		row, label, target := rows[band], p.level(measure.APTPBand, band), s.toPolicies(measure.APTPBand+":"+band)
		now, before := share(row, total), share(earlier[band], askedBefore.get("total"))
		if !row.Null() {
			t.add(slices.Concat([]cell{p.levelCell(measure.APTPBand, band).linked(target)}, p.measureCells(row, z, measures[0]),
				[]cell{p.ratioCell(now), p.ratioCell(before)}, p.measureCells(row, z, measures[1:]...))...)
		}
		if band != "" {
			tone := z.tone((float64(measure.FirstBand+i) + 0.5) / measure.BandsPerUnit)
			shares[tone] += now
			tip := strings.Join([]string{label, p.t("%s: %s", p.t("Share of policies"), p.percent(now)), p.t("%s: %s", p.t("A year before"), p.percent(before))}, "\n")
			drawn.Slots = append(drawn.Slots, chart.Slot{Label: label, Tip: tip, Link: target})
			drawn.Series[0].Points = append(drawn.Series[0].Points, chart.Point{Y: before})
			drawn.Series[1].Points = append(drawn.Series[1].Points, chart.Point{Y: now, Style: cmp.Or(tone, "within")})
		}
	}
	t.total = slices.Concat([]cell{text(p.t("Total"))}, p.measureCells(total, z, measures[0]), make([]cell, 2), p.measureCells(total, z, measures[1:]...))
	reading := p.t("Each policy is placed by its own AP/TP, over all its covers and vehicles. A band includes its upper end.")
	if z != (zone{}) {
		reading += " " + p.t("The orange bands are under the target zone, with %s of policies; the grey ones are over it, with %s.", p.percent(shares["under"]), p.percent(shares["over"]))
	}
	return g.Group{p.explorerFrame(s.productControl(), s.dayControl()), p.tableCard(title, t, note(reading), drawn.Node())}
}

func (p *page) niches() g.Node {
	const leastUnits, most = 30, 15
	p.query.Del("basis")
	s := p.scope()
	found := p.ask("/v1/niches", "on", s.on, "where", s.where, "min_units", max(p.countParam("min_units", leastUnits), 1), "limit", most).get()
	largest := 0.0
	for _, niche := range slices.Concat(found.Get("underpriced").Items, found.Get("overpriced").Items) {
		largest = max(largest, math.Abs(niche.Get("gap").Float()))
	}
	side := func(name, tone string) *table {
		t := &table{name: name, empty: p.t("No segment of that size stands apart."), columns: slices.Concat(
			[]column{p.textColumn("Segment"), p.nameColumn("product")}, p.measureColumns("units", "technical_price", "ap_tp"),
			[]column{p.figureColumn("Its product's"), p.termColumn("Gap a year", "The segment's premium, less what it would pay at the AP/TP of its product."), {drawing: true}},
		)}
		t.setMinor(2, 3, 5, 7)
		for _, niche := range found.Get(name).Items {
			product, gap := niche.Get("product").Text, niche.Get("gap").Float()
			t.add(slices.Concat(
				[]cell{prose(p.segment(niche.Get("segment"))).linked(s.toPolicies(append(filtersOf(niche.Get("segment")), "product:"+product)...)), text(product)},
				p.measureCells(niche, s.zones[product], "units", "technical_price", "ap_tp"),
				[]cell{p.ratioCell(niche.Get("product_ap_tp").Float()), p.eurosCell(gap).styled("strong"), drawing(chart.Rect(tone, 0, 0, 100*math.Abs(gap)/largest, 100))},
			)...)
		}
		return t
	}
	return g.Group{
		p.explorerFrame(s.productControl(), s.dayControl(), p.numberControl("Fewest units", "min_units", p.whole(leastUnits))),
		p.tableCard(p.t("Under-priced against their product"), side("underpriced", "under"),
			note(p.t("Every level and every pair of levels is tried. A pair is listed only if it says more than each of its halves. Segments overlap, so their gaps do not add up."))),
		p.tableCard(p.t("Over-priced against their product"), side("overpriced", "within")),
	}
}
