package tariff

import (
	"cmp"
	"slices"
	"strings"
)

// Difference is one setting that two tariffs do not share. Old or New is empty
// where that tariff has no such setting.
type Difference struct {
	// Path is the dotted keys that lead to the setting in a tariff file.
	Path string `json:"path"`
	Old  string `json:"old"`
	New  string `json:"new"`
}

// Diff lists what differs in meaning. Layout, order, comments, the description
// and where a lookup keeps its rows do not count, and a setting that is left out
// has its default. A nil tariff has no settings.
func Diff(before, after *Tariff) []Difference {
	type pair struct {
		path  path
		sides [2]setting
	}
	// Names may hold dots, but never a zero byte.
	pairs := map[string]pair{}
	for side, t := range [...]*Tariff{before, after} {
		if t == nil {
			continue
		}
		for _, s := range t.settings() {
			key := strings.Join(s.path, "\x00")
			p := pairs[key]
			p.path, p.sides[side] = s.path, s
			pairs[key] = p
		}
	}
	// The defaults of a cover or variable that only one side has are no news.
	unsaid := func(s setting) bool { return s.text == "" || s.isDefault }
	var changed []pair
	for _, p := range pairs {
		if was, is := p.sides[0], p.sides[1]; was.text != is.text && (!unsaid(was) || !unsaid(is)) {
			changed = append(changed, p)
		}
	}
	slices.SortFunc(changed, func(a, b pair) int { return comparePaths(a.path, b.path) })
	differences := make([]Difference, len(changed))
	for i, p := range changed {
		differences[i] = Difference{Path: strings.Join(p.path, "."), Old: p.sides[0].text, New: p.sides[1].text}
	}
	return differences
}

// comparePaths follows the sections of a file, and puts the band 3 before the band 10.
func comparePaths(a, b path) int {
	return cmp.Or(
		cmp.Compare(slices.Index(fileKeys, a[0]), slices.Index(fileKeys, b[0])),
		slices.CompareFunc(a, b, func(x, y string) int {
			if x == y {
				return 0
			}
			return cmp.Or(cmp.Compare(parseNumber(x), parseNumber(y)), cmp.Compare(x, y))
		}))
}
