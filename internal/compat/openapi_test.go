package compat

import (
	"encoding/json"
	"fmt"
	"log/slog"
	"net/http/httptest"
	"path"
	"slices"
	"strings"
	"testing"

	"github.com/vigie-pricing/vigie/internal/api"
	"github.com/vigie-pricing/vigie/internal/cluster"
	"github.com/vigie-pricing/vigie/internal/ingest"
	"github.com/vigie-pricing/vigie/internal/monitor"
	"github.com/vigie-pricing/vigie/internal/telemetry"
)

func servedDocument(t *testing.T) []byte {
	reply := httptest.NewRecorder()
	parts := api.Parts{Intake: new(ingest.Intake), Monitor: new(monitor.Service), Owners: new(cluster.Owners), Telemetry: must(telemetry.New(t.Context(), telemetry.Config{}, "", "", slog.Default()))}
	api.New(parts).ServeHTTP(reply, httptest.NewRequest("GET", "/openapi.json", nil))
	return reply.Body.Bytes()
}

type schema struct {
	Ref                  string `json:"$ref"`
	Type                 any
	Enum                 []any
	Required             []string
	Properties           map[string]*schema
	Items                *schema
	AdditionalProperties json.RawMessage
	OneOf, AnyOf, AllOf  []*schema
	Default              any
	Minimum, Maximum     *float64
}

func (s *schema) parts() []*schema {
	values := new(schema)
	if json.Unmarshal(s.AdditionalProperties, values) != nil {
		values = nil
	}
	return slices.DeleteFunc(slices.Concat([]*schema{s.Items, values}, s.OneOf, s.AnyOf, s.AllOf), func(part *schema) bool { return part == nil })
}

func (s *schema) String() string {
	if s == nil {
		return "anything"
	} else if s.Ref != "" {
		return path.Base(s.Ref)
	} else if parts := s.parts(); len(parts) > 0 {
		return fmt.Sprint(s.Type, " of ", parts)
	}
	return fmt.Sprint(s.Type)
}

type body struct {
	Required bool
	Content  map[string]struct{ Schema *schema }
}

// openAPIFacts: an answer must keep its members, and those that it always has; a request must keep taking its members and values, and need no more.
func openAPIFacts(text []byte) (facts []string) {
	var document struct {
		Paths map[string]map[string]struct {
			Parameters []struct {
				Name     string
				Required bool
				Schema   *schema
			}
			RequestBody body
			Responses   map[string]body
			Roles       []string `json:"x-roles"`
		}
		Components struct{ Schemas map[string]*schema }
	}
	must(0, json.Unmarshal(text, &document))
	add := func(format string, args ...any) { facts = append(facts, fmt.Sprintf(format, args...)) }
	visited := map[string]bool{}
	var visit func(at string, s *schema, isRequest bool)
	visit = func(at string, s *schema, isRequest bool) {
		if s == nil {
			return
		} else if name := path.Base(s.Ref); s.Ref != "" && !visited[fmt.Sprint(name, isRequest)] {
			visited[fmt.Sprint(name, isRequest)] = true
			visit(name, document.Components.Schemas[name], isRequest)
		}
		for name, member := range s.Properties {
			add("%s.%s: %s%s", at, name, member, map[bool]string{true: ", always"}[!isRequest && slices.Contains(s.Required, name)])
			visit(at+"."+name, member, isRequest)
		}
		for _, part := range s.parts() {
			visit(at, part, isRequest)
		}
		if !isRequest {
			return
		} else if s.Properties != nil {
			add("%s needs %v", at, slices.Sorted(slices.Values(s.Required)))
		}
		for _, value := range s.Enum {
			add("%s takes %v", at, value)
		}
		for word, limit := range map[string]*float64{"from": s.Minimum, "up to": s.Maximum} {
			if limit != nil {
				add("%s takes %s %v", at, word, *limit)
			}
		}
		if s.Default != nil {
			add("%s is by default %v", at, s.Default)
		}
	}
	for route, methods := range document.Paths {
		for method, operation := range methods {
			at, required := strings.ToUpper(method)+" "+route, map[bool][]string{true: {"a body"}}[operation.RequestBody.Required]
			for _, p := range operation.Parameters {
				if add("%s?%s: %s", at, p.Name, p.Schema); p.Required {
					required = append(required, p.Name)
				}
				visit(at+"?"+p.Name, p.Schema, true)
			}
			add("%s needs %v", at, slices.Sorted(slices.Values(required)))
			for _, role := range operation.Roles {
				add("%s is open to %s", at, role)
			}
			for verb, b := range map[string]body{"takes": operation.RequestBody, "gives": operation.Responses["200"]} {
				for mediaType, content := range b.Content {
					add("%s %s %s: %s", at, verb, mediaType, content.Schema)
					visit(at+" "+verb, content.Schema, verb == "takes")
				}
			}
		}
	}
	return facts
}

func TestBreakingEditsOfTheDocumentAreSeen(t *testing.T) {
	document := string(servedDocument(t))
	for old, edited := range map[string]string{
		`"/v1/quotes"`: `"/v2/quotes"`, `"technical_price":{`: `"price":{`, `"type":"integer"`: `"type":"string"`,
		`"name":"limit",`: `"name":"limit","required":true,`, `"required":["product","from","to"]`: `"required":["product","from","to","by"]`,
	} {
		if len(lacking(openAPIFacts([]byte(document)), openAPIFacts([]byte(strings.ReplaceAll(document, old, edited))))) == 0 {
			t.Errorf("%s to %s goes unseen", old, edited)
		}
	}
}
