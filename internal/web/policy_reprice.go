package web

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	g "maragu.dev/gomponents"
	h "maragu.dev/gomponents/html"

	"github.com/vigie-pricing/vigie/schemas"
)

// rate is the premium of one cover: the policy's own, or in a fleet that of each vehicle of a category.
type rate struct {
	category, cover string
	premium, list   float64
}

func (r rate) parameter() string {
	return "premium." + strconv.Itoa(len(r.category)) + "." + r.category + r.cover
}

// repricing is the form, as the policy stands on the eve of the event.
type repricing struct {
	*policyView
	renewal   bool
	effective schemas.Date
	rates     []rate
	// faults are the fields that cannot be read.
	faults []string
}

func (v *policyView) reprice() g.Node {
	if !v.inForce() {
		return v.notInForce()
	}
	r := &repricing{policyView: new(*v), renewal: v.param("event") == "renew", effective: v.on}
	if r.renewal {
		// Amendments that are already recorded for later in the term carry over.
		r.effective = dayOf(v.found.Get("term", "to"))
		if last := v.ask(v.route, "on", r.effective-1).get(); last.Get("in_force").Text == "true" {
			r.on, r.found = r.effective-1, last
		}
	}
	r.readRates()
	kind := func(label phrase, event string) tab {
		return tab{label, v.toTab("reprice", "event", event), r.renewal == (event == "renew")}
	}
	var form g.Node
	if v.part == "" {
		form = r.form()
	}
	return h.Div(h.Class("reprice"),
		card(v.t("What if…"), h.Div(h.Class("segmented"), v.tabs(kind("Amendment", ""), kind("Renewal", "renew"))), form),
		h.Div(h.ID("quote"), h.Aria("live", "polite"), r.quote()),
	)
}

func (r *repricing) readRates() {
	if !r.isFleet() {
		covers := r.found.Get("covers")
		for i, name := range covers.Names {
			r.rates = append(r.rates, rate{"", name, covers.Items[i].Get("premium").Float(), covers.Items[i].Get("list_premium").Float()})
		}
		return
	}
	for _, row := range r.report(nil, "on", r.on, "where", "policy_id:"+r.id, "by", "category,cover", "measures", "units,premium,list_premium").get("rows").Items {
		if units, category := row.Get("units").Float(), row.Get("key", "category").Text; category != "" {
			r.rates = append(r.rates, rate{category, row.Get("key", "cover").Text, row.Get("premium").Float() / units, row.Get("list_premium").Float() / units})
		}
	}
}

// typed is what a field holds: what the user has put there, even nothing, or else what the policy has.
func (r *repricing) typed(name, otherwise string) string {
	if r.query.Has(name) {
		return r.param(name)
	}
	return otherwise
}

func (r *repricing) amountText(euros float64) string {
	return strings.Replace(strconv.FormatFloat(euros, 'f', 2, 64), ".", r.decimal, 1)
}

func (r *repricing) form() g.Node {
	const mostSuggestions = 100
	attributes, product := r.ownAttributes(), r.found.Get("product").Text
	levels := (&scope{outlines: r.ask("/v1/book").get("products").Items, where: []string{"product:" + product}}).levels()
	suggestions := make([]*answer, len(attributes.Names))
	for i, name := range attributes.Names {
		if levels[name] <= mostSuggestions && !strings.Contains(name, ",") {
			suggestions[i] = r.report(nil, "on", r.on, "where", "product:"+product, "by", name, "measures", "units")
		}
	}
	var risk, premiums g.Group
	for i, name := range attributes.Names {
		list := fmt.Sprint("levels-", i)
		risk = append(risk, field(name, h.Input(h.Name("set."+name), h.Value(r.typed("set."+name, attributes.Items[i].Text)), h.List(list), h.AutoComplete("off")),
			h.DataList(h.ID(list), g.Map(suggestions[i].get("rows").Items, func(row value) g.Node { return h.Option(h.Value(row.Get("key", name).Text)) }))))
	}
	amount := func(label, name, otherwise string) g.Node {
		return field(label, h.Input(h.Name(name), h.Value(r.typed(name, otherwise)), g.Attr("inputmode", "decimal"), h.AutoComplete("off")))
	}
	for _, own := range r.rates {
		premiums = append(premiums, amount(strings.TrimPrefix(own.category+" · "+own.cover, " · "), own.parameter(), r.amountText(own.premium)))
	}
	legend := r.t("Annual premiums, in euros")
	if r.isFleet() {
		legend = r.t("Annual rates for each vehicle, in euros")
	}
	return h.Form(h.Action("/policy"), h.Data("part", "quote"),
		hidden("id", r.id), hidden("tab", "reprice"), hidden("lang", r.param("lang")), hidden("on", r.param("on")), hidden("event", r.param("event")),
		h.Div(h.Class("fields"), r.dayControl("Effective", "effective", r.dayParam("effective", r.effective)).node, amount(r.t("Move every premium by (%)"), "increase", "")),
		g.If(len(risk) > 0, h.FieldSet(h.Class("fields"), h.Legend(g.Text(r.t("The risk"))), risk)),
		h.FieldSet(h.Class("fields"), h.Legend(g.Text(legend)), premiums),
		note(r.t("Empty a premium to drop its cover. Nothing is stored.")), h.Button(h.Class("unscripted primary"), g.Text(r.t("Reprice"))),
	)
}

func (r *repricing) read(label, typed string) float64 {
	x, ok := r.readNumber(typed)
	if !ok {
		r.faults = append(r.faults, r.t("%s: “%s” is not a number. Write it like %s.", label, typed, r.amountText(1234.5)))
	}
	return x
}

// event patches only what the user has changed. A list premium stays as it is.
func (r *repricing) event() map[string]any {
	event := map[string]any{"kind": "contract", "type": "amend", "effective": r.dayParam("effective", r.effective)}
	if r.renewal {
		event["type"] = "renew"
	}
	put := func(v any, path ...string) {
		within := event
		for _, name := range path[:len(path)-1] {
			if within[name] == nil {
				within[name] = map[string]any{}
			}
			within = within[name].(map[string]any)
		}
		within[path[len(path)-1]] = v
	}
	attributes := r.ownAttributes()
	for i, name := range attributes.Names {
		if typed := strings.TrimSpace(r.typed("set."+name, attributes.Items[i].Text)); typed == "" {
			put(nil, "attributes", name)
		} else if typed != attributes.Items[i].Text {
			put(typed, "attributes", name)
		}
	}
	factor := 1.0
	if typed := strings.Trim(r.param("increase"), " +"); typed != "" && typed != "-" {
		factor += r.read(r.t("Move every premium by (%)"), typed) / 100
	}
	cents := func(euros float64) schemas.Cents { return schemas.Cents(math.Round(100 * euros)) }
	for _, own := range r.rates {
		path := []string{"covers", own.cover}
		if own.category != "" {
			path = []string{"rates", own.category, own.cover}
		}
		if typed := strings.TrimSpace(r.typed(own.parameter(), r.amountText(own.premium))); typed == "" {
			put(nil, path...)
		} else if premium := cents(factor * r.read(own.cover, typed)); premium != cents(own.premium) {
			put(map[string]any{"premium": premium, "list_premium": cents(own.list)}, path...)
		}
	}
	return event
}

func (r *repricing) quote() g.Node {
	event := r.event()
	if r.faults != nil {
		return card(r.t("Quote"), nil, g.Map(r.faults, warning))
	}
	quote, refusal := r.post("/v1/quotes", map[string]any{"policy_id": r.id, "on": event["effective"], "events": []any{event}}).orRefusal()
	if refusal != "" {
		return card(r.t("Quote"), nil, warning(r.t("This cannot be priced yet: %s", refusal)))
	}
	after, before, verdict := quote.Get("after"), quote.Get("before"), quote.Get("verdict").Text
	if r.renewal {
		before = r.found
	}
	was := func(name string, show func(float64) string) g.Node {
		return below(r.t("was %s", show(before.Get(name).Float())))
	}
	amount := func(name string, label, meaning phrase) g.Node {
		return tile(name, term(r.t(label), r.t(meaning)), r.exactEuros(quote.Get(name).Float()))
	}
	basis := r.t("Judged on the tariff, against a floor of %s and a target of %s.", r.plainPercent(quote.Get("bounds", "floor").Float()), r.plainPercent(quote.Get("bounds", "target").Float()))
	if quote.Get("basis").Text == "experience" {
		basis = r.t("Judged on its own claims, at an AP/TP of %s, against a floor of %s.", r.percent(after.Get("experience_ap_tp").Float()), r.plainPercent(quote.Get("bounds", "floor").Float()))
	}
	return g.Group{
		h.Div(h.Class("lead verdict"), h.Data("figure", "verdict"), r.verdictBadge(verdict).shown, h.Span(g.Text(basis))),
		g.If(after.Get("in_force").Text != "true", warning(r.t("The policy is not in force on that day. Its timeline shows when it was."))),
		tiles(
			r.measureTile("premium", r.exactEuros(after.Get("premium").Float()), was("premium", r.exactEuros)),
			r.measureTile("technical_price", r.exactEuros(after.Get("technical_price").Float()), was("technical_price", r.exactEuros)),
			r.measureTile("ap_tp", r.percent(after.Get("ap_tp").Float()), was("ap_tp", r.percent), r.gauge(r.zone, after.Get("ap_tp").Float())),
			amount("target_premium", "Target premium", targetMeaning),
			amount("discount_room", "Room for discount", "How much more can be taken off before AP/TP reaches the floor."),
			amount("pro_rata_premium", "To bill, pro rata", "The change in the premium that the term earns."),
		),
		r.tableCard(r.t("By cover"), r.adviceTable(quote)), r.quoteWaterfall(quote),
	}
}

const targetMeaning phrase = "The annual premium at which AP/TP meets the product's target."

func (p *page) verdictBadge(verdict string) cell {
	return badge(p.word(verdict), map[string]string{"accept": "good", "refer": "warn", "decline": "bad"}[verdict])
}

func (r *repricing) adviceTable(quote value) *table {
	measures, covers := []string{"premium", "technical_price", "ap_tp"}, quote.Get("after", "covers")
	t := &table{name: "advice", empty: r.t("It holds no cover."), columns: append(append([]column{r.nameColumn("cover")}, r.measureColumns(measures...)...),
		r.termColumn("Target premium", targetMeaning), r.textColumn("Verdict"))}
	for i, name := range covers.Names {
		advice := quote.Get("covers", name)
		t.add(append(append([]cell{text(name)}, r.exactCells(covers.Items[i], measures...)...), r.centsCell(advice.Get("target_premium").Float()), r.verdictBadge(advice.Get("verdict").Text))...)
	}
	return t
}

func (r *repricing) quoteWaterfall(quote value) g.Node {
	waterfall := quote.Get("renewal")
	if waterfall.Null() {
		waterfall = quote.Get("waterfall")
	}
	steps := []step{{r.t("Before"), waterfall.Get("before", "technical_price").Float()}}
	for _, s := range waterfall.Get("steps").Items {
		label, from, to := r.word(s.Get("cause").Text), s.Get("from").Text, s.Get("to").Text
		switch name := s.Get("name").Text; {
		case s.Get("cause").Text == "variable" && from+to != "":
			label = r.t("%s: %s", name, r.level(name, from)+" → "+r.level(name, to))
		case s.Get("cause").Text == "term":
			label = r.t("Trend to the new term")
		case name != "":
			label = r.t("%s: %s", label, name)
		}
		if amount := s.Get("technical_price").Float(); amount != 0 {
			steps = append(steps, step{label, amount})
		}
	}
	if len(steps) == 1 {
		return nil
	}
	return r.tableCard(r.t("Why the technical price moves"), r.waterfall("movement", steps, r.t("After")))
}
