package serde

import (
	"encoding/json"
	"errors"
	"net/http"
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/sr"
	"github.com/twmb/franz-go/pkg/sr/srfake"
)

// The records are spelt out by hand, from each format's specification.
const (
	avroRecord  = "\x00\x00\x00\x00\x02" + "\x02A" + "\x02\x96\xb4\x02" + "\x04\xfb\x2e" + "\x96\xb4\x02"
	protoRecord = "\x00\x00\x00\x00\x03" + "\x04\x02\x00" + "\x0a\x01A" + "\x12\x07\x08\xe8\x0f\x10\x01\x18\x02" + "\x1a\x06\x0a\x02\xfb\x2e\x18\x02"
	connectRow  = `{"schema":{"fields":[{"field":"day","name":"io.debezium.time.Date"},{"field":"cost","name":"org.apache.kafka.connect.data.Decimal","parameters":{"scale":"2"}},
		{"field":"rate","name":"io.debezium.data.VariableScaleDecimal"}]},"payload":{"day":19723,"cost":"+y4=","rate":{"scale":1,"value":"Dw=="}}}`
)

func start(tb testing.TB) (*srfake.Registry, *Decoder) {
	registry := srfake.New()
	tb.Cleanup(registry.Close)
	registry.SeedSchema("vehicle", 1, 1, sr.Schema{Schema: `{"type":"record","name":"Vehicle","fields":[{"name":"since","type":{"type":"int","logicalType":"date"}}]}`})
	registry.SeedSchema("avro", 1, 2, sr.Schema{References: []sr.SchemaReference{{Name: "Vehicle", Subject: "vehicle", Version: 1}}, Schema: `{"type":"record","name":"P","fields":[
		{"name":"id","type":"string"},{"name":"day","type":["null",{"type":"int","connect.name":"io.debezium.time.Date"}]},
		{"name":"cost","type":{"type":"bytes","logicalType":"decimal","precision":9,"scale":2}},{"name":"vehicle","type":"Vehicle"}]}`})
	registry.SeedSchema("proto", 1, 3, sr.Schema{Type: sr.TypeProtobuf, Schema: `syntax = "proto3"; import "google/type/date.proto"; import "confluent/type/decimal.proto";
		message Other {} message Outer { message P { string id = 1; google.type.Date day = 2; confluent.type.Decimal cost = 3; int32 age = 4; optional int32 power = 5; repeated P parts = 6; } }`})
	registry.SeedSchema("json", 1, 4, sr.Schema{Type: sr.TypeJSON, Schema: `{}`})
	d, err := New(Config{[]string{registry.URL()}})
	if err != nil {
		tb.Fatal(err)
	}
	return registry, d
}

func TestFormats(t *testing.T) {
	_, d := start(t)
	for record, want := range map[string]string{
		avroRecord:  `{"cost":-12.34,"day":"2024-01-01","id":"A","vehicle":{"since":"2024-01-01"}}`,
		protoRecord: `{"age":0,"cost":-12.34,"day":"2024-01-02","id":"A","parts":null,"power":null}`,
		connectRow:  `{"cost":-12.34,"day":"2024-01-01","rate":1.5}`,
		`{"a":1}`:   `{"a":1}`, "\x00\x00\x00\x00\x04{}": `{}`,

		avroRecord[:9]: "schema 2: the record does not fit it", avroRecord + "x": "schema 2: the record does not fit it: bytes are left over",
		"\x00\x00\x00\x00\x03\x02\x08": "schema 3: the record names a message", "\x00\x00\x00\x00\x09": "schema 9: the registry does not have it", "\x00\x01": "the record is neither",
	} {
		text, _, err := d.JSON(t.Context(), []byte(record))
		if err == nil && string(text) != want || err != nil && !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%q: got %s, %v; want %s", record, text, err, want)
		}
	}
}

func TestOnlyTheRegistryCanSayThatASchemaIsUnknown(t *testing.T) {
	for _, status := range []int{http.StatusNotFound, http.StatusUnauthorized, http.StatusServiceUnavailable} {
		registry, d := start(t)
		registry.Intercept(func(w http.ResponseWriter, _ *http.Request) bool {
			http.Error(w, "from a proxy", status)
			return true
		})
		if _, _, err := d.JSON(t.Context(), []byte(avroRecord)); !errors.Is(err, ErrRegistryDown) {
			t.Errorf("after a %d: %v", status, err)
		}
	}
}

func FuzzRecords(f *testing.F) {
	f.Add([]byte(avroRecord[5:]), []byte(protoRecord[5:]), []byte(connectRow))
	_, d := start(f)
	f.Fuzz(func(t *testing.T, avro, proto, connect []byte) {
		for _, record := range []string{avroRecord[:5] + string(avro), protoRecord[:5] + string(proto), " " + string(connect)} {
			if text, hasSchema, err := d.JSON(t.Context(), []byte(record)); err == nil && hasSchema && !json.Valid(text) {
				t.Fatalf("%q gives %q", record, text)
			}
		}
	})
}
