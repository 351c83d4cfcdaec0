package web

import (
	"math"

	g "maragu.dev/gomponents"
	h "maragu.dev/gomponents/html"
)

func (v *policyView) statement() g.Node {
	statement, refusal := v.ask(v.route + "/statement").orRefusal()
	if refusal != "" {
		return h.Section(h.Class("card notice"), h.H2(g.Text(v.t("There is no statement yet"))),
			h.P(g.Text(v.t("A statement needs credibility parameters for the product, and a policy that has been in force."))), h.P(h.Code(g.Text(refusal))))
	}
	factor := func(x float64) cell { return v.decimalCell(x, 3) }
	years := &table{name: "statement", empty: v.t("It has no history yet."), columns: []column{v.textColumn("Year from")}}
	for _, year := range statement.Get("years").Items {
		years.columns = append(years.columns, column{label: v.day(dayOf(year.Get("from"))), figures: true})
	}
	for _, line := range []struct {
		member         string
		label, meaning phrase
		cell           func(float64) cell
	}{
		{"premium_charged", "Premium charged", "", v.centsCell},
		{"model_premium", "The model's premium", "What the model would have asked, on the history known when the year began.", v.centsCell},
		{"claims", "Claims", "", v.countCell},
		{"gross_cost", "Gross cost", "", v.centsCell},
		{"indexed_cap", "Cap", "The most that one claim counts for, in the euros of that year. The rest is shared by the whole product.", v.centsCell},
		{"large_claims", "Claims over the cap", "", v.countCell},
		{"large_cost", "Their cost", "", v.centsCell},
		{"large_capped_cost", "Their capped cost", "", v.centsCell},
		{"weight", "Expected loss so far", "The tariff's expected loss that should show by now, summed over the years so far.", v.centsCell},
		{"capped_cost", "Capped cost so far", "", v.centsCell},
		{"credibility", "Credibility", "How far the policy's own claims are trusted against the tariff. It grows with the expected loss.", v.ratioCell},
		{"factor", "Factor", "It multiplies the tariff's expected loss.", factor},
		{"next_expected_loss", "Next year's expected loss", "", v.centsCell},
		{"corrected_cost", "Corrected cost", "The expected loss times the factor.", v.centsCell},
		{"pooled_excess", "Of which pooled excess", "The part that pays for the product's claims over the cap.", v.centsCell},
		{"new_premium", "New premium", "", v.centsCell},
	} {
		label := text(v.t(line.label))
		label.shown = term(label.Text, v.t(line.meaning))
		cells := []cell{label}
		for _, year := range statement.Get("years").Items {
			cells = append(cells, line.cell(year.Get(line.member).Float()))
		}
		years.add(cells...)
	}
	years.rows, years.total = years.rows[:len(years.rows)-1], years.rows[len(years.rows)-1]

	target := v.t("an AP/TP of %s", v.percent(statement.Get("target_ap_tp").Float()))
	if ratio := statement.Get("target_loss_ratio").Float(); !math.IsNaN(ratio) {
		target = v.t("a loss ratio of %s", v.percent(ratio))
	}
	return g.Group{
		h.Div(h.Class("lead"),
			h.Span(g.Text(v.t("Under parameters %s, priced for %s. With no history its premium would be %s.", statement.Get("parameters").Text, target, v.exactEuros(statement.Get("a_priori_premium").Float())))),
			h.Button(h.Class("scripted"), h.Data("print", ""), g.Text(v.t("Print")))),
		v.tableCard(v.t("How its claims lead to its new premium"), years),
		v.methodsCard(statement),
	}
}

func (v *policyView) methodsCard(statement value) g.Node {
	methods := &table{name: "methods", columns: []column{v.textColumn("Method"), v.figureColumn("Expected cost"), v.figureColumn("Premium")}}
	for _, name := range []string{"experience", "tariff", "blend"} {
		if method := statement.Get("methods", name); !method.Null() {
			methods.add(text(v.word(name)), v.centsCell(method.Get("cost").Float()), v.centsCell(method.Get("premium").Float()))
		}
	}
	return v.tableCard(v.t("Three ways to price next year"), methods, note(v.t("The blend gives its own experience a weight of %s.", v.percent(statement.Get("methods", "weight").Float()))))
}
