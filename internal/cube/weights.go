package cube

import (
	"context"

	"github.com/vigie-pricing/vigie/internal/measure"
	"github.com/vigie-pricing/vigie/schemas"
)

// ModelledLoss is the annual expected loss of an interval's modelled covers.
type ModelledLoss struct {
	// Policy numbers the policies from 0, as they are met.
	Policy   int
	Period   schemas.Period
	YearDays int
	Cents    int64
}

// ModelledLosses visits a product's intervals that have any of some days, and gives the policies by their number.
func (v *View) ModelledLosses(ctx context.Context, product string, days schemas.Period, visit func(ModelledLoss)) (policyIDs []string, err error) {
	s, names := v.newScan(ctx, &Query{Period: days, Where: []Filter{{"product", []string{product}}}}), []string{"policy_id"}
	policies := newGrouper(s.sizes(names))
	var modelled, losses, driven, leap vector
	for b := range s.unitBatches(days) {
		modelled.zeros(len(b.rows))
		for at := range b.covers {
			one := b.only(at)
			losses.amounts(one, measure.Expected[1])
			for i, price := range driven.amounts(one, measure.LossDrivenPrice) {
				modelled[i] += losses[i] * flag(price != 0)
			}
		}
		leap.read(b.shelf.leap, b)
		for i, policy := range s.group(policies, b, names) {
			visit(ModelledLoss{int(policy), b.periods[b.row(i)], 365 + int(leap[i]), modelled[i]})
		}
	}
	ids := s.levels("policy_id")
	for _, code := range policies.keys[0] {
		policyIDs = append(policyIDs, ids.text(int64(code)))
	}
	return policyIDs, ctx.Err()
}
