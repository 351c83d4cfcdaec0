package layerprice

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/vigie-pricing/vigie/internal/treaty"
)

var stressNames = []string{"inflation", "rate", "mortality"}

// vary keeps the law and the threshold, so that only the assumption moves the price.
func (r *run) vary(ctx context.Context, e *Experience) error {
	try := func(name string, change func(*run)) {
		other := *r
		if other.result, other.reportedFrom = new(Result), 0; r.result.Model != nil && r.result.Model.law.Name != "" {
			other.model.law, other.model.threshold = r.result.Model.law.Name, r.result.Model.law.Threshold
		}
		change(&other)
		if failure := other.price(ctx, e); failure != nil {
			r.warn("%s has no price: %v", name, failure)
			other.result.Covers = nil
		}
		for i, cover := range other.result.Covers {
			v := Variant{Name: name, Treaty: cover.Treaty, Pure: cover.Pure, Change: finite(cover.Pure/r.result.Covers[i].Pure - 1)}
			for _, l := range cover.Layers {
				v.BurningCost = round(v.BurningCost + *cmp.Or(l.BurningCost, new(0.0)))
			}
			if cover.Retained != nil {
				v.Retained = &cover.Retained.Mean
			}
			r.result.Variants = append(r.result.Variants, v)
		}
	}
	for i, year := range r.excluded {
		try(fmt.Sprint("with ", year), func(other *run) { other.excluded = slices.Delete(slices.Clone(r.excluded), i, i+1) })
	}
	if len(r.excluded) > 1 {
		try("with every year", func(other *run) { other.excluded = nil })
	}
	if by := r.stresses["inflation"]; by != 0 && len(e.Losses) > 0 {
		try(fmt.Sprintf("inflation %+g pt", 100*by), func(other *run) { other.extraInflation, other.future = by, other.future+by })
	}
	if !slices.ContainsFunc(e.Losses, func(l treaty.Loss) bool { return l.Annuity.Amount > 0 }) {
		return ctx.Err()
	} else if r.Annuities == nil {
		r.warn("the stresses on rate and mortality need a basis under annuities")
		return ctx.Err()
	}
	cheaper, longer := *r.Annuities, *r.Annuities
	cheaper.Rate, longer.Table = cheaper.Rate+r.stresses["rate"], longer.Table.Scaled(1+r.stresses["mortality"])
	if by := r.stresses["rate"]; by != 0 {
		try(fmt.Sprintf("rate %+g pt", 100*by), func(other *run) { other.stressed = &cheaper })
	}
	if by := r.stresses["mortality"]; by != 0 {
		try(fmt.Sprintf("mortality %+g%%", 100*by), func(other *run) { other.stressed = &longer })
	}
	return ctx.Err()
}
