package render

import "cmp"

// OverridesGrid has a row for each account, or else for each of their lines.
func OverridesGrid(budget Value, by string, lines bool) *Table {
	t, accounts := &Table{Header: []string{by}}, budget.Get("accounts").Items
	if lines {
		columns := []string{"renewed", "policy_id", "factor", "model_premium", "premium_charged", "override", "balance", "expected_loss", "actual_loss"}
		t.Header = append(t.Header, columns...)
		for _, account := range accounts {
			for _, line := range account.Get("lines").Items {
				t.Add(append(textsOf(account, "holder"), textsOf(line, columns...)...)...)
			}
		}
		return t
	}
	columns := []string{"holder", "renewals", "model_premium", "premium_charged", "past_loss_ratio", "score", "budget", "overrides", "balance"}
	outcome := []string{"terms", "overrides_earned", "expected_loss", "actual_loss", "actual_to_expected", "result"}
	t.Header = append(t.Header, columns[1:]...)
	for _, group := range []string{"overridden_", "discounted_"} {
		for _, name := range outcome {
			t.Header = append(t.Header, group+name)
		}
	}
	for _, account := range accounts {
		t.Add(append(append(textsOf(account, columns...), textsOf(account.Get("overridden"), outcome...)...), textsOf(account.Get("discounted"), outcome...)...)...)
	}
	return t
}

// Overrides adds the accounts, their outcomes, and their lines if the answer has them.
func (p *Page) Overrides(budget Value, by string) {
	total := budget.Get("total")
	period := budget.Get("product").Text + " from " + budget.Get("from").Text + " up to " + budget.Get("to").Text
	if isZero(total.Get("renewals")) {
		p.Line("There is no renewal of %s.", period)
		return
	}
	p.Line("Renewals of %s.", period)
	p.Line("The model asks %s and the target needs %s, so %s may be given away.",
		inEuros(total.Get("model_premium")), inEuros(budget.Get("least_premium")), inEuros(total.Get("budget")))
	accounts := &Table{Left: 1, Header: []string{by, "renewals", "model premium", "past loss ratio", "score", "budget", "overrides", "balance"}}
	outcomes := &Table{Left: 1, Header: []string{by, "overridden", "A/E", "result", "discounted", "discounts earned", "A/E", "result"}}
	lines := &Table{Left: 3, Header: []string{by, "renewed", "policy", "factor", "model premium", "charged", "override", "balance"}}
	add := func(name string, a Value) {
		accounts.Add(name, Thousands(a.Get("renewals").Text), inEuros(a.Get("model_premium")), Percent(a.Get("past_loss_ratio")), asFactor(a.Get("score")),
			inEuros(a.Get("budget")), Signed(a.Get("overrides").Text), inEuros(a.Get("balance")))
		all, cut := a.Get("overridden"), a.Get("discounted")
		outcomes.Add(name, Thousands(all.Get("terms").Text), Percent(all.Get("actual_to_expected")), Signed(all.Get("result").Text),
			Thousands(cut.Get("terms").Text), inEuros(cut.Get("overrides_earned")), Percent(cut.Get("actual_to_expected")), Signed(cut.Get("result").Text))
		for _, line := range a.Get("lines").Items {
			lines.Add(name, line.Get("renewed").Text, line.Get("policy_id").Text, asFactor(line.Get("factor")), inEuros(line.Get("model_premium")),
				inEuros(line.Get("premium_charged")), Signed(line.Get("override").Text), inEuros(line.Get("balance")))
		}
	}
	for _, account := range budget.Get("accounts").Items {
		add(cmp.Or(account.Get("holder").Text, "(none)"), account)
	}
	add("total", total)
	p.Table(accounts)
	p.Line("")
	p.Line("Against the claims that followed, as known on %s:", budget.Get("as_of").Text)
	if p.Table(outcomes); len(lines.Rows) > 0 {
		p.Table(lines)
	}
}
