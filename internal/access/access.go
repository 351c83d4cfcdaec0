// Package access says who is calling: by bearer token, by an OpenID Connect provider's
// token, or by the dashboard's cookie. What each role may do is decided route by route, in package api.
package access

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"net/url"
	"slices"
	"strings"
)

// Role is a set of routes.
type Role string

// The roles. Admin may do all that the others may. Service is that of one Vigie process calling another, and cannot be given.
const (
	Reader      Role = "reader"
	Underwriter Role = "underwriter"
	Actuary     Role = "actuary"
	Producer    Role = "producer"
	Admin       Role = "admin"
	Service     Role = "service"
)

// Roles are those that can be given.
var Roles = []Role{Reader, Underwriter, Actuary, Producer, Admin}

// Caller is who made a request.
type Caller struct {
	Name  string `json:"name"`
	Roles []Role `json:"roles"`
	// Anonymous says that the server asks for no name, as it listens on loopback alone.
	Anonymous bool `json:"anonymous,omitempty"`
}

// May reports whether the caller has one of some roles.
func (c *Caller) May(roles ...Role) bool {
	return c != nil && slices.ContainsFunc(c.Roles, func(role Role) bool { return role == Admin || slices.Contains(roles, role) })
}

type callerKey struct{}

// CallerOf is nil for a request that has not passed a [Guard].
func CallerOf(ctx context.Context) *Caller {
	caller, _ := ctx.Value(callerKey{}).(*Caller)
	return caller
}

// Config is who may call. The tags make it flags.
type Config struct {
	TokensFile    string     `placeholder:"FILE" help:"The bearer tokens and their roles, as vigie token writes them."`
	OIDC          OIDCConfig `embed:"" prefix:"oidc-"`
	ServiceSecret string     `placeholder:"SECRET" help:"Signs the calls between services, and the dashboard's cookies. All services share it."`
	PublicURL     string     `name:"public-url" placeholder:"URL" help:"Where browsers reach the dashboard."`
	AllowedHosts  []string   `placeholder:"NAME" help:"More names that requests may be addressed to."`
	RateLimit     float64    `placeholder:"N" help:"Requests a second for each caller (default: 200, and no limit where no token is asked for)."`
}

// Enabled reports whether callers must say who they are.
func (c *Config) Enabled() bool { return c.TokensFile != "" || c.OIDC.Issuer != "" }

const leastSecretBytes = 16

// Guard stands before every route of one process.
type Guard struct {
	config   Config
	log      *slog.Logger
	key      []byte
	tokens   *tokenFile
	provider *provider
	public   *url.URL
	limits   limiters
	// SignInPage shows a browser the ways in. It is nil where there is no dashboard.
	SignInPage func(http.ResponseWriter, *http.Request, Prompt)
}

// New reads the tokens, and leaves the provider until it is needed. client is the one for the provider.
func New(config Config, client *http.Client, log *slog.Logger) (g *Guard, err error) {
	g = &Guard{config: config, log: log, key: []byte(config.ServiceSecret)}
	if config.ServiceSecret == "" {
		g.key = []byte(rand.Text())
	} else if len(g.key) < leastSecretBytes {
		return nil, fmt.Errorf("the service secret needs at least %d characters; `openssl rand -hex 32` makes one", leastSecretBytes)
	}
	if g.public, err = url.Parse(config.PublicURL); err != nil || config.PublicURL != "" && (g.public.Host == "" || strings.Trim(g.public.Path, "/") != "") {
		return nil, errors.New("--public-url is an address with no path, such as https://vigie.example.com")
	}
	if config.TokensFile != "" {
		g.tokens = &tokenFile{path: config.TokensFile, log: log}
		err = g.tokens.read()
	}
	if config.OIDC.Issuer != "" && err == nil {
		g.provider, err = newProvider(config.OIDC, client)
	}
	return g, err
}

// Check asks the provider, if there is one, for its settings.
func (g *Guard) Check(ctx context.Context) error {
	if g.provider == nil {
		return nil
	}
	_, err := g.provider.discover(ctx)
	return err
}
