// Package top keeps the first few of many items, without sorting them all.
package top

import "slices"

// List gathers items. Compare must be a total order, or ties depend on the order of arrival.
type List[T any] struct {
	// Keep is how many to keep; zero is all.
	Keep    int
	Compare func(a, b T) int

	items []T
	// trimmed says that the first Keep items are sorted, so the last of them is the one to beat.
	trimmed bool
}

// Admits is false of an item that can no longer be among the first.
func (l *List[T]) Admits(item T) bool { return !l.trimmed || l.Compare(item, l.items[l.Keep-1]) < 0 }

// Add offers an item.
func (l *List[T]) Add(item T) {
	const slack = 256
	if !l.Admits(item) {
		return
	}
	if l.items = append(l.items, item); l.Keep > 0 && len(l.items)-l.Keep > max(l.Keep, slack) {
		l.Sorted()
	}
}

// Sorted are the first items, in order.
func (l *List[T]) Sorted() []T {
	if slices.SortFunc(l.items, l.Compare); l.Keep > 0 && len(l.items) >= l.Keep {
		l.items, l.trimmed = l.items[:l.Keep], true
	}
	return l.items
}
