package render

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"
)

func number(v Value) float64 {
	x, _ := strconv.ParseFloat(v.Text, 64) // the server wrote a number
	return x
}

func segmentOf(alert Value) string { return cmp.Or(alert.Get("segment").Flat(), "(all)") }

// AlertsGrid is a list of alerts, with values as the server gave them.
func AlertsGrid(list Value) *Table {
	members := []string{"id", "status", "product", "signal", "segment", "raised_on", "resolved_on", "onset", "euros_per_year", "summary"}
	t := &Table{Header: append(members[:len(members):len(members)], "size", "size_low", "size_high")}
	for _, alert := range list.Get("alerts").Items {
		var row []string
		for _, name := range members {
			row = append(row, alert.Get(name).Flat())
		}
		t.Add(append(row, alert.Get("size", "estimate").Text, alert.Get("size", "low").Text, alert.Get("size", "high").Text)...)
	}
	return t
}

func isCheck(alert Value) bool { return alert.Get("monitor").Text == "fleet checks" }

// sizeOf is a rise in percent for a claims signal, and in points for the others.
func sizeOf(alert Value) string {
	size, format := alert.Get("size"), "%.1f pts (%.1f to %.1f)"
	if isCheck(alert) {
		return "found " + Count(int(number(alert.Get("actual"))), "time")
	}
	switch alert.Get("signal").Text {
	case "source_silent", "reportable_claim", "cover_low", "treaty_fault":
		return ""
	case "frequency", "severity", "large_claims":
		format = "%+.0f%% (%.0f to %.0f)"
	default:
		// A ratio in force is exact.
		if size.Get("low").Text == size.Get("high").Text {
			return fmt.Sprintf("%.1f pts", 100*number(size.Get("estimate")))
		}
	}
	return fmt.Sprintf(format, 100*number(size.Get("estimate")), 100*number(size.Get("low")), 100*number(size.Get("high")))
}

// Alerts adds a list of alerts, live or from a backtest.
func (p *Page) Alerts(list Value) {
	t := &Table{Left: 8, Header: []string{"id", "status", "product", "signal", "segment", "onset", "raised", "size", "euros a year"}}
	for _, alert := range list.Get("alerts").Items {
		status := cmp.Or(alert.Get("status").Text, "open")
		if resolved := alert.Get("resolved_on").Text; resolved != "" {
			status = "resolved " + resolved
		}
		t.Add(alert.Get("id").Text, status, alert.Get("product").Text, alert.Get("signal").Text, segmentOf(alert),
			alert.Get("onset").Text, alert.Get("raised_on").Text, sizeOf(alert), Thousands(alert.Get("euros_per_year").Text))
	}
	if len(t.Rows) == 0 {
		p.Line("There is no alert.")
		return
	}
	p.Table(t)
}

// Alert adds all that is known of one alert.
func (p *Page) Alert(alert Value) {
	p.Line("%s", alert.Get("summary").Text)
	facts := &Table{Left: 2}
	fact := func(label, text string) {
		if text != "" {
			facts.Add(label, text)
		}
	}
	for _, name := range []string{"status", "monitor", "onset", "raised_on", "resolved_on", "superseded_by", "acknowledged", "silenced"} {
		fact(Label(name), alert.Get(name).Flat())
	}
	fact("size", sizeOf(alert))
	fact("euros a year", Thousands(alert.Get("euros_per_year").Text))
	for _, grouped := range alert.Get("grouped").Items {
		fact("also explains", grouped.Get("signal").Text+" in "+segmentOf(grouped))
	}
	var groups []Group
	for _, policy := range alert.Get("policies").Items {
		groups = append(groups, Group{[]string{policy.Get("policy_id").Text}, policy})
	}
	path := &Table{Left: 1, Header: []string{"fortnight to", "actual", "expected", "evidence over limit"}}
	figure := pathFigure(alert.Get("signal").Text)
	for _, point := range alert.Get("path").Items {
		path.Add(point.Get("on").Text, figure(point.Get("actual")), figure(point.Get("expected")), fmt.Sprintf("%.2f", number(point.Get("statistic"))))
	}
	policies := readableGrid([]string{"main policies"}, groups, []string{"claims", "incurred", "premium", "technical_price"})
	if isCheck(alert) || alert.Get("monitor").Text == "reinsurance" {
		policies = Listing{alert.Get("policies").Items, []Column{text("main policies", "policy_id"), euros("at stake", "at_stake")}}.table(true)
	}
	for _, t := range []*Table{facts, policies, path} {
		if len(t.Rows) > 0 {
			p.Table(t)
		}
	}
}

// pathFigure shows a point of a signal's path: euros, claims, or a ratio.
func pathFigure(signal string) func(Value) string {
	format := "%.3f"
	switch signal {
	case "severity":
		format = "%.0f"
	case "frequency", "large_claims":
		format = "%.1f"
	}
	return func(v Value) string { return Thousands(fmt.Sprintf(format, number(v))) }
}

// MonitorsGrid is the monitors in force.
func MonitorsGrid(list Value) *Table {
	members := []string{"monitor", "product", "default", "false_alarms_per_year", "grace_days"}
	t := &Table{Left: len(members) + 1, Header: append(members[:len(members):len(members)], "by")}
	for _, m := range list.Get("monitors").Items {
		var row, groupings []string
		for _, name := range members {
			row = append(row, m.Get(name).Text)
		}
		for _, grouping := range m.Get("by").Items {
			groupings = append(groupings, strings.ReplaceAll(grouping.Flat(), ", ", "*"))
		}
		t.Add(append(row, strings.Join(groupings, " "))...)
	}
	return t
}
