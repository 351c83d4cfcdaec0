package web

import (
	"net/http"
	"net/url"
	"slices"
	"strings"

	g "maragu.dev/gomponents"
	h "maragu.dev/gomponents/html"

	"github.com/vigie-pricing/vigie/internal/web/chart"
)

// signal says how to read one kind of alert.
type signal struct {
	name, meaning phrase
	// unit is that of its actual and expected: claims, euros, ceded (a treaty's euros), hours, anomalies, or else a ratio.
	unit string
}

var signals = map[string]signal{
	"frequency":     {"Claim frequency", "More claims have been reported than should have been by now.", "claims"},
	"severity":      {"Claim severity", "Claims cost more than expected, even with the large ones capped.", "euros"},
	"large_claims":  {"Large claims", "There have been more large claims than expected.", "claims"},
	"discount":      {"Discounts rising", "The terms that start are given larger discounts than before.", ""},
	"ap_tp_floor":   {"AP/TP under the floor", "The AP/TP in force is under the product's floor.", ""},
	"ap_tp_falling": {"AP/TP falling", "The AP/TP in force has fallen.", ""},
	"new_business":  {"New business under-priced", "New business has a much lower AP/TP than the rest.", ""},
	"mix":           {"Mix shifting", "The segment's share of the product's units has risen.", ""},
	"unpriced":      {"Unpriced premium rising", "More of the premium has no technical price.", ""},
	"uncovered":     {"Uncovered claims rising", "More claims fall on policies that are unknown or not in force.", ""},
	"source_silent": {"Source silent", "A source that used to send events has stopped.", "hours"},

	"reportable_claim": {"Claim to notify", "An open claim has reached the reporting threshold of a treaty.", "ceded"},
	"cover_low":        {"Cover running low", "A layer has little of its annual cover left.", "ceded"},
	"treaty_fault":     {"Treaty not applied", "A published treaty lacks something that the book's claims need.", "ceded"},

	"late_movement":             {"Late movements", "An entry or an exit was recorded more than 72 hours after it took effect. At stake is the premium of the days between.", "anomalies"},
	"plate_on_two_policies":     {"Plates on two policies", "Two policies have the plate on risk at once. At stake is what the earlier one earned meanwhile.", "anomalies"},
	"exit_without_entry":        {"Exits with no entry", "A vehicle left without having entered. At stake is the fleet's mean premium from the start of the term.", "anomalies"},
	"expired_provisional_plate": {"Expired WW plates", "A provisional plate is on risk past its four months. At stake is the premium since, which may be counted twice.", "anomalies"},
	"odd_plate":                 {"Odd plates", "The plate has no known form. It is priced, but the register may refuse it. At stake is its premium.", "anomalies"},
	"claim_off_risk":            {"Claims off risk", "The claim's vehicle was not on risk that day. At stake is its cost.", "anomalies"},
	"no_rate":                   {"Vehicles with no rate", "The fleet has no rate for the vehicle's category. At stake is the fleet's mean premium for its days.", "anomalies"},
	"count_far_from_declared":   {"Counts far from declared", "The vehicles on risk are more than a fifth off the declared count. At stake is the gap in annual premium.", "anomalies"},
}

func (s signal) ofClaims() bool { return s.unit == "claims" || s.unit == "euros" }

func (p *page) signalText(s signal, x float64) string {
	switch s.unit {
	case "euros", "ceded":
		return p.wholeEuros(x)
	case "claims", "anomalies":
		return p.number(x, decimalsOf(x, 1))
	case "hours":
		return p.number(x, 1) + "\u00a0h"
	}
	return p.percent(x)
}

func (p *page) statusBadge(alert value) cell {
	return badge(p.word(alert.Get("status").Text), map[string]string{"open": "bad", "acknowledged": "info"}[alert.Get("status").Text])
}

func (p *page) alertTable(list value, withStatus bool) *table {
	t := &table{name: "alerts", empty: p.t("No alert here. Every product that has a tariff is watched each day."), columns: []column{
		p.textColumn("Alert"), p.nameColumn("product"), p.textColumn("Segment"), p.textColumn("Since"), p.termColumn("Actual", "As it stood on the day that the alert was raised."), p.figureColumn("Expected"),
		p.termColumn("At stake a year", stakeMeaning), {drawing: true},
	}}
	if t.setMinor(1, 3, 4, 5, 7); withStatus {
		t.columns = append(t.columns, p.textColumn("Status"))
	}
	largest := 1.0
	for _, alert := range list.Items {
		largest = max(largest, alert.Get("euros_per_year").Float())
	}
	for _, alert := range list.Items {
		s, euros := signals[alert.Get("signal").Text], alert.Get("euros_per_year").Float()
		reading := func(name string) cell {
			c := p.decimalCell(alert.Get(name).Float(), 0)
			c.shown = g.Text(p.signalText(s, alert.Get(name).Float()))
			return c
		}
		t.add([]cell{
			text(p.t(s.name)).linked(p.to("/alerts/" + url.PathEscape(alert.Get("id").Text))).styled("strong"), text(alert.Get("product").Text), prose(p.segment(alert.Get("segment"))),
			p.dayCell(dayOf(alert.Get("onset"))), reading("actual"), reading("expected"), p.eurosCell(euros).styled("strong"),
			drawing(chart.Rect("under", 0, 0, 100*max(euros, 0)/largest, 100)), p.statusBadge(alert),
		}[:len(t.columns)]...)
	}
	return t
}

const stakeMeaning phrase = "What the change costs in a year if nothing is done."

func (p *page) alerts() g.Node {
	statuses := []string{"open", "acknowledged", "silenced", "resolved"}
	s, status := p.scope(), p.choice("status", append(statuses, "all")...)
	limit, offset := p.window("alerts")
	list := p.ask("/v1/alerts", "status", strings.TrimPrefix(status, "all"), "product", p.param("product"), "limit", limit, "offset", offset).get()
	t := p.alertTable(list.Get("alerts"), true)
	t.count = int(list.Get("count").Float())
	return g.Group{
		p.controls(p.menuControl("Status", "status", status, append(optionsOf(statuses, p.word), option{"all", p.t("All")})...), s.productControl()),
		p.tableCard(p.t("Alerts, by euros at stake"), t),
	}
}

func (p *page) alertRoute() string { return "/v1/alerts/" + url.PathEscape(p.request.PathValue("id")) }

func (p *page) alert() g.Node {
	alert := p.ask(p.alertRoute()).get()
	if p.failure != nil {
		return nil
	}
	s, size, product := signals[alert.Get("signal").Text], alert.Get("size"), alert.Get("product").Text
	p.title = p.t("%s: %s", p.t(s.name), strings.TrimPrefix(product+" · "+p.segment(alert.Get("segment")), " · "))
	switch s.unit {
	case "anomalies":
		return p.checkAlert(s, alert)
	case "ceded":
		return p.treatyAlert(s, alert)
	}
	sized := p.points
	if s.ofClaims() {
		sized = func(x float64) string { return signed(p.percent(x)) }
	}
	// Claims are looked at from the onset on, and prices as they are in force.
	view := []any{"product", product, "where", filtersOf(alert.Get("segment"))}
	explored := append(slices.Clip(view), "measure", "ap_tp")
	if s.ofClaims() {
		view = append(view, "basis", "earned", "from", alert.Get("onset").Text)
		explored = append(slices.Clip(view), "by", "month", "measure", map[string]string{"claims": "actual_to_expected_claims", "euros": "actual_to_expected_loss"}[s.unit])
	}
	return g.Group{
		h.Div(h.Class("lead"), p.statusBadge(alert).shown, h.Span(g.Text(p.t(s.meaning))), g.If(product != "", g.Group{
			h.A(h.Class("button"), h.ID("segment"), h.Href(p.to("/explorer", explored...)), g.Text(p.t("Explore the segment"))),
			h.A(h.Class("button"), h.Href(p.to("/explorer/policies", view...)), g.Text(p.t("See all its policies"))),
		})),
		tiles(
			tile("euros_per_year", term(p.t("At stake a year"), p.t(stakeMeaning)), p.wholeEuros(alert.Get("euros_per_year").Float())),
			g.If(product != "", tile("size", g.Text(p.t("Size of the change")), sized(size.Get("estimate").Float()),
				g.If(size.Get("high").Float() > size.Get("low").Float(), below(p.t("95%% interval: %s to %s", sized(size.Get("low").Float()), sized(size.Get("high").Float())))))),
			tile("actual", g.Text(p.t("Actual")), p.signalText(s, alert.Get("actual").Float()), below(p.t("against %s", p.signalText(s, alert.Get("expected").Float())))),
			tile("onset", term(p.t("Since"), p.t("The likely first day of the change.")), p.day(dayOf(alert.Get("onset"))), below(p.t("raised on %s", p.day(dayOf(alert.Get("raised_on"))))),
				g.If(!alert.Get("resolved_on").Null(), below(p.t("resolved on %s", p.day(dayOf(alert.Get("resolved_on"))))))),
		),
		p.alertPath(s, alert.Get("path")),
		pair(p.tableCard(p.t("The policies behind it"), p.alertPolicies(alert), note(p.t("From the onset to the day it was raised."))), p.alertActions(alert)),
		g.Iff(len(alert.Get("grouped").Items) > 0, func() g.Node {
			t := &table{name: "grouped", columns: []column{p.textColumn("Alert"), p.textColumn("Segment")}}
			for _, other := range alert.Get("grouped").Items {
				t.add(text(p.t(signals[other.Get("signal").Text].name)), prose(p.segment(other.Get("segment"))))
			}
			return p.tableCard(p.t("It also explains"), t)
		}),
	}
}

func (p *page) checkAlert(s signal, alert value) g.Node {
	p.title = strings.TrimSuffix(p.t(s.name)+" · "+alert.Get("product").Text, " · ")
	t := &table{name: "policies", columns: []column{p.nameColumn("policy_id"), p.figureColumn("At stake")}}
	for _, policy := range alert.Get("policies").Items {
		id := text(policy.Get("policy_id").Text)
		if alert.Get("product").Text != "" {
			id = id.linked(p.toPolicy(id.Text, "tab", "fleet"))
		}
		t.add(id, p.eurosCell(policy.Get("at_stake").Float()))
	}
	return g.Group{
		h.Div(h.Class("lead"), p.statusBadge(alert).shown, h.Span(g.Text(p.t(s.meaning))),
			h.A(h.Class("button"), h.Href(p.to("/data/fleets", "check", alert.Get("signal").Text, "product", alert.Get("product").Text)), g.Text(p.t("List them")))),
		tiles(
			tile("euros_per_year", g.Text(p.t("At stake")), p.wholeEuros(alert.Get("euros_per_year").Float())),
			tile("actual", g.Text(p.t("Found in a year")), p.whole(alert.Get("actual").Float()), below(p.t("raised on %s", p.day(dayOf(alert.Get("raised_on")))))),
		),
		pair(p.tableCard(p.t("The policies behind it"), t), p.alertActions(alert)),
	}
}

func (p *page) alertPath(s signal, path value) g.Node {
	if len(path.Items) == 0 {
		return nil
	}
	var slots []chart.Slot
	values := map[string][]float64{}
	for _, point := range path.Items {
		for _, name := range []string{"actual", "expected", "statistic"} {
			values[name] = append(values[name], point.Get(name).Float())
		}
		day := p.day(dayOf(point.Get("on")))
		slots = append(slots, chart.Slot{Label: day[:strings.LastIndex(day, "\u00a0")], Tip: strings.Join([]string{
			p.t("Fortnight to %s", day), p.t("%s: %s", p.t("Actual"), p.signalText(s, point.Get("actual").Float())),
			p.t("%s: %s", p.t("Expected"), p.signalText(s, point.Get("expected").Float())), p.t("%s: %s", p.t("Evidence"), p.percent(point.Get("statistic").Float())),
		}, "\n")})
	}
	axis := map[string]chart.Axis{"claims": {Format: p.short, Zero: true}, "euros": {Format: p.shortEuros, Zero: true}, "": {Format: p.plainPercent}}[s.unit]
	compared := &chart.Chart{Label: p.t("Actual against expected, by fortnight"), Slots: slots, Y: axis, Series: []chart.Series{
		{Name: p.t("Actual"), Style: "main", Mark: chart.Line, Points: chart.Values(values["actual"])},
		{Name: p.t("Expected"), Style: "other", Mark: chart.Line, Points: chart.Values(values["expected"])},
	}}
	evidence := &chart.Chart{
		Label: p.t("The detector's path"), Slots: slots, Y: chart.Axis{Format: p.plainPercent, Zero: true}, Zone: &chart.Zone{Name: p.t("Limit for an alert"), Low: 1, High: 1},
		Series: []chart.Series{{Name: p.t("Evidence"), Style: "main", Mark: chart.Line, Points: chart.Values(values["statistic"])}},
	}
	return pair(card(compared.Label, nil, compared.Node()), card(evidence.Label, nil, evidence.Node()))
}

func (p *page) alertPolicies(alert value) *table {
	measures := []string{"claims", "incurred", "premium", "technical_price"}
	t := &table{name: "policies", empty: p.t("No policy stands out."), columns: append([]column{p.nameColumn("policy_id")}, p.measureColumns(measures...)...)}
	for _, policy := range alert.Get("policies").Items {
		id := policy.Get("policy_id").Text
		t.add(append([]cell{text(id).linked(p.toPolicy(id))}, p.measureCells(policy, zone{}, measures...)...)...)
	}
	return t
}

func (p *page) alertActions(alert value) g.Node {
	var said g.Group
	for _, name := range []string{"acknowledged", "silenced"} {
		if action := alert.Get(name); !action.Null() {
			parts := []string{action.Get("by").Text, action.Get("note").Text}
			if until := dayOf(action.Get("until")); until != 0 {
				parts = append(parts, p.t("until %s", p.day(until)))
			}
			parts = slices.DeleteFunc(parts, func(part string) bool { return part == "" })
			said = append(said, h.P(h.Class("said"), badge(p.word(name), "info").shown, g.El("bdi", g.Text(strings.Join(parts, " · ")))))
		}
	}
	button := func(verb string, label phrase, class string) g.Node {
		return h.Button(h.Class(class), h.Name("verb"), h.Value(verb), g.Text(p.t(label)))
	}
	silence := button("silence", "Silence", "")
	if alert.Get("status").Text == "silenced" {
		silence = button("unsilence", "End the silence", "")
	}
	return card(p.t("Follow-up"), nil, h.ID("follow-up"), said, h.Form(h.Class("fields"), h.Method("post"), h.Action(p.here()),
		g.If(p.signedIn() == nil, field(p.t("Your name"), h.Input(h.Name("by"), h.MaxLength("200"), h.AutoComplete("name")))),
		field(p.t("Silence until (optional)"), h.Input(h.Type("date"), h.Name("until"), h.Min((p.today+1).String()))),
		h.Label(h.Class("wide"), h.Span(g.Text(p.t("Note"))), h.Input(h.Name("note"), h.MaxLength("4000"))),
		h.Div(h.Class("wide buttons"), button("acknowledge", "Acknowledge", "primary"), silence),
	), note(p.t("Acknowledging says that somebody has it in hand. A silence also stops its delivery; with no date it lasts as long as the alert.")))
}

func (p *page) actOnAlert() g.Node {
	verb, action := p.request.PostFormValue("verb"), map[string]string{"by": p.request.PostFormValue("by"), "note": p.request.PostFormValue("note")}
	if until := p.request.PostFormValue("until"); until != "" && verb == "silence" {
		action["until"] = until
	}
	if slices.Contains([]string{"acknowledge", "silence", "unsilence"}, verb) {
		p.post(p.alertRoute()+"/"+verb, action).get()
	} else {
		p.fail(http.StatusBadRequest, p.t("%q is nothing that can be done to an alert.", verb))
	}
	p.redirect = p.here()
	return nil
}
