package serde

import (
	"cmp"
	"context"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"math/big"
	"slices"
	"strings"
	"time"

	"github.com/bufbuild/protocompile"
	"github.com/twmb/franz-go/pkg/sr"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/types/descriptorpb"
	"google.golang.org/protobuf/types/dynamicpb"

	"github.com/vigie-pricing/vigie/internal/tables"
)

// builtIn are the definitions that a registry takes for granted, and so never serves.
var builtIn = []source{
	{"google/type/date.proto", `syntax = "proto3"; package google.type; message Date { int32 year = 1; int32 month = 2; int32 day = 3; }`},
	{"google/type/money.proto", `syntax = "proto3"; package google.type; message Money { string currency_code = 1; int64 units = 2; int32 nanos = 3; }`},
	{"google/type/decimal.proto", `syntax = "proto3"; package google.type; message Decimal { string value = 1; }`},
	{"google/type/latlng.proto", `syntax = "proto3"; package google.type; message LatLng { double latitude = 1; double longitude = 2; }`},
	{"google/type/timeofday.proto", `syntax = "proto3"; package google.type; message TimeOfDay { int32 hours = 1; int32 minutes = 2; int32 seconds = 3; int32 nanos = 4; }`},
	{"confluent/type/decimal.proto", confluentDecimal},
	{"confluent/types/decimal.proto", confluentDecimal},
	{"confluent/meta.proto", `syntax = "proto3"; package confluent; import "google/protobuf/descriptor.proto";
		message Meta { string doc = 1; map<string, string> params = 2; repeated string tags = 3; }
		extend google.protobuf.FileOptions { Meta file_meta = 1088; }
		extend google.protobuf.MessageOptions { Meta message_meta = 1088; }
		extend google.protobuf.FieldOptions { Meta field_meta = 1088; }
		extend google.protobuf.EnumOptions { Meta enum_meta = 1088; }
		extend google.protobuf.EnumValueOptions { Meta enum_value_meta = 1088; }`},
}

const confluentDecimal = `syntax = "proto3"; package confluent.type; message Decimal { bytes value = 1; uint32 precision = 2; int32 scale = 3; }`

func protobufDecoder(ctx context.Context, text string, imports []source) (func([]byte) ([]byte, error), error) {
	const root = "the record's schema"
	sources := slices.Concat([]source{{root, text}}, imports, builtIn)
	compiler := protocompile.Compiler{Resolver: protocompile.WithStandardImports(protocompile.ResolverFunc(func(path string) (protocompile.SearchResult, error) {
		at := slices.IndexFunc(sources, func(s source) bool { return s.name == path })
		if at < 0 {
			return protocompile.SearchResult{}, fmt.Errorf("it imports %s, which is not among its references", path)
		}
		// Some clients register a compiled descriptor in base 64, and not its source.
		descriptor := new(descriptorpb.FileDescriptorProto)
		if compiled, err := base64.StdEncoding.DecodeString(sources[at].text); err == nil && proto.Unmarshal(compiled, descriptor) == nil {
			descriptor.Name = &path
			nameForJSON(descriptor.MessageType)
			return protocompile.SearchResult{Proto: descriptor}, nil
		}
		return protocompile.SearchResult{Source: strings.NewReader(sources[at].text)}, nil
	}))}
	files, err := compiler.Compile(context.WithoutCancel(ctx), root)
	if err != nil {
		return nil, err
	}
	return func(payload []byte) ([]byte, error) {
		path, payload, err := new(sr.ConfluentHeader).DecodeIndex(payload, tables.MaxNesting)
		var descriptor protoreflect.MessageDescriptor
		for i, choices := 0, files[0].Messages(); i < len(path) && err == nil; i++ {
			if path[i] < 0 || path[i] >= choices.Len() {
				return nil, errors.New("the record names a message that it does not define")
			}
			descriptor = choices.Get(path[i])
			choices = descriptor.Messages()
		}
		if descriptor == nil {
			return nil, errors.New("the record does not say which of its messages it is")
		}
		message := dynamicpb.NewMessage(descriptor)
		if err := (proto.UnmarshalOptions{RecursionLimit: 2 * tables.MaxNesting}).Unmarshal(payload, message); err != nil {
			return nil, fmt.Errorf("the record does not fit it, or is nested beyond the limit of %d levels: %w", tables.MaxNesting, err)
		}
		return toJSON(messageValue(message), hints{})
	}, nil
}

// nameForJSON fills in what the compiler insists on, and generated code leaves out. The names are not used.
func nameForJSON(messages []*descriptorpb.DescriptorProto) {
	for _, message := range messages {
		for _, field := range message.Field {
			field.JsonName = cmp.Or(field.JsonName, field.Name)
		}
		nameForJSON(message.NestedType)
	}
}

// messageValue has every field. One that is unset is null, except a number, which Protobuf cannot tell from zero.
func messageValue(message protoreflect.Message) any {
	values, fields := map[string]any{}, message.Descriptor().Fields()
	for i := range fields.Len() {
		field := fields.Get(i)
		name, value := string(field.Name()), message.Get(field)
		switch {
		case !message.Has(field) && (field.HasPresence() || field.IsMap() || field.IsList() || field.Kind() == protoreflect.StringKind):
			values[name] = nil
		case field.IsMap():
			entries := map[string]any{}
			for key, entry := range value.Map().Range {
				entries[key.String()] = fieldValue(field.MapValue(), entry)
			}
			values[name] = entries
		case field.IsList():
			items := make([]any, value.List().Len())
			for j := range items {
				items[j] = fieldValue(field, value.List().Get(j))
			}
			values[name] = items
		default:
			values[name] = fieldValue(field, value)
		}
	}
	return wellKnown(string(message.Descriptor().FullName()), values)
}

func fieldValue(field protoreflect.FieldDescriptor, value protoreflect.Value) any {
	if field.Message() != nil {
		return messageValue(value.Message())
	} else if field.Enum() == nil {
		return value.Interface()
	} else if named := field.Enum().Values().ByNumber(value.Enum()); named == nil {
		return int32(value.Enum())
	} else if name := string(named.Name()); !strings.HasSuffix(name, "UNSPECIFIED") {
		return name
	}
	return nil
}

// wellKnown makes one value of the messages that stand for one.
func wellKnown(name string, fields map[string]any) any {
	whole := func(field string) int64 {
		short, _ := fields[field].(int32)
		long, _ := fields[field].(int64)
		return int64(short) + long
	}
	switch name {
	case "google.protobuf.Timestamp":
		return time.Unix(whole("seconds"), whole("nanos"))
	case "google.type.Date":
		return fmt.Sprintf("%04d-%02d-%02d", whole("year"), whole("month"), whole("day"))
	case "google.type.Money":
		return new(big.Rat).Add(big.NewRat(whole("units"), 1), big.NewRat(whole("nanos"), 1e9))
	case "google.type.Decimal":
		if text, ok := fields["value"].(string); ok {
			return json.Number(text)
		}
		return nil
	case "confluent.type.Decimal":
		unscaled, _ := fields["value"].([]byte)
		return json.Number(tables.Decimal(unscaled, int(whole("scale"))))
	}
	if value, wraps := fields["value"]; wraps && len(fields) == 1 && strings.HasPrefix(name, "google.protobuf.") {
		return value
	}
	return fields
}
