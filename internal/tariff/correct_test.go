package tariff

import (
	"maps"
	"os"
	"slices"
	"strings"
	"testing"
)

func TestCorrectKeepsAllThatItDoesNotCorrect(t *testing.T) {
	const examples = "../../examples/tariffs/"
	text, err := os.ReadFile(examples + "van.yaml")
	if err != nil {
		t.Fatal(err)
	}
	before, err := Parse(text, func(name string) ([]byte, error) { return os.ReadFile(examples + name) })
	if err != nil {
		t.Fatal(err)
	}
	written, err := before.Correct([]string{"brand new"}, []Correction{{[]string{"01"}, 1.5}, {[]string{"null"}, 2}, {[]string{"47.10"}, 3}}, before.ValidFrom, `a "test"`)
	if err != nil {
		t.Fatal(err)
	}
	after, err := Parse([]byte(written), nil)
	if err != nil {
		t.Fatal(err)
	}
	flat := func(of *Tariff) (lines []string) {
		for _, s := range of.settings() {
			if !slices.Contains(s.path, "brand new") {
				lines = append(lines, strings.Join(s.path, "/")+"="+s.text)
			}
		}
		slices.Sort(lines)
		return lines
	}
	if !slices.Equal(flat(before), flat(after)) {
		t.Errorf("the meaning changed:\n%s", written)
	}
	if levels := (Levels{after.input("brand new").levels}); !levels.Has("01") || !levels.Has("null") || !levels.Has("47.10") {
		t.Errorf("the levels are %v", levels)
	}
}

func TestCorrectMultipliesFactors(t *testing.T) {
	before, err := Parse([]byte(`{product: p, valid_from: 2020-01-01, covers: {c: {components: {all: {severity: {base: 100, factors: {size: {levels: {}, other: 1}}},
  frequency: {base: 1, factors: {zone: {levels: {a: 2}, other: 3}, age: {bands: {0: 1, 10: 2, 20: 1}},
    zone*age: {levels: {a: {bands: {0: 1, 10: 5}}}, other: 1}}}}}}}}`), nil)
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		by, values, zone, age string
		want                  float64
	}{
		{"zone", "a", "a", "12", 1.5}, {"zone", "b", "b", "12", 1.5}, {"zone", "b", "c", "12", 1},
		{"band(age)", "10", "a", "12", 1.5}, {"band(age)", "10", "a", "25", 1}, {"age", "12", "a", "12", 1.5},
		{"zone,band(age)", "a,10", "a", "12", 1.5}, {"zone,band(age)", "a,10", "a", "25", 1}, {"zone,band(age)", "b,0", "b", "3", 1.5},
		{"band(age),zone", "10,a", "a", "12", 1.5}, {"band(age),zone", "10,a", "b", "12", 1},
	} {
		written, err := before.Correct(strings.Split(c.by, ","), []Correction{{strings.Split(c.values, ","), 1.5}}, before.ValidFrom, "")
		if err != nil {
			t.Fatalf("%+v: %v", c, err)
		}
		after, _ := Parse([]byte(written), nil)
		loss := func(of *Tariff) float64 {
			var r Rater
			r.Load(of, Risk{})
			r.Override("zone", c.zone, "")
			r.Override("age", c.age, "")
			r.Override("size", "1", "")
			return r.model(&of.covers[0].components[0].frequency) * r.model(&of.covers[0].components[0].severity)
		}
		if got := loss(after) / loss(before); got != c.want {
			t.Errorf("%+v: the loss moved by %v", c, got)
		}
	}
	if _, err := before.Correct([]string{"band(age)"}, []Correction{{[]string{"15"}, 2}}, before.ValidFrom, ""); err == nil {
		t.Error("a band that the tariff lacks was corrected")
	}
}

func TestCorrectKeepsAPostcodeTable(t *testing.T) {
	const example = "../../examples/fleet/"
	open := func(name string) ([]byte, error) { return os.ReadFile(example + name) }
	text, _ := open("tariff.yaml")
	before, err := Parse(text, open)
	if err != nil {
		t.Fatal(err)
	}
	written, err := before.Correct([]string{"zone"}, []Correction{{[]string{"north"}, 1.5}}, before.ValidFrom, "")
	if err != nil {
		t.Fatal(err)
	}
	after, err := Parse([]byte(written), nil)
	if err != nil || len(after.Postcodes) == 0 || !maps.Equal(after.Postcodes, before.Postcodes) {
		t.Errorf("%v in\n%s", err, written)
	}
}
