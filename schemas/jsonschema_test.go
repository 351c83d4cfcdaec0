package schemas_test

import (
	"bytes"
	"encoding/json"
	"reflect"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"

	"github.com/vigie-pricing/vigie/internal/testkit/acceptance"
	"github.com/vigie-pricing/vigie/schemas"
)

// compileSchema gives a validator for one of the embedded files, or a part of one.
func compileSchema(location string) func(document []byte) error {
	const base = "mem:///"
	compiler := jsonschema.NewCompiler()
	compiler.AssertFormat()
	for _, name := range []string{"event.schema.json", "result.schema.json"} {
		document := must(jsonschema.UnmarshalJSON(bytes.NewReader(must(schemas.Definitions.ReadFile(name)))))
		must(0, compiler.AddResource(base+name, document))
	}
	schema := must(compiler.Compile(base + location))
	return func(document []byte) error {
		value, err := jsonschema.UnmarshalJSON(bytes.NewReader(document))
		if err != nil {
			return err
		}
		return schema.Validate(value)
	}
}

func TestExampleEventsAreValidAndRoundTrip(t *testing.T) {
	validate := compileSchema("event.schema.json")
	for _, example := range acceptance.Cases() {
		for _, line := range example.Events {
			event, err := schemas.ParseEvent(line, 0)
			if err != nil {
				t.Fatalf("%s: %v", line, err)
			}
			requireRoundTrip(t, &event)
			for _, form := range [][]byte{line, event.AppendJSON(nil)} {
				if err := validate(form); err != nil {
					t.Fatalf("%s: %v", form, err)
				}
			}
		}
	}
}

// Each field is tried on each type of event with a null and with a good value.
func TestSchemaAndParserAllowTheSameFields(t *testing.T) {
	values := map[string]string{
		"policy_id": `"P"`, "event_id": `1`, "recorded_at": `"2024-01-01T00:00:00Z"`, "attributes": `{"a": 1}`,
		"effective": `"2024-01-01"`, "product": `"van"`, "client_id": `"C"`, "inception": `"2020-01-01"`, "expiry": `"2030-01-01"`,
		"covers": `{}`, "rates": `{}`, "plate": `"A"`, "vin": `"V"`, "claim_id": `"K"`, "cover": `"glass"`,
		"occurred": `"2024-01-01"`, "reported": `"2025-01-01"`, "valued": `"2025-01-01"`, "status": `"open"`,
		"paid": `1`, "reserve": `1`, "recovered": `1`, "kind": `"claim"`, "type": `"void"`, "unknown": `1`,
	}
	types := []string{"issue", "renew", "amend", "cancel", "reinstate", "enter", "exit", "update", "valuation", "void"}
	validate := compileSchema("event.schema.json")
	for _, base := range []func(string) []byte{issue, movement, valuation} {
		for _, typ := range types {
			for name, good := range values {
				for _, value := range []string{good, "null"} {
					line := patch(base(`"type": "`+typ+`"`), `"`+name+`": `+value)
					if _, err := schemas.ParseEvent(line, 0); (err == nil) != (validate(line) == nil) {
						t.Errorf("%s: the parser says %v, and the schema %v", line, err, validate(line))
					}
				}
			}
		}
	}
}

func TestKindOfATopic(t *testing.T) {
	for kind, base := range map[schemas.Kind]func(string) []byte{
		schemas.KindContract: issue, schemas.KindVehicle: movement, schemas.KindClaim: valuation,
	} {
		line := base(`"kind": null`)
		if event, err := schemas.ParseEvent(line, kind); err != nil || event.Kind != kind {
			t.Errorf("on the topic of %s: got %s, %v", kind, event.Kind, err)
		}
		if err := compileSchema("event.schema.json#/$defs/" + kind.String())(line); err != nil {
			t.Error(err)
		}
		if event, err := schemas.ParseEvent(base(""), schemas.KindClaim); err != nil || event.Kind != kind {
			t.Errorf("a stated kind %s became %s, %v", kind, event.Kind, err)
		}
	}
}

func TestResultsAreValidAndRoundTripInJSON(t *testing.T) {
	validate := compileSchema("result.schema.json")
	_, _, _, results := replay(t)
	for _, result := range append(results, fullResultWithValidEvents()) {
		line := must(json.Marshal(result))
		if err := validate(line); err != nil {
			t.Fatalf("%s: %v", line, err)
		}
		var back schemas.Result
		if err := json.Unmarshal(line, &back); err != nil || !reflect.DeepEqual(back, result) {
			t.Fatalf("%s came back as %+v, %v", line, back, err)
		}
	}
	for _, line := range []string{
		`{}`,
		`{"version": 1, "known_at": "2024-01-01T00:00:00Z", "removed": [{"from": 738886, "to": 738887}]}`,
		`{"version": 1, "known_at": "2024-01-01T00:00:00Z", "conflict": {"kind": "claim", "event_id": "1", "kept": {}}}`,
	} {
		if validate([]byte(line)) == nil {
			t.Errorf("%s is valid", line)
		}
	}
}

func fullResultWithValidEvents() schemas.Result {
	result := fullResult()
	result.Conflict.Kept = new(must(schemas.ParseEvent(valuation(`"paid": 2`), 0)))
	result.Conflict.Dropped = new(must(schemas.ParseEvent(valuation(`"paid": 1`), 0)))
	return result
}

// The schema allows new fields, so validation alone would miss one that it lacks.
func TestResultSchemaNamesEveryField(t *testing.T) {
	type object struct{ Properties map[string]any }
	var schema struct {
		object
		Defs map[string]object `json:"$defs"`
	}
	must(0, json.Unmarshal(must(schemas.Definitions.ReadFile("result.schema.json")), &schema))
	schema.Defs["result"] = schema.object
	for _, c := range []struct {
		definition string
		value      any
	}{
		{"result", schemas.Result{}}, {"interval", schemas.Interval{}}, {"period", schemas.Period{}}, {"profile", schemas.Profile{}},
		{"price", schemas.Price{}}, {"price", schemas.Amounts{}}, {"listing", schemas.Listing{}}, {"claim", schemas.Claim{}},
		{"valuation", schemas.Valuation{}}, {"conflict", schemas.Conflict{}}, {"change", schemas.Change{}},
		{"totals", schemas.Totals{}}, {"progress", schemas.Progress{}},
	} {
		for field := range reflect.TypeOf(c.value).Fields() {
			if name, _, _ := strings.Cut(field.Tag.Get("json"), ","); !field.Anonymous && schema.Defs[c.definition].Properties[name] == nil {
				t.Errorf("%s lacks %q", c.definition, name)
			}
		}
	}
}
