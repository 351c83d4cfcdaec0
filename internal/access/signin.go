package access

import (
	"crypto/rand"
	"errors"
	"net/http"
	"strings"
	"time"

	"github.com/coreos/go-oidc/v3/oidc"
	"golang.org/x/oauth2"
)

const (
	sessionCookie, sessionLife = "vigie_session", 8 * time.Hour
	attemptCookie, attemptLife = "vigie_attempt", 10 * time.Minute
)

// Prompt is what the sign-in page offers.
type Prompt struct {
	ByToken, ByProvider bool
	// Next is the page that was asked for.
	Next   string
	Failed bool
}

// session names a token by its digest, so that revoking the token ends it. Otherwise it has the provider's word.
type session struct {
	Digest string  `json:"digest,omitempty"`
	Caller *Caller `json:"caller,omitempty"`
}

// attempt ties the provider's answer to the browser that asked.
type attempt struct{ State, Nonce, Verifier, Next string }

func (g *Guard) setCookie(w http.ResponseWriter, r *http.Request, name string, value any, life time.Duration) {
	cookie := &http.Cookie{Name: name, Path: "/", MaxAge: -1, HttpOnly: true, SameSite: http.SameSiteLaxMode, Secure: r.TLS != nil || g.public.Scheme == "https"}
	if value != nil {
		cookie.Value, cookie.MaxAge = g.seal(name, value, life), int(life.Seconds())
	}
	http.SetCookie(w, cookie)
}

func (g *Guard) readCookie(r *http.Request, name string, into any) bool {
	cookie, err := r.Cookie(name)
	return err == nil && g.unseal(name, cookie.Value, into)
}

func (g *Guard) fromCookie(r *http.Request) (*Caller, error) {
	var s session
	if !g.readCookie(r, sessionCookie, &s) {
		return nil, errNoToken
	} else if s.Caller != nil && g.provider != nil {
		return s.Caller, nil
	}
	return g.tokens.find(s.Digest)
}

// ownPage keeps a link from sending someone to another site once signed in.
func ownPage(address string) string {
	if !strings.HasPrefix(address, "/") || strings.HasPrefix(address, "//") || strings.HasPrefix(address, "/auth/") ||
		strings.ContainsFunc(address, func(r rune) bool { return r == '\\' || r <= ' ' }) {
		return "/"
	}
	return address
}

func (g *Guard) prompt(w http.ResponseWriter, r *http.Request, next string, failed bool) {
	w.Header().Set("WWW-Authenticate", `Bearer realm="vigie"`)
	g.SignInPage(w, r, Prompt{ByToken: g.tokens != nil, ByProvider: g.provider != nil, Next: ownPage(next), Failed: failed})
}

func (g *Guard) signInRoutes() http.Handler {
	mux := http.NewServeMux()
	mux.HandleFunc("POST /auth/token", func(w http.ResponseWriter, r *http.Request) {
		digest := digestOf(strings.TrimSpace(r.PostFormValue("token")))
		_, err := g.tokens.find(digest)
		g.enter(w, r, session{Digest: digest}, r.PostFormValue("next"), err)
	})
	mux.HandleFunc("POST /auth/out", func(w http.ResponseWriter, r *http.Request) {
		g.setCookie(w, r, sessionCookie, nil, 0)
		http.Redirect(w, r, "/", http.StatusSeeOther)
	})
	if g.provider != nil {
		mux.HandleFunc("GET /auth/provider", g.toProvider)
		mux.HandleFunc("GET /auth/callback", g.fromProvider)
	}
	return mux
}

func (g *Guard) enter(w http.ResponseWriter, r *http.Request, s session, next string, refusal error) {
	if refusal != nil {
		g.log.Warn("a sign-in failed", "from", r.RemoteAddr, "error", refusal)
		g.prompt(w, r, next, true)
		return
	}
	g.setCookie(w, r, sessionCookie, s, sessionLife)
	http.Redirect(w, r, ownPage(next), http.StatusSeeOther)
}

func (g *Guard) flow(r *http.Request) (*oauth2.Config, error) {
	found, err := g.provider.discover(r.Context())
	if err != nil {
		return nil, err
	}
	origin := strings.TrimRight(g.config.PublicURL, "/")
	if origin == "" && r.TLS != nil {
		origin = "https://" + r.Host
	} else if origin == "" {
		origin = "http://" + r.Host
	}
	return &oauth2.Config{
		ClientID: g.provider.ClientID, ClientSecret: g.provider.ClientSecret, Endpoint: found.Endpoint(),
		RedirectURL: origin + "/auth/callback", Scopes: append([]string{oidc.ScopeOpenID}, g.provider.Scopes...),
	}, nil
}

func (g *Guard) toProvider(w http.ResponseWriter, r *http.Request) {
	a := attempt{rand.Text(), rand.Text(), oauth2.GenerateVerifier(), ownPage(r.FormValue("next"))}
	flow, err := g.flow(r)
	if err != nil {
		g.enter(w, r, session{}, a.Next, err)
		return
	}
	g.setCookie(w, r, attemptCookie, a, attemptLife)
	http.Redirect(w, r, flow.AuthCodeURL(a.State, oidc.Nonce(a.Nonce), oauth2.S256ChallengeOption(a.Verifier)), http.StatusFound)
}

func (g *Guard) fromProvider(w http.ResponseWriter, r *http.Request) {
	var a attempt
	var caller *Caller
	err := errors.New("the provider's answer is to no attempt of this browser")
	if g.readCookie(r, attemptCookie, &a) && a.State == r.FormValue("state") {
		caller, err = g.redeem(r, a)
	}
	g.setCookie(w, r, attemptCookie, nil, 0)
	g.enter(w, r, session{Caller: caller}, a.Next, err)
}

func (g *Guard) redeem(r *http.Request, a attempt) (*Caller, error) {
	flow, err := g.flow(r)
	if err != nil {
		return nil, err
	}
	token, err := flow.Exchange(oidc.ClientContext(r.Context(), g.provider.client), r.FormValue("code"), oauth2.VerifierOption(a.Verifier))
	if refusal, ok := errors.AsType[*oauth2.RetrieveError](err); ok {
		return nil, errors.New("the provider refused the code: " + refusal.ErrorCode) // its words may repeat the client's secret
	} else if err != nil {
		return nil, err
	}
	raw, _ := token.Extra("id_token").(string)
	caller, nonce, err := g.provider.verify(r.Context(), raw, g.provider.ClientID)
	if err == nil && nonce != a.Nonce {
		return nil, errBadToken
	}
	return caller, err
}
