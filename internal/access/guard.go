package access

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"net/http"
	"slices"
	"strings"
	"sync"

	"golang.org/x/time/rate"
)

// Wrap checks each request's host, origin, caller and rate. Probes and the dashboard's static files are open to all.
func (g *Guard) Wrap(next http.Handler) http.Handler {
	origins, signIn := http.NewCrossOriginProtection(), g.signInRoutes()
	if g.public.Host != "" {
		_ = origins.AddTrustedOrigin(g.public.Scheme + "://" + g.public.Host) // at worst a proxy must keep the Host header
	}
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		// Pages set a policy of their own.
		w.Header().Set("Content-Security-Policy", "default-src 'none'; frame-ancestors 'none'")
		w.Header().Set("Referrer-Policy", "same-origin")
		if r.TLS != nil {
			w.Header().Set("Strict-Transport-Security", "max-age=31536000")
		}
		switch path := r.URL.Path; {
		case path == "/healthz" || path == "/readyz":
			next.ServeHTTP(w, r)
		case !g.answersTo(r.Host):
			refuse(w, http.StatusMisdirectedRequest, "this server does not answer to that name; add it to --allowed-hosts")
		case origins.Check(r) != nil:
			refuse(w, http.StatusForbidden, "a page of another site may not send this request")
		case strings.HasPrefix(path, "/static/") && !strings.Contains(path, ".."):
			next.ServeHTTP(w, r)
		case strings.HasPrefix(path, "/auth/") && g.config.Enabled() && g.SignInPage != nil:
			if g.allows(w, r, nil) {
				signIn.ServeHTTP(w, r)
			}
		default:
			g.admit(w, r, next)
		}
	})
}

// IsLoopback reports whether a name or address is this machine's own.
func IsLoopback(host string) bool {
	return host == "localhost" || strings.HasSuffix(host, ".localhost") || net.ParseIP(host).IsLoopback()
}

// answersTo keeps a foreign page, whose name has been pointed at this machine, from reading an open server.
// Services and probes call by address, which no such page can.
func (g *Guard) answersTo(hostPort string) bool {
	host, _, err := net.SplitHostPort(hostPort)
	if err != nil {
		host = strings.Trim(hostPort, "[]")
	}
	host = strings.ToLower(strings.TrimSuffix(host, "."))
	named := func(name string) bool { return strings.EqualFold(name, host) }
	return IsLoopback(host) || net.ParseIP(host) != nil || named(g.public.Hostname()) || slices.ContainsFunc(g.config.AllowedHosts, named) ||
		g.config.Enabled() && len(g.config.AllowedHosts) == 0
}

var (
	errNoToken  = errors.New("this server needs a token: send it as Authorization: Bearer, or set VIGIE_TOKEN for the vigie command")
	errBadToken = errors.New("the token is unknown, revoked or out of date")
)

func (g *Guard) admit(w http.ResponseWriter, r *http.Request, next http.Handler) {
	caller, err := g.identify(r)
	switch {
	case !g.allows(w, r, caller):
	case errors.Is(err, errProviderDown):
		g.log.Warn("a token could not be checked", "error", err)
		refuse(w, http.StatusServiceUnavailable, errProviderDown.Error())
	case err == nil:
		next.ServeHTTP(w, r.WithContext(context.WithValue(r.Context(), callerKey{}, caller)))
	case g.SignInPage != nil && r.Method == http.MethodGet && strings.Contains(r.Header.Get("Accept"), "text/html"):
		g.prompt(w, r, r.URL.RequestURI(), false)
	default:
		w.Header().Set("WWW-Authenticate", `Bearer realm="vigie"`)
		refuse(w, http.StatusUnauthorized, err.Error())
	}
}

func (g *Guard) identify(r *http.Request) (*Caller, error) {
	scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	switch {
	case !g.config.Enabled():
		return &Caller{Name: "local", Roles: []Role{Admin}, Anonymous: true}, nil
	case scheme == "":
		return g.fromCookie(r)
	case !strings.EqualFold(scheme, "Bearer"):
		return nil, errNoToken
	case strings.HasPrefix(token, servicePrefix):
		return g.fromService(r, token)
	case g.provider != nil && strings.Count(token, ".") == 2:
		return g.provider.fromBearer(r.Context(), token)
	}
	return g.tokens.find(digestOf(token))
}

// limiters have a bucket for each caller, and for each address that has not said who it is.
type limiters struct {
	mu      sync.Mutex
	buckets map[string]*rate.Limiter
}

const defaultRate, strangerRate = 200, 50

func (g *Guard) allows(w http.ResponseWriter, r *http.Request, caller *Caller) bool {
	address, _, _ := net.SplitHostPort(r.RemoteAddr)
	key, perSecond := "from "+address, float64(strangerRate)
	if caller != nil {
		if slices.Contains(caller.Roles, Service) || caller.Anonymous && g.config.RateLimit == 0 {
			return true
		}
		key, perSecond = "as "+caller.Name, cmp.Or(g.config.RateLimit, defaultRate)
	}
	const mostBuckets, burstSeconds = 50_000, 5
	g.limits.mu.Lock()
	if g.limits.buckets == nil || len(g.limits.buckets) > mostBuckets {
		g.limits.buckets = map[string]*rate.Limiter{}
	}
	bucket := g.limits.buckets[key]
	if bucket == nil {
		bucket = rate.NewLimiter(rate.Limit(perSecond), max(int(burstSeconds*perSecond), 1))
		g.limits.buckets[key] = bucket
	}
	g.limits.mu.Unlock()
	allowed := bucket.Allow()
	if !allowed {
		refuse(w, http.StatusTooManyRequests, fmt.Sprintf("the limit is %g requests a second", perSecond))
	}
	return allowed
}

// refuse writes an RFC 9457 problem document.
func refuse(w http.ResponseWriter, status int, detail string) {
	if w.Header().Set("Content-Type", "application/problem+json"); status == http.StatusTooManyRequests || status == http.StatusServiceUnavailable {
		w.Header().Set("Retry-After", "1")
	}
	w.WriteHeader(status)
	// Nothing can be done for a client that has gone.
	_ = json.NewEncoder(w).Encode(map[string]any{"type": "about:blank", "title": http.StatusText(status), "status": status, "detail": detail})
}
