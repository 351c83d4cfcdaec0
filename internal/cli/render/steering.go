package render

import (
	"fmt"
	"slices"
	"strings"
)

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

var renewalSums = []Column{
	euros("premium", "premium"), euros("new", "new_premium"), rise("increase", "increase"), percent("AP/TP", "ap_tp"), percent("new", "new_ap_tp"), percent("retention", "retention"),
}

func sumsOf(outcome Value) []Column {
	if outcome.Get("retention").Null() {
		return renewalSums[:len(renewalSums)-1]
	}
	return renewalSums
}

// RenewalListing has a row for each policy.
func RenewalListing(scenario Value) Listing {
	return Listing{scenario.Get("policies").Items, append([]Column{text("policy", "policy_id"), text("product", "product"), text("expiry", "expiry")}, sumsOf(scenario)...)}
}

// Scenario adds a campaign's outcome, without its policies.
func (p *Page) Scenario(s Value) {
	if isZero(s.Get("count")) {
		p.Line("No term to renew expires in that window.")
		return
	}
	p.Line("%s renewals, by band of AP/TP; a band is named by its lower end. "+onTrial, Thousands(s.Get("count").Text))
	p.Listing("", Listing{append(slices.Clip(s.Get("bands").Items), with(s, "ap_tp_band", Value{Text: "total"})), append([]Column{text("band", "ap_tp_band"), euros("policies", "count")}, sumsOf(s)...)})
	if e := s.Get("expected"); !e.Null() {
		p.Line("")
		p.Line("Expected after lapses: a retention of %s (%s to %s), a premium of %s, an AP/TP of %s,", Percent(e.Get("retention")), Percent(e.Get("retention_low")), Percent(e.Get("retention_high")), inEuros(e.Get("premium")), Percent(e.Get("ap_tp")))
		p.Line("and a technical result of %s (%s to %s).", Signed(e.Get("technical_result").Text), Signed(e.Get("technical_result_low").Text), Signed(e.Get("technical_result_high").Text))
	}
	p.Listing("If the campaign is repeated", Listing{s.Get("years").Items, []Column{text("year", "year"), rise("increase", "increase"), percent("AP/TP", "ap_tp"), percent("first decile", "ap_tp_p10"), percent("last decile", "ap_tp_p90")}})
	p.Listing("The frontier, beside one increase for all", FrontierListing(s.Get("frontier")))
}

// FrontierListing has a row for each retention.
func FrontierListing(frontier Value) Listing {
	return Listing{frontier.Items, []Column{
		yesOrBlank("chosen", "chosen"), percent("retention", "retention"), rise("increase", "increase"), change("result", "technical_result"), rise("flat increase", "flat_increase"), change("its result", "flat_technical_result"),
	}}
}

// ScenarioListing has a row for each saved scenario.
func ScenarioListing(list Value) Listing {
	l := Listing{list.Get("scenarios").Items, []Column{text("name", "name"), text("from", "request.from"), text("to", "request.to"), euros("policies", "outcome.count")}}
	for _, c := range append(slices.Clip(renewalSums), change("expected result", "expected.technical_result")) {
		l.Columns = append(l.Columns, Column{c.Label, "outcome." + c.Path, c.Show})
	}
	return l
}

// Scenarios adds the saved ones, and their increases side by side in each of some bands.
func (p *Page) Scenarios(list Value, bands []string) {
	saved, byBand := list.Get("scenarios").Items, Listing{Columns: []Column{text("band", "band")}}
	if p.Listing("", ScenarioListing(list)); len(saved) == 0 {
		p.Line("No scenario is saved; `vigie renewal --save NAME` saves one.")
	}
	member := func(i int) string { return strings.Repeat("x", i+1) }
	for i, s := range saved {
		byBand.Columns = append(byBand.Columns, rise(s.Get("name").Text, member(i)))
	}
	for _, band := range bands {
		row := with(Value{}, "band", Value{Text: band})
		for i, s := range saved {
			for _, own := range s.Get("outcome", "bands").Items {
				if own.Get("ap_tp_band").Text == band {
					row = with(row, member(i), own.Get("increase"))
				}
			}
		}
		if len(row.Names) > 1 {
			byBand.Items = append(byBand.Items, row)
		}
	}
	p.Listing("The increase, by band of AP/TP", byBand)
}

// LapseListing has a row for each coefficient.
func LapseListing(m Value) Listing {
	coefficient := func(label, path string) Column { return scaled(label, path, 1, 4, "") }
	return Listing{m.Get("terms").Items, []Column{
		text("variable", "name"), text("level", "level"), coefficient("log-odds", "coefficient"), {"standard error", "standard_error", func(v Value) string { return fmt.Sprintf("%.4f", v.Float()) }}, coefficient("95%, from", "low"), coefficient("to", "high"),
	}}
}

// LapseModel adds its coefficients, and how it fits.
func (p *Page) LapseModel(m Value) {
	p.Line("%s lapses in %s offers. A premium 1%% higher moves retention by %+.2f%%.", Thousands(m.Get("lapses").Text), Thousands(m.Get("renewals").Text), m.Get("elasticity").Float())
	p.Listing("", LapseListing(m))
	p.Listing("Lapses, by decile of the increase", Listing{m.Get("bands").Items, []Column{rise("increase", "increase"), euros("offers", "renewals"), percent("observed", "observed"), percent("fitted", "fitted")}})
}
