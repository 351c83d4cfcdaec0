package compat

import (
	"fmt"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/bufbuild/protocompile"
	"google.golang.org/protobuf/reflect/protoreflect"
)

func ownDefinitions(name string) (io.ReadCloser, error) { return os.Open("../../schemas/" + name) }

func protobufFacts(t *testing.T, open func(string) (io.ReadCloser, error)) (facts []string) {
	compiler := protocompile.Compiler{Resolver: &protocompile.SourceResolver{Accessor: open}}
	var visit func(protoreflect.MessageDescriptors, protoreflect.EnumDescriptors)
	visit = func(messages protoreflect.MessageDescriptors, enums protoreflect.EnumDescriptors) {
		for i := range messages.Len() {
			m := messages.Get(i)
			for j := range m.Fields().Len() {
				f := m.Fields().Get(j)
				kind := f.Kind().String()
				if f.Message() != nil {
					kind = string(f.Message().FullName())
				} else if f.Enum() != nil {
					kind = string(f.Enum().FullName())
				}
				facts = append(facts, fmt.Sprint(f.FullName(), " = ", f.Number(), ": ", f.Cardinality(), " ", kind))
			}
			visit(m.Messages(), m.Enums())
		}
		for i := range enums.Len() {
			for j, values := 0, enums.Get(i).Values(); j < values.Len(); j++ {
				facts = append(facts, fmt.Sprint(values.Get(j).FullName(), " = ", values.Get(j).Number()))
			}
		}
	}
	for _, file := range must(compiler.Compile(t.Context(), "vigie.proto", "internal.proto")) {
		visit(file.Messages(), file.Enums())
	}
	return facts
}

func TestARetypedFieldIsSeen(t *testing.T) {
	edited := protobufFacts(t, func(name string) (io.ReadCloser, error) {
		text, err := os.ReadFile("../../schemas/" + name)
		return io.NopCloser(strings.NewReader(strings.ReplaceAll(string(text), "sint64 paid", "int64 paid"))), err
	})
	if broken := lacking(protobufFacts(t, ownDefinitions), edited); len(broken) == 0 || !strings.Contains(broken[0], "paid") {
		t.Errorf("got %q", broken)
	}
}

func goFacts(t *testing.T) (facts []string) {
	const module = "github.com/vigie-pricing/vigie/"
	exports := map[string]string{}
	listing := must(exec.CommandContext(t.Context(), "go", "list", "-export", "-f", "{{.ImportPath}} {{.Export}}", module+"schemas", module+"state", module+"streams").Output())
	for line := range strings.Lines(string(listing)) {
		name, file, _ := strings.Cut(strings.TrimSpace(line), " ")
		exports[name] = file
	}
	packages := importer.ForCompiler(token.NewFileSet(), "gc", func(name string) (io.ReadCloser, error) { return os.Open(exports[name]) })
	for name := range exports {
		scope := must(packages.Import(name)).Scope()
		for _, member := range scope.Names() {
			if object := scope.Lookup(member); object.Exported() {
				facts = append(facts, objectFacts(strings.TrimPrefix(name, module)+"."+member, object)...)
			}
		}
	}
	return facts
}

// written leaves out the names of parameters, on which no caller rests.
func written(t types.Type) string {
	signature, isFunction := t.(*types.Signature)
	if !isFunction {
		return types.TypeString(t, (*types.Package).Name)
	}
	list := func(tuple *types.Tuple) string {
		var parts []string
		for v := range tuple.Variables() {
			parts = append(parts, written(v.Type()))
		}
		return "(" + strings.Join(parts, ", ") + ")"
	}
	return "func" + list(signature.Params()) + map[bool]string{true: "..."}[signature.Variadic()] + " " + list(signature.Results())
}

func objectFacts(name string, object types.Object) (facts []string) {
	if constant, ok := object.(*types.Const); ok && name != "schemas.FormatVersion" {
		return []string{name + " " + written(object.Type()) + " = " + constant.Val().ExactString()}
	} else if _, isType := object.(*types.TypeName); !isType {
		return []string{name + " " + written(object.Type())}
	}
	switch underlying := object.Type().Underlying().(type) {
	case *types.Struct:
		if facts = []string{name + " struct"}; types.Comparable(underlying) {
			facts = append(facts, name+" is comparable")
		}
		for field := range underlying.Fields() {
			if field.Exported() {
				facts = append(facts, name+"."+field.Name()+" "+written(field.Type()))
			}
		}
	case *types.Interface:
		// One more method would break every implementation.
		facts = []string{fmt.Sprint(name, " interface of ", underlying.NumMethods())}
	default:
		facts = []string{name + " " + written(underlying)}
	}
	for receiver, t := range map[string]types.Type{name: object.Type(), "(*" + name + ")": types.NewPointer(object.Type())} {
		for method := range types.NewMethodSet(t).Methods() {
			if method.Obj().Exported() {
				facts = append(facts, receiver+"."+method.Obj().Name()+" "+written(method.Type()))
			}
		}
	}
	return facts
}
