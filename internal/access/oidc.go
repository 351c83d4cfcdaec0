package access

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/coreos/go-oidc/v3/oidc"
)

// OIDCConfig names an OpenID Connect provider. The tags make it flags.
type OIDCConfig struct {
	Issuer       string            `placeholder:"URL" help:"An OpenID Connect provider, whose tokens are taken and which signs people in."`
	ClientID     string            `name:"client-id" placeholder:"ID" help:"Vigie's client at the provider."`
	ClientSecret string            `placeholder:"SECRET" help:"That client's secret, if it has one."`
	Audience     string            `placeholder:"NAME" help:"The audience of bearer tokens (default: the client id)."`
	Scopes       []string          `default:"profile,email" help:"Asked for at sign-in, beside openid."`
	RolesClaim   string            `default:"roles" placeholder:"PATH" help:"The claim that lists a person's roles or groups, such as realm_access.roles (default: ${default})."`
	Roles        map[string]string `placeholder:"GROUP=ROLE" help:"The role that each value of that claim gives (default: a role's own name gives it)."`
}

var errProviderDown = errors.New("the identity provider is out of reach")

type provider struct {
	OIDCConfig
	client *http.Client
	found  atomic.Pointer[oidc.Provider]
}

func newProvider(config OIDCConfig, client *http.Client) (*provider, error) {
	for group, role := range config.Roles {
		if !slices.Contains(Roles, Role(role)) {
			return nil, fmt.Errorf("--oidc-roles: %s=%s: the roles are %v", group, role, Roles)
		}
	}
	if config.ClientID == "" {
		return nil, errors.New("--oidc-issuer needs --oidc-client-id")
	}
	return &provider{OIDCConfig: config, client: client}, nil
}

func (p *provider) discover(ctx context.Context) (*oidc.Provider, error) {
	if p.found.Load() == nil {
		found, err := oidc.NewProvider(oidc.ClientContext(ctx, p.client), p.Issuer)
		if err != nil {
			return nil, fmt.Errorf("%w: %w", errProviderDown, err)
		}
		p.found.Store(found)
	}
	return p.found.Load(), nil
}

func (p *provider) fromBearer(ctx context.Context, token string) (*Caller, error) {
	caller, _, err := p.verify(ctx, token, cmp.Or(p.Audience, p.ClientID))
	return caller, err
}

func (p *provider) verify(ctx context.Context, raw, audience string) (caller *Caller, nonce string, err error) {
	found, err := p.discover(ctx)
	if err != nil {
		return nil, "", err
	}
	token, err := found.Verifier(&oidc.Config{ClientID: audience}).Verify(ctx, raw)
	var claims map[string]any
	if err != nil || token.Claims(&claims) != nil {
		return nil, "", errBadToken
	}
	text := func(name string) string {
		value, _ := claims[name].(string)
		return value
	}
	// The subject goes into the audit trail too, as people may choose their other names.
	if caller = (&Caller{Name: token.Subject, Roles: []Role{}}); cmp.Or(text("email"), text("preferred_username")) != "" {
		caller.Name = cmp.Or(text("email"), text("preferred_username")) + " (" + token.Subject + ")"
	}
	for _, group := range claimValues(claims, p.RolesClaim) {
		role := Role(p.Roles[group])
		if len(p.Roles) == 0 {
			role = Role(group)
		}
		if slices.Contains(Roles, role) && !slices.Contains(caller.Roles, role) {
			caller.Roles = append(caller.Roles, role)
		}
	}
	return caller, token.Nonce, nil
}

// claimValues tries the whole path as one name first, as some providers name claims by URL.
func claimValues(claims map[string]any, path string) (values []string) {
	switch claim := claims[path].(type) {
	case string:
		return []string{claim}
	case []any:
		for _, item := range claim {
			values = append(values, fmt.Sprint(item))
		}
		return values
	}
	first, rest, _ := strings.Cut(path, ".")
	if inner, ok := claims[first].(map[string]any); ok {
		return claimValues(inner, rest)
	}
	return nil
}
