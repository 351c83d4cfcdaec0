package render

import "strconv"

// Estimate adds a credibility estimate.
func (p *Page) Estimate(e Value) {
	p.Line("Estimate %s for %s is %s: %s policies and %s claims, over the %s years before %s.", e.Get("number").Text, e.Get("product").Text,
		Label(e.Get("status").Text), Thousands(e.Get("policies").Text), Thousands(e.Get("claims").Text), e.Get("years").Text, e.Get("until").Text)
	t, structure := &Table{Left: 1}, e.Get("structure")
	if isZero(e.Get("cap")) {
		t.Add("cap", "none")
	} else {
		t.Add("cap ("+e.Get("cap_rule").Text+")", Thousands(e.Get("cap").Text))
	}
	t.Add("actual over expected loss", Percent(structure.Get("mu_x")))
	t.Add("of which under the cap", Percent(structure.Get("mu_z")))
	if between := number(structure.Get("tau2_z")); between > 0 {
		t.Add("expected loss for a credibility of 50%", Thousands(strconv.FormatFloat(number(structure.Get("sigma2_z"))/between, 'f', 0, 64)))
	}
	p.Table(t)
	for _, warning := range e.Get("warnings").Items {
		p.Line("warning: %s", warning.Text)
	}
	switch e.Get("status").Text {
	case "proposed":
		p.Line("")
		p.Line("No price has changed. `vigie experience approve %s` puts it in force.", e.Get("number").Text)
	case "in_force":
		p.Line("")
		p.Line("Policies and statements name it as parameters %s.", e.Get("published").Text)
	}
}

// rating adds a policy's experience, if it has one.
func (p *Page) rating(policy Value) {
	if e := policy.Get("experience"); !e.Null() {
		p.Line("")
		p.Line("On its own claims, at a credibility of %s, its expected loss is x %s: a technical price of %s and an AP/TP of %s.",
			Percent(e.Get("credibility")), short(e.Get("factor")), Thousands(policy.Get("experience_technical_price").Text), Percent(policy.Get("experience_ap_tp")))
	}
}
