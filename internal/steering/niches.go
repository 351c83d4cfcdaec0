package steering

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/vigie-pricing/vigie/schemas"
)

// Amounts are those of some units, for a year. Premium is that of the covers with a technical price.
type Amounts struct {
	Units          int64         `json:"units"`
	Premium        schemas.Cents `json:"priced_premium"`
	TechnicalPrice schemas.Cents `json:"technical_price"`
}

func (a Amounts) plus(other Amounts) Amounts {
	return Amounts{a.Units + other.Units, a.Premium + other.Premium, a.TechnicalPrice + other.TechnicalPrice}
}

func (a Amounts) ratio() float64 { return float64(a.Premium) / float64(a.TechnicalPrice) }

// Niche is a segment whose AP/TP stands apart from that of its product.
type Niche struct {
	Product string            `json:"product"`
	Segment map[string]string `json:"segment" doc:"One or two names, each with its value, which is empty where absent."`
	Amounts
	APTP        float64       `json:"ap_tp"`
	ProductAPTP float64       `json:"product_ap_tp"`
	Gap         schemas.Cents `json:"gap" doc:"Its premium less what it would pay at the product's AP/TP, for a year."`

	segment segment
}

// segment has two names in order with their values, or one, or none.
type segment struct{ name, value, otherName, otherValue string }

// mostLevels keeps out the names that identify rather than describe, and bounds the levels of a block.
const mostLevels = 100

// NicheGroupings are a few groupings, of at most 10,000 rows, in which every
// pair of names meets. levels has each name's number of values.
func NicheGroupings(levels map[string]int) (groupings [][]string) {
	names := slices.DeleteFunc(slices.Sorted(maps.Keys(levels)), func(name string) bool {
		// A generation says what tenure does, and a band what its variable does.
		return levels[name] < 2 || levels[name] > mostLevels || levels["band("+name+")"] > 1 ||
			slices.Contains([]string{"product", "policy_id", "client_id", "plate", "generation"}, name)
	})
	slices.SortStableFunc(names, func(a, b string) int { return cmp.Compare(levels[b], levels[a]) })
	var blocks [][]string
	var sizes []int
	for _, name := range names {
		at := slices.IndexFunc(sizes, func(size int) bool { return size*levels[name] <= mostLevels })
		if at < 0 {
			at, blocks, sizes = len(blocks), append(blocks, nil), append(sizes, 1)
		}
		blocks[at], sizes[at] = append(blocks[at], name), sizes[at]*levels[name]
	}
	if len(blocks) == 1 {
		return blocks
	}
	for i, block := range blocks {
		for _, other := range blocks[:i] {
			groupings = append(groupings, slices.Concat(other, block))
		}
	}
	return groupings
}

// Cell is a row of a grouping.
type Cell struct {
	Values []string
	Amounts
}

// NicheFinder adds one product's groupings up into segments.
type NicheFinder struct {
	Product string

	segments map[segment]Amounts
	seen     map[[2]string]bool
}

// Add takes all the cells of a grouping.
func (f *NicheFinder) Add(names []string, cells []Cell) {
	if f.segments == nil {
		f.segments, f.seen = map[segment]Amounts{}, map[[2]string]bool{}
		for _, cell := range cells {
			f.segments[segment{}] = f.segments[segment{}].plus(cell.Amounts)
		}
	}
	for i, name := range names {
		for j, other := range names {
			if other < name || f.seen[[2]string{name, other}] {
				continue
			}
			f.seen[[2]string{name, other}] = true
			for _, cell := range cells {
				s := segment{name: name, value: cell.Values[i]}
				if i != j {
					s.otherName, s.otherValue = other, cell.Values[j]
				}
				f.segments[s] = f.segments[s].plus(cell.Amounts)
			}
		}
	}
}

// Niches are the segments of at least so many units that are a point or more from
// their product. A pair must be as far again from each of its halves, and a
// quarter further out than they are, or it only repeats them.
func (f *NicheFinder) Niches(leastUnits int64) (niches []Niche) {
	const point, further = 0.01, 1.25
	whole := f.segments[segment{}]
	for s, amounts := range f.segments {
		if amounts.Units < leastUnits || amounts.TechnicalPrice <= 0 {
			continue
		}
		apart := amounts.ratio() - whole.ratio()
		niche, least := Niche{Product: f.Product, Segment: map[string]string{s.name: s.value}, Amounts: amounts, segment: s}, point
		if s.otherName != "" {
			niche.Segment[s.otherName] = s.otherValue
			for _, half := range []segment{{name: s.name, value: s.value}, {name: s.otherName, value: s.otherValue}} {
				explained := math.Copysign(1, apart) * (f.segments[half].ratio() - whole.ratio())
				least = max(least, explained+point, further*explained)
			}
		}
		if math.Abs(apart) >= least {
			niche.APTP, niche.ProductAPTP, niche.Gap = amounts.ratio(), whole.ratio(), schemas.Cents(math.Round(apart*float64(amounts.TechnicalPrice)))
			niches = append(niches, niche)
		}
	}
	return niches
}

// RankNiches gives the largest gaps on each side. Of segments with the very same amounts it keeps the first.
func RankNiches(niches []Niche, limit int) (under, over []Niche) {
	slices.SortFunc(niches, func(a, b Niche) int {
		text := func(n Niche) string {
			return strings.Join([]string{n.Product, n.segment.otherName, n.segment.name, n.segment.value, n.segment.otherValue}, "\x00")
		}
		if bySize := cmp.Compare(max(b.Gap, -b.Gap), max(a.Gap, -a.Gap)); bySize != 0 {
			return bySize
		}
		return cmp.Compare(text(a), text(b))
	})
	under, over = []Niche{}, []Niche{}
	for _, niche := range niches {
		side := &over
		if niche.Gap < 0 {
			side = &under
		}
		if len(*side) < limit && !slices.ContainsFunc(*side, func(n Niche) bool { return n.Product == niche.Product && n.Amounts == niche.Amounts }) {
			*side = append(*side, niche)
		}
	}
	return under, over
}
