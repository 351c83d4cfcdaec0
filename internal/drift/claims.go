package drift

import (
	"cmp"
	"hash/fnv"
	"maps"
	"math"
	"slices"

	"github.com/vigie-pricing/vigie/schemas"
)

// news is a day on which the known cost of a claim changed.
type news struct {
	day, occurred       schemas.Date
	claimKey, policyKey uint64
	cell                *cell
	cover               *cover
	// highest is the highest cost on any earlier day.
	cost, highest schemas.Cents
}

// newsOf lists the news on some days, in an order that is the claims' own.
// Claims from before the first day have no exposure to be set against.
func newsOf(w *Window, days schemas.Period, first schemas.Date, cells []*cell, covers []*cover) []news {
	list := make([]news, 0, len(w.Claims))
	for i := range w.Claims {
		c := &w.Claims[i]
		if c.Occurred < first || covers[c.Cover] == nil {
			continue
		}
		n := news{occurred: c.Occurred, cell: cells[c.Cell], cover: covers[c.Cover]}
		n.policyKey, n.claimKey = hashOf(c.PolicyID), hashOf(c.PolicyID, c.ClaimID, n.cover.Name)
		for j, v := range c.Valuations {
			n.day, n.cost = max(v.Valued, c.Reported, c.Occurred), v.Incurred
			if j+1 < len(c.Valuations) && c.Valuations[j+1].Valued <= n.day {
				continue
			}
			if days.Holds(n.day) {
				list = append(list, n)
			}
			n.highest = max(n.highest, n.cost)
		}
	}
	slices.SortFunc(list, func(a, b news) int {
		if a.day != b.day {
			return int(a.day - b.day)
		}
		return cmp.Compare(a.claimKey, b.claimKey)
	})
	return list
}

func hashOf(texts ...string) uint64 {
	hash := fnv.New64a()
	for _, text := range texts {
		hash.Write([]byte(text))
		hash.Write([]byte{0})
	}
	return hash.Sum64()
}

// tally is one segment's claims of today.
type tally struct {
	// claims and large are counts; pairs are of claims on one policy.
	claims, large, pairs float64
	// The claims that mature: their weight, their weighted cost over their
	// cover's recent mean, and their capped euros.
	weight, cost, euros float64
}

// coverTally is one cover's claims of today.
type coverTally struct{ claims, large float64 }

// takeNews counts a claim on the first day it costs something, and as large on
// the first day it passes the cap.
func (d *Detector) takeNews(n *news) {
	meanCents := n.cell.MeanCostCents[n.cover.number]
	if meanCents == 0 {
		return // unpriced or unmodelled: nothing was expected
	}
	if waiting := d.maturingByKey[n.claimKey]; waiting != nil {
		waiting.Cost = n.cost
	}
	if n.cost > 0 && n.highest <= 0 {
		n.cover.see(int(n.occurred-d.First), int(n.day-n.occurred))
		d.coverTallies[n.cover.number].claims++
		pairs := 2 * d.Repeats.add(n.policyKey, n.day)
		for _, s := range n.cell.segments {
			d.tallies[s.number].claims++
			d.tallies[s.number].pairs += pairs
		}
		if d.watches(Severity) {
			waiting := &maturing{n.claimKey, n.day + schemas.Date(d.Monitor.Thresholds.MaturityDays), n.cell.number, n.cover.number, n.cost, meanCents}
			d.Maturing, d.maturingByKey[n.claimKey] = append(d.Maturing, waiting), waiting
		}
	}
	if capCents := d.Monitor.Thresholds.LargeMultiple * meanCents; float64(n.cost) > capCents && float64(n.highest) <= capCents {
		d.coverTallies[n.cover.number].large++
		for _, s := range n.cell.segments {
			d.tallies[s.number].large++
		}
	}
}

// repeats remembers, by policy, about a year of claims.
type repeats map[uint64]recentClaims

type recentClaims struct {
	Claims float32
	On     schemas.Date
}

func (r recentClaims) on(day schemas.Date) float64 {
	return float64(r.Claims) * math.Exp(-float64(day-r.On)/daysPerYear)
}

// add counts a claim, and gives the policy's earlier ones.
func (r repeats) add(policyKey uint64, day schemas.Date) (earlier float64) {
	if known, found := r[policyKey]; found {
		earlier = known.on(day)
	}
	r[policyKey] = recentClaims{float32(earlier + 1), day}
	return earlier
}

func (r repeats) forget(today schemas.Date) {
	const memoryDays = 730
	maps.DeleteFunc(r, func(_ uint64, known recentClaims) bool { return today-known.On > memoryDays })
}
