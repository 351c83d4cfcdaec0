package access

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"errors"
	"net/http"
	"strings"
	"time"
)

// sealed is a value that only a holder of the service secret can have made. It is not hidden.
type sealed struct {
	Until int64 `json:"until"`
	Value any   `json:"value"`
}

// signature covers a purpose, so that what was sealed for one cannot serve another.
func (g *Guard) signature(purpose, text string) string {
	mac := hmac.New(sha256.New, g.key)
	mac.Write([]byte(purpose + "\x00" + text))
	return base64.RawURLEncoding.EncodeToString(mac.Sum(nil))
}

func (g *Guard) seal(purpose string, value any, life time.Duration) string {
	encoded, _ := json.Marshal(sealed{time.Now().Add(life).Unix(), value}) // texts always encode
	text := base64.RawURLEncoding.EncodeToString(encoded)
	return text + "~" + g.signature(purpose, text)
}

func (g *Guard) unseal(purpose, token string, into any) bool {
	text, signature, _ := strings.Cut(token, "~")
	if !hmac.Equal([]byte(signature), []byte(g.signature(purpose, text))) {
		return false
	}
	content := sealed{Value: into}
	encoded, err := base64.RawURLEncoding.DecodeString(text)
	return err == nil && json.Unmarshal(encoded, &content) == nil && time.Now().Unix() < content.Until
}

const servicePrefix = "service~"

// Sign marks a request to another service. The mark serves that route alone, for as long as clocks may differ.
func (g *Guard) Sign(r *http.Request) {
	if g.config.ServiceSecret != "" {
		r.Header.Set("Authorization", "Bearer "+servicePrefix+g.seal(r.Method+" "+r.URL.RequestURI(), nil, 2*time.Minute))
	}
}

func (g *Guard) fromService(r *http.Request, token string) (*Caller, error) {
	if !g.unseal(r.Method+" "+r.URL.RequestURI(), strings.TrimPrefix(token, servicePrefix), nil) {
		return nil, errors.New("the services' secrets differ, or their clocks do")
	}
	return &Caller{Name: "vigie", Roles: []Role{Service}}, nil
}
