package web

import (
	"cmp"
	"net/http"
	"slices"
	"strings"

	g "maragu.dev/gomponents"
	h "maragu.dev/gomponents/html"

	"github.com/vigie-pricing/vigie/internal/api"
	"github.com/vigie-pricing/vigie/schemas"
)

// policyView is one policy on a day.
type policyView struct {
	*page
	id, route string
	on        schemas.Date
	// found is the API's answer, and tariff the entry of its product's that day.
	found, tariff value
	zone          zone
}

func (p *page) policy() g.Node {
	v := &policyView{page: p, id: p.param("id"), route: api.PolicyPath(p.param("id")), on: p.dayParam("on", p.today)}
	if v.id == "" {
		p.fail(http.StatusNotFound, p.t("The address names no policy."))
		return nil
	}
	tariffs := p.ask("/v1/tariffs")
	if v.found = p.ask(v.route, "on", v.on).get(); v.found.Get("in_force").Text == "false" && p.param("on") == "" {
		v.moveToNearestTerm()
	}
	if p.title = p.t("Policy %s", v.id); p.failure != nil {
		return nil
	}
	product := v.found.Get("product").Text
	for _, t := range tariffs.get("tariffs").Items {
		if t.Get("product").Text == product && dayOf(t.Get("valid_from")) <= v.on {
			v.tariff = t
		}
	}
	v.zone = zonesOn(tariffs.get(), v.on)[product]
	views := []struct {
		name  string
		label phrase
		build func() g.Node
	}{
		{"", "Price", v.price}, {"fleet", "Fleet", v.fleet}, {"timeline", "Timeline", v.timeline}, {"vehicles", "Vehicles", v.vehicles},
		{"claims", "Claims", v.claims}, {"statement", "Credibility statement", v.statement}, {"reprice", "Reprice", v.reprice},
	}
	var tabs []tab
	open := views[0].build
	for _, view := range views {
		if view.name == p.param("tab") {
			open = view.build
		} else if (view.name == "vehicles" || view.name == "fleet") && !v.isFleet() {
			continue
		}
		tabs = append(tabs, tab{view.label, v.toTab(view.name), view.name == p.param("tab")})
	}
	return g.Group{v.summary(), p.tabs(tabs...), open()}
}

func (v *policyView) toTab(name string, parameters ...any) string {
	return v.toPolicy(v.id, append(parameters, "on", v.param("on"), "tab", name)...)
}

// moveToNearestTerm shows a policy that has ended as it last stood, and one to come as it will start.
func (v *policyView) moveToNearestTerm() {
	timeline, _ := v.ask(v.route+"/timeline", "limit", 1).orRefusal()
	nearest := schemas.Date(0)
	for _, run := range timeline.Get("prices").Items {
		if end := dayOf(run.Get("to")); end <= v.today {
			nearest = end - 1
		}
		nearest = cmp.Or(nearest, dayOf(run.Get("from")))
	}
	if nearest != 0 {
		v.on, v.found = nearest, v.ask(v.route, "on", nearest).get()
	}
}

func (v *policyView) inForce() bool { return v.found.Get("in_force").Text == "true" }

// isFleet is true of a policy in force whose price is not all its own.
func (v *policyView) isFleet() bool {
	return v.inForce() && (v.found.Get("explanation").Null() || v.found.Get("units").Float() > 1)
}

func (v *policyView) summary() g.Node {
	policy := v.found
	lead := g.Group{badge(v.t("Not in force on %s", v.day(v.on)), "bad").shown}
	if v.inForce() {
		clientID := policy.Get("client_id").Text
		lead = g.Group{
			g.If(v.on == v.today || v.param("on") != "", badge(v.t("In force"), "info").shown),
			g.If(v.on != v.today && v.param("on") == "", badge(v.t("Not in force today; shown on %s", v.day(v.on)), "bad").shown),
			h.Span(g.Text(v.condition("product", policy.Get("product").Text))),
			g.If(clientID != "", h.A(h.Href(v.to("/explorer/policies", "where", "client_id:"+clientID)), g.Text(v.condition("client_id", clientID)))),
			h.Span(g.Text(v.t("Term: %s to %s", v.day(dayOf(policy.Get("term", "from"))), v.day(dayOf(policy.Get("term", "to"))-1)))),
			h.Span(g.Text(v.t("Insured since %s", v.day(dayOf(policy.Get("inception")))))),
		}
	}
	amount := func(name string, more ...g.Node) g.Node {
		return v.measureTile(name, v.exactEuros(policy.Get(name).Float()), more...)
	}
	ratio := func(name string, more ...g.Node) g.Node {
		return v.measureTile(name, v.percent(policy.Get(name).Float()), more...)
	}
	rating, unpriced := policy.Get("experience"), policy.Get("unpriced_premium").Float()
	return g.Group{
		h.Div(h.Class("lead"), lead, v.controls(v.dayControl("On", "on", v.on))),
		g.If(v.inForce(), tiles(
			amount("premium", below(v.t("%s before discounts", v.exactEuros(policy.Get("list_premium").Float())))),
			amount("technical_price", g.If(v.isFleet(), below(v.t("Vehicles: %s", v.found.Get("units").Text)))),
			ratio("ap_tp", v.gauge(v.zone, policy.Get("ap_tp").Float())),
			g.If(!rating.Null(), ratio("experience_ap_tp", below(v.t("factor %s, credibility %s", v.number(rating.Get("factor").Float(), 3), v.percent(rating.Get("credibility").Float()))))),
			ratio("expected_loss_ratio"),
		)),
		g.If(unpriced > 0, warning(v.t("%s of premium has no technical price, and is left out of AP/TP.", v.exactEuros(unpriced)))),
	}
}

func (v *policyView) notInForce() g.Node {
	return h.Section(h.Class("card notice"), h.P(g.Text(v.t("The policy is not in force on that day. Its timeline shows when it was."))),
		h.A(h.Class("button"), h.Href(v.toTab("timeline")), g.Text(v.t("Timeline"))))
}

// ownAttributes leave out what the tariff computes.
func (v *policyView) ownAttributes() (own value) {
	attributes := v.found.Get("attributes")
	for i, name := range attributes.Names {
		if !strings.HasPrefix(name, "band(") && !slices.ContainsFunc(v.tariff.Get("computed").Items, func(c value) bool { return c.Text == name }) {
			own.Names, own.Items = append(own.Names, name), append(own.Items, attributes.Items[i])
		}
	}
	return own
}

func (v *policyView) vehicles() g.Node {
	measures, plate := []string{"premium", "technical_price", "ap_tp", "technical_result_after_discounts"}, v.param("plate")
	sort := v.choice("sort", "technical_result_after_discounts", "-technical_result_after_discounts", "premium", "-premium", "technical_price", "-technical_price", "ap_tp", "-ap_tp")
	limit, offset := v.window("vehicles")
	asked := v.report(nil, "on", v.on, "where", "policy_id:"+v.id, "by", "plate,category", "measures", append(measures, "units"), "sort", sort, "limit", limit, "offset", offset)
	var chosen g.Node
	if plate != "" {
		vehicle, refusal := v.ask(v.route, "on", v.on, "plate", plate).orRefusal()
		chosen = g.Group{
			h.Div(h.Class("lead"), h.Strong(g.Text(v.condition("plate", plate))), h.A(h.Href(v.toTab("timeline", "plate", plate)), g.Text(v.t("Its movements and claims")))),
			g.If(refusal != "", warning(v.t("This vehicle is not on risk on %s.", v.day(v.on)))), v.explanation(vehicle.Get("explanation")),
		}
	}
	t := &table{
		name: "vehicles", empty: v.t("No vehicle is on risk on that day."), count: int(asked.get("row_count").Float()),
		columns: append([]column{v.nameColumn("plate"), v.textColumn("Category")}, v.sortable(sort, measures...)...),
		total:   append([]cell{text(v.t("Total")), {}}, v.exactCells(asked.get("total"), measures...)...),
	}
	t.setMinor(3)
	for _, row := range asked.get("rows").Items {
		key, category := row.Get("key", "plate").Text, v.levelCell("category", row.Get("key", "category").Text)
		if row.Get("units").Text == "0" {
			category.shown = g.Group{category.shown, badge(v.t("no rates"), "bad").shown}
		}
		name := v.levelCell("plate", key)
		if key != "" {
			name = name.linked(v.here("plate", key))
		}
		t.add(append([]cell{name, category}, v.exactCells(row, measures...)...)...)
	}
	return g.Group{chosen, v.tableCard(v.t("Vehicles on risk"), t, note(v.t("Click a plate to see how its price is reached.")))}
}

// exactCells show cents, as an underwriter needs them.
func (v *policyView) exactCells(row value, names ...string) []cell {
	cells := v.measureCells(row, v.zone, names...)
	for i, name := range names {
		if cells[i].Kind == v.centsCell(0).Kind {
			cells[i] = v.centsCell(row.Get(name).Float())
		}
	}
	return cells
}

func (v *policyView) claims() g.Node {
	limit, offset := v.window("claims")
	list := v.ask("/v1/claims", "where", "policy_id:"+v.id, "standing", "covered,uncovered,cover_not_held,vehicle_not_on_risk", "limit", limit, "offset", offset).get()
	t := v.claimTable("claims", list, false)
	t.empty = v.t("This policy has had no claim.")
	return v.tableCard(v.t("Claims, the dearest first"), t)
}
