package render

import "strconv"

func inEuros(v Value) string { return Thousands(v.Text) }

func asFactor(v Value) string {
	if v.Null() {
		return "-"
	}
	return strconv.FormatFloat(number(v), 'f', 3, 64)
}

var statementLines = []struct {
	member, label string
	show          func(Value) string
}{
	{"premium_charged", "premium charged", inEuros},
	{"model_premium", "model's premium, a year before", inEuros},
	{"claims", "claims", inEuros},
	{"gross_cost", "gross cost", inEuros},
	{"indexed_cap", "indexed cap", inEuros},
	{"large_claims", "claims over the cap", inEuros},
	{"large_cost", "  their cost", inEuros},
	{"large_capped_cost", "  their capped cost", inEuros},
	{"weight", "expected loss so far", func(v Value) string { return Thousands(strconv.FormatFloat(number(v), 'f', 2, 64)) }},
	{"capped_cost", "capped cost so far", inEuros},
	{"credibility", "credibility (alpha)", Percent},
	{"factor", "factor", asFactor},
	{"next_expected_loss", "next year's expected loss", inEuros},
	{"corrected_cost", "corrected cost", inEuros},
	{"pooled_excess", "  of which pooled excess", inEuros},
	{"new_premium", "new premium", inEuros},
}

// textsOf are some members of an object, as given.
func textsOf(v Value, names ...string) (texts []string) {
	for _, name := range names {
		texts = append(texts, v.Get(name).Text)
	}
	return texts
}

// StatementGrid has a row for each year.
func StatementGrid(statement Value) *Table {
	policy, year := []string{"policy_id", "a_priori_premium", "cap"}, []string{"from", "to"}
	for _, line := range statementLines {
		year = append(year, line.member)
	}
	t := &Table{Header: append(policy, year...)}
	for _, item := range statement.Get("years").Items {
		t.Add(append(textsOf(statement, policy...), textsOf(item, year...)...)...)
	}
	return t
}

// Statement adds a statement, with a column for each year, and the fleet methods.
func (p *Page) Statement(s Value) {
	target := "an AP/TP of " + Percent(s.Get("target_ap_tp"))
	if ratio := s.Get("target_loss_ratio"); !ratio.Null() {
		target = "a loss ratio of " + Percent(ratio)
	}
	p.Line("Policy %s (%s), under parameters %s, priced for %s.", s.Get("policy_id").Text, s.Get("product").Text, s.Get("parameters").Text, target)
	p.Line("Its a priori premium is %s on %s. %s", inEuros(s.Get("a_priori_premium")), s.Get("priced_on").Text, capSentence(s.Get("cap")))
	t, years := &Table{Header: []string{"year from"}, Left: 1}, s.Get("years").Items
	for _, year := range years {
		t.Header = append(t.Header, year.Get("from").Text)
	}
	for _, line := range statementLines {
		row := []string{line.label}
		for _, year := range years {
			row = append(row, line.show(year.Get(line.member)))
		}
		t.Add(row...)
	}
	p.Table(t)

	methods := s.Get("methods")
	t = &Table{Header: []string{"method", "cost", "premium"}, Left: 1}
	for _, name := range []string{"experience", "tariff", "blend"} {
		if method := methods.Get(name); !method.Null() {
			if name == "blend" {
				name += ", " + Percent(methods.Get("weight")) + " experience"
			}
			t.Add(name, inEuros(method.Get("cost")), inEuros(method.Get("premium")))
		}
	}
	if p.Table(t); methods.Get("no_history").Text == "true" {
		p.Line("warning: the policy has no history, so the blend is the tariff alone")
	}
}

func capSentence(amount Value) string {
	if isZero(amount) {
		return "Claims are not capped."
	}
	return "Claims are capped at " + inEuros(amount) + "."
}
