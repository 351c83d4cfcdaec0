package schemas_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"strings"
	"testing"

	"github.com/vigie-pricing/vigie/internal/testkit/acceptance"
	"github.com/vigie-pricing/vigie/schemas"
)

const identity = `"policy_id":"P","event_id":"1","recorded_at":"2024-03-01T23:30:00-02:00"`

// issue, movement and valuation are the least valid events, with some fields set or replaced.

func issue(fields string) []byte {
	return patch([]byte(`{"kind":"contract",`+identity+`,"type":"issue","effective":"2024-02-29","product":"van"}`), fields)
}

func movement(fields string) []byte {
	return patch([]byte(`{"kind":"vehicle",`+identity+`,"type":"enter","effective":"2024-02-29","plate":"A1"}`), fields)
}

func valuation(fields string) []byte {
	return patch([]byte(`{"kind":"claim",`+identity+`,"claim_id":"K","cover":"glass","occurred":"2024-02-29"}`), fields)
}

func patch(object []byte, fields string) []byte {
	var all map[string]json.RawMessage
	must(0, errors.Join(json.Unmarshal(object, &all), json.Unmarshal([]byte("{"+fields+"}"), &all)))
	return must(json.Marshal(all))
}

// entries is an object with n keys that all hold one value.
func entries(n int, value string) string {
	list := make([]string, n)
	for i := range list {
		list[i] = fmt.Sprintf(`"k%d":%s`, i, value)
	}
	return "{" + strings.Join(list, ",") + "}"
}

func text(character string, n int) string { return `"` + strings.Repeat(character, n) + `"` }

type badRecord struct {
	record        []byte
	field, reason string
}

var badRecords = []badRecord{
	{nil, "", "the record is empty"},
	{[]byte(`[]`), "", "an event is a JSON object"},
	{[]byte(`{"kind": "claim"`), "", "not valid JSON at byte 16: unexpected end of JSON input"},
	{[]byte(`{"kind": claim}`), "", "not valid JSON at byte 10: invalid character 'c' looking for beginning of value"},
	{[]byte(`{} {}`), "", "not valid JSON at byte 4: invalid character '{' after top-level value"},
	{issue(`"kind": null`), "kind", "is required: contract, vehicle, claim, registration or catalogue"},
	{issue(`"kind": "policy"`), "kind", `"policy" is not one of contract, vehicle, claim, registration, catalogue`},
	{issue(`"type": null`), "type", "a contract event needs one of issue, renew, amend, cancel, reinstate, void"},
	{movement(`"type": "issue"`), "type", "a vehicle event needs one of enter, exit, update, listed, list, period, void"},
	{issue(`"policy_id": ""`), "policy_id", "is required"},
	{issue(`"policy_id": true`), "policy_id", "must be a string or a number, not true or false"},
	{issue(`"policy_id": "a\u0000b"`), "policy_id", "holds a control character"},
	{issue(`"event_id": ` + text("x", 257)), "event_id", "is longer than the limit of 256 bytes"},
	{issue(`"recorded_at": null`), "recorded_at", "is required"},
	{issue(`"recorded_at": 1715500800`), "recorded_at", "must be a string, not a number"},
	{issue(`"recorded_at": "2024-05-12T08:00:00"`), "recorded_at", `"2024-05-12T08:00:00" is not an RFC 3339 time such as 2024-05-12T08:00:00Z`},
	{issue(`"zone": "north"`), "zone", "is not a field of an event; free data belongs in attributes"},
	{issue(`"plate": "A1"`), "plate", "is not a field of a contract event"},
	{valuation(`"effective": "2024-01-01"`), "effective", "is not a field of a claim event"},
	{issue(`"effective": null`), "effective", "is required"},
	{issue(`"effective": "2023-02-29"`), "effective", `"2023-02-29" is not a date: write an existing day as YYYY-MM-DD`},
	{issue(`"effective": "01/02/2024"`), "effective", `"01/02/2024" is not a date: write an existing day as YYYY-MM-DD`},
	{issue(`"effective": "1899-12-31"`), "effective", "1899-12-31 is not between 1900-01-01 and 2299-12-30"},
	{issue(`"effective": "2299-12-31"`), "effective", "2299-12-31 is not between 1900-01-01 and 2299-12-30"},
	{issue(`"product": ""`), "product", "is required"},
	{issue(`"type": "amend", "expiry": "2025-01-01"`), "expiry", "only an issue or a renewal sets the term; to move its end, send that event again, corrected"},
	{issue(`"attributes": []`), "attributes", "must be an object, not a list"},
	{issue(`"attributes": {"a": {}}`), "attributes.a", "must be a string or a number, not an object"},
	{issue(`"attributes": {"": 1}`), "attributes", "an attribute needs a name"},
	{issue(`"attributes": {"a": ` + text("x", 4097) + `}`), "attributes.a", "is longer than the limit of 4096 bytes"},
	{issue(`"attributes": ` + entries(501, "1")), "attributes", "has 501 entries; the limit is 500"},
	{issue(`"covers": {}, "rates": {}`), "rates", "one event cannot hold both covers and rates"},
	{issue(`"covers": {"glass": 90}`), "covers.glass", `must be an object such as {"premium": 90}, not a number`},
	{issue(`"covers": {"": null}`), "covers", "a cover needs a name"},
	{issue(`"covers": {"glass": {"list_premium": 90}}`), "covers.glass.premium", "is required"},
	{issue(`"covers": {"glass": {"premium": 90, "tax": 9}}`), "covers.glass.tax", "is unknown: a cover has premium, list_premium, technical_price and expected_loss"},
	{issue(`"covers": {"glass": {"premium": -1}}`), "covers.glass.premium", "must be between 0 and ten billion euros"},
	{issue(`"covers": {"glass": {"premium": 1, "list_premium": "-1"}}`), "covers.glass.list_premium", "must be between 0 and ten billion euros"},
	{issue(`"covers": ` + entries(2001, "null")), "covers", "has 2001 entries; the limit is 2000"},
	{issue(`"rates": {"car": {"glass": {"premium": "9,50"}}}`), "rates.car.glass.premium", `"9,50" is not an amount such as 1234.50`},
	{issue(`"rates": {"": null}`), "rates", "the category is required"},
	{issue(`"rates": {"car": {"": null}}`), "rates.car", "a cover needs a name"},
	{movement(`"plate": " - "`), "plate", "is required"},
	{valuation(`"claim_id": null`), "claim_id", "is required"},
	{valuation(`"status": "settled"`), "status", `"settled" is not one of open, closed`},
	{valuation(`"paid": "1.005"`), "paid", `"1.005" has more than two decimals`},
	{valuation(`"paid": ""`), "paid", `"" is not an amount such as 1234.50`},
	{valuation(`"reserve": 10000000000.01`), "reserve", `"10000000000.01" is beyond the limit of 10000000000.00 euros`},
}

// badBeyondTheSchema are the faults that JSON Schema cannot express.
var badBeyondTheSchema = []badRecord{
	{bytes.Replace(issue(""), []byte("van"), []byte("v\xe9n"), 1), "", "the record is not valid UTF-8"},
	{append(issue(""), bytes.Repeat([]byte(" "), 1<<20)...), "", "the record is longer than the limit of 1048576 bytes"},
	{append([]byte(`{"product":"car",`), issue("")[1:]...), "product", "appears twice"},
	{issue(`"attributes": {"a": 1, "a": 2}`), "attributes.a", "appears twice"},
	{issue(`"covers": {"glass": null, "glass": null}`), "covers.glass", "appears twice"},
	{issue(`"covers": {"glass": {"premium": 1, "premium": 2}}`), "covers.glass.premium", "appears twice"},
	{issue(`"rates": {"car": null, "car": {"glass": null}}`), "rates.car.glass", "appears twice"},
	{issue(`"rates": ` + entries(3, entries(667, "null"))), "rates", "has 2001 entries; the limit is 2000"},
	{issue(`"event_id": ` + text("é", 129)), "event_id", "is longer than the limit of 256 bytes"},
	{issue(`"event_id": 1e999`), "event_id", `"1e999" is out of range`},
	{issue(`"recorded_at": "1899-12-31T00:00:00Z"`), "recorded_at", `"1899-12-31T00:00:00Z" is outside the years 1900 to 2261`},
	{issue(`"recorded_at": "1900-01-01T00:00:00+01:00"`), "recorded_at", `"1900-01-01T00:00:00+01:00" is outside the years 1900 to 2261`},
	{issue(`"recorded_at": "2261-12-31T23:00:00-02:00"`), "recorded_at", `"2261-12-31T23:00:00-02:00" is outside the years 1900 to 2261`},
	{issue(`"expiry": "2024-02-29"`), "expiry", "2024-02-29 is not after the effective date 2024-02-29"},
	{valuation(`"reported": "2024-02-28"`), "reported", "2024-02-28 is before the claim occurred, on 2024-02-29"},
	{valuation(`"paid": 1.005`), "paid", `"1.005" has more than two decimals`},
}

func TestBadRecords(t *testing.T) {
	validate := compileSchema("event.schema.json")
	for passesSchema, list := range map[bool][]badRecord{false: badRecords, true: badBeyondTheSchema} {
		for _, c := range list {
			_, err := schemas.ParseEvent(c.record, 0)
			if got, ok := errors.AsType[*schemas.FieldError](err); !ok || got.Field != c.field || got.Reason != c.reason {
				t.Errorf("%.300s\n got %v\nwant %s: %s", c.record, err, c.field, c.reason)
			}
			if err := validate(c.record); (err == nil) != passesSchema {
				t.Errorf("%.300s: the schema says %v", c.record, err)
			}
		}
	}
}

func TestNormalForm(t *testing.T) {
	const (
		head    = `"policy_id":"P","event_id":"1","recorded_at":"2024-03-02T01:30:00Z",`
		issued  = `{"kind":"contract",` + head + `"type":"issue","effective":"2024-02-29","expiry":"2025-02-28","product":"van"`
		claimed = `{"kind":"claim",` + head + `"type":"valuation","claim_id":"K","cover":"glass",` +
			`"occurred":"2024-02-29","reported":"2024-02-29","valued":"2024-03-02",`
	)
	validate := compileSchema("event.schema.json")
	for name, c := range map[string]struct {
		record []byte
		want   string
	}{
		"default expiry":       {issue(""), issued + `}`},
		"open-ended term":      {issue(`"expiry": "9999-12-31"`), strings.Replace(issued, "2025-02-28", "9999-12-31", 1) + `}`},
		"null and empty":       {issue(`"client_id": "", "plate": null, "covers": {}, "attributes": null`), issued + `}`},
		"a fleet with no rate": {issue(`"rates": {}`), issued + `,"rates":{}}`},
		"attribute values": {
			issue(`"attributes": {"e": null, "d": "", "c": true, "b": 5.50, "a": "05"}`),
			issued + `,"attributes":{"a":"05","b":"5.5","c":"true","d":null,"e":null}}`,
		},
		"removals of rates": {
			issue(`"rates": {"van": null, "car": {"theft": null, "glass": {"premium": "9.5", "list_premium": 10}}}`),
			issued + `,"rates":{"car":{"glass":{"premium":9.50,"list_premium":10.00},"theft":null},"van":null}}`,
		},
		"fields of an issue elsewhere": {
			issue(`"type": "amend", "client_id": "C", "inception": "2020-01-01"`),
			`{"kind":"contract",` + head + `"type":"amend","effective":"2024-02-29"}`,
		},
		"void keeps its identity": {issue(`"type": "void", "plate": "A1"`), `{"kind":"contract",` + head + `"type":"void"}`},
		"plate and VIN": {
			movement(`"plate": "ab-123\u00a0cd\u2013é", "vin": "vf1 x"`),
			`{"kind":"vehicle",` + head + `"type":"enter","effective":"2024-02-29","plate":"AB123CDÉ","vin":"VF1X"}`,
		},
		"closed without a reserve": {valuation(`"paid": -5`), claimed + `"status":"closed","paid":-5.00,"reserve":0.00}`},
		"open with one":            {valuation(`"reserve": 5`), claimed + `"status":"open","paid":0.00,"reserve":5.00}`},
		"stated status":            {valuation(`"status": "open", "recovered": 1`), claimed + `"status":"open","paid":0.00,"reserve":0.00,"recovered":1.00}`},
	} {
		t.Run(name, func(t *testing.T) {
			event, err := schemas.ParseEvent(c.record, 0)
			if got := string(event.AppendJSON([]byte("> "))); err != nil || got != "> "+c.want {
				t.Fatalf("error %v\n got %s\nwant > %s", err, got, c.want)
			}
			requireRoundTrip(t, &event)
			if err := validate(c.record); err != nil {
				t.Error(err)
			}
		})
	}
}

func TestLimitsAreInclusive(t *testing.T) {
	validate := compileSchema("event.schema.json")
	for _, record := range [][]byte{
		issue(`"event_id": ` + text("x", 256)),
		issue(`"attributes": {"a": ` + text("x", 4096) + `}`),
		issue(`"attributes": ` + entries(500, "1")),
		issue(`"covers": ` + entries(2000, `{"premium": 1e10}`)),
		issue(`"effective": "1900-01-01", "recorded_at": "1900-01-01T00:00:00Z"`),
		issue(`"effective": "2299-12-30", "recorded_at": "2261-12-31T23:59:59.999999999Z"`),
	} {
		if _, err := schemas.ParseEvent(record, 0); errors.Join(err, validate(record)) != nil {
			t.Errorf("%.300s: the parser says %v, and the schema %v", record, err, validate(record))
		}
	}
}

func TestCanonicalEncodingIgnoresOrderAndSpelling(t *testing.T) {
	spellings := []string{
		`{"kind":"contract","type":"issue","policy_id":"12","event_id":"é","recorded_at":"2024-01-01T00:00:00Z","effective":"2024-01-01",
		  "product":"van","attributes":{"a":"5","b":"true","c":null},"covers":{"glass":{"premium":95.5},"legal":{"premium":30}}}`,
		"\ufeff" + ` { "covers": {"legal": {"list_premium": "30.00", "premium": 3e1}, "glass": {"premium": "95.500", "list_premium": null}},
		  "attributes": {"c": "", "b": true, "a": 5.0}, "product": "v\u0061n", "expiry": "2025-01-01", "effective": "2024-01-01", "client_id": null,
		  "recorded_at": "2024-01-01 01:00:00.000+01:00", "event_id": "\u00e9", "policy_id": 12, "type": "issue" }` + "\r\n",
	}
	first, second := must(schemas.ParseEvent([]byte(spellings[0]), 0)), must(schemas.ParseEvent([]byte(spellings[1]), schemas.KindContract))
	if !bytes.Equal(first.AppendProto(nil), second.AppendProto(nil)) {
		t.Errorf("these differ:\n%s\n%s", first.AppendJSON(nil), second.AppendJSON(nil))
	}
}

// An event built in Go can hold what no JSON record can.
func TestNormalizeRefusesWhatCannotBeSent(t *testing.T) {
	for want, spoil := range map[string]func(*schemas.Event){
		"product: is not valid UTF-8":                                   func(e *schemas.Event) { e.Product = "\xff" },
		"attributes.a: is not valid UTF-8":                              func(e *schemas.Event) { e.Attributes = schemas.Attributes{{Name: "a", Value: "\xff"}} },
		"covers.car.glass: one event cannot hold both covers and rates": func(e *schemas.Event) { e.Covers = []schemas.Cover{{Category: "car", Name: "glass"}} },
		"expiry: 10000-01-01 is after 9999-12-31":                       func(e *schemas.Event) { e.Expiry = day("9999-12-31") + 1 },
	} {
		event := must(schemas.ParseEvent(issue(""), 0))
		spoil(&event)
		if err := event.Normalize(); err == nil || err.Error() != want {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestAppendPatched(t *testing.T) {
	read := func(object string) (a schemas.Attributes) {
		must(0, json.Unmarshal([]byte(object), &a))
		return a
	}
	got := read(`{"b":"1","c":"2","e":"3","g":"4"}`).AppendPatched(nil, read(`{"a":"5","c":null,"d":null,"e":"6"}`))
	if want := read(`{"a":"5","b":"1","e":"6","g":"4"}`); !reflect.DeepEqual(got, want) || got.Get("e") != "6" || got.Get("c") != "" {
		t.Errorf("got %v, want %v", got, want)
	}
}

func requireRoundTrip(t *testing.T, event *schemas.Event) {
	t.Helper()
	line := event.AppendJSON(nil)
	if back, err := schemas.ParseEvent(line, 0); err != nil || !reflect.DeepEqual(&back, event) {
		t.Fatalf("%s came back from JSON as %+v, %v", line, back, err)
	}
	if back, err := decodeEvent(string(event.AppendProto(nil))); err != nil || !reflect.DeepEqual(&back, event) {
		t.Fatalf("%s came back from Protobuf as %+v, %v", line, back, err)
	}
}

func FuzzParseEvent(f *testing.F) {
	for _, line := range acceptance.Cases()[0].Events {
		f.Add(line)
	}
	for _, tail := range []string{"x", `"`, "-", "t", "{", "[", "1e", "\x00"} {
		f.Add(append(issue(""), tail...))
	}
	for _, number := range []string{"01", "-", "1.", ".5", "+1", "1e", "1e+", "-01", "1.5.5", "1-1", "nul"} {
		f.Add(bytes.Replace(valuation(`"paid": 77`), []byte("77"), []byte(number), 1))
	}
	f.Fuzz(func(t *testing.T, record []byte) {
		event, err := schemas.ParseEvent(record, schemas.KindClaim)
		if err != nil {
			if fault, ok := errors.AsType[*schemas.FieldError](err); !ok || fault.Reason == "" {
				t.Fatalf("the error is %#v", err)
			}
			return
		}
		if !json.Valid(bytes.TrimPrefix(record, []byte("\ufeff"))) {
			t.Fatalf("accepted %q, which is not JSON", record)
		}
		requireRoundTrip(t, &event)
	})
}

func BenchmarkParseEvent(b *testing.B) {
	events := acceptance.Cases()[0].Events
	for _, c := range []struct {
		name   string
		record []byte
	}{
		{"issue", events[1]}, {"movement", events[7]}, {"valuation", events[4]},
		{"fleet of 100 rates", issue(`"rates": ` + entries(10, entries(10, `{"premium": 95.5}`)))},
	} {
		b.Run(c.name, func(b *testing.B) {
			b.SetBytes(int64(len(c.record)))
			b.ReportAllocs()
			for b.Loop() {
				if _, err := schemas.ParseEvent(c.record, 0); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
