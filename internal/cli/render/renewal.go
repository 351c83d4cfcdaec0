package render

import (
	"fmt"
	"slices"
	"strings"
)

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
