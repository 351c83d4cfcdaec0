package web

import (
	"cmp"
	"slices"

	g "maragu.dev/gomponents"
	h "maragu.dev/gomponents/html"

	"github.com/vigie-pricing/vigie/internal/web/chart"
	"github.com/vigie-pricing/vigie/schemas"
)

func (v *policyView) fleet() g.Node {
	adjusted, statement := v.ask(v.route+"/adjustment", "on", v.on), v.ask(v.route+"/statement")
	choice := []any{"policy_id", v.id, "on", v.on}
	matches, claims := v.ask("/v1/fleets/matches", choice...), v.ask("/v1/fleets/claims", choice...)
	measures := []string{"units", "premium", "technical_price", "ap_tp"}
	byCategory := v.report(nil, "on", v.on, "where", "policy_id:"+v.id, "by", "category", "measures", append(measures, "unrated_units"))
	byVehicle := v.report(nil, "on", v.on, "where", "policy_id:"+v.id, "by", "plate,category", "measures", measures[1:], "sort", "ap_tp", "limit", 5)
	checks := v.checkCards(false, choice...)
	adjustment, refusal := adjusted.orRefusal()
	if refusal != "" {
		return h.Section(h.Class("card notice"), h.P(g.Text(v.t("The policy is not a fleet on that day."))))
	}

	categories := &table{
		name: "categories", empty: v.t("No vehicle is on risk on that day."), columns: append([]column{v.textColumn("Category")}, v.measureColumns(measures...)...),
		total: append([]cell{text(v.t("Total"))}, v.measureCells(byCategory.get("total"), v.zone, measures...)...),
	}
	categories.setMinor(3)
	for _, row := range byCategory.get("rows").Items {
		name := v.levelCell("category", row.Get("key", "category").Text)
		if unrated := row.Get("unrated_units").Float(); unrated > 0 {
			name.shown = g.Group{name.shown, badge(v.t("%s with no rate", v.whole(unrated)), "bad").shown}
		}
		categories.add(append([]cell{name}, v.measureCells(row, v.zone, measures...)...)...)
	}
	worst := &table{
		name: "lowest", empty: categories.empty, more: h.A(h.Href(v.toTab("vehicles")), g.Text(v.t("All vehicles"))),
		columns: append([]column{v.nameColumn("plate"), v.textColumn("Category")}, v.measureColumns(measures[1:]...)...),
	}
	worst.setMinor(1)
	for _, row := range byVehicle.get("rows").Items {
		plate := text(v.t("Declared, with no plate"))
		if key := row.Get("key", "plate").Text; key != "" {
			plate = text(key).linked(v.toTab("vehicles", "plate", key))
		}
		worst.add(append([]cell{plate, v.levelCell("category", row.Get("key", "category").Text)}, v.measureCells(row, v.zone, measures[1:]...)...)...)
	}
	return g.Group{
		pair(v.headcounts(adjustment), v.renewalMethods(statement)),
		pair(v.tableCard(v.t("AP/TP by category"), categories), v.tableCard(v.t("The vehicles with the lowest AP/TP"), worst)),
		v.adjustmentCard(adjustment), checks, pair(v.matchCard(matches.get()), v.claimClassCard(claims.get())),
	}
}

func (v *policyView) headcounts(adjustment value) g.Node {
	from, to := dayOf(adjustment.Get("term", "from")), min(cmp.Or(dayOf(adjustment.Get("term", "to")), schemas.LastDate), v.on.AddYears(1))
	var points []chart.Point
	for _, count := range adjustment.Get("vehicles").Items {
		day := float64(min(dayOf(count.Get("from")), to))
		if len(points) > 0 {
			points[len(points)-1].X = day
		}
		points = append(points, chart.Point{X: day, Y: count.Get("vehicles").Float()}, chart.Point{X: float64(to), Y: count.Get("vehicles").Float()})
	}
	drawn := &chart.Chart{
		Label: v.t("Vehicles over the term"), Y: chart.Axis{Format: v.short, Zero: true},
		X:      v.monthAxis(from, to),
		Series: []chart.Series{{Name: v.t("Vehicles on risk"), Style: "main", Mark: chart.Steps, Points: points}},
	}
	return card(drawn.Label, nil, drawn.Node())
}

func (v *policyView) renewalMethods(asked *answer) g.Node {
	statement, refusal := asked.orRefusal()
	if refusal != "" {
		return card(v.t("Three ways to price next year"), nil, h.P(h.Class("empty"), g.Text(v.t("They need credibility parameters for the product."))), h.P(h.Code(g.Text(refusal))))
	}
	return v.methodsCard(statement)
}

func (v *policyView) adjustmentCard(adjustment value) g.Node {
	amounts := func(of value) []cell {
		return []cell{v.centsCell(of.Get("deposit").Float()), v.changeCell(of.Get("adjustment_so_far").Float()), v.changeCell(of.Get("adjustment").Float())}
	}
	t := &table{name: "adjustment", empty: v.t("The fleet has no rates."), total: append([]cell{text(v.t("Total")), {}, {}, {}, {}, {}}, amounts(adjustment)...), columns: []column{
		v.textColumn("Category"), v.nameColumn("cover"), v.figureColumn("Rate a vehicle"), v.figureColumn("At the start"), v.figureColumn("At the end"), v.figureColumn("Vehicle-years"),
		v.termColumn("Deposit", "The term's premium for the vehicles of its first day."), v.termColumn("Adjustment so far", "For the days up to the one shown. A negative one is a refund."),
		v.termColumn("At the end of the term", "If no other movement comes."),
	}}
	t.setMinor(2, 3, 4, 5)
	for _, line := range adjustment.Get("lines").Items {
		t.add(append([]cell{
			text(line.Get("category").Text), text(line.Get("cover").Text), v.centsCell(line.Get("rate").Float()),
			v.countCell(line.Get("vehicles_at_start").Float()), v.countCell(line.Get("vehicles_at_end").Float()), v.decimalCell(line.Get("vehicle_years").Float(), 2),
		}, amounts(line)...)...)
	}
	modes := map[string]phrase{"pro_rata": "Each vehicle pays for its days on risk.", "half_difference": "The fleet pays for the mean of its counts at the start and at the end."}
	return v.tableCard(v.t("Premium adjustment"), t, note(v.t(modes[adjustment.Get("mode").Text])))
}

func (p *page) fleetChecks() g.Node {
	on := p.dayParam("on", p.today)
	matches := p.ask("/v1/fleets/matches", "on", on, "product", p.param("product"))
	checks := p.checkCards(true, "on", on, "product", p.param("product"))
	return g.Group{p.dataTabs(), p.controls(p.dayControl("On", "on", on)), checks, p.matchCard(matches.get())}
}

// checkCards are a tile for each check, and the anomalies of the one chosen, or of all.
func (p *page) checkCards(ofBook bool, choice ...any) g.Node {
	limit, offset := p.window("anomalies")
	if !ofBook && limit == pageRows && p.param("check") == "" {
		limit, offset = 10, 0
	}
	checks := p.ask("/v1/fleets/checks", append(slices.Clip(choice), "check", p.param("check"), "limit", limit, "offset", offset)...).get()
	var counts g.Group
	for _, total := range checks.Get("totals").Items {
		name, open := total.Get("check").Text, total.Get("check").Text == p.param("check")
		counts = append(counts, h.A(h.Class("tile"), h.Data("figure", name), h.Href(p.here("check", map[bool]string{false: name}[open])), current(open),
			h.Div(h.Class("label"), g.Text(p.t(signals[name].name))), h.Div(h.Class("value"), g.Text(p.whole(total.Get("count").Float()))),
			below(p.t("%s at stake", p.wholeEuros(total.Get("at_stake").Float())))))
	}
	t := &table{name: "anomalies", empty: p.t("There is none."), columns: []column{
		p.textColumn("Check"), p.nameColumn("policy_id"), p.textColumn("About"), p.textColumn("From"), p.textColumn("Last day"), p.figureColumn("At stake"),
	}}
	if t.setMinor(3, 4); limit >= pageRows {
		t.count = int(checks.Get("count").Float())
	}
	for _, a := range checks.Get("anomalies").Items {
		id, about := a.Get("policy_id").Text, cmp.Or(a.Get("plate").Text, a.Get("category").Text)
		if other := cmp.Or(a.Get("other_policy_id").Text, a.Get("claim_id").Text); other != "" {
			about += " · " + other
		} else if !a.Get("declared").Null() {
			about += " · " + p.t("%s on risk, %s declared", a.Get("actual").Text, a.Get("declared").Text)
		}
		policy := text(id)
		if a.Get("product").Text != "" {
			policy = policy.linked(p.toPolicy(id, "tab", "fleet"))
		}
		t.add(prose(p.t(signals[a.Get("check").Text].name)), policy, prose(about), p.dayCell(dayOf(a.Get("from"))), p.dayCell(dayOf(a.Get("to"))-1), p.centsCell(a.Get("at_stake").Float()))
	}
	return g.Group{h.Div(h.Class("tiles checks"), counts), p.tableCard(p.t("Anomalies, the dearest first"), t, g.If(p.param("check") != "", note(p.t(signals[p.param("check")].meaning))))}
}

func (p *page) matchCard(rates value) g.Node {
	t := &table{name: "matches", empty: p.t("No vehicle is on risk on that day."), columns: []column{
		p.textColumn("Source"), p.textColumn("Matched by"), p.figureColumn("Vehicles"), p.figureColumn("Share"),
	}}
	for _, m := range rates.Get("matches").Items {
		t.add(text(p.word(m.Get("source").Text)), text(p.word(m.Get("level").Text)), p.countCell(m.Get("vehicles").Float()), p.ratioCell(m.Get("share").Float()))
	}
	return p.tableCard(p.t("Reference data"), t)
}

func (p *page) claimClassCard(analysis value) g.Node {
	t := &table{name: "classes", empty: p.t("It has had no liability claim."), columns: []column{
		p.textColumn("Settled as"), p.figureColumn("Claims"), p.figureColumn("Gross cost"), p.figureColumn("Capped cost"), p.termColumn("Pooling", "Gross over capped cost, on the whole product."),
	}}
	t.setMinor(3)
	for _, class := range analysis.Get("classes").Items {
		t.add(text(p.word(class.Get("class").Text)), p.countCell(class.Get("claims").Float()), p.eurosCell(class.Get("incurred").Float()),
			p.eurosCell(class.Get("capped_cost").Float()), p.decimalCell(class.Get("pooling").Float(), 3))
	}
	km := analysis.Get("mean_distance_km")
	return p.tableCard(p.t("Liability claims"), t, g.If(!km.Null(),
		note(p.t("%s of all its claims are located, at %s km from the policyholder on average.", p.percent(analysis.Get("located_share").Float()), p.whole(km.Float())))))
}
