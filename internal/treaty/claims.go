package treaty

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/vigie-pricing/vigie/internal/annuity"
	"github.com/vigie-pricing/vigie/schemas"
)

// The attributes of a claim that a treaty reads.
const (
	DetailEvent    = "event"
	DetailInterest = "legal_interest"
)

// Part is one cover of a loss, with its level of each name that a report groups by.
type Part struct {
	Key      string
	Incurred cents
}

// Gatherer makes losses of the book's claims, in any order. The covers of one claim are one loss.
type Gatherer struct {
	*Treaty
	// Parts are by loss.
	Parts [][]Part

	// unvalued counts the annuities that are not in their claim's cost, by cause.
	unvalued map[string]int
	losses   []Loss
	places   map[[2]string]int
}

// Add takes a covered claim, with its own attributes.
func (g *Gatherer) Add(policyID string, c *schemas.Claim, details schemas.Attributes, entity, key string) {
	if g.places == nil {
		g.places, g.unvalued = map[[2]string]int{}, map[string]int{}
	}
	at, known := g.places[[2]string{policyID, c.ClaimID}]
	if !known {
		at, g.places[[2]string{policyID, c.ClaimID}] = len(g.losses), len(g.losses)
		g.losses, g.Parts = append(g.losses, Loss{PolicyID: policyID, ID: c.ClaimID, Occurred: c.Occurred}), append(g.Parts, nil)
	}
	l, pictures := &g.losses[at], make([]Picture, 0, 1)
	for _, v := range c.Valuations {
		year, _, _ := v.Valued.Civil()
		if last := len(pictures) - 1; last >= 0 && pictures[last].Year == year {
			pictures = pictures[:last]
		}
		pictures = append(pictures, Picture{year, v.Paid - v.Recovered, v.Incurred(), v.Closed})
	}
	g.Parts[at] = append(g.Parts[at], Part{key, pictures[len(pictures)-1].Incurred})
	// Where covers differ, the choice must not depend on their order.
	l.Occurred, l.Entity, l.Profile, l.Event = min(l.Occurred, c.Occurred), max(l.Entity, entity), max(l.Profile, key), max(l.Event, details.Get(DetailEvent))
	l.Year, l.Pictures = g.YearOf(l.Occurred), Sum(l.Pictures, pictures)
	if details == nil {
		return
	}
	interest, _ := schemas.ParseCents(details.Get(DetailInterest)) // zero if it is absent; any other was checked on its way in
	standing := annuity.StandingIn(details)
	if l.Interest, l.Revaluation = l.Interest+interest, l.Revaluation+standing.Now.Revaluation; standing.Fault != "" {
		g.unvalued[standing.Fault]++
	}
	if cmp.Or(cmp.Compare(standing.Award.Amount, l.Award.Amount), cmp.Compare(standing.Award.Lump, l.Award.Lump)) > 0 {
		// Until every cover is in, the award's lump is its gap to that of today.
		l.Annuity, l.Award = standing.Now, standing.Award
		l.Award.Lump -= g.Parts[at][len(g.Parts[at])-1].Incurred
	}
}

// Losses ends the gatherer's work, and may be called once.
func (g *Gatherer) Losses() []Loss {
	for i := range g.losses {
		if l := &g.losses[i]; l.Award.Amount > 0 {
			l.Award.Lump, l.Annuity.Lump = l.Award.Lump+l.Now().Incurred, l.Now().Incurred-l.Annuity.Value
		}
		slices.SortFunc(g.Parts[i], func(a, b Part) int { return cmp.Or(cmp.Compare(a.Key, b.Key), cmp.Compare(a.Incurred, b.Incurred)) })
	}
	return g.losses
}

// Warnings are about what is missing from the losses.
func (g *Gatherer) Warnings() []string {
	warnings := []string{}
	for _, fault := range slices.Sorted(maps.Keys(g.unvalued)) {
		warnings = append(warnings, fmt.Sprintf("annuities that are not in their claim's cost: %d, because %s", g.unvalued[fault], fault))
	}
	return warnings
}

// At is how some pictures stood at the end of a year. Before the first, nothing is open.
func At(pictures []Picture, year int) Picture {
	found := Picture{Closed: true}
	for _, p := range pictures {
		if p.Year <= year {
			found = p
		}
	}
	return found
}

// Sum is two histories as one.
func Sum(a, b []Picture) (sum []Picture) {
	if a == nil {
		return b
	}
	years := map[int]bool{}
	for _, p := range slices.Concat(a, b) {
		years[p.Year] = true
	}
	for _, year := range slices.Sorted(maps.Keys(years)) {
		x, y := At(a, year), At(b, year)
		sum = append(sum, Picture{year, x.Paid + y.Paid, x.Incurred + y.Incurred, x.Closed && y.Closed})
	}
	return sum
}

// Lump puts the losses that never reached an amount into one bulk for each year and entity.
func Lump(losses []Loss, under cents) (kept []Loss) {
	type group struct {
		year   int
		entity string
	}
	places := map[group]int{}
	for _, l := range losses {
		if l.Event != "" || l.Award.Amount > 0 || slices.ContainsFunc(l.Pictures, func(p Picture) bool { return p.Incurred >= under }) {
			kept = append(kept, l)
			continue
		}
		at, known := places[group{l.Year, l.Entity}]
		if !known {
			at, places[group{l.Year, l.Entity}], kept = len(kept), len(kept), append(kept, Loss{Year: l.Year, Entity: l.Entity, Bulk: true})
		}
		kept[at].Pictures = Sum(kept[at].Pictures, l.Pictures)
	}
	slices.SortFunc(kept, func(a, b Loss) int {
		return cmp.Or(cmp.Compare(a.Year, b.Year), cmp.Compare(a.PolicyID, b.PolicyID), cmp.Compare(a.ID, b.ID), cmp.Compare(a.Entity, b.Entity))
	})
	return kept
}
