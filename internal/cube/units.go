package cube

import (
	"iter"
	"slices"

	"github.com/vigie-pricing/vigie/internal/measure"
	"github.com/vigie-pricing/vigie/schemas"
)

// pass is a batch whose rows have their groups.
type pass struct {
	*batch
	*runs
	groups []int32
	// units is 1 where a row counts as a unit, which is once in a group however many covers it holds.
	units []int64
}

// passes group the intervals that have some days. If the query tells covers apart, each has passes of its own.
func (s *scan) passes(days schemas.Period, g *grouper, names []string) iter.Seq[*pass] {
	byCover, masked := s.uses(measure.OfCover), slices.ContainsFunc(s.filters, func(f filter) bool { return measure.OfCalendar(f.name) })
	return func(yield func(*pass) bool) {
		var units vector
		var coverRows [chunkRows]uint16
		var counted [chunkRows][]int32
		p := &pass{runs: new(runs)}
		give := func(b *batch) bool {
			if p.batch, p.groups = b, s.group(g, b, names); s.Earned {
				p.read(s, b)
			}
			p.units = units.read(b.shelf.unrated, b)
			for i := range p.units {
				p.units[i] ^= 1
			}
			for i := 0; byCover && !slices.Contains(names, "cover") && i < len(b.rows); i++ {
				seen := &counted[b.rows[i]]
				p.units[i], *seen = flag(!slices.Contains(*seen, p.groups[i])), append(*seen, p.groups[i])
			}
			return yield(p)
		}
		for b := range s.unitBatches(days) {
			if masked {
				p.read(s, b)
				weights := p.weigh(s.clock(lane{}), len(b.rows))
				b.keep(func(i int) bool { return weights[i] > 0 })
			}
			if !byCover {
				if !give(b) {
					return
				}
				continue
			}
			for _, row := range b.rows {
				counted[row] = counted[row][:0]
			}
			for at, c := range b.covers {
				one := b.only(at)
				one.rows = append(coverRows[:0], b.rows...)
				held := s.scratch.read(c.held, one)
				if one.keep(func(i int) bool { return held[i] != 0 }); s.filter(one, measure.OfCover) && !give(one) {
					return
				}
			}
		}
	}
}

// lanes give the annual amounts of a pass for each sum that simply adds up over units.
func (s *scan) lanes(p *pass) iter.Seq2[lane, []int64] {
	return func(yield func(lane, []int64) bool) {
		for _, sum := range s.Sums {
			var amounts []int64
			switch {
			case sum == measure.Units:
				amounts = s.timesDeclared(p.batch, p.units)
			case sum == measure.UnratedUnits:
				amounts = s.timesDeclared(p.batch, s.scratch.read(p.shelf.unrated, p.batch))
			case slices.Contains(measure.CoverSums[:], sum):
				amounts = s.scratch.amounts(p.batch, sum)
			}
			if amounts != nil && !yield(lane{sum: sum}, amounts) {
				return
			}
		}
		// The squares are settled from the losses.
		needs := [][]measure.Sum{{measure.ExpectedNanoclaimsToDate}, {measure.ExpectedLossToDate, measure.ExpectedSquaresToDate}}
		for i, annual := range measure.Expected {
			if !slices.ContainsFunc(s.Sums, func(sum measure.Sum) bool { return slices.Contains(needs[i], sum) }) {
				continue
			}
			for at, c := range p.covers {
				if !yield(lane{needs[i][0], s.Patterns.Of(p.shelf.product, c.name)}, s.scratch.amounts(p.only(at), annual)) {
					return
				}
			}
		}
	}
}

// timesDeclared counts each row as the vehicles that it stands for.
func (s *scan) timesDeclared(b *batch, counts []int64) []int64 {
	if len(b.shelf.declared.chunks) == 0 {
		return counts
	}
	products := s.declared.read(b.shelf.declared, b)
	for i := range products {
		products[i] = max(products[i], 1) * counts[i]
	}
	return products
}

// addUnits weighs each interval by its days in one bucket.
func (s *scan) addUnits(into *totals, days schemas.Period) {
	var plain vector
	for p := range s.passes(days, into.grouper, s.By) {
		if s.Earned {
			copy(plain[:], p.weigh(s.clock(lane{}), len(p.rows)))
		}
		for l, amounts := range s.lanes(p) {
			switch {
			case !s.Earned:
				into.add(l, p.groups, amounts, nil)
			case l.pool == nil:
				into.add(l, p.groups, amounts, plain[:])
			default:
				into.add(l, p.groups, amounts, p.weigh(s.clock(l), len(p.rows)))
			}
		}
	}
}

// policySums take a policy's sum in a group to what it adds to the group's.
var policySums = map[measure.Sum]func(wide) wide{
	measure.Policies: func(units wide) wide { return wideOf(flag(units != wide{})) },
	measure.Shortfall: func(gap wide) wide {
		if gap.negative() {
			return wide{}
		}
		return gap
	},
	// Rounded half away from zero, as one policy's is.
	measure.ExperienceAdjustment: func(millionths wide) wide {
		return millionths.plus(wideOf(500_000 - 1_000_000*flag(millionths.negative()))).over(1_000_000)
	},
}

func ofPolicies(sum measure.Sum) bool { return policySums[sum] != nil }

// addPolicies adds up within each policy, and then over policies.
func (s *scan) addPolicies(into *totals, days schemas.Period) {
	if len(into.cells) > 0 && len(into.cells) <= groupBits && !slices.ContainsFunc(s.Sums, func(sum measure.Sum) bool { return ofPolicies(sum) && sum != measure.Policies }) {
		// With a byte each, a million policies stay in the processor's cache.
		if len(into.cells) <= 8 {
			countPolicies[uint8](s, into, days)
		} else {
			countPolicies[uint32](s, into, days)
		}
		return
	}
	names := s.By
	if !slices.Contains(names, "policy_id") {
		names = append(slices.Clip(names), "policy_id")
	}
	own := newTotals(s.sizes(names))
	var amounts, other vector
	for p := range s.passes(days, own.grouper, names) {
		for _, sum := range s.Sums {
			switch l := (lane{sum: sum}); {
			case sum == measure.Policies:
				own.add(l, p.groups, p.units, nil)
			case sum == measure.Shortfall:
				var weights []int64
				for i, premium := range other.priced(p.batch, &amounts) {
					other[i] = -premium
				}
				for i, price := range amounts.amounts(p.batch, measure.TechnicalPrice) {
					other[i] += price
				}
				if s.Earned {
					weights = p.weigh(s.clock(lane{}), len(p.rows))
				}
				own.add(l, p.groups, other[:], weights)
			case sum == measure.ExperienceAdjustment && len(p.shelf.excess.chunks) > 0:
				for i, policy := range other.read(p.column("policy_id"), p.batch) {
					other[i] = p.shelf.excess.get(int(policy))
				}
				own.add(l, p.groups, amounts.amounts(p.batch, measure.LossDrivenPrice), other[:])
			}
		}
	}
	codes := make([][]int64, len(s.By))
	for first := 0; first < own.count; first += chunkRows {
		n := min(chunkRows, own.count-first)
		for axis := range codes {
			codes[axis] = s.axis(axis)[:n]
			for i, code := range own.keys[axis][first : first+n] {
				codes[axis][i] = int64(code)
			}
		}
		groups := into.assign(codes, n)
		for l, parts := range own.lanes {
			sums, share := into.of(l), policySums[l.sum]
			for i, part := range parts[min(first, len(parts)):min(first+n, len(parts))] {
				sums[groups[i]] = sums[groups[i]].plus(share(part))
			}
		}
	}
}

const groupBits = 32

// countPolicies needs no sum for each policy, only a bit for each of a few groups.
func countPolicies[Bits uint8 | uint32](s *scan, into *totals, days schemas.Period) {
	met := make([]Bits, s.levels("policy_id").size())
	var firsts vector
	for p := range s.passes(days, into.grouper, s.By) {
		for i, policy := range firsts.read(p.column("policy_id"), p.batch) {
			bit := Bits(p.units[i]) << p.groups[i]
			firsts[i], met[policy] = flag(bit&^met[policy] != 0), met[policy]|bit
		}
		into.add(lane{sum: measure.Policies}, p.groups, firsts[:], nil)
	}
}
