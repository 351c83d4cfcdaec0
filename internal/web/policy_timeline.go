package web

import (
	"cmp"
	"math"
	"slices"
	"strings"

	g "maragu.dev/gomponents"
	h "maragu.dev/gomponents/html"

	"github.com/vigie-pricing/vigie/internal/web/chart"
	"github.com/vigie-pricing/vigie/schemas"
)

func (v *policyView) timeline() g.Node {
	limit, offset := v.window("events")
	plate := v.param("plate")
	timeline := v.ask(v.route+"/timeline", "plate", plate, "limit", limit+offset).get()
	events := slices.Clone(timeline.Get("events").Items)
	slices.Reverse(events)
	t := &table{name: "events", empty: v.t("It has no event."), count: int(timeline.Get("event_count").Float()), columns: []column{
		v.textColumn("Effective"), v.textColumn("Event"), v.textColumn("What changed"),
		v.figureColumn("Change in premium"), v.figureColumn("Change in technical price"), v.textColumn("Recorded"),
	}}
	t.setMinor(5)
	for _, entry := range events[min(offset, len(events)):] {
		event, change := entry.Get("event"), entry.Get("change")
		before, differences := change.Get("before"), entry.Get("differences")
		// A renewal starts from nothing, and says more beside the term that it follows.
		for _, run := range timeline.Get("prices").Items {
			if event.Get("type").Text == "renew" && plate == "" && before.Get("units").Text == "0" && run.Get("to").Text == event.Get("effective").Text {
				before, differences.Items = run, slices.DeleteFunc(slices.Clone(differences.Items), func(d value) bool { return d.Get("name").Text != "term" })
			}
		}
		moved := func(name string) cell {
			if amount := change.Get("after", name).Float() - before.Get(name).Float(); math.Abs(amount) > 0 {
				return v.changeCell(amount)
			}
			return cell{}
		}
		subject := strings.TrimSpace(cmp.Or(event.Get("claim_id").Text, event.Get("plate").Text) + " " + event.Get("cover").Text)
		kind := text(strings.TrimSpace(v.word(cmp.Or(event.Get("type").Text, "valuation")) + " " + subject))
		recorded := dayOf(value{Text: event.Get("recorded_at").Text[:len("2006-01-02")]})
		t.add(v.dayCell(cmp.Or(dayOf(event.Get("effective")), dayOf(event.Get("occurred")))), kind, prose(v.differences(differences)),
			moved("premium"), moved("technical_price"), v.dayCell(recorded))
	}
	return g.Group{
		g.If(plate != "", h.Div(h.Class("chips"), h.A(h.Href(v.here("plate", "")), g.Text(v.condition("plate", plate))))),
		v.priceHistory(timeline.Get("prices")), v.tableCard(v.t("Events, the latest recorded first"), t),
	}
}

// differences leave out the amounts of covers, which have columns of their own, unless a cover comes or goes.
func (p *page) differences(list value) string {
	var parts []string
	for _, d := range list.Items {
		name, before, after := d.Get("name").Text, d.Get("before").Text, d.Get("after").Text
		show := p.word
		if cover, ofCover := strings.CutPrefix(name, "covers."); ofCover {
			if cover, isPremium := strings.CutSuffix(cover, ".premium"); isPremium && before == "" {
				parts = append(parts, "+\u00a0"+cover)
			} else if isPremium && after == "" {
				parts = append(parts, "−\u00a0"+cover)
			}
			continue
		}
		switch attribute, own := strings.CutPrefix(name, "attributes."); {
		case own || name == "product":
			name, show = attribute, func(s string) string { return s }
		case name == "term":
			name, before, show = p.word(name), "", func(s string) string {
				from, to, _ := strings.Cut(s, "/")
				return p.t("%s to %s", p.day(dayOf(value{Text: from})), p.day(dayOf(value{Text: to})-1))
			}
		case name == "incurred":
			name, show = p.word(name), func(s string) string { return p.exactEuros(value{Text: s}.Float()) }
		default:
			name = p.word(name)
		}
		change := nothing
		if after != "" {
			change = show(after)
		}
		if before != "" {
			change = show(before) + " → " + change
		}
		parts = append(parts, p.t("%s: %s", name, change))
	}
	return strings.Join(parts, " · ")
}

func (p *page) priceHistory(runs value) g.Node {
	if len(runs.Items) == 0 {
		return nil
	}
	c := &chart.Chart{Label: p.t("Annual premium and technical price"), Y: p.axisOf("premium")}
	first, last := dayOf(runs.Items[0].Get("from")), dayOf(runs.Items[len(runs.Items)-1].Get("to"))
	for i, name := range []string{"premium", "technical_price"} {
		series, end := chart.Series{Name: p.word(name), Style: []string{"main", "other"}[i], Mark: chart.Steps}, first
		for _, run := range runs.Items {
			from, amount := dayOf(run.Get("from")), run.Get(name).Float()
			if from != end {
				series.Points = append(series.Points, chart.Point{Y: math.NaN()})
			}
			end = dayOf(run.Get("to"))
			series.Points = append(series.Points, chart.Point{X: float64(from), Y: amount}, chart.Point{X: float64(end), Y: amount})
		}
		c.Series = append(c.Series, series)
	}
	c.X = p.monthAxis(first, last)
	return card(c.Label, nil, c.Node())
}

func (p *page) monthAxis(first, last schemas.Date) chart.Axis {
	const mostTicks, daysPerMonth = 4, 30
	axis := chart.Axis{Ticks: []float64{}, Format: func(x float64) string { return p.month(schemas.Date(x)) }}
	year, month, _ := first.Civil()
	for day := monthsAfter(schemas.NewDate(year, month, 1), 1); day < last; day = monthsAfter(day, int(last-first)/(mostTicks*daysPerMonth)+1) {
		axis.Ticks = append(axis.Ticks, float64(day))
	}
	return axis
}
