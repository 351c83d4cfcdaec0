package e2e

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/golang-jwt/jwt/v5"
	"github.com/oauth2-proxy/mockoidc"

	"github.com/vigie-pricing/vigie/internal/testkit/browser"
	"github.com/vigie-pricing/vigie/internal/testkit/deployment"
)

var roles = []string{"reader", "underwriter", "actuary", "producer", "admin"}

const serviceSecret = "shared-by-the-services-of-a-test"

// makeTokens gives each role one, under its own name.
func makeTokens(t *testing.T) (file string, tokens map[string]string) {
	file, tokens = filepath.Join(t.TempDir(), "tokens.yaml"), map[string]string{}
	for _, role := range roles {
		tokens[role] = strings.TrimSpace(offline(t, "token", role, "--role", role, "--tokens-file", file))
	}
	return file, tokens
}

// request takes headers as name, value.
func request(t *testing.T, method, url, body string, headers ...string) (status int, answer string, header http.Header) {
	t.Helper()
	r := must(http.NewRequestWithContext(t.Context(), method, url, strings.NewReader(body)))
	for pair := range slices.Chunk(headers, 2) {
		r.Header.Set(pair[0], pair[1])
	}
	r.Host = r.Header.Get("Host")
	response, err := http.DefaultTransport.RoundTrip(r)
	must(0, err)
	defer response.Body.Close()
	return response.StatusCode, string(must(io.ReadAll(response.Body))), response.Header
}

// allowedRoles is the table of docs/access.md, by method and path. The first line that matches counts.
var allowedRoles = [][2]string{
	{`^GET /(healthz|readyz|static/.*)$`, "none reader underwriter actuary producer"},
	{`^GET /v1/audit$`, ""},
	{`^GET /(metrics|openapi.json|v1/(status|caller|mappings|rejects|conflicts|schemas/.*))$`, "reader underwriter actuary producer"},
	{`^(POST|DELETE) /v1/(events|rejects|mappings)`, "producer"},
	{`^POST /v1/quotes$`, "underwriter actuary producer"},
	{`^POST /v1/alerts/`, "underwriter actuary"},
	{`^GET /v1/(calibration|reinsurance)-data$`, "actuary"},
	{`^GET |^POST /v1/vehicles/lookup$`, "reader underwriter actuary"},
	{`.`, "actuary"},
}

func TestEveryRouteWithEveryRoleAndWithNone(t *testing.T) {
	file, tokens := makeTokens(t)
	d := deployment.Start(t, deployment.Options{Separate: true, Flags: []string{"--tokens-file", file, "--service-secret", serviceSecret}})
	as := func(role, method, url, body string) (int, string) {
		status, answer, _ := request(t, method, url, body, "Authorization", map[bool]string{true: "Bearer " + tokens[role]}[role != "none"])
		return status, answer
	}
	t.Setenv("VIGIE_TOKEN", tokens["actuary"])
	small := acceptanceCase("small")
	d.Vigie(0, "publish", write(t, "fleet.yaml", string(small.Tariffs[0])))
	events := write(t, "events.jsonl", string(bytes.Join(small.Events, []byte("\n"))))
	contains(t, d.Vigie(1, "load", events).Stderr, "POST /v1/events needs one of the roles producer, admin")
	contains(t, d.Vigie(1, "audit").Stderr, "GET /v1/audit needs the role admin")
	d.Vigie(0, "load", events, "--token", tokens["producer"])

	tried := 0
	for _, p := range d.Processes {
		_, document := as("reader", "GET", p.URL+"/openapi.json", "")
		routes := []string{"GET /metrics", "GET /openapi.json", "GET /v1/schemas/vigie.proto"}
		for path, methods := range decode[struct{ Paths map[string]map[string]any }](t, []byte(document)).Paths {
			for method := range methods {
				routes = append(routes, strings.ToUpper(method)+" "+regexp.MustCompile(`\{\w+\}`).ReplaceAllString(path, "9"))
			}
		}
		if p.URL == d.URL {
			for _, page := range regexp.MustCompile(`route\("(GET /[a-z/]*)`).FindAllStringSubmatch(string(must(os.ReadFile("../web/web.go"))), -1) {
				routes = append(routes, strings.TrimSuffix(page[1], "alerts/"))
			}
			routes = append(routes, "GET /static/app.css")
		}
		for _, route := range routes {
			method, path, _ := strings.Cut(route, " ")
			rule := allowedRoles[slices.IndexFunc(allowedRoles, func(rule [2]string) bool { return regexp.MustCompile(rule[0]).MatchString(route) })]
			for _, role := range append(roles, "none") {
				want := map[bool]int{true: http.StatusUnauthorized, false: http.StatusForbidden}[role == "none"]
				allowed, isPage := role == "admin" || strings.Contains(rule[1], role), !strings.Contains(path, ".") && !strings.HasPrefix(path, "/v1/") && strings.HasPrefix(rule[0], "^GET |")
				status, answer := as(role, method, p.URL+path, "")
				// A page that asks the API for nothing yet has nothing to refuse, and one that asks for a study may be refused in part.
				if tried++; isPage && role != "none" && role != "admin" && role != "actuary" {
					if role == "producer" && strings.Contains(answer, "P1") {
						t.Errorf("%s shows a producer the book", route)
					}
				} else if refused := status == http.StatusUnauthorized || status == http.StatusForbidden; refused == allowed || refused && status != want || status == http.StatusTooManyRequests {
					t.Errorf("%s as %s: %d %.200s", route, role, status, answer)
				}
			}
		}
	}
	t.Log(tried, "requests")

	// The monitor asks a pricer in its own name, which nobody else can take.
	if status, answer := as("reader", "GET", d.URL+"/v1/policies/P1/timeline", ""); status != http.StatusOK {
		t.Errorf("through the monitor: %d %s", status, answer)
	}
	if status, _, _ := request(t, "GET", d.Pricers()[0].URL+"/v1/policies/P1/timeline", "", "Authorization", "Bearer service~e30~x", "Vigie-Forwarded", "1"); status != http.StatusUnauthorized {
		t.Errorf("with a made-up signature: %d", status)
	}
	contains(t, d.Vigie(0, "audit", "--by", "actuary", "--token", tokens["admin"]).Stdout, "actuary  published the tariff of fleet from")
	offline(t, "token", "actuary", "--revoke", "--tokens-file", file)
	deployment.Eventually(t, "the revocation", func() bool {
		status, _ := as("actuary", "GET", d.URL+"/v1/caller", "")
		return status == http.StatusUnauthorized
	})
	password := must(url.Parse(d.DSN())).User.String()[len("vigie:"):]
	for _, p := range d.Processes {
		listed, _ := os.ReadFile(fmt.Sprintf("/proc/%d/cmdline", p.Pid())) // absent off Linux
		for _, secret := range []string{serviceSecret, password, tokens["admin"], tokens["actuary"]} {
			if strings.Contains(p.Output()+string(listed)+string(must(os.ReadFile(file))), secret) {
				t.Errorf("the log, the tokens file or the process list shows a secret: %q", listed)
			}
		}
	}
}

func TestAnOpenServerStaysOnItsMachine(t *testing.T) {
	d := deployment.Start(t, deployment.Options{Flags: []string{"--allowed-hosts=vigie.internal", "--rate-limit=20"}, MonitorFlags: []string{"--query-timeout=1ns"}})
	for _, listen := range []string{":0", "0.0.0.0:0"} {
		contains(t, d.Vigie(2, "up", "--data", t.TempDir(), "--listen", listen).Stderr, "needs --tokens-file or --oidc-issuer")
	}
	for _, c := range []struct {
		method, route string
		headers       []string
		want          int
	}{
		{"GET", "/v1/status", []string{"Host", "rebound.example"}, http.StatusMisdirectedRequest},
		{"GET", "/v1/status", []string{"Host", "vigie.internal:80"}, http.StatusOK},
		{"POST", "/v1/events", []string{"Origin", "https://other.example"}, http.StatusForbidden},
		{"POST", "/v1/events", []string{"Sec-Fetch-Site", "same-origin"}, http.StatusOK},
		{"GET", "/v1/portfolio?on=2024-01-01", nil, http.StatusUnprocessableEntity},
	} {
		if status, answer, header := request(t, c.method, d.URL+c.route, "", c.headers...); status != c.want || !strings.Contains(header.Get("Content-Security-Policy"), "default-src") {
			t.Errorf("%v: %d %s", c, status, answer)
		}
	}
	deployment.Eventually(t, "the rate limit", func() bool {
		for range 200 {
			if status, _, header := request(t, "GET", d.URL+"/v1/caller", ""); status == http.StatusTooManyRequests {
				return header.Get("Retry-After") != ""
			}
		}
		return false
	})
	d.Vigie(0, "status") // it waits its turn
	if len(d.Processes) == 1 {
		address := regexp.MustCompile(`address=(\S+)`).FindStringSubmatch(d.Processes[0].Output())[1]
		contains(t, d.Vigie(1, "feed", "--brokers", address, "--kafka-sasl=scram-sha-256", "--kafka-user=vigie", "--kafka-password=guess").Stderr, "reaching Kafka")
		contains(t, d.Vigie(0, "feed", "--data", d.Dir, "--from-start", "--limit", "1").Stdout, "progress")
	}
}

func TestSigningIn(t *testing.T) {
	provider := must(mockoidc.Run())
	defer provider.Shutdown() //nolint:errcheck // the test is over
	file, tokens := makeTokens(t)
	t.Setenv("VIGIE_OIDC_CLIENT_SECRET", provider.ClientSecret)
	t.Setenv("VIGIE_TOKENS_FILE", file)
	d := deployment.Start(t, deployment.Options{Flags: []string{"--config", write(t, "vigie.yaml", fmt.Sprintf(`
tokens_file: overridden-by-the-environment
service_secret: %s
oidc_issuer: %s
oidc_client_id: %q
oidc_scopes: [email, groups]
oidc_roles_claim: groups
oidc_roles: {pricing: actuary, staff: reader}
up: {silent_after: 100ms}
monitor: {silent_after: 100ms}`, serviceSecret, provider.Issuer(), provider.ClientID))}})

	stranger := must(mockoidc.RandomKeypair(2048))
	for name, c := range map[string]struct {
		keys   *mockoidc.Keypair
		change jwt.MapClaims
		want   string
	}{
		"sound":            {provider.Keypair, nil, `{"name":"s1","roles":["actuary"]}`},
		"with no group":    {provider.Keypair, jwt.MapClaims{"groups": []string{"admin"}}, "needs one of the roles"},
		"expired":          {provider.Keypair, jwt.MapClaims{"exp": 1}, "out of date"},
		"for another":      {provider.Keypair, jwt.MapClaims{"aud": "other"}, "unknown"},
		"of another":       {provider.Keypair, jwt.MapClaims{"iss": "other"}, "unknown"},
		"with a wrong key": {stranger, nil, "unknown"},
	} {
		claims := jwt.MapClaims{"iss": provider.Issuer(), "aud": provider.ClientID, "sub": "s1", "exp": time.Now().Add(time.Hour).Unix(), "groups": []string{"pricing"}}
		maps.Copy(claims, c.change)
		_, answer, _ := request(t, "GET", d.URL+"/v1/caller", "", "Authorization", "Bearer "+must(c.keys.SignJWT(claims)))
		if !strings.Contains(answer, c.want) {
			t.Errorf("a token %s: %s", name, answer)
		}
	}
	if status, _, _ := request(t, "GET", d.URL+"/auth/callback?code=x&state=y", ""); status != http.StatusUnauthorized {
		t.Errorf("a callback that nobody asked for: %d", status)
	}
	if _, _, header := request(t, "POST", d.URL+"/auth/token", "next=//other.example&token="+tokens["reader"], "Content-Type", "application/x-www-form-urlencoded"); header.Get("Location") != "/" ||
		!strings.Contains(header.Get("Set-Cookie"), "HttpOnly") {
		t.Errorf("after signing in: %v", header)
	}

	t.Setenv("VIGIE_TOKEN", tokens["admin"])
	d.Vigie(0, "load", write(t, "e.jsonl", string(issue("P1", "north", 100))))
	var alerts struct{ Alerts []struct{ ID string } }
	deployment.Eventually(t, "an alert", func() bool {
		return json.Unmarshal([]byte(d.Vigie(0, "alerts", "--signal", "source_silent", "--format", "json").Stdout), &alerts) == nil && len(alerts.Alerts) > 0
	})
	tab := browser.Open(t, "status of 401")
	tab.Go(d.URL + "/alerts/" + alerts.Alerts[0].ID)
	provider.QueueUser(&mockoidc.MockUser{Subject: "s2", Email: "someone@example.com", Groups: []string{"pricing"}})
	tab.Click("a.button")
	tab.Until(`document.documentElement.classList.contains("scripted")`)
	tab.Shows(".account bdi", "someone@example.com")
	tab.Click("button[value=silence]")
	deployment.Eventually(t, "the audit trail", func() bool {
		return strings.Contains(d.Vigie(0, "audit").Stdout, "someone@example.com (s2)  silenced the alert "+alerts.Alerts[0].ID)
	})
	tab.Click(".account button")
	tab.Shows(".sign-in label", "Your token")
	tab.Type("[name=token]", tokens["reader"])
	tab.Click("form button")
	tab.Shows(".account bdi", "reader")
}
