package answer

import (
	"cmp"
	"slices"
	"strings"

	"github.com/vigie-pricing/vigie/internal/tariff"
	"github.com/vigie-pricing/vigie/schemas"
)

// Waterfall leads from one price to another. Before plus the steps is After, to the cent.
type Waterfall struct {
	Before Level           `json:"before"`
	Steps  []WaterfallStep `json:"steps"`
	After  Level           `json:"after"`
}

// Level is annual amounts, or a change in them.
type Level struct {
	Premium        schemas.Cents `json:"premium"`
	TechnicalPrice schemas.Cents `json:"technical_price"`
}

// WaterfallStep is what one cause moved, over all the units that it touched.
type WaterfallStep struct {
	Cause string `json:"cause" enum:"off_risk,cover_removed,tariff,term,variable,cover_added,premium,on_risk"`
	// Name is the variable or cover. From and To are given when every unit agrees on them.
	Name string `json:"name,omitempty"`
	From string `json:"from,omitempty"`
	To   string `json:"to,omitempty"`
	Level
}

// causes are in the order in which they are applied, which decides how their
// joint effect is shared.
var causes = []string{"off_risk", "cover_removed", "tariff", "term", "variable", "cover_added", "premium", "on_risk"}

func levelOf(prices []schemas.Price) (l Level) {
	for i := range prices {
		l.Premium += prices[i].Premium
		l.TechnicalPrice += prices[i].TechnicalPrice
	}
	return l
}

func (w *Waterfall) add(step WaterfallStep, from, to Level) {
	at := slices.IndexFunc(w.Steps, func(s WaterfallStep) bool { return s.Cause == step.Cause && s.Name == step.Name })
	if at < 0 {
		at, w.Steps = len(w.Steps), append(w.Steps, step)
	}
	s := &w.Steps[at]
	if s.From != step.From || s.To != step.To {
		s.From, s.To = "", ""
	}
	s.Premium += to.Premium - from.Premium
	s.TechnicalPrice += to.TechnicalPrice - from.TechnicalPrice
}

func (w *Waterfall) tidy() {
	w.Steps = slices.DeleteFunc(append([]WaterfallStep{}, w.Steps...), func(s WaterfallStep) bool { return s.Level == Level{} })
	slices.SortStableFunc(w.Steps, func(a, b WaterfallStep) int { return slices.Index(causes, a.Cause) - slices.Index(causes, b.Cause) })
}

// addUnit changes one thing at a time and prices the unit again after each, so
// the steps are differences of whole cents and cannot fail to sum.
func (w *Waterfall) addUnit(rater *tariff.Rater, before, after *schemas.Interval, was, is tariff.Version) {
	switch {
	case before == nil:
		w.add(WaterfallStep{Cause: "on_risk"}, Level{}, levelOf(after.Prices))
		return
	case after == nil:
		w.add(WaterfallStep{Cause: "off_risk"}, levelOf(before.Prices), Level{})
		return
	}
	walk := walk{waterfall: w, rater: rater, tariff: was.Tariff, unit: *before, reached: levelOf(before.Prices)}
	walk.unit.Prices = slices.Clone(before.Prices)
	walk.mostUnpriced = max(countUnpriced(before.Prices), countUnpriced(after.Prices))
	for _, price := range before.Prices {
		if findPrice(after.Prices, price.Cover) < 0 {
			walk.unit.Prices = slices.DeleteFunc(walk.unit.Prices, func(p schemas.Price) bool { return p.Cover == price.Cover })
			walk.step(WaterfallStep{Cause: "cover_removed", Name: price.Cover})
		}
	}
	for i := range walk.unit.Prices {
		walk.unit.Prices[i].UnpricedReason = ""
	}
	if was.Number != is.Number {
		// What only the new tariff reads has no earlier value to start from.
		walk.tariff, walk.unit.Attributes = is.Tariff, after.Attributes.AppendPatched(nil, before.Attributes)
		walk.step(WaterfallStep{Cause: "tariff", From: validFrom(was), To: validFrom(is)})
	}
	if before.Term != after.Term {
		walk.unit.Term = after.Term
		walk.step(WaterfallStep{Cause: "term", From: before.Term.From.String(), To: after.Term.From.String()})
	}
	for _, a := range before.Attributes.AppendPatched(nil, after.Attributes) {
		from, to := walk.unit.Attributes.Get(a.Name), after.Attributes.Get(a.Name)
		if from != to && is.Tariff != nil && is.Reads(a.Name) {
			walk.unit.Attributes = walk.unit.Attributes.AppendPatched(nil, schemas.Attributes{{Name: a.Name, Value: to}})
			walk.step(WaterfallStep{Cause: "variable", Name: a.Name, From: from, To: to})
		}
	}
	for _, price := range after.Prices {
		if findPrice(before.Prices, price.Cover) < 0 {
			walk.unit.Prices = append(walk.unit.Prices, price)
			slices.SortFunc(walk.unit.Prices, func(a, b schemas.Price) int { return cmp.Compare(a.Cover, b.Cover) })
			walk.step(WaterfallStep{Cause: "cover_added", Name: price.Cover})
		}
	}
	walk.reach(WaterfallStep{Cause: "premium"}, levelOf(after.Prices))
}

// walk is a unit on its way from before to after.
type walk struct {
	waterfall *Waterfall
	rater     *tariff.Rater
	tariff    *tariff.Tariff
	unit      schemas.Interval
	prices    []schemas.Price
	reached   Level
	// A halfway unit with more unpriced covers than either end has no meaningful
	// price, so its step is held and joined to the next.
	mostUnpriced int
	held         []string
}

func (w *walk) step(step WaterfallStep) {
	if w.prices = w.rater.Reprice(w.prices[:0], w.tariff, &w.unit); countUnpriced(w.prices) > w.mostUnpriced {
		w.held = append(w.held, cmp.Or(step.Name, step.Cause))
		return
	}
	w.reach(step, levelOf(w.prices))
}

func (w *walk) reach(step WaterfallStep, level Level) {
	if len(w.held) > 0 {
		step.Name, step.From, step.To = strings.Join(append(w.held, cmp.Or(step.Name, step.Cause)), " + "), "", ""
	}
	w.waterfall.add(step, w.reached, level)
	w.reached, w.held = level, nil
}

func findPrice(prices []schemas.Price, cover string) int {
	return slices.IndexFunc(prices, func(p schemas.Price) bool { return p.Cover == cover })
}

func countUnpriced(prices []schemas.Price) (n int) {
	for i := range prices {
		if prices[i].UnpricedReason != "" {
			n++
		}
	}
	return n
}

func validFrom(v tariff.Version) string {
	if v.Tariff == nil {
		return ""
	}
	return v.ValidFrom.String()
}
