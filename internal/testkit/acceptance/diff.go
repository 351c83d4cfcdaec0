package acceptance

import (
	"encoding/json"
	"fmt"
	"maps"
	"reflect"
	"slices"
)

type object = map[string]any

// Diff compares two answers of the portfolio or the policy route and returns
// one line per difference, in a stable order.
//
// Rows are matched by key and covers by name; missing, extra and repeated ones
// are differences. Every field of want is compared, and fields that only got
// has are ignored. Null equals only null.
func Diff(want, got []byte, tolerance Tolerance) []string {
	var w, g object
	if err := json.Unmarshal(want, &w); err != nil || w == nil {
		return []string{fmt.Sprintf("want is not a JSON object: %.200q", want)}
	}
	if err := json.Unmarshal(got, &g); err != nil || g == nil {
		return []string{fmt.Sprintf("got is not a JSON object: %.200q", got)}
	}
	d := differ{tolerance: tolerance}
	d.fields("", w, g)
	return d.lines
}

type differ struct {
	tolerance Tolerance
	lines     []string
}

func (d *differ) report(path, format string, args ...any) {
	d.lines = append(d.lines, path+": "+fmt.Sprintf(format, args...))
}

func (d *differ) fields(prefix string, want, got object) {
	for _, name := range slices.Sorted(maps.Keys(want)) {
		if g, ok := got[name]; ok {
			d.value(prefix+name, name, want[name], g)
		} else {
			d.report(prefix+name, "missing, want %s", show(want[name]))
		}
	}
}

func (d *differ) value(path, name string, want, got any) {
	switch w := want.(type) {
	case float64:
		if g, ok := got.(float64); ok && d.tolerance.allows(name, w, g) {
			return
		}
	case object:
		if g, ok := got.(object); ok {
			if name == "covers" {
				d.members(path, w, g)
			} else {
				d.fields(path+".", w, g)
			}
			return
		}
	case []any:
		if g, ok := got.([]any); ok && name == "rows" {
			d.members(path, d.byKey(path, "want", w), d.byKey(path, "got", g))
			return
		}
	}
	if !reflect.DeepEqual(want, got) {
		d.report(path, "want %s, got %s", show(want), show(got))
	}
}

// members compares two collections that must hold the same names.
func (d *differ) members(path string, want, got object) {
	for _, name := range slices.Sorted(maps.Keys(want)) {
		if g, ok := got[name]; ok {
			d.value(path+"["+name+"]", "", want[name], g)
		} else {
			d.report(path+"["+name+"]", "missing, want %s", show(want[name]))
		}
	}
	for _, name := range slices.Sorted(maps.Keys(got)) {
		if _, ok := want[name]; !ok {
			d.report(path+"["+name+"]", "extra, got %s", show(got[name]))
		}
	}
}

func (d *differ) byKey(path, side string, rows []any) object {
	index := object{}
	for _, row := range rows {
		fields, _ := row.(object)
		key := show(fields["key"])
		if _, ok := index[key]; ok {
			d.report(path+"["+key+"]", "repeated in %s", side)
		}
		index[key] = row
	}
	return index
}

// show is canonical, since encoding/json sorts the names of an object.
func show(decoded any) string {
	return string(must(json.Marshal(decoded)))
}
