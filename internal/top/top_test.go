package top

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestEqualsAFullSort(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 0))
	for _, c := range []struct{ items, keep int }{{0, 3}, {5, 0}, {5, 5}, {5, 9}, {5000, 1}, {5000, 700}} {
		list, all := List[int]{Keep: c.keep, Compare: cmp.Compare[int]}, make([]int, c.items)
		for i := range all {
			all[i] = random.IntN(2000)
			list.Add(all[i])
		}
		if slices.Sort(all); c.keep > 0 {
			all = all[:min(c.keep, len(all))]
		}
		if got := list.Sorted(); !slices.Equal(got, all) {
			t.Errorf("%+v: got %v, want %v", c, got, all)
		}
	}
}
