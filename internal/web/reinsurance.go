package web

import (
	"net/url"
	"slices"

	g "maragu.dev/gomponents"
	h "maragu.dev/gomponents/html"

	"github.com/vigie-pricing/vigie/internal/web/chart"
)

func (p *page) reinsurance() g.Node {
	var names []string
	for _, t := range p.ask("/v1/treaties").get("treaties").Items {
		names = append(names, t.Get("treaty").Text)
	}
	if names == nil {
		return g.Group{p.claimsTabs(), h.Section(h.Class("card notice"), h.H2(g.Text(p.t("No treaty is published"))),
			h.P(g.Text(p.t("Publish one, and this page follows its layers as claims move."))), h.Pre(g.Text("vigie publish examples/reinsurance/motor.yaml")))}
	}
	name := p.choice("treaty", names...)
	frame := g.Group{p.claimsTabs(), p.controls(p.menuControl("Treaty", "treaty", name, optionsOf(names, func(name string) string { return name })...))}
	account, refusal := p.ask("/v1/treaties/" + url.PathEscape(name) + "/cessions").orRefusal()
	if refusal != "" {
		return append(frame, warning(refusal))
	}
	splitColumns := []column{p.figureColumn("Gross"), p.figureColumn("Ceded"), p.figureColumn("Net")}
	split := func(v value) []cell {
		return []cell{p.eurosCell(v.Get("gross").Float()), p.eurosCell(v.Get("ceded").Float()), p.eurosCell(v.Get("retained").Float())}
	}
	years := &table{
		name: "years", empty: p.t("No claim matches."), total: slices.Concat([]cell{text(p.t("Total"))}, split(account), []cell{{}}),
		columns: slices.Concat([]column{p.nameColumn("year")}, splitColumns, []column{p.termColumn("Reinsurance premium", "With the reinstatements that are due.")}),
	}
	for _, y := range slices.Backward(account.Get("by_year").Items) {
		years.add(slices.Concat([]cell{text(y.Get("year").Text)}, split(y), []cell{p.eurosCell(y.Get("reinsurance_premium").Float())})...)
	}
	claims := &table{name: "claims", empty: p.t("No claim matches."), columns: slices.Concat(
		[]column{p.nameColumn("policy_id"), p.textColumn("Claim"), p.textColumn("Occurred")}, splitColumns, []column{p.textColumn("Status")})}
	claims.setMinor(1, 2)
	for _, c := range account.Get("by_claim").Items {
		id, flag := c.Get("policy_id").Text, text("")
		if c.Get("reportable").Text == "true" {
			flag = badge(p.t("to notify"), "bad")
		}
		claims.add(slices.Concat([]cell{text(id).linked(p.toPolicy(id, "tab", "claims")), text(c.Get("claim_id").Text), p.dayCell(dayOf(c.Get("occurred")))}, split(c), []cell{flag})...)
	}
	total := func(name string, label phrase) g.Node {
		return tile(name, g.Text(p.t(label)), p.shortEuros(account.Get(name).Float()), below(p.t("%s of gross", p.percent(account.Get(name).Float()/account.Get("gross").Float()))))
	}
	return append(frame,
		tiles(tile("gross", g.Text(p.t("Gross")), p.shortEuros(account.Get("gross").Float())), total("ceded", "Ceded"), total("retained", "Net")), warnings(account.Get("warnings")),
		p.tableCard(p.t("Layers and their use"), p.layerTable(account.Get("by_layer"))), p.tableCard(p.t("By treaty year"), years), p.tableCard(p.t("The largest claims"), claims))
}

func (p *page) layerTable(layers value) *table {
	t := &table{name: "layers", empty: p.t("No claim matches."), columns: []column{
		p.nameColumn("year"), p.textColumn("Layer"), p.figureColumn("Claims"), p.figureColumn("Ceded"), p.termColumn("Cover left", "What the layer can still cede in that year."),
		{drawing: true}, p.figureColumn("Reinstatements"),
	}}
	t.setMinor(2, 5, 6)
	slices.SortStableFunc(layers.Items, func(a, b value) int { return int(b.Get("year").Float() - a.Get("year").Float()) })
	for _, l := range layers.Items {
		left, bar := text(p.t("unlimited")), drawing()
		if !l.Get("left").Null() {
			tone := map[string]string{"true": "under", "false": "aim"}[l.Get("low").Text]
			left, bar = p.eurosCell(l.Get("left").Float()), drawing(chart.Rect("track", 0, 0, 100, 100), chart.Rect(tone, 0, 0, 100*l.Get("ceded").Float()/l.Get("cover").Float(), 100))
		}
		t.add(text(l.Get("year").Text), text(l.Get("layer").Text), p.countCell(l.Get("claims").Float()), p.eurosCell(l.Get("ceded").Float()).styled("strong"),
			left, bar, p.eurosCell(l.Get("reinstatement_premium").Float()))
	}
	return t
}

func (p *page) treatyAlert(s signal, alert value) g.Node {
	return g.Group{
		h.Div(h.Class("lead"), p.statusBadge(alert).shown, h.Span(g.Text(p.t(s.meaning))),
			h.A(h.Class("button"), h.Href(p.to("/claims/reinsurance", "treaty", alert.Get("segment", "treaty").Text)), g.Text(p.t("See the treaty")))),
		g.If(alert.Get("expected").Float() > 0, tiles(
			tile("actual", g.Text(p.t("Actual")), p.wholeEuros(alert.Get("actual").Float()), below(p.t("against %s", p.wholeEuros(alert.Get("expected").Float())))),
			tile("raised_on", g.Text(p.t("Since")), p.day(dayOf(alert.Get("raised_on")))),
		)),
		p.alertActions(alert),
	}
}
