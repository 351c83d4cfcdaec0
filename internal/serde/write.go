package serde

import (
	"bytes"
	"cmp"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/go-faster/jx"
	"github.com/google/uuid"

	"github.com/vigie-pricing/vigie/internal/tables"
	"github.com/vigie-pricing/vigie/schemas"
)

// hints are what a schema says of a value beyond its plain type. The zero value says nothing.
type hints struct {
	// logical is an Avro logical type, or the name of one of Kafka Connect's or Debezium's.
	logical string
	scale   int
	fields  map[string]hints
	// items are those of a list or a map.
	items *hints
}

func (h hints) of(field string) hints {
	if h.items != nil {
		return *h.items
	}
	return h.fields[field]
}

// epochUnits are those of the types that count from 1970, with no zone.
var epochUnits = map[string]time.Duration{
	"io.debezium.time.Date": 24 * time.Hour, "org.apache.kafka.connect.data.Date": 24 * time.Hour,
	"io.debezium.time.Timestamp": time.Millisecond, "org.apache.kafka.connect.data.Timestamp": time.Millisecond,
	"io.debezium.time.MicroTimestamp": time.Microsecond, "io.debezium.time.NanoTimestamp": time.Nanosecond,
}

const connectDecimal, variableDecimal = "org.apache.kafka.connect.data.Decimal", "io.debezium.data.VariableScaleDecimal"

// maxDecodedBytes leaves room for the names that a binary record does not carry.
const maxDecodedBytes = 8 * schemas.MaxEventBytes

func toJSON(value any, h hints) ([]byte, error) {
	var w writer
	w.write(value, h, 0)
	return w.Bytes(), w.err
}

type writer struct {
	jx.Encoder
	err error
}

func (w *writer) write(value any, h hints, depth int) {
	if depth > tables.MaxNesting {
		w.err = tables.ErrNesting
	} else if len(w.Bytes()) > maxDecodedBytes {
		w.err = fmt.Errorf("the record unpacks to more than the limit of %d bytes", maxDecodedBytes)
	}
	if w.err != nil {
		return
	}
	switch v := logicalValue(value, h).(type) {
	case nil:
		w.Null()
	case map[string]any:
		w.ObjStart()
		for _, name := range slices.Sorted(maps.Keys(v)) {
			w.FieldStart(name)
			w.write(v[name], h.of(name), depth+1)
		}
		w.ObjEnd()
	case []any:
		w.ArrStart()
		for _, item := range v {
			w.write(item, h.of(""), depth+1)
		}
		w.ArrEnd()
	case string:
		w.Str(v)
	case json.Number:
		if _, isNumber := schemas.NumberText(string(v)); isNumber && json.Valid([]byte(v)) {
			w.RawStr(string(v))
		} else {
			w.Str(string(v))
		}
	case bool, int32, int64, uint32, uint64:
		w.RawStr(fmt.Sprint(v))
	default:
		w.Str(fmt.Sprint(v))
	}
}

// logicalValue makes text of dates and bytes, and JSON numbers of decimals and floats.
func logicalValue(value any, h hints) any {
	if unit, counts := epochUnits[h.logical]; counts {
		if count, err := strconv.ParseInt(fmt.Sprint(value), 10, 64); err == nil {
			return tables.LocalTime(tables.SinceEpoch(count, unit))
		}
	}
	switch v := value.(type) {
	case map[string]any:
		if h.logical == variableDecimal {
			scale, _ := strconv.Atoi(fmt.Sprint(v["scale"])) // it is an int32
			return logicalValue(v["value"], hints{logical: connectDecimal, scale: scale})
		}
	case string:
		if unscaled, err := base64.StdEncoding.DecodeString(v); h.logical == connectDecimal && err == nil {
			return logicalValue(unscaled, h)
		}
	case []byte:
		if h.logical == connectDecimal {
			return json.Number(tables.Decimal(v, h.scale))
		}
		return fmt.Sprintf("%x", v)
	case [16]byte:
		return uuid.UUID(v).String()
	case *big.Rat:
		digits, _ := v.FloatPrec() // exact, since it is a decimal
		return json.Number(v.FloatString(min(digits, 100)))
	case time.Time:
		if h.logical == "date" || strings.HasPrefix(h.logical, "local-") {
			return tables.LocalTime(v)
		}
		return v.UTC().Format(time.RFC3339Nano)
	case float32:
		return floatValue(float64(v), 32)
	case float64:
		return floatValue(v, 64)
	}
	return value
}

func floatValue(number float64, bits int) any {
	if math.IsNaN(number) {
		return nil
	}
	return json.Number(strconv.FormatFloat(number, 'f', -1, bits))
}

// connectSchema is the one that Kafka Connect's JSON converter puts in each record.
type connectSchema struct {
	Name, Field   string
	Parameters    map[string]string
	Fields        []connectSchema
	Items, Values *connectSchema
}

func (s *connectSchema) hints() hints {
	h := hints{logical: s.Name, fields: map[string]hints{}}
	h.scale, _ = strconv.Atoi(s.Parameters["scale"]) // absent but on a decimal
	for i := range s.Fields {
		h.fields[s.Fields[i].Field] = s.Fields[i].hints()
	}
	if items := cmp.Or(s.Items, s.Values); items != nil {
		h.items = new(items.hints())
	}
	return h
}

// connectJSON takes the payload out of {"schema": ..., "payload": ...}, and leaves any other text as it is.
func connectJSON(data []byte) (text []byte, hasSchema bool, err error) {
	var record struct {
		Schema  *connectSchema
		Payload json.RawMessage
	}
	switch {
	case !bytes.Contains(data, []byte(`"payload"`)) || !bytes.Contains(data, []byte(`"schema"`)) || json.Unmarshal(data, &record) != nil || record.Payload == nil:
		return data, false, nil
	case string(record.Payload) == "null":
		return nil, false, nil
	case record.Schema == nil:
		return record.Payload, false, nil
	}
	var payload any
	decoder := json.NewDecoder(bytes.NewReader(record.Payload))
	if decoder.UseNumber(); decoder.Decode(&payload) == nil {
		text, err = toJSON(payload, record.Schema.hints())
	}
	return text, true, err
}
