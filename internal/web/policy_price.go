package web

import (
	"slices"
	"strings"

	g "maragu.dev/gomponents"
	h "maragu.dev/gomponents/html"

	"github.com/vigie-pricing/vigie/internal/web/chart"
)

func (v *policyView) price() g.Node {
	if !v.inForce() {
		return v.notInForce()
	}
	measures, covers := []string{"premium", "list_premium", "technical_price", "ap_tp", "expected_loss", "expected_combined_ratio"}, v.found.Get("covers")
	t := &table{
		name: "covers", empty: v.t("It holds no cover."), columns: append([]column{v.nameColumn("cover")}, v.measureColumns(measures...)...),
		total: append([]cell{text(v.t("Total"))}, v.exactCells(v.found, measures...)...),
	}
	t.setMinor(2)
	for i, name := range covers.Names {
		t.add(append([]cell{text(name)}, v.exactCells(covers.Items[i], measures...)...)...)
	}
	attributes := v.ownAttributes()
	var facts g.Group
	for i, name := range attributes.Names {
		facts = append(facts, h.Div(h.Dt(g.Text(name)), h.Dd(g.El("bdi", g.Text(attributes.Items[i].Text)))))
	}
	reached := v.explanation(v.found.Get("explanation"))
	if v.isFleet() {
		// A fleet has no factors of its own, but the parts of its price add up.
		var steps []step
		for _, name := range []string{"expected_loss", "claims_handling", "fixed_costs", "commission", "expenses", "reinsurance", "capital_charge", "investment_income", "unmodelled_loading"} {
			if amount := v.found.Get(name).Float(); name == "investment_income" && amount != 0 {
				steps = append(steps, step{label: v.word(name), amount: -amount})
			} else if amount != 0 {
				steps = append(steps, step{label: v.word(name), amount: amount})
			}
		}
		reached = v.tableCard(v.t("From expected loss to technical price"), v.waterfall("waterfall", steps, v.word("technical_price")),
			h.P(h.Class("note"), h.A(h.Href(v.toTab("vehicles")), g.Text(v.t("A fleet is priced vehicle by vehicle: pick one to see its factors.")))))
	}
	return g.Group{v.tableCard(v.t("Covers"), t, h.Dl(h.Class("facts"), facts)), reached}
}

// step is one move of a waterfall.
type step struct {
	label  string
	amount float64
}

// waterfall starts with its first step, and ends with their sum.
func (p *page) waterfall(name string, steps []step, totalLabel string) *table {
	t := &table{name: name, empty: p.t("Nothing is priced."), columns: []column{p.textColumn("Step"), p.figureColumn("Amount"), {drawing: true}}}
	low, high, sum := 0.0, 0.01, 0.0
	for _, s := range steps {
		sum += s.amount
		low, high = min(low, sum), max(high, sum)
	}
	bar := func(class string, from, to float64) cell {
		return drawing(chart.Rect(class, 100*(from-low)/(high-low), 0, 100*(to-low)/(high-low), 100)).styled("drawing long")
	}
	sum = 0
	for i, s := range steps {
		amount, class := p.changeCell(s.amount), "under"
		if i == 0 {
			amount, class = p.centsCell(s.amount), "over"
		} else if s.amount < 0 {
			class = "within"
		}
		t.add(prose(s.label), amount, bar(class, sum, sum+s.amount))
		sum += s.amount
	}
	t.total = []cell{text(totalLabel), p.centsCell(sum), bar("over", 0, sum)}
	return t
}

// stepOrder is that in which a price is reached, whichever covers have each step.
var stepOrder = strings.Fields(`pure_premium shocks large_loss inflation natural_events development expected_loss claims_handling fixed_costs
	commission expenses reinsurance capital_charge investment_income unmodelled_loading`)

// explanation shows one unit's steps over all its covers, and the factors of each.
func (p *page) explanation(e value) g.Node {
	if e.Null() {
		return nil
	}
	amounts := map[string]float64{}
	factors := &table{name: "factors", empty: p.t("No cover is modelled."), columns: []column{
		p.nameColumn("cover"), p.textColumn("Model"), p.textColumn("Base and factors"), p.figureColumn("Result"),
	}}
	var unpriced g.Group
	for _, cover := range e.Get("covers").Items {
		name := cover.Get("cover").Text
		if reason := cover.Get("unpriced", "reason"); !reason.Null() {
			unpriced = append(unpriced, warning(p.t("%s has no technical price: %s.", name, reason.Text)))
		}
		for _, s := range cover.Get("steps").Items {
			amounts[s.Get("name").Text] += s.Get("amount").Float()
		}
		for _, component := range cover.Get("components").Items {
			if len(cover.Get("components").Items) > 1 {
				name = cover.Get("cover").Text + " · " + component.Get("name").Text
			}
			frequency, severity := component.Get("frequency"), component.Get("severity")
			factors.add(text(name), text(p.word("frequency")), p.factors(frequency, p.plainPercent), p.ratioCell(frequency.Get("value").Float()))
			factors.add(text(name), text(p.word("severity")), p.factors(severity, p.wholeEuros), p.eurosCell(severity.Get("value").Float()))
		}
	}
	var steps []step
	for _, name := range slices.DeleteFunc(slices.Clone(stepOrder), func(name string) bool { return amounts[name] == 0 }) {
		steps = append(steps, step{p.word(name), amounts[name]})
	}
	tariff := e.Get("tariff")
	return g.Group{unpriced, pair(
		p.tableCard(p.t("From pure premium to technical price"), p.waterfall("waterfall", steps, p.word("technical_price")),
			note(p.t("Under tariff %s, valid from %s.", tariff.Get("number").Text, p.day(dayOf(tariff.Get("valid_from")))))),
		p.tableCard(p.t("What makes the pure premium"), factors, note(p.t("For each cover, the frequency of claims times their mean cost."))),
	)}
}

func (p *page) factors(model value, base func(float64) string) cell {
	parts := []string{base(model.Get("base").Float())}
	shown := g.Group{h.Span(h.Class("factor"), g.Text(parts[0]))}
	for _, f := range model.Get("factors").Items {
		variable, factor := f.Get("variable").Text, "×\u00a0"+p.plain(f.Get("factor").Float())
		cause := p.condition(variable, f.Get("value").Text)
		parts, shown = append(parts, factor+" ("+cause+")"), append(shown, g.Text(" "), h.Span(h.Class("factor"), g.Text(factor+" "), h.Small(g.Text(cause))))
	}
	c := prose(strings.Join(parts, " "))
	c.shown = shown
	return c
}
