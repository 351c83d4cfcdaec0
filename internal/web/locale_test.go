package web

import (
	"go/ast"
	"go/constant"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"io"
	"maps"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/vigie-pricing/vigie/internal/drift"
	"github.com/vigie-pricing/vigie/schemas"
)

// phrasesInUse are the constants that the type checker takes for phrases, and those of the measures.
func phrasesInUse(t *testing.T) map[phrase]bool {
	listed, err := exec.Command("go", "list", "-export", "-deps", "-f", "{{.ImportPath}}={{.Export}}", ".").Output()
	if err != nil {
		t.Fatal(err)
	}
	exports := map[string]string{}
	for line := range strings.Lines(string(listed)) {
		path, file, _ := strings.Cut(strings.TrimSpace(line), "=")
		exports[path] = file
	}
	names, _ := filepath.Glob("*.go")
	set, info := token.NewFileSet(), &types.Info{Types: map[ast.Expr]types.TypeAndValue{}}
	var files []*ast.File
	for _, name := range slices.DeleteFunc(names, func(name string) bool { return strings.HasSuffix(name, "_test.go") }) {
		file, err := parser.ParseFile(set, name, nil, 0)
		if err != nil {
			t.Fatal(err)
		}
		files = append(files, file)
	}
	config := types.Config{Importer: importer.ForCompiler(set, "gc", func(path string) (io.ReadCloser, error) { return os.Open(exports[path]) })}
	if _, err := config.Check("web", set, files, info); err != nil {
		t.Fatal(err)
	}
	used := map[phrase]bool{}
	for _, typed := range info.Types {
		if typed.Value != nil && typed.Type.String() == "web.phrase" {
			used[phrase(constant.StringVal(typed.Value))] = true
		}
	}
	for _, name := range append(offeredMeasures(true), offeredMeasures(false)...) {
		used[measureLabel(name)], used[meaning(name)] = true, true
	}
	delete(used, "")
	return used
}

func TestEveryPhraseIsInFrench(t *testing.T) {
	used, verbs := phrasesInUse(t), regexp.MustCompile(`%[sq%]`)
	for _, p := range slices.Sorted(maps.Keys(used)) {
		if text, known := french.phrases[p]; !known {
			t.Errorf("french.tsv lacks: %s", p)
		} else if !slices.Equal(verbs.FindAllString(string(p), -1), verbs.FindAllString(text, -1)) {
			t.Errorf("%q and %q take different arguments", p, text)
		}
	}
	for p := range french.phrases {
		if !used[p] {
			t.Errorf("nothing uses: %s", p)
		}
	}
	for _, s := range drift.Signals() {
		if signals[string(s)].name == "" {
			t.Errorf("the signal %s has no name", s)
		}
	}
}

func TestNumbersAndDates(t *testing.T) {
	for l, want := range map[*locale]string{
		english: "−€1,234,567.89|€3|91.4%|+1.2 pt|0.0 pt|€28.43M|€9,500|€125.5k|1.5bn|–|4 Aug 2025",
		french:  "−1 234 567,89 €|3 €|91,4 %|+1,2 pt|0,0 pt|28,43 M€|9 500 €|125,5 k€|1,5 Md|–|4 août 2025",
	} {
		got := strings.Join([]string{
			l.exactEuros(-1234567.89), l.wholeEuros(2.5), l.percent(0.9139), l.points(0.012), l.points(-0.0001),
			l.shortEuros(28_431_000), l.shortEuros(9500), l.shortEuros(125_500), l.short(1.5e9), l.percent(math.NaN()), l.day(schemas.NewDate(2025, 8, 4)),
		}, "|")
		if got = strings.NewReplacer("\u00a0", " ", "\u202f", " ").Replace(got); got != want {
			t.Errorf("got  %s\nwant %s", got, want)
		}
	}
}

func TestTypedNumbers(t *testing.T) {
	for _, c := range []struct {
		l     *locale
		typed string
		want  float64
	}{
		{english, "1,234.50", 1234.5}, {english, "€ 12", 12}, {english, "12,5", math.NaN()}, {english, "NaN", math.NaN()},
		{french, "1 234,50 €", 1234.5}, {french, "12.5", 12.5}, {french, "1.234,5", math.NaN()}, {french, "−3 %", -3},
	} {
		if got, ok := c.l.readNumber(c.typed); ok == math.IsNaN(c.want) || ok && got != c.want {
			t.Errorf("%s reads %q as %v, %v", c.l.name, c.typed, got, ok)
		}
	}
}
