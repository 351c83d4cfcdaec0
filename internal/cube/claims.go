package cube

import (
	"context"
	"slices"
	"strings"
	"unsafe"

	"github.com/vigie-pricing/vigie/internal/development"
	"github.com/vigie-pricing/vigie/internal/measure"
	"github.com/vigie-pricing/vigie/schemas"
)

// claimTable has a row for each claim and cover, whose one day is that of occurrence.
type claimTable struct {
	table
	// rows count from 1. They and the versions are by the code of the key.
	keys           dictionary
	rows, versions column
	// last is the last day on which the claim was reported or valued, and unvaluedDays run from its report to its first valuation.
	key, reported, last, unvaluedDays, standing, unpriced, incurred *column
	valuations                                                      [][]schemas.Valuation
	valuationCount                                                  int
	revision                                                        int64
}

func (t *claimTable) init() {
	t.named = map[string]*namedColumn{}
	for _, own := range []**column{&t.key, &t.reported, &t.last, &t.unvaluedDays, &t.standing, &t.unpriced, &t.incurred} {
		*own = t.newColumn()
	}
}

func (t *claimTable) bytes() int {
	return t.table.bytes() + t.keys.bytes() + t.rows.bytes() + t.versions.bytes() +
		cap(t.valuations)*int(unsafe.Sizeof(t.valuations)) + t.valuationCount*int(unsafe.Sizeof(schemas.Valuation{}))
}

func (c *Cube) takeClaim(r *schemas.Result) {
	t, claim := &c.claims, r.Claim
	key := int(t.keys.code(r.PolicyID + "\x00" + claim.ClaimID + "\x00" + claim.Cover))
	if r.Version < t.versions.get(key) {
		return
	}
	t.revision++
	t.versions.set(key, r.Version)
	if row := int(t.rows.get(key)) - 1; row >= 0 {
		t.valuationCount, t.valuations[row] = t.valuationCount-len(t.valuations[row]), nil
		t.remove(row)
		t.rows.set(key, 0)
	}
	if len(claim.Valuations) == 0 {
		return
	}
	day, current := schemas.Period{From: claim.Occurred, To: claim.Occurred + 1}, claim.Valuations[len(claim.Valuations)-1]
	row := t.add(day)
	if row == len(t.valuations) {
		t.valuations = append(t.valuations, nil)
	}
	t.valuations[row], t.valuationCount, c.days = slices.Clone(claim.Valuations), t.valuationCount+len(claim.Valuations), hull(c.days, day)
	c.setProfile(&t.table, row, r.PolicyID, &claim.Profile)
	c.setLevel(&t.table, row, "cover", claim.Cover)
	t.rows.set(key, int64(row+1))
	t.key.set(row, int64(key))
	t.reported.set(row, int64(claim.Reported))
	t.last.set(row, int64(max(claim.Reported, current.Valued)))
	t.unvaluedDays.set(row, int64(claim.Valuations[0].Valued-claim.Reported))
	t.standing.set(row, int64(claim.Standing))
	t.unpriced.set(row, flag(claim.Unpriced))
	t.incurred.set(row, int64(current.Incurred()))
}

// ClaimsRevision changes whenever a claim does.
func (v *View) ClaimsRevision() int64 { return v.cube.claims.revision }

// LastClaimDay is the last on which any claim was reported or valued, or zero.
func (v *View) LastClaimDay() (last schemas.Date) {
	t := &v.cube.claims
	for row := range t.periods {
		last = max(last, schemas.Date(t.last.get(row)))
	}
	return last
}

// ClaimChoice is the claims that occurred in a Period and pass some filters.
type ClaimChoice struct {
	Period schemas.Period
	Where  []Filter
	// Since leaves out those that were last reported or valued before it.
	Since schemas.Date
	// Names are those whose values are wanted, as the claim's Attributes, in this order.
	Names []string
	// Unnamed says that the ids of the policy and of the claim may be left out, which is quicker.
	Unnamed bool
}

// Claims visits some claims. Of the rest of a claim's profile only the product is given. visit must not keep the pointer.
func (v *View) Claims(ctx context.Context, choice ClaimChoice, visit func(policyID string, claim *schemas.Claim)) error {
	s, t := v.newScan(ctx, &Query{Period: choice.Period, Earned: true, Where: choice.Where}), &v.cube.claims
	var keys, products, covers, reported, standings, unpriced vector
	var claim schemas.Claim
	var policyID, rest string
	productNames, coverNames, levels := s.levels("product").frozen(), s.levels("cover").frozen(), make([]*dictionary, len(choice.Names))
	for i, name := range choice.Names {
		levels[i], claim.Attributes = s.levels(name), append(claim.Attributes, schemas.Attribute{Name: name})
	}
	for b := range s.claimBatches() {
		if choice.Since != 0 {
			last := s.scratch.read(t.last, b)
			b.keep(func(i int) bool { return schemas.Date(last[i]) >= choice.Since })
		}
		keys.read(t.key, b)
		products.read(t.column("product"), b)
		covers.read(t.column("cover"), b)
		reported.read(t.reported, b)
		standings.read(t.standing, b)
		unpriced.read(t.unpriced, b)
		codes := s.readAll(b, choice.Names)
		for i := range b.rows {
			if claim.Cover = coverNames.text(covers[i]); !choice.Unnamed {
				policyID, rest, _ = strings.Cut(t.keys.text(keys[i]), "\x00")
				claim.ClaimID, _, _ = strings.Cut(rest, "\x00")
			}
			claim.Product, claim.Standing, claim.Unpriced = productNames.text(products[i]), schemas.Standing(standings[i]), unpriced[i] != 0
			claim.Occurred, claim.Reported, claim.Valuations = t.periods[b.row(i)].From, schemas.Date(reported[i]), t.valuations[b.row(i)]
			for n := range levels {
				claim.Attributes[n].Value = levels[n].text(codes[n][i])
			}
			visit(policyID, &claim)
		}
	}
	return ctx.Err()
}

// claimSums say what a claim adds to each sum, from its cost now or to date.
var claimSums = map[measure.Sum]struct {
	toDate    bool
	standings []schemas.Standing
	counts    bool
}{
	measure.Claims:            {standings: counted, counts: true},
	measure.Incurred:          {standings: counted},
	measure.FlaggedClaims:     {standings: counted[1:], counts: true},
	measure.UncoveredClaims:   {standings: []schemas.Standing{schemas.Uncovered}, counts: true},
	measure.UncoveredIncurred: {standings: []schemas.Standing{schemas.Uncovered}},
	measure.ClaimsToDate:      {toDate: true, standings: counted, counts: true},
	measure.IncurredToDate:    {toDate: true, standings: counted},
	measure.SquaresToDate:     {toDate: true, standings: counted},
}

var counted = []schemas.Standing{schemas.Covered, schemas.CoverNotHeld, schemas.VehicleNotOnRisk}

func ofClaims(sum measure.Sum) bool { return claimSums[sum].standings != nil }

// addClaims leaves uncovered claims out of any row but the total.
func (s *scan) addClaims(into *totals) {
	t := &s.cube.claims
	var standings, now, toDate, amounts, ticks vector
	ticks.repeat(measure.TicksPerYear, chunkRows)
	developed := slices.ContainsFunc(s.Sums, func(sum measure.Sum) bool { return claimSums[sum].toDate })
	for b := range s.claimBatches() {
		if len(s.By) > 0 {
			standings.read(t.standing, b)
			b.keep(func(i int) bool { return standings[i] != int64(schemas.Uncovered) })
		}
		groups := s.group(into.grouper, b, s.By)
		standings.read(t.standing, b)
		if now.read(t.incurred, b); developed {
			s.costsToDate(&toDate, &now, b)
		}
		for _, sum := range s.Sums {
			rule, costs, weights := claimSums[sum], &now, ticks[:]
			if rule.standings == nil {
				continue
			} else if rule.toDate {
				costs = &toDate
			}
			var wanted [schemas.VehicleNotOnRisk + 1]int64
			for _, standing := range rule.standings {
				wanted[standing] = 1
			}
			for i := range b.rows {
				if amounts[i] = costs[i] * wanted[standings[i]]; rule.counts {
					amounts[i] = flag(amounts[i] > 0)
				}
			}
			if sum == measure.SquaresToDate {
				weights = costs[:]
			}
			into.add(lane{sum: sum}, groups, amounts[:], weights)
		}
	}
}

func (s *scan) costsToDate(costs, now *vector, b *batch) {
	t, asOf := &s.cube.claims, s.Patterns.AsOf
	var claim schemas.Claim
	for i, last := range costs.read(t.last, b) {
		row := b.row(i)
		if costs[i], claim.Occurred = now[i], t.periods[row].From; max(schemas.Date(last), claim.Occurred) > asOf {
			claim.Reported, claim.Valuations = schemas.Date(t.reported.get(row)), t.valuations[row]
			costs[i] = int64(development.KnownCost(&claim, asOf))
		}
	}
}
