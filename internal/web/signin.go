package web

import (
	"net/http"
	"net/url"
	"strings"
	"time"

	g "maragu.dev/gomponents"
	h "maragu.dev/gomponents/html"

	"github.com/vigie-pricing/vigie/internal/access"
)

// SignIn is the page shown in place of any other to someone unknown.
func SignIn(w http.ResponseWriter, r *http.Request, prompt access.Prompt) {
	p := newPage(r, nil, overviewSection, time.Now())
	setPageHeaders(w)
	w.WriteHeader(http.StatusUnauthorized)
	// Nothing can be done for a client that has gone.
	_ = h.Doctype(h.HTML(h.Lang(p.tag), head(p.t("Sign in")), h.Body(h.Main(h.Class("card sign-in"),
		h.H1(h.Img(h.Src("/static/icon.svg"), h.Alt("")), g.Text("Vigie")),
		g.If(prompt.Failed, h.P(h.Role("alert"), g.Text(p.t("That did not work. Try again, or ask whoever runs Vigie.")))),
		g.If(prompt.ByProvider, h.A(h.Class("button"), h.Href("/auth/provider?next="+url.QueryEscape(prompt.Next)), g.Text(p.t("Sign in with your organisation")))),
		g.If(prompt.ByToken, h.Form(h.Method("post"), h.Action("/auth/token"), hidden("next", prompt.Next),
			h.Label(h.Span(g.Text(p.t("Your token"))), h.Input(h.Type("password"), h.Name("token"), h.Required(), h.AutoComplete("current-password"))),
			h.Button(g.Text(p.t("Sign in"))))),
	)))).Render(w)
}

// signedIn is nil where nobody is asked to.
func (p *page) signedIn() *access.Caller {
	if caller := access.CallerOf(p.request.Context()); caller != nil && !caller.Anonymous {
		return caller
	}
	return nil
}

func (p *page) account() g.Node {
	caller := p.signedIn()
	if caller == nil {
		return nil
	}
	name, _, _ := strings.Cut(caller.Name, " (")
	return h.Form(h.Class("account"), h.Method("post"), h.Action("/auth/out"), h.Data("plain", ""), g.El("bdi", g.Text(name)), h.Button(g.Text(p.t("Sign out"))))
}
