package cube

import (
	"context"
	"slices"

	"github.com/vigie-pricing/vigie/internal/drift"
	"github.com/vigie-pricing/vigie/internal/measure"
	"github.com/vigie-pricing/vigie/schemas"
)

// DetectorSteps visits the steps of a product's window. Each comes with the values of
// its cell and the covers of its Expected, neither of which may be kept. The variables are names of units.
func (v *View) DetectorSteps(ctx context.Context, product string, variables []string, days schemas.Period, visit func(cell, covers []string, step drift.Step)) error {
	s := v.newScan(ctx, &Query{Period: days, Earned: true, Where: []Filter{{"product", []string{product}}}})
	w := windowScan{scan: s, names: variables, grouper: newGrouper(append(s.sizes(variables), 2, days.Days()))}
	for b := range s.unitBatches(days) {
		w.add(b, 1)
		b.keep(func(i int) bool { return b.periods[b.row(i)].To < days.To })
		w.add(b, -1)
	}
	cell := make([]string, len(variables))
	var covers []string
	for _, c := range w.covers {
		covers = append(covers, c.name)
	}
	for group, step := range w.found {
		for axis, name := range variables {
			cell[axis] = s.levels(name).text(int64(w.keys[axis][group]))
		}
		step.NewBusiness, step.Day = w.keys[len(cell)][group] == 1, days.From+schemas.Date(w.keys[len(cell)+1][group])
		visit(cell, covers, step)
	}
	return ctx.Err()
}

type windowScan struct {
	*scan
	*grouper
	names []string
	found []drift.Step
	// covers are those that some unit holds.
	covers                 []*cover
	young, day, a, b, c, d vector
}

// add counts intervals in on their first day, with a sign of 1, or out on their last.
func (w *windowScan) add(b *batch, sign int64) {
	for i := range b.rows {
		period := b.periods[b.row(i)]
		if w.day[i] = int64(period.To - w.Period.From); sign > 0 {
			w.day[i] = int64(max(period.From-w.Period.From, 0))
		}
	}
	groups := w.assign(append(w.readAll(b, w.names), w.young.read(b.shelf.young, b), w.day[:]), len(b.rows))
	w.found = grown(w.found, w.count-len(w.found))[:w.count]
	premium, unpriced, price := w.a.amounts(b, measure.Premium), w.b.amounts(b, measure.UnpricedPremium), w.c.amounts(b, measure.TechnicalPrice)
	units := w.timesDeclared(b, w.day.repeat(1, len(b.rows)))
	for i, group := range groups {
		step := &w.found[group]
		step.Units += sign * units[i]
		step.Premium += schemas.Cents(sign * premium[i])
		step.UnpricedPremium += schemas.Cents(sign * unpriced[i])
		step.TechnicalPrice += schemas.Cents(sign * price[i])
	}
	list, daysIntoTerm, vehicle := w.b.amounts(b, measure.ListPremium), w.c.read(b.shelf.daysIntoTerm, b), w.d.read(b.shelf.vehicle, b)
	for i, group := range groups {
		if started := &w.found[group].Started; sign > 0 && daysIntoTerm[i] == 0 && b.periods[b.row(i)].From >= w.Period.From {
			started.Units += units[i]
			started.Vehicles += vehicle[i] * units[i]
			started.Premium += schemas.Cents(premium[i])
			started.ListPremium += schemas.Cents(list[i])
		}
	}
	for at, c := range b.covers {
		held, one := w.a.read(c.held, b), b.only(at)
		if !slices.Contains(held, 1) {
			continue
		} else if !slices.Contains(w.covers, c) {
			w.covers = append(w.covers, c)
		}
		place, nanoclaims, losses := slices.Index(w.covers, c), w.b.amounts(one, measure.Expected[0]), w.c.amounts(one, measure.Expected[1])
		for i, group := range groups {
			if step := &w.found[group]; held[i] != 0 {
				if place >= len(step.Expected) {
					step.Expected = slices.Grow(step.Expected, len(b.covers)-len(step.Expected))[:place+1]
				}
				step.Expected[place].Nanoclaims += sign * nanoclaims[i]
				step.Expected[place].Loss += schemas.Cents(sign * losses[i])
			}
		}
	}
}
