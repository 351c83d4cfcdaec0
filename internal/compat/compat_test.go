package compat

import (
	"flag"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/alecthomas/kong"

	"github.com/vigie-pricing/vigie/internal/cli"
	"github.com/vigie-pricing/vigie/internal/service"
)

var update = flag.Bool("update", false, "add new facts to the lists; none is ever removed")

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// lacking are those of some facts that others do not have.
func lacking(facts, others []string) []string {
	others = slices.Sorted(slices.Values(others))
	return slices.DeleteFunc(slices.Clone(facts), func(fact string) bool {
		_, found := slices.BinarySearch(others, fact)
		return found
	})
}

func TestPromisesAreKept(t *testing.T) {
	for name, facts := range map[string][]string{
		"openapi": openAPIFacts(servedDocument(t)), "protobuf": protobufFacts(t, ownDefinitions), "go": goFacts(t), "flags": flagFacts(),
	} {
		path := "testdata/" + name + ".txt"
		promised := strings.FieldsFunc(string(must(os.ReadFile(path))), func(r rune) bool { return r == '\n' })
		if broken := lacking(promised, facts); len(broken) > 0 {
			t.Errorf("%s: this breaks programs written for an earlier release, as these no longer hold:\n%s", name, strings.Join(broken, "\n"))
		}
		if added := lacking(facts, promised); *update {
			must(0, os.WriteFile(path, []byte(strings.Join(slices.Compact(slices.Sorted(slices.Values(append(promised, added...)))), "\n")+"\n"), 0o600))
		} else if len(added) > 0 {
			t.Errorf("%s: these would be promised for good; if that is meant, run this test with -update:\n%s", name, strings.Join(added, "\n"))
		}
	}
}

func flagFacts() (facts []string) {
	var visit func(node *kong.Node)
	visit = func(node *kong.Node) {
		var required []string
		for _, f := range node.Flags {
			if facts = append(facts, node.FullPath()+" --"+f.Name); f.Required {
				required = append(required, "--"+f.Name)
			}
			for _, choice := range f.EnumSlice() {
				if choice != "" {
					facts = append(facts, node.FullPath()+" --"+f.Name+"="+choice)
				}
			}
		}
		for _, argument := range node.Positional {
			if argument.Required {
				required = append(required, strings.ToUpper(argument.Name))
			}
		}
		facts = append(facts, node.FullPath()+" needs ["+strings.Join(required, " ")+"]")
		for _, child := range node.Children {
			visit(child)
		}
	}
	for name, flags := range map[string]any{"vigie": new(cli.Commands), "ingest": new(service.Ingest), "pricer": new(service.Pricer), "monitor": new(service.Monitor)} {
		visit(kong.Must(flags, kong.Name(name), kong.Vars{"listen": ""}, kong.NoDefaultHelp()).Model.Node)
	}
	return facts
}
