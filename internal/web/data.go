package web

import (
	"cmp"
	"slices"
	"strings"

	g "maragu.dev/gomponents"
	h "maragu.dev/gomponents/html"
)

func (p *page) dataTabs() g.Node {
	return p.tabs(p.pathTab("To mend", "/data"), p.pathTab("Fleet checks", "/data/fleets"), p.pathTab("Tariffs and parameters", "/data/parameters"))
}

// fault is one kind of thing that is wrong with the data.
type fault struct {
	name          string
	title, remedy phrase
	// count is asked for every kind, and list only for the one that is open.
	count func() float64
	list  func(limit, offset int) *table
}

func (p *page) faults() g.Node {
	s := p.scope()
	rejects, conflicts := p.ask("/v1/rejects", "limit", 1), p.ask("/v1/conflicts", "limit", 1)
	unpriced := p.report(s.inForce(0), "by", "product,cover,unpriced_reason", "measures", "units,unpriced_premium", "sort", "-unpriced_premium")
	unrated := p.report(s.inForce(0), "measures", "unrated_units")
	claims := func(name string, title, remedy phrase, standing string) fault {
		counted := p.ask("/v1/claims", "standing", standing, "limit", 1)
		return fault{name, title, remedy, counted.number("count"), func(limit, offset int) *table {
			return p.claimTable(name, p.ask("/v1/claims", "standing", standing, "limit", limit, "offset", offset).get(), true)
		}}
	}
	unpricedRows := func() []value {
		return slices.DeleteFunc(slices.Clone(unpriced.get("rows").Items), func(row value) bool { return row.Get("key", "unpriced_reason").Null() })
	}
	faults := []fault{
		{"rejects", "Refused records", "Mend the record at its source and send it again. Nothing of it counts until then; sending twice is harmless.", rejects.number("count"), p.rejectTable},
		{"unpriced", "Unpriced covers", "Give the tariff a factor for the value, or other or missing, and publish it again; or correct the policy. The book is restated at once.",
			func() (units float64) {
				for _, row := range unpricedRows() {
					units += row.Get("units").Float()
				}
				return units
			}, func(limit, offset int) *table { return s.unpricedTable(unpricedRows(), limit, offset) }},
		{"unrated", "Units with no cover", "Add the vehicle's category to its fleet's rates, or correct the category. Until then it is on risk and pays nothing.",
			unrated.number("total", "unrated_units"), func(limit, offset int) *table { return s.unratedTable(limit, offset) }},
		claims("uncovered", "Uncovered claims", "Send the missing issue, renewal or reinstatement, and the claim attaches by itself; or correct its policy or date. Until then it is in no loss ratio.", "uncovered"),
		claims("flagged", "Flagged claims", "These count in the loss ratios. Send the missing cover or vehicle entry, or correct the claim.", "cover_not_held,vehicle_not_on_risk"),
		{"conflicts", "Conflicting events", "Two contents were recorded at the same instant. Send the right one again with a later recorded_at.", conflicts.number("count"), p.conflictTable},
	}
	open := slices.IndexFunc(faults, func(f fault) bool { return f.name == p.param("show") })
	if open < 0 {
		open = max(slices.IndexFunc(faults, func(f fault) bool { return f.count() > 0 }), 0)
	}
	var counts g.Group
	for i, f := range faults {
		counts = append(counts, h.A(h.Class("tile"), h.Data("figure", f.name), h.Href(p.here("show", f.name)), current(i == open),
			h.Div(h.Class("label"), g.Text(p.t(f.title))), h.Div(h.Class("value"), g.Text(p.whole(f.count())))))
	}
	t := faults[open].list(p.window(faults[open].name))
	t.empty = p.t("There is none.")
	return g.Group{p.dataTabs(), tiles(counts), p.tableCard(p.t(faults[open].title), t, h.P(h.Class("remedy"), h.Strong(g.Text(p.t("What to do"))), g.Text(p.t(faults[open].remedy))))}
}

// code shows the start of a record, and exports all of it.
func code(record string) cell {
	const shownRunes = 240
	c, runes := text(record), []rune(record)
	if len(runes) > shownRunes {
		runes = append(runes[:shownRunes], '…')
	}
	c.shown, c.class = h.Code(g.Text(string(runes))), "prose"
	return c
}

func (p *page) rejectTable(limit, offset int) *table {
	list := p.ask("/v1/rejects", "limit", limit, "offset", offset).get()
	t := &table{name: "rejects", count: int(list.Get("count").Float()), columns: []column{
		p.textColumn("Source"), p.textColumn("Field"), p.textColumn("Reason"), p.textColumn("Record"), p.textColumn("Refused"),
	}}
	for _, r := range list.Get("rejects").Items {
		t.add(prose(r.Get("source").Text+", "+r.Get("position").Text), text(r.Get("field").Text), prose(r.Get("reason").Text), code(r.Get("record").Text), prose(p.instant(r.Get("rejected_at"))))
	}
	return t
}

func (p *page) conflictTable(limit, offset int) *table {
	list := p.ask("/v1/conflicts", "limit", limit, "offset", offset).get()
	t := &table{name: "conflicts", count: int(list.Get("count").Float()), columns: []column{
		p.nameColumn("policy_id"), p.textColumn("Event"), p.textColumn("Kept"), p.textColumn("Dropped"),
	}}
	for _, c := range list.Get("conflicts").Items {
		id, kept, dropped := c.Get("policy_id").Text, c.Get("kept"), c.Get("dropped")
		t.add(text(id).linked(p.to("/policies", "q", id)), text(p.word(c.Get("kind").Text)+" "+c.Get("event_id").Text), code(kept.Unlike(dropped).Flat()), code(dropped.Unlike(kept).Flat()))
	}
	return t
}

func (s *scope) unpricedTable(rows []value, limit, offset int) *table {
	p := s.p
	t := &table{name: "unpriced", count: len(rows), columns: append([]column{p.nameColumn("unpriced_reason"), p.nameColumn("product"), p.nameColumn("cover")}, p.measureColumns("units", "unpriced_premium")...)}
	for _, row := range rows[min(offset, len(rows)):min(offset+limit, len(rows))] {
		key := row.Get("key")
		t.add(append([]cell{prose(key.Get("unpriced_reason").Text).linked(s.toPolicies(filtersOf(key)...)), text(key.Get("product").Text), text(key.Get("cover").Text)},
			p.measureCells(row, zone{}, "units", "unpriced_premium")...)...)
	}
	return t
}

func (s *scope) unratedTable(limit, offset int) *table {
	p := s.p
	t := &table{name: "unrated", columns: append([]column{p.nameColumn("policy_id"), p.textColumn("Category")}, p.measureColumns("unrated_units")...)}
	// One row more than the page tells whether another follows.
	rows := p.report(s.inForce(0), "by", "policy_id,category", "measures", "unrated_units", "sort", "-unrated_units", "limit", limit+1, "offset", offset).get("rows").Items
	rows = slices.DeleteFunc(rows, func(row value) bool { return row.Get("unrated_units").Text == "0" })
	for _, row := range rows[:min(limit, len(rows))] {
		id := row.Get("key", "policy_id").Text
		t.add(text(id).linked(p.toPolicy(id, "tab", "vehicles")), p.levelCell("category", row.Get("key", "category").Text), p.countCell(row.Get("unrated_units").Float()))
	}
	t.count, t.uncounted = offset+len(rows), len(rows) > limit
	return t
}

func (p *page) parameters() g.Node {
	tariffs, estimates, monitors := p.ask("/v1/tariffs"), p.ask("/v1/credibility/estimates"), p.ask("/v1/monitors")
	var source g.Node
	if number := p.countParam("tariff", 0); number > 0 {
		chosen := p.ask("/v1/tariffs/" + p.param("tariff")).get()
		source = card(p.t("Tariff %s, as it was published", p.param("tariff")), nil, h.Pre(h.TabIndex("0"), g.Text(chosen.Get("source", "text").Text)))
	}
	return g.Group{
		p.dataTabs(), p.tableCard(p.t("Tariffs"), p.tariffTable(tariffs.get("tariffs").Items)), source,
		p.tableCard(p.t("Credibility parameters"), p.estimateTable(estimates.get("estimates").Items)), p.tableCard(p.t("Monitors"), p.monitorTable(monitors.get("monitors").Items)),
	}
}

func (p *page) tariffTable(list []value) *table {
	t := &table{name: "tariffs", empty: p.t("No tariff has been published, so nothing has a technical price. Run vigie publish."), columns: []column{
		p.nameColumn("product"), p.figureColumn("Number"), p.textColumn("Status"), p.textColumn("Valid from"), p.textColumn("Form"), p.textColumn("Covers"),
		p.figureColumn("Floor"), p.figureColumn("Target"), p.figureColumn("Ceiling"), p.textColumn("Published"),
	}}
	t.setMinor(4, 5, 9)
	for i, entry := range list {
		product, from, status := entry.Get("product").Text, dayOf(entry.Get("valid_from")), badge(p.word("in_force"), "info")
		if from > p.today {
			status = badge(p.t("To come"), "")
		} else if i+1 < len(list) && list[i+1].Get("product").Text == product && dayOf(list[i+1].Get("valid_from")) <= p.today {
			status = badge(p.word("ended"), "")
		}
		bound := func(name string) cell { return p.ratioCell(entry.Get("bounds", name).Float()) }
		t.add(text(product).linked(p.here("tariff", entry.Get("number").Text)), p.countCell(entry.Get("number").Float()), status, p.dayCell(from), text(p.word(entry.Get("form").Text)),
			prose(entry.Get("covers").Flat()), bound("floor"), bound("target"), bound("ceiling"), prose(p.instant(entry.Get("published_at"))))
	}
	return t
}

func (p *page) estimateTable(list []value) *table {
	t := &table{name: "estimates", empty: p.t("No product is rated on experience. Run vigie experience estimate."), columns: []column{
		p.nameColumn("product"), p.figureColumn("Number"), p.textColumn("Status"), p.textColumn("History until"), p.figureColumn("Years"), p.figureColumn("Cap"),
		p.figureColumn("Policies"), p.figureColumn("Claims"), p.termColumn("Half credibility", "The expected loss at which a policy's own claims weigh as much as the tariff."),
	}}
	for _, e := range slices.Backward(list) {
		status, structure := e.Get("status").Text, e.Get("structure")
		half := cell{shown: g.Text(nothing)}
		if between := structure.Get("tau2_z").Float(); between > 0 {
			half = p.eurosCell(structure.Get("sigma2_z").Float() / between)
		}
		t.add(text(e.Get("product").Text), p.countCell(value{Text: cmp.Or(e.Get("published").Text, e.Get("number").Text)}.Float()), badge(p.word(status), map[string]string{"in_force": "info"}[status]),
			p.dayCell(dayOf(e.Get("until"))-1), p.countCell(e.Get("years").Float()), p.eurosCell(e.Get("cap").Float()), p.countCell(e.Get("policies").Float()), p.countCell(e.Get("claims").Float()), half)
	}
	return t
}

func (p *page) monitorTable(list []value) *table {
	t := &table{name: "monitors", empty: p.t("A product is watched as soon as it has a tariff."), columns: []column{
		p.textColumn("Monitor"), p.nameColumn("product"), p.textColumn("Segments"), p.figureColumn("False alarms a year"),
	}}
	t.setMinor(1, 3)
	for _, m := range list {
		var groupings []string
		for _, names := range m.Get("by").Items {
			groupings = append(groupings, strings.ReplaceAll(names.Flat(), ", ", "\u00a0×\u00a0"))
		}
		t.add(text(m.Get("monitor").Text), text(m.Get("product").Text), prose(strings.Join(groupings, ", ")), p.decimalCell(m.Get("false_alarms_per_year").Float(), 1))
	}
	return t
}
