package web

import (
	"net/http"

	g "maragu.dev/gomponents"
	h "maragu.dev/gomponents/html"
)

func icon(path string) g.Node {
	return h.SVG(h.Class("icon"), g.Attr("viewBox", "0 0 24 24"), h.Aria("hidden", "true"), g.El("path", g.Attr("d", path)))
}

func head(title string, more ...g.Node) g.Node {
	return h.Head(
		h.Meta(h.Charset("utf-8")), h.Meta(h.Name("viewport"), h.Content("width=device-width, initial-scale=1")), h.TitleEl(g.Text(title+" · Vigie")),
		h.Link(h.Rel("icon"), h.Href("/static/icon.svg")), h.Link(h.Rel("stylesheet"), h.Href("/static/app.css")), g.Group(more),
	)
}

func (p *page) layout(content g.Node, status *answer) g.Node {
	// A page says why it failed even when the status is out of reach too.
	freshness, _ := status.wait()
	return h.Doctype(h.HTML(h.Lang(p.tag),
		head(p.title, h.Script(h.Type("module"), h.Src("/static/app.js"))),
		h.Body(h.Div(h.ID("app"), h.Data("known-at", freshness.Get("last_known_at").Text), p.retrying(),
			h.A(h.Class("skip"), h.Href("#content"), g.Text(p.t("Skip to the content"))),
			p.menu(),
			h.Div(h.Class("working"), h.Role("status"), g.Text(p.t("Working…")), h.Progress(h.ID("progress")), h.Button(h.Data("cancel", ""), g.Text(p.t("Cancel")))),
			h.Div(h.Class("sheet"),
				h.Header(p.searchBox(), p.freshness(freshness), p.languages(), p.account()),
				h.Main(h.ID("content"), h.TabIndex("-1"), h.H1(g.El("bdi", g.Text(p.title))), content),
			),
		)),
	))
}

// retrying tells the script to ask again soon after a failure of the server's, and never after the caller's own.
func (p *page) retrying() g.Node {
	if p.failure == nil {
		return g.If(p.still, h.Data("still", ""))
	} else if p.failure.Status < http.StatusInternalServerError {
		return h.Data("still", "")
	}
	return h.Data("retry", "")
}

func (p *page) menu() g.Node {
	return h.Nav(h.Class("menu"), h.Aria("label", p.t("Sections")),
		h.A(h.Class("brand"), h.Href(p.to("/")), h.Img(h.Src("/static/icon.svg"), h.Alt("")), g.Text("Vigie")),
		g.Map(sections, func(s section) g.Node {
			return h.A(h.Href(p.to(s.path)), current(s == p.section), icon(s.icon), h.Span(g.Text(p.t(s.name))))
		}),
	)
}

func current(is bool) g.Node { return g.If(is, h.Aria("current", "page")) }

func (p *page) searchBox() g.Node {
	hint := p.t("Policy, client or plate")
	return h.Form(h.Class("search"), h.Action("/policies"), h.Role("search"), hidden("lang", p.param("lang")),
		h.Input(h.ID("search"), h.Type("search"), h.Name("q"), h.Value(p.param("q")), h.Placeholder(hint), h.Aria("label", hint), h.Aria("keyshortcuts", "/")))
}

func (p *page) languages() g.Node {
	return h.Nav(h.Class("languages"), h.Aria("label", p.t("Language")), g.Map(locales, func(l *locale) g.Node {
		return h.A(h.Href(p.here("lang", l.tag, "offset", p.param("offset"))), h.Lang(l.tag), h.Aria("label", l.name), current(l == p.locale), g.Text(l.tag))
	}))
}

func (p *page) freshness(status value) g.Node {
	// A few events are always on their way in a live book.
	const fewEvents = 1000
	tone, state, behind := "live", p.t("Up to date"), status.Get("unread").Float()+status.Get("pending").Float()
	switch {
	case status.Get("ready").Text != "true":
		tone, state = "down", p.t("Not ready")
	case status.Get("restating").Text == "true":
		tone, state = "behind", p.t("Applying a publication")
	case behind > fewEvents:
		tone, state = "behind", p.t("%s events behind", p.whole(behind))
	}
	last := p.t("no event yet")
	if at := status.Get("last_known_at"); !at.Null() {
		last = p.t("last event %s", p.instant(at))
	}
	return g.Group{
		h.P(h.Class("freshness "+tone), h.Strong(g.Text(state)), h.Span(g.Text(last))),
		h.P(h.Class("freshness offline"), h.Role("status"), h.Strong(g.Text(p.t("No connection"))), h.Span(g.Text(p.t("trying again")))),
	}
}

func (p *page) failed() g.Node {
	title, advice := p.t("Vigie cannot answer just now"), p.t("Nothing is lost. This page tries again by itself.")
	switch {
	case p.failure.Status == http.StatusNotFound:
		title, advice = p.t("Not found"), p.t("Check the spelling, or use the search above.")
	case p.failure.Status == http.StatusForbidden:
		title, advice = p.t("Your role does not allow this"), p.t("Ask whoever runs Vigie for another role.")
	case p.failure.Status < http.StatusInternalServerError:
		title, advice = p.t("This view cannot be shown"), p.t("Go back and change that setting, or start afresh.")
	}
	return h.Section(h.Class("card notice"), h.Role("alert"), h.H2(g.Text(title)), h.P(h.Code(g.Text(p.failure.Detail))), h.P(g.Text(advice)),
		h.A(h.Class("button"), h.Href(p.to(p.section.path)), g.Text(p.t("Start afresh"))))
}

// emptyBook tells a newcomer what to do first.
func (p *page) emptyBook() g.Node {
	return h.Section(h.Class("card notice"), h.H2(g.Text(p.t("The book is empty"))),
		h.P(g.Text(p.t("Publish a tariff and send some events. This page fills by itself as they arrive."))),
		h.Pre(g.Text("vigie publish examples/first/van.yaml\nvigie load examples/first/events.jsonl")),
		h.P(g.Text(p.t("To look around a simulated book first, run vigie demo."))),
		h.A(h.Class("button"), h.Href(p.to("/data")), g.Text(p.t("See whether anything was refused"))))
}
