package api

import (
	"reflect"
	"strings"

	"github.com/danielgtaylor/huma/v2"

	"github.com/vigie-pricing/vigie/internal/answer"
	"github.com/vigie-pricing/vigie/internal/drift"
	"github.com/vigie-pricing/vigie/internal/measure"
	"github.com/vigie-pricing/vigie/schemas"
)

// Stand-ins for the types that write their own JSON.
type (
	dateSchema       struct{}
	instantSchema    struct{}
	eurosSchema      struct{}
	keySchema        struct{}
	attributesSchema struct{}
	eventSchema      struct{}
)

// RejectRecord is the JSON form of [schemas.Reject].
type RejectRecord struct {
	Source       string          `json:"source"`
	Position     string          `json:"position"`
	Field        string          `json:"field"`
	Reason       string          `json:"reason"`
	Record       string          `json:"record" doc:"The input as text."`
	RecordBase64 []byte          `json:"record_base64,omitempty" doc:"Its exact bytes, when they are not UTF-8."`
	Truncated    bool            `json:"truncated,omitempty"`
	RejectedAt   schemas.Instant `json:"rejected_at"`
}

func (dateSchema) Schema(huma.Registry) *huma.Schema {
	return &huma.Schema{Type: huma.TypeString, Format: "date"}
}

func (instantSchema) Schema(huma.Registry) *huma.Schema {
	return &huma.Schema{Type: huma.TypeString, Format: "date-time"}
}

func (eurosSchema) Schema(huma.Registry) *huma.Schema {
	return &huma.Schema{Type: huma.TypeNumber, Description: "Euros, with two decimals."}
}

func (keySchema) Schema(huma.Registry) *huma.Schema {
	return &huma.Schema{Type: huma.TypeObject, AdditionalProperties: &huma.Schema{Type: huma.TypeString, Nullable: true}}
}

func (attributesSchema) Schema(huma.Registry) *huma.Schema {
	return &huma.Schema{Type: huma.TypeObject, AdditionalProperties: &huma.Schema{Type: huma.TypeString}}
}

func (eventSchema) Schema(huma.Registry) *huma.Schema {
	return &huma.Schema{Type: huma.TypeObject, AdditionalProperties: true, Description: "An event, as in /v1/schemas/event.schema.json."}
}

func alias[T, StandIn any](registry huma.Registry) {
	registry.RegisterTypeAlias(reflect.TypeFor[T](), reflect.TypeFor[StandIn]())
}

// Finding is a detector's own alert, under a name of its own in the document.
type Finding drift.Alert

func describeTypes(registry huma.Registry) {
	alias[drift.Alert, Finding](registry)
	alias[schemas.Date, dateSchema](registry)
	alias[schemas.Instant, instantSchema](registry)
	alias[schemas.Cents, eurosSchema](registry)
	alias[answer.Key, keySchema](registry)
	alias[schemas.Attributes, attributesSchema](registry)
	alias[schemas.Event, eventSchema](registry)
	alias[draftEvent, eventSchema](registry)
	alias[schemas.Reject, RejectRecord](registry)
}

// describeMeasures adds what reflection cannot see: the measures that answers
// flatten into themselves, and which members may be null.
func describeMeasures(registry huma.Registry) {
	components := registry.Map()
	for name, lists := range map[string][][]*measure.Measure{
		"Policy": {measure.InForce}, "CoverFigures": {measure.InForce},
		"PortfolioTotal": {measure.InForce, measure.Earned}, "PortfolioRow": {measure.InForce, measure.Earned},
	} {
		if schema := components[name]; schema != nil {
			for _, list := range lists {
				addMeasures(schema, list, len(lists) == 1)
			}
		}
	}
	if quote := components["Quote"]; quote != nil {
		for _, name := range []string{"before", "after"} {
			policy := quote.Properties[name]
			quote.Properties[name] = &huma.Schema{Description: policy.Description, AnyOf: []*huma.Schema{{Ref: policy.Ref}, {Type: "null"}}}
		}
	}
	for _, name := range []string{"Quote", "Advice"} {
		if advice := components[name]; advice != nil {
			advice.Properties["target_premium"].Nullable, advice.Properties["floor_premium"].Nullable = true, true
		}
	}
	// Answers may gain members, and a client must not refuse them.
	for name, schema := range components {
		if schema.AdditionalProperties == false && !strings.HasSuffix(name, "Request") {
			schema.AdditionalProperties = nil
		}
	}
}

func addMeasures(schema *huma.Schema, list []*measure.Measure, required bool) {
	if schema.Properties == nil {
		schema.Properties = map[string]*huma.Schema{}
	}
	for _, m := range list {
		property := &huma.Schema{Type: huma.TypeNumber, Nullable: m.Kind == measure.Ratio, Description: m.Meaning}
		if m.Kind == measure.Count {
			property.Type = huma.TypeInteger
		}
		if schema.Properties[m.Name] = property; required {
			schema.Required = append(schema.Required, m.Name)
		}
	}
}

// textBody describes a request body that the handler reads itself.
func textBody(description string, mediaTypes ...string) *huma.RequestBody {
	body := &huma.RequestBody{Description: description, Required: true, Content: map[string]*huma.MediaType{}}
	for _, mediaType := range mediaTypes {
		body.Content[mediaType] = &huma.MediaType{Schema: &huma.Schema{Type: huma.TypeString, Format: "binary"}}
	}
	return body
}
