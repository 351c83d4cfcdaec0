package render

import (
	"cmp"
	"slices"
	"strings"
)

var adviceNames = []string{"pro_rata_premium", "pro_rata_technical_price", "target_premium", "floor_premium", "discount_room", "verdict"}

// quoteRows visits each cover of a quote, then its total, which has no name.
func quoteRows(quote Value, visit func(cover string, before, after, advice Value)) {
	names := slices.Concat(quote.Get("before", "covers").Names, quote.Get("covers").Names)
	slices.Sort(names)
	for _, name := range slices.Compact(names) {
		visit(name, quote.Get("before", "covers", name), quote.Get("after", "covers", name), quote.Get("covers", name))
	}
	visit("", quote.Get("before"), quote.Get("after"), quote)
}

// QuoteGrid is a quote's covers, then its total under an empty name.
func QuoteGrid(quote Value) *Table {
	measures := []string{"premium", "technical_price", "ap_tp"}
	t := &Table{Header: []string{"cover"}}
	for _, name := range measures {
		t.Header = append(t.Header, name+"_before", name+"_after")
	}
	t.Header = append(t.Header, adviceNames...)
	quoteRows(quote, func(cover string, before, after, advice Value) {
		row := []string{cover}
		for _, name := range measures {
			row = append(row, before.Get(name).Text, after.Get(name).Text)
		}
		for _, name := range adviceNames {
			row = append(row, advice.Get(name).Text)
		}
		t.Add(row...)
	})
	return t
}

// Quote adds a quote's verdict, figures and waterfalls.
func (p *Page) Quote(quote Value) {
	bounds := quote.Get("bounds")
	p.Line("Quote for policy %s on %s: %s", quote.Get("policy_id").Text, quote.Get("on").Text, strings.ToUpper(quote.Get("verdict").Text))
	if quote.Get("after", "in_force").Text == "true" {
		p.Line("AP/TP would be %s. The target is %s, the floor %s, and under %s it is declined.", Percent(quote.Get("after", "ap_tp")),
			Percent(bounds.Get("target")), Percent(bounds.Get("floor")), Percent(bounds.Get("decline_below")))
	} else {
		p.Line("The policy would not be in force on that day.")
	}
	if unrated := quote.Get("after", "unrated_units"); !isZero(unrated) {
		p.Line("Units on risk with no cover or no rates: %s.", unrated.Text)
	}
	t := &Table{Left: 1, Header: []string{
		"cover", "premium", "technical price", "AP/TP before", "AP/TP after", "target premium", "discount room", "pro rata premium", "pro rata TP", "verdict",
	}}
	quoteRows(quote, func(cover string, before, after, advice Value) {
		amount := func(v Value) string { return cmp.Or(Thousands(v.Text), "-") }
		t.Add(cmp.Or(cover, "total"), amount(after.Get("premium")), amount(after.Get("technical_price")), Percent(before.Get("ap_tp")), Percent(after.Get("ap_tp")),
			amount(advice.Get("target_premium")), amount(advice.Get("discount_room")),
			Signed(advice.Get("pro_rata_premium").Text), Signed(advice.Get("pro_rata_technical_price").Text), advice.Get("verdict").Text)
	})
	p.Table(t)
	if quote.Get("basis").Text == "experience" {
		p.rating(quote.Get("after"))
		p.Line("As this is a renewal, the targets and verdicts rest on that price.")
	}
	if renewal := quote.Get("renewal"); !renewal.Null() {
		p.waterfall(renewal, "expiring", "renewed")
		if quote.Get("before", "in_force").Text != "true" {
			return
		}
	}
	if len(quote.Get("waterfall", "steps").Items) > 0 && !quote.Get("before").Null() {
		p.waterfall(quote.Get("waterfall"), "before", "after")
	}
}

func (p *Page) waterfall(w Value, first, last string) {
	t := &Table{Left: 1, Header: []string{"", "premium", "technical price"}}
	add := func(label string, level Value, show func(string) string) {
		t.Add(label, show(level.Get("premium").Text), show(level.Get("technical_price").Text))
	}
	add(first, w.Get("before"), Thousands)
	for _, step := range w.Get("steps").Items {
		label := strings.TrimSpace(Label(step.Get("cause").Text) + " " + step.Get("name").Text)
		if from, to := step.Get("from").Text, step.Get("to").Text; from != to {
			label += ": " + cmp.Or(from, "(none)") + " -> " + cmp.Or(to, "(none)")
		}
		add("  "+strings.TrimPrefix(label, "variable "), step, Signed)
	}
	add(last, w.Get("after"), Thousands)
	p.Table(t)
}
