package web

import (
	"strings"

	g "maragu.dev/gomponents"
	h "maragu.dev/gomponents/html"
)

// search goes straight to the policy when the text names exactly one.
func (p *page) search() g.Node {
	sought := strings.TrimSpace(p.param("q"))
	hint := p.t("Policy, client or plate")
	box := h.Form(h.Class("controls"), h.Action("/policies"), hidden("lang", p.param("lang")),
		field(hint, h.Input(h.Type("search"), h.Name("q"), h.Value(sought), g.Attr("size", "32"), g.If(sought == "", h.AutoFocus()))), h.Button(h.Class("primary"), g.Text(p.t("Search"))))
	if sought == "" {
		return g.Group{box, h.Section(h.Class("card notice"), h.H2(g.Text(p.t("Find a policy"))),
			h.P(g.Text(p.t("Type any part of a policy number, a client's number or a plate. From any page, the key / leads to the search."))),
			h.A(h.Class("button"), h.Href(p.to("/explorer/policies")), g.Text(p.t("See the policies that lose the most"))))}
	}
	matches := p.ask("/v1/search", "q", sought, "limit", pageRows).get("matches").Items
	t := &table{name: "matches", empty: p.t("No policy, client or plate holds “%s”. Try fewer characters.", sought), columns: []column{
		p.nameColumn("policy_id"), p.nameColumn("product"), p.textColumn("Found by"),
	}}
	for i, match := range matches {
		id, name, found := match.Get("policy_id").Text, match.Get("name").Text, match.Get("value").Text
		target, reason := p.toPolicy(id), text(p.condition(name, found))
		switch name {
		case "plate":
			target = p.toPolicy(id, "tab", "vehicles", "plate", found)
		case "client_id":
			reason = reason.linked(p.to("/explorer/policies", "where", name+":"+found))
		}
		if i == 0 && p.export == "" && match.Get("exact").Text == "true" && (len(matches) == 1 || matches[1].Get("exact").Text != "true") {
			p.redirect = target
		}
		t.add(text(id).linked(target), text(match.Get("product").Text), reason)
	}
	return g.Group{box, p.tableCard(p.t("Matches"), t, g.If(len(matches) == pageRows, note(p.t("These are the first matches. Type more to narrow them."))))}
}
