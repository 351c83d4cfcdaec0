package schemas_test

import (
	"context"
	"errors"
	"io"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/bufbuild/protocompile"
	"google.golang.org/protobuf/encoding/prototext"
	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/types/dynamicpb"

	"github.com/vigie-pricing/vigie/schemas"
)

// The hand-written codecs are held to the .proto files through the reference
// implementation of Protobuf. Ordinals come from Python's date.toordinal.

var protoFiles = sync.OnceValue(func() map[string]protoreflect.FileDescriptor {
	compiler := protocompile.Compiler{Resolver: &protocompile.SourceResolver{
		Accessor: func(path string) (io.ReadCloser, error) { return schemas.Definitions.Open(path) },
	}}
	files := must(compiler.Compile(context.Background(), "vigie.proto", "internal.proto"))
	return map[string]protoreflect.FileDescriptor{"vigie.proto": files[0], "internal.proto": files[1]}
})

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func newMessage(name string) *dynamicpb.Message {
	for _, file := range protoFiles() {
		if d := file.Messages().ByName(protoreflect.Name(name)); d != nil {
			return dynamicpb.NewMessage(d)
		}
	}
	panic("no message " + name)
}

func textMessage(name, text string) *dynamicpb.Message {
	m := newMessage(name)
	return must(m, prototext.Unmarshal([]byte(text), m))
}

// walk visits a message and all those in it.
func walk(m protoreflect.Message, visit func(protoreflect.Message)) {
	visit(m)
	m.Range(func(f protoreflect.FieldDescriptor, v protoreflect.Value) bool {
		switch {
		case f.Message() == nil:
		case f.IsList():
			for i := range v.List().Len() {
				walk(v.List().Get(i).Message(), visit)
			}
		default:
			walk(v.Message(), visit)
		}
		return true
	})
}

// fieldSet is the fields that some message has set.
type fieldSet map[protoreflect.FullName]bool

func (s fieldSet) add(t *testing.T, root protoreflect.Message) {
	t.Helper()
	walk(root, func(m protoreflect.Message) {
		if unknown := m.GetUnknown(); len(unknown) > 0 {
			t.Errorf("%s has undefined fields: %x", m.Descriptor().FullName(), unknown)
		}
		m.Range(func(f protoreflect.FieldDescriptor, _ protoreflect.Value) bool {
			s[f.FullName()] = true
			return true
		})
	})
}

func (s fieldSet) requireAllOf(t *testing.T, file string) {
	t.Helper()
	messages := protoFiles()[file].Messages()
	for i := range messages.Len() {
		fields := messages.Get(i).Fields()
		for j := range fields.Len() {
			if name := fields.Get(j).FullName(); !s[name] {
				t.Errorf("%s is never set", name)
			}
		}
	}
}

// addUnknownFields gives every message a later release's field of each wire type.
func addUnknownFields(root protoreflect.Message) {
	b := protowire.AppendVarint(protowire.AppendTag(nil, 100, protowire.VarintType), 7)
	b = protowire.AppendString(protowire.AppendTag(b, 101, protowire.BytesType), "later")
	b = protowire.AppendFixed32(protowire.AppendTag(b, 102, protowire.Fixed32Type), 7)
	b = protowire.AppendFixed64(protowire.AppendTag(b, protowire.MaxValidNumber, protowire.Fixed64Type), 7)
	walk(root, func(m protoreflect.Message) { m.SetUnknown(b) })
}

// agree checks both directions of a codec against a reference message.
func agree[T any](t *testing.T, value T, encoded []byte, decode func(string) (T, error), reference *dynamicpb.Message) {
	t.Helper()
	written := reference.New().Interface()
	if err := proto.Unmarshal(encoded, written); err != nil || !proto.Equal(written, reference) {
		t.Errorf("wrote (error %v)\n%v\nwant\n%v", err, written, reference)
	}
	later := proto.Clone(reference)
	addUnknownFields(later.ProtoReflect())
	for name, m := range map[string]proto.Message{"as defined": reference, "with unknown fields": later} {
		if got, err := decode(string(must(proto.Marshal(m)))); err != nil || !reflect.DeepEqual(got, value) {
			t.Errorf("read %s (error %v)\n%+v\nwant\n%+v", name, err, got, value)
		}
	}
}

func decodeEvent(message string) (e schemas.Event, err error) {
	err = e.UnmarshalProto(message)
	return e, err
}

func decodeResult(message string) (r schemas.Result, err error) {
	err = r.UnmarshalProto(message)
	return r, err
}

func TestEventAgreesWithProtobuf(t *testing.T) {
	event, reference := fullEvent(), textMessage("Event", fullEventText)
	agree(t, event, event.AppendProto(nil), decodeEvent, reference)

	// Conflicts are settled on these bytes, so their order is part of the format.
	if want := must(proto.MarshalOptions{Deterministic: true}.Marshal(reference)); !slices.Equal(event.AppendProto(nil), want) {
		t.Errorf("the encoding is not in order of field number:\n%x\nwant\n%x", event.AppendProto(nil), want)
	}
}

func TestResultAgreesWithProtobuf(t *testing.T) {
	result, reference := fullResult(), textMessage("Result", fullResultText)
	agree(t, result, result.AppendProto(nil), decodeResult, reference)

	set := fieldSet{}
	set.add(t, reference)
	set.requireAllOf(t, "vigie.proto")
}

// A field added to a Go type must join the fixtures, and so the .proto file.
func TestFixturesSetEveryGoField(t *testing.T) {
	set := map[string]bool{}
	var visit func(reflect.Value)
	visit = func(v reflect.Value) {
		switch v = reflect.Indirect(v); v.Kind() {
		case reflect.Slice:
			for i := range v.Len() {
				visit(v.Index(i))
			}
		case reflect.Struct:
			for field, value := range v.Fields() {
				name := v.Type().Name() + "." + field.Name
				set[name] = set[name] || !value.IsZero()
				visit(value)
			}
		}
	}
	visit(reflect.ValueOf(fullResult()))
	for name, isSet := range set {
		if !isSet {
			t.Errorf("%s is never set", name)
		}
	}
}

func TestEmptyPartsOfAResultStayPresent(t *testing.T) {
	result := schemas.Result{Listing: &schemas.Listing{}, Progress: &schemas.Progress{}, Conflict: &schemas.Conflict{}}
	agree(t, result, result.AppendProto(nil), decodeResult, textMessage("Result", "format: 1 listing {} progress {} conflict {}"))
}

func TestEnumsAgreeWithProtobuf(t *testing.T) {
	for enum, name := range map[protoreflect.Name]func(protoreflect.EnumNumber) string{
		"Kind":     func(n protoreflect.EnumNumber) string { return schemas.Kind(n).String() },
		"Type":     func(n protoreflect.EnumNumber) string { return schemas.Type(n).String() },
		"Standing": func(n protoreflect.EnumNumber) string { return schemas.Standing(n).String() },
	} {
		values := protoFiles()["vigie.proto"].Enums().ByName(enum).Values()
		for i := 1; i < values.Len(); i++ {
			if v := values.Get(i); !strings.EqualFold(string(v.Name()), string(enum)+"_"+name(v.Number())) {
				t.Errorf("%s is %q in Go", v.Name(), name(v.Number()))
			}
		}
		if extra := name(protoreflect.EnumNumber(values.Len())); extra != strconv.Itoa(values.Len()) {
			t.Errorf("enum %s lacks %q", enum, extra)
		}
	}
}

func TestNewerResultIsRefused(t *testing.T) {
	record := must(proto.Marshal(textMessage("Result", `format: 2 policy_id: "P1"`)))
	if _, err := decodeResult(string(record)); !errors.Is(err, schemas.ErrNewerFormat) {
		t.Errorf("got %v, want ErrNewerFormat", err)
	}
}

func TestCutResultFailsWhereProtobufDoes(t *testing.T) {
	result := fullResult()
	record := result.AppendProto(nil)
	for size := range record {
		_, got := decodeResult(string(record[:size]))
		if want := proto.Unmarshal(record[:size], newMessage("Result")); (got == nil) != (want == nil) {
			t.Errorf("cut to %d bytes: got %v, and Protobuf %v", size, got, want)
		}
	}
}

func TestDecodingForgetsThePreviousEvent(t *testing.T) {
	event := fullEvent()
	void := schemas.Event{Kind: schemas.KindClaim, Type: schemas.TypeVoid, PolicyID: "P", EventID: "1"}
	want := void.AppendProto(nil)
	if err := event.UnmarshalProto(string(want)); err != nil || !slices.Equal(event.AppendProto(nil), want) {
		t.Errorf("got %+v, %v", event, err)
	}
}

func FuzzResultUnmarshalProto(f *testing.F) {
	result := fullResult()
	f.Add(result.AppendProto(nil))
	f.Add([]byte("\x08\x01\x5a\x02\x08\x07"))
	f.Fuzz(func(t *testing.T, record []byte) {
		first, err := decodeResult(string(record))
		if err != nil {
			return
		}
		encoded := first.AppendProto(nil)
		second, err := decodeResult(string(encoded))
		if err != nil || !slices.Equal(second.AppendProto(nil), encoded) {
			t.Errorf("%+v came back as %+v, %v", first, second, err)
		}
	})
}
