package render

import (
	"cmp"
	"strconv"
	"strings"
	"time"
)

// TimelineGrid is a policy's events, with the technical price around each.
func TimelineGrid(timeline Value) *Table {
	t := &Table{Header: []string{"recorded_at", "kind", "type", "event_id", "effective", "subject", "technical_price_before", "technical_price_after", "changed"}}
	for _, entry := range timeline.Get("events").Items {
		e, change := entry.Get("event"), entry.Get("change")
		t.Add(e.Get("recorded_at").Text, e.Get("kind").Text, e.Get("type").Text, e.Get("event_id").Text, dateOf(e), subjectOf(e),
			change.Get("before", "technical_price").Text, change.Get("after", "technical_price").Text, changed(entry))
	}
	return t
}

func dateOf(event Value) string {
	return cmp.Or(event.Get("effective").Text, event.Get("occurred").Text)
}
func subjectOf(event Value) string {
	return cmp.Or(event.Get("claim_id").Text, event.Get("plate").Text)
}

// changed leaves out technical prices, which have columns of their own.
func changed(entry Value) string {
	var parts []string
	for _, d := range entry.Get("differences").Items {
		name, before, after := d.Get("name").Text, d.Get("before").Text, d.Get("after").Text
		switch {
		case name == "on_risk" && after == "true":
			return "on risk"
		case name == "on_risk":
			return "off risk"
		case strings.HasSuffix(name, ".technical_price"), name == "term", before == "" && (after == "false" || after == "covered"):
		case name == "closed":
			parts = append(parts, map[string]string{"true": "closed", "false": "reopened"}[after])
		default:
			name = strings.TrimSuffix(strings.TrimPrefix(strings.TrimPrefix(name, "attributes."), "covers."), ".premium")
			parts = append(parts, name+" "+cmp.Or(before, "(none)")+" -> "+cmp.Or(after, "(none)"))
		}
	}
	return strings.Join(parts, ", ")
}

// Timeline adds a policy's terms, events, prices and claims.
func (p *Page) Timeline(timeline Value) {
	p.Line("Policy %s", timeline.Get("policy_id").Text)
	terms := &Table{Left: 3, Header: []string{"term from", "to", "product", "days in force"}}
	for _, term := range timeline.Get("terms").Items {
		terms.Add(term.Get("from").Text, term.Get("to").Text, term.Get("product").Text, term.Get("days_in_force").Text)
	}
	events := &Table{Left: 6, Header: []string{"recorded", "event", "effective", "about", "technical price", "changed"}}
	for _, entry := range timeline.Get("events").Items {
		e, price := entry.Get("event"), ""
		if before, after := entry.Get("change", "before", "technical_price").Text, entry.Get("change", "after", "technical_price").Text; before != after {
			price = Thousands(before) + " -> " + Thousands(after)
		}
		recorded := e.Get("recorded_at").Text
		events.Add(recorded[:min(len(recorded), len(time.DateOnly))], e.Get("type").Text, dateOf(e), subjectOf(e), price, changed(entry))
	}
	prices := &Table{Left: 2, Header: []string{"priced from", "to", "units", "premium", "technical price"}}
	for _, run := range timeline.Get("prices").Items {
		prices.Add(run.Get("from").Text, run.Get("to").Text, run.Get("units").Text, Thousands(run.Get("premium").Text), Thousands(run.Get("technical_price").Text))
	}
	claims := &Table{Left: 5, Header: []string{"claim", "cover", "occurred", "plate", "standing", "paid", "reserve", "recovered"}}
	for _, claim := range timeline.Get("claims").Items {
		valuations := claim.Get("valuations").Items
		current := valuations[len(valuations)-1]
		claims.Add(claim.Get("claim_id").Text, claim.Get("cover").Text, claim.Get("occurred").Text, claim.Get("plate").Text, Label(claim.Get("standing").Text),
			Thousands(current.Get("paid").Text), Thousands(current.Get("reserve").Text), Thousands(current.Get("recovered").Text))
	}
	for _, t := range []*Table{terms, events, prices, claims} {
		if len(t.Rows) > 0 {
			p.Table(t)
		}
	}
	if count := timeline.Get("event_count").Text; count != strconv.Itoa(len(events.Rows)) {
		p.Line("")
		p.Line("These are the last %d of %s events; --limit gives more.", len(events.Rows), Thousands(count))
	}
}
