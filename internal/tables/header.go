package tables

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// Header is the names of a table's columns, as written.
type Header []string

// Index is the place of a column. A name written exactly wins; otherwise case,
// accents, spaces and punctuation do not count. It is an error for no column, or
// several, to match.
func (h Header) Index(name string) (int, error) {
	matches := h.matches(func(column string) bool { return column == name })
	if folded := FoldName(name); len(matches) == 0 && folded != "" {
		matches = h.matches(func(column string) bool { return FoldName(column) == folded })
	}
	switch len(matches) {
	case 0:
		return 0, fmt.Errorf("there is no column %s", Quote(name))
	case 1:
		return matches[0], nil
	}
	first, second := matches[0], matches[1]
	return 0, fmt.Errorf("%s could be column %d (%s) or column %d (%s); rename one",
		Quote(name), first+1, Quote(h[first]), second+1, Quote(h[second]))
}

// String lists the columns for a message.
func (h Header) String() string {
	const mostListed = 200
	var names []string
	for _, name := range h[:min(len(h), mostListed)] {
		names = append(names, Quote(name))
	}
	if len(h) > mostListed {
		names = append(names, fmt.Sprintf("and %d more", len(h)-mostListed))
	}
	return strings.Join(names, ", ")
}

func (h Header) matches(accept func(column string) bool) (places []int) {
	for i, column := range h {
		if accept(column) {
			places = append(places, i)
		}
	}
	return places
}

// count is how many of the names are among the columns.
func (h Header) count(names []string) (n int) {
	columns := make(map[string]bool, len(h))
	for _, column := range h {
		columns[FoldName(column)] = column != ""
	}
	for _, name := range names {
		if columns[FoldName(name)] {
			n++
		}
	}
	return n
}

// FoldName keeps what tells names apart: letters and digits, and the signs of
// "Remise %" and "Remise €".
func FoldName(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) || r == '%' || unicode.In(r, unicode.Sc, unicode.Sm) {
			return unicode.ToLower(r)
		}
		return -1
	}, norm.NFKD.String(name))
}

// Quote shows a user's value in a message, cut to a readable length.
func Quote(value string) string {
	const mostBytes = 60
	if len(value) > mostBytes {
		value = strings.ToValidUTF8(value[:mostBytes], "") + "…"
	}
	return strconv.Quote(value)
}
