package yamlfile

import (
	"math"
	"slices"
	"strconv"
)

// Between is [Node.Float] for a number that has bounds.
func (n Node) Between(fallback, least, most float64) float64 {
	value := n.Float(fallback)
	if n.Present() && (value < least || value > most) {
		n.Fail("must be from %s to %s", strconv.FormatFloat(least, 'f', -1, 64), strconv.FormatFloat(most, 'f', -1, 64))
		return fallback
	}
	return value
}

// Whole is [Node.Between] for a whole number.
func (n Node) Whole(fallback int, least, most float64) int {
	value := n.Between(float64(fallback), least, most)
	if value != math.Trunc(value) {
		n.Fail("must be a whole number")
	}
	return int(value)
}

// Year is a calendar year, or zero when the node is absent.
func (n Node) Year() int { return n.Whole(0, 1900, 2299) }

// ByYear is a number above zero for each of some years, or nil.
func (n Node) ByYear() (numbers map[int]float64) {
	for _, entry := range n.Entries() {
		if numbers == nil {
			numbers = map[int]float64{}
		}
		numbers[entry.Key.Year()] = entry.Value.Between(1, 1e-6, 1e13)
	}
	return numbers
}

// Name is [Node.Text] for what cannot be empty.
func (n Node) Name() string {
	if n.Present() && n.Text() == "" {
		n.Fail("cannot be empty")
	}
	return n.Text()
}

// Names are one or a list of them, all different.
func (n Node) Names() (list []string) {
	for _, item := range n.Items() {
		if list = append(list, item.Name()); slices.Index(list, item.Text()) < len(list)-1 {
			item.Fail("%q appears twice", item.Text())
		}
	}
	return list
}
