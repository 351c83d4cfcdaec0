package cube

import (
	"cmp"
	"slices"
)

// mostCells bounds the table that short axes are looked up in together.
const mostCells = 1 << 18

// grouper numbers the combinations of codes that it meets, from 0.
type grouper struct {
	// keys are each group's code on each axis.
	keys  [][]uint32
	count int

	sizes []int
	// The short axes make one cell, which is a group or leads through a pairing for each long axis.
	short, long []int
	cells       []int32
	pairings    []pairing
	groups      [chunkRows]int32
}

// newGrouper takes, for each axis, a number above its codes.
func newGrouper(sizes []int) *grouper {
	g, cells := &grouper{keys: make([][]uint32, len(sizes)), sizes: sizes}, 1
	axes := make([]int, len(sizes))
	for i := range axes {
		axes[i] = i
	}
	slices.SortFunc(axes, func(a, b int) int { return cmp.Compare(sizes[a], sizes[b]) })
	for _, axis := range axes {
		if cells*sizes[axis] <= mostCells {
			g.short, cells = append(g.short, axis), cells*sizes[axis]
		} else {
			g.long, g.pairings = append(g.long, axis), append(g.pairings, pairing{first: make([]*[codesPerBlock]int32, sizes[axis]/codesPerBlock+1)})
		}
	}
	if len(g.long) == 0 {
		g.cells = make([]int32, cells)
	}
	return g
}

// assign gives the group of each of n rows, until the next call.
func (g *grouper) assign(codes [][]int64, n int) []int32 {
	groups := g.groups[:n]
	clear(groups)
	for _, axis := range g.short {
		size := int32(g.sizes[axis])
		for i, code := range codes[axis][:n] {
			groups[i] = groups[i]*size + int32(code)
		}
	}
	for stage, axis := range g.long {
		for i, code := range codes[axis][:n] {
			groups[i] = g.pairings[stage].number(groups[i], code)
		}
	}
	for i, group := range groups {
		if g.cells != nil {
			if g.cells[group] == 0 {
				g.cells[group] = int32(g.count + 1)
			}
			group = g.cells[group] - 1
			groups[i] = group
		}
		if int(group) == g.count {
			g.count++
			for axis := range g.keys {
				g.keys[axis] = append(grown(g.keys[axis], 1), uint32(codes[axis][i]))
			}
		}
	}
	return groups
}

// grown doubles, where append would copy a long list five times over.
func grown[T any](list []T, more int) []T {
	if len(list)+more <= cap(list) {
		return list
	}
	return slices.Grow(list, max(more, len(list)))
}

// pairing numbers the pairs of a parent and a code. Most codes, such as a
// policy's, meet few parents, so a short chain is much quicker than a map.
type pairing struct {
	// first and next are numbers plus one. first is by code, in blocks that are made as they are met.
	first    []*[codesPerBlock]int32
	links    []link
	overflow map[[2]int32]int32
}

const codesPerBlock = 1 << 12

type link struct{ parent, next int32 }

func (p *pairing) number(parent int32, code int64) int32 {
	const longestChain = 12
	block := &p.first[uint64(code)/codesPerBlock]
	if *block == nil {
		*block = new([codesPerBlock]int32)
	}
	first, length, fresh := &(*block)[uint64(code)%codesPerBlock], 0, int32(len(p.links))
	for at := *first; at != 0; at, length = p.links[at-1].next, length+1 {
		if p.links[at-1].parent == parent {
			return at - 1
		}
	}
	if length < longestChain {
		p.links, *first = append(grown(p.links, 1), link{parent, *first}), fresh+1
		return fresh
	}
	pair := [2]int32{parent, int32(code)}
	if number, known := p.overflow[pair]; known {
		return number
	} else if p.overflow == nil {
		p.overflow = map[[2]int32]int32{}
	}
	p.links, p.overflow[pair] = append(grown(p.links, 1), link{}), fresh
	return fresh
}
