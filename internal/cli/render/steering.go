package render

import "slices"

const onTrial = "This is a trial: the book stays as it is."

// BridgeListing is the rows, or with none the steps.
func BridgeListing(bridge Value) Listing {
	l := Listing{nil, []Column{percent("AP/TP before", "before.ap_tp"), percent("after", "after.ap_tp")}}
	for _, row := range bridge.Get("rows").Items {
		for _, step := range row.Get("steps").Items {
			row = with(row, step.Get("cause").Text, step.Get("ap_tp_effect"))
		}
		l.Items = append(l.Items, row)
	}
	if l.Items == nil {
		return bridgeSteps(bridge)
	}
	for _, step := range bridge.Get("steps").Items {
		l.Columns = append(l.Columns, points(Label(step.Get("cause").Text), step.Get("cause").Text))
	}
	l.Columns = append(l.Columns, points("all", "ap_tp_effect"), points("mix effect", "mix_effect"), points("rate effect", "rate_effect"))
	return l
}

func bridgeSteps(bridge Value) Listing {
	return Listing{bridge.Get("steps").Items, []Column{text("cause", "cause"), change("premium", "priced_premium"), change("technical price", "technical_price"), points("AP/TP, points", "ap_tp_effect")}}
}

// Bridge adds the steps, and each level's part in them.
func (p *Page) Bridge(bridge Value) {
	before, after := bridge.Get("before", "ap_tp"), bridge.Get("after", "ap_tp")
	switch from, to := bridge.Get("from").Text, bridge.Get("to").Text; {
	case before.Null() && after.Null():
		p.Line("Nothing is priced at either end.")
	case before.Null():
		p.Line("Nothing was priced at the start. AP/TP is %s on %s.", Percent(after), to)
	case after.Null():
		p.Line("AP/TP was %s on %s. Nothing is priced at the end.", Percent(before), from)
	case from == to:
		p.Line("The AP/TP of %s went from %s to %s.", to, Percent(before), Percent(after))
	default:
		p.Line("AP/TP went from %s on %s to %s on %s.", Percent(before), from, Percent(after), to)
	}
	if p.Listing("", bridgeSteps(bridge)); len(bridge.Get("rows").Items) > 0 {
		p.Listing("Each level's part, in points of the whole AP/TP. The last two columns split the same change in another way.", BridgeListing(bridge))
	}
}

// SensitivityListing has a row for each loading.
func SensitivityListing(v Value) Listing {
	return Listing{v.Get("loadings").Items, []Column{
		text("loading", "loading"), change("technical price", "technical_price_change"), percent("AP/TP", "ap_tp"), points("points", "ap_tp_effect"), scaled("slope", "slope", 1, 6, ""),
	}}
}

// Sensitivity adds them.
func (p *Page) Sensitivity(v Value) {
	p.Line("AP/TP is %s. With each loading %s higher in turn:", Percent(v.Get("ap_tp")), Percent(v.Get("shock")))
	p.Listing("", SensitivityListing(v))
}

var comparison = []Column{
	euros("premium", "before.premium"), euros("new", "after.premium"), rise("change", "premium_change"),
	euros("technical price", "before.technical_price"), euros("new", "after.technical_price"), rise("change", "technical_price_change"),
	percent("AP/TP", "before.ap_tp"), percent("new", "after.ap_tp"),
}

// ImpactListing is the rows, or with none the total.
func ImpactListing(impact Value) Listing {
	if rows := impact.Get("rows").Items; len(rows) > 0 {
		return Listing{rows, comparison}
	}
	return Listing{[]Value{impact}, comparison}
}

// Impact adds the totals, the spread of the change in what is named, and who moves most.
func (p *Page) Impact(impact Value, what string) {
	if isZero(impact.Get("policies")) {
		p.Line("No such policy is in force on %s.", impact.Get("on").Text)
		return
	}
	p.Line("%s policies in force on %s. "+onTrial, Thousands(impact.Get("policies").Text), impact.Get("on").Text)
	p.Listing("", Listing{append(slices.Clip(impact.Get("rows").Items), impact), comparison})
	p.Listing("Covers that would lose their price, and leave AP/TP", Listing{impact.Get("newly_unpriced").Items, []Column{text("cover", "cover"), text("reason", "reason"), euros("units", "units"), euros("premium", "premium")}})
	bands := slices.DeleteFunc(slices.Clone(impact.Get("spread").Items), func(band Value) bool { return isZero(band.Get("policies")) })
	p.Listing("Policies by the change in their "+what+", to the nearest five points, and at most 30", Listing{bands, []Column{scaled("change", "change", 100, 0, "%"), euros("policies", "policies"), change("euros", "amount")}})
	p.Listing("The same changes, by quantile", Listing{impact.Get("quantiles").Items, []Column{percent("policies", "level"), rise("up to", "change")}})
	for _, side := range []string{"rises", "falls"} {
		p.Listing("The largest "+side, Listing{impact.Get(side).Items, []Column{text("policy", "policy_id"), change(what, "amount"), percent("AP/TP", "before.ap_tp"), percent("new", "after.ap_tp")}})
	}
}

// PruningListing has a row for each state of the book.
func PruningListing(v Value) Listing {
	l := Listing{nil, []Column{text("", "book"), euros("premium", "premium"), euros("technical price", "technical_price"), change("technical result", "technical_result"), percent("AP/TP", "ap_tp")}}
	for _, name := range []string{"before", "chosen", "after", "after_stranded_costs"} {
		l.Items = append(l.Items, with(v.Get(name), "book", Value{Text: Label(name)}))
	}
	return l
}

// Pruning adds them.
func (p *Page) Pruning(v Value) {
	p.Line("%s of %s policies in force on %s are chosen. "+onTrial, Thousands(v.Get("chosen_policies").Text), Thousands(v.Get("policies").Text), v.Get("on").Text)
	p.Listing("", PruningListing(v))
	p.Line("")
	p.Line("The technical result moves by %s a year, after %s of fixed costs that stay behind.", Signed(v.Get("result_change").Text), inEuros(v.Get("stranded_costs")))
}

// SurveillanceListing has a row for each policy.
func SurveillanceListing(v Value) Listing {
	return Listing{v.Get("policies").Items, []Column{
		text("policy", "policy_id"), text("product", "product"), yesOrBlank("under floor", "under_floor"), yesOrBlank("frequent claims", "frequent_claims"), euros("premium", "premium"), percent("AP/TP", "ap_tp"),
		change("result", "technical_result"), euros("claims", "claims"), {"expected", "expected_claims", asFactor}, percent("chance", "chance"), euros("incurred", "incurred"),
	}}
}

// Surveillance adds them.
func (p *Page) Surveillance(v Value) {
	p.Line("Policies that call for a look on %s: %s.", v.Get("on").Text, Thousands(v.Get("count").Text))
	p.Listing("", SurveillanceListing(v))
}

// DiscountListing has a row for each level.
func DiscountListing(v Value) Listing {
	return Listing{v.Get("rows").Items, []Column{
		euros("list premium", "list_premium"), euros("discount", "discount"), percent("rate", "discount_rate"), euros("budget", "budget"), percent("used", "use"), change("excess", "excess"),
		euros("free months", "free_months_cost"), percent("rate", "free_months_rate"), percent("used", "free_months_use"),
	}}
}

// Discounts adds them, with their total.
func (p *Page) Discounts(v Value) {
	l := DiscountListing(v)
	l.Items = append(slices.Clip(l.Items), v.Get("total"))
	p.Listing("", l)
}
