package warehouse

import (
	"context"
	"time"

	"github.com/vigie-pricing/vigie/internal/cube"
	"github.com/vigie-pricing/vigie/schemas"
)

// Extract copies some intervals for a study. A zero knownAt is now; with any other, no policy has an experience factor.
func (w *Warehouse) Extract(ctx context.Context, choice cube.UnitChoice, knownAt time.Time) (*cube.Extract, error) {
	return read(ctx, w, knownAt, func(r reader) (extract *cube.Extract, err error) {
		if r.view != nil {
			return r.view.Extract(ctx, choice)
		}
		s, memory := r.over(choice.Days, choice.Where), cube.New()
		restore := func(result *schemas.Result) error {
			memory.Restore(result)
			return nil
		}
		// A band is that of the whole policy, so no unit can be left out beforehand.
		var filters []string
		if !s.uses(ofPolicy) {
			filters = conditions(choice.Where, anyName)
		}
		dated := []string{"valid_from < " + dateLiteral(choice.Days.To), "valid_to >= " + dateLiteral(choice.Days.From)}
		var interval schemas.Interval
		err = w.eachPacked(ctx, "SELECT "+packedInterval+" "+s.latest("intervals", "interval_history", intervalIdentity, dated, filters),
			func(row *packed) error { return restore(row.interval(&interval)) })
		if err == nil && knownAt.IsZero() {
			err = w.standingExperience(ctx, restore)
		}
		if err == nil {
			err = memory.Read(func(view *cube.View) error {
				extract, err = view.Extract(ctx, choice)
				return err
			})
		}
		return extract, err
	})
}

// ClaimTotal is a policy's claims that cost more than nothing.
type ClaimTotal struct {
	Claims   int64
	Incurred schemas.Cents
}

// ClaimTotals are those of the covered claims that occurred in a period, by policy.
func (w *Warehouse) ClaimTotals(ctx context.Context, period schemas.Period, where []Filter) (map[string]ClaimTotal, error) {
	totals := map[string]ClaimTotal{}
	return read(ctx, w, time.Time{}, func(r reader) (map[string]ClaimTotal, error) {
		return totals, r.claims(ctx, cube.ClaimChoice{Period: period, Where: where}, func(policyID string, c *schemas.Claim) {
			if cost := c.Valuations[len(c.Valuations)-1].Incurred(); cost > 0 && c.Standing != schemas.Uncovered {
				totals[policyID] = ClaimTotal{totals[policyID].Claims + 1, totals[policyID].Incurred + cost}
			}
		})
	})
}

// EachClaim visits every claim that passes some filters, with the values of some names as its attributes. The claim must not be kept.
func (w *Warehouse) EachClaim(ctx context.Context, where []Filter, names []string, visit func(policyID string, claim *schemas.Claim)) error {
	_, err := read(ctx, w, time.Time{}, func(r reader) (struct{}, error) {
		return struct{}{}, r.claims(ctx, cube.ClaimChoice{Period: schemas.Period{From: schemas.FirstDate, To: schemas.LastDate}, Where: where, Names: names}, visit)
	})
	return err
}
