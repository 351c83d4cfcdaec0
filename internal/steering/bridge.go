package steering

import (
	"slices"

	"github.com/vigie-pricing/vigie/internal/cube"
	"github.com/vigie-pricing/vigie/internal/tariff"
	"github.com/vigie-pricing/vigie/schemas"
)

// The causes, in the order in which their effects on AP/TP are taken.
const (
	lapses = iota
	loadings
	model
	trend
	mix
	amendments
	rateChanges
	newBusiness
	causeCount
)

var causeNames = [causeCount]string{"lapses", "loadings", "model", "trend", "mix", "amendments", "rate_changes", "new_business"}

// Bridge leads from one state of the book to another. Before plus the steps is After, to the cent.
type Bridge struct {
	Before AnnualSums   `json:"before"`
	After  AnnualSums   `json:"after"`
	Change float64      `json:"ap_tp_change" doc:"The sum of the steps' effects. A null AP/TP counts as zero."`
	Steps  []BridgeStep `json:"steps"`
	// MixEffect and RateEffect are the sums of the rows'.
	MixEffect  float64     `json:"mix_effect"`
	RateEffect float64     `json:"rate_effect"`
	Rows       []BridgeRow `json:"rows"`
}

// BridgeStep is what one cause moved.
type BridgeStep struct {
	Cause          string        `json:"cause" enum:"lapses,loadings,model,trend,mix,amendments,rate_changes,new_business"`
	Premium        schemas.Cents `json:"priced_premium"`
	TechnicalPrice schemas.Cents `json:"technical_price"`
	Effect         float64       `json:"ap_tp_effect" doc:"On the AP/TP of the whole."`
}

// BridgeRow is one level's part in it.
type BridgeRow struct {
	Key    map[string]string `json:"key"`
	Before AnnualSums        `json:"before"`
	After  AnnualSums        `json:"after"`
	Steps  []BridgeStep      `json:"steps"`
	Effect float64           `json:"ap_tp_effect" doc:"The sum of its steps' effects."`
	// MixEffect and RateEffect split the whole change in another way, which needs only the two ends.
	MixEffect  float64 `json:"mix_effect" doc:"Its AP/TP before, times the change in its share of the technical price."`
	RateEffect float64 `json:"rate_effect" doc:"Its share after, times the change in its AP/TP."`
}

type bridgeSums struct {
	before, after AnnualSums
	steps         [causeCount]AnnualSums
}

// BridgeBuilder takes each policy once.
type BridgeBuilder struct {
	tariffs Tariffs
	from    schemas.Date
	rows    rows[bridgeSums]

	policyID      string
	rater, lender tariff.Rater
	// unit is on its way from one interval to the next, and reached are its prices as last counted.
	unit           schemas.Interval
	reached, tried []schemas.Price
	mostUnpriced   int
}

// NewBridge starts from the book in force on a day.
func NewBridge(tariffs Tariffs, from schemas.Date, g Grouping) *BridgeBuilder {
	return &BridgeBuilder{tariffs: tariffs, from: from, rows: rows[bridgeSums]{Grouping: g}}
}

// Add takes a policy's intervals from the first day to the last as first known, and those of the last day as last known.
func (b *BridgeBuilder) Add(policyID string, path, last []cube.Unit) {
	b.policyID = policyID
	stays := slices.ContainsFunc(path, func(u cube.Unit) bool { return u.Holds(b.from) }) && len(last) > 0
	for len(path) > 0 || len(last) > 0 {
		var key string
		if len(path) > 0 && (len(last) == 0 || path[0].Key <= last[0].Key) {
			key = path[0].Key
		} else {
			key = last[0].Key
		}
		var states []*cube.Unit
		for ; len(path) > 0 && path[0].Key == key; path = path[1:] {
			states = append(states, &path[0])
		}
		var after *cube.Unit
		if len(last) > 0 && last[0].Key == key {
			after, last = &last[0], last[1:]
		}
		if len(states) > 0 && !states[0].Holds(b.from) {
			states = nil
		}
		b.addUnit(states, after, stays)
	}
}

// addUnit takes the vehicles that leave or join a fleet that stays as mix.
func (b *BridgeBuilder) addUnit(states []*cube.Unit, after *cube.Unit, policyStays bool) {
	gone, come := lapses, newBusiness
	if policyStays {
		gone, come = mix, mix
	}
	if len(states) > 0 {
		before := states[0]
		b.rows.each(b.policyID, &before.Profile, before.Prices, func(row *bridgeSums, i int) {
			if row.before.add(&before.Prices[i], 1); after == nil {
				row.steps[gone].add(&before.Prices[i], -1)
			}
		})
	}
	if after == nil {
		return
	}
	b.rows.each(b.policyID, &after.Profile, after.Prices, func(row *bridgeSums, i int) {
		if row.after.add(&after.Prices[i], 1); len(states) == 0 {
			row.steps[come].add(&after.Prices[i], 1)
		}
	})
	for i, state := range states {
		next := after
		if i+1 < len(states) {
			next = states[i+1]
		}
		if state.Tariff != next.Tariff || state.Term != next.Term || !slices.Equal(state.Prices, next.Prices) {
			b.walk(state, next, &after.Profile)
		}
	}
}

// walk changes one thing at a time and prices the unit again after each, so its
// steps are differences of whole cents. They count at the unit's last level.
func (b *BridgeBuilder) walk(from, to *cube.Unit, level *schemas.Profile) {
	was, is, renewed := b.tariffs[from.Tariff], b.tariffs[to.Tariff], from.Term.From != to.Term.From
	b.unit, b.reached, b.mostUnpriced = from.Interval, append(b.reached[:0], from.Prices...), max(countUnpriced(from.Prices), countUnpriced(to.Prices))
	step := func(cause int) { b.reach(cause, level, b.rater.Reprice(b.tried[:0], is, &b.unit)) }
	b.unit.Prices = withoutReasons(from.Prices)
	if was != is {
		// What only the new tariff reads has no earlier value to start from.
		b.unit.Attributes = to.Attributes.AppendPatched(nil, from.Attributes)
		if b.tried = b.lender.Reprice(b.tried[:0], is, &b.unit); is != nil && was != nil && countUnpriced(b.tried) <= b.mostUnpriced {
			b.reach(loadings, level, b.rater.RepriceWithLoadings(b.tried[:0], was, &from.Interval, &b.lender))
		}
		step(model)
	}
	if from.Term != to.Term {
		b.unit.Term = to.Term
		step(trend)
	}
	if b.unit.Attributes = to.Attributes; !slices.Equal(from.Attributes, to.Attributes) {
		switch {
		case !sameOwnAttributes(from.Attributes, to.Attributes, was, is):
			step(amendments)
		case renewed:
			step(mix) // the risk has aged
		case was != is:
			step(model)
		default:
			step(amendments)
		}
	}
	if !renewed {
		b.reach(amendments, level, append(b.tried[:0], to.Prices...))
		return
	}
	// Covers that come or go are amendments, and the premiums of those that stay are rate changes.
	if !slices.EqualFunc(from.Prices, to.Prices, func(x, y schemas.Price) bool { return x.Cover == y.Cover }) {
		b.unit.Prices = slices.Clone(to.Prices)
		for i := range b.unit.Prices {
			if at := slices.IndexFunc(from.Prices, func(p schemas.Price) bool { return p.Cover == to.Prices[i].Cover }); at >= 0 {
				b.unit.Prices[i].Amounts = from.Prices[at].Amounts
			}
		}
		step(amendments)
	}
	b.reach(rateChanges, level, append(b.tried[:0], to.Prices...))
}

// reach leaves to the next step a halfway unit with more unpriced covers than either end, as it has no meaningful price.
func (b *BridgeBuilder) reach(cause int, level *schemas.Profile, prices []schemas.Price) {
	if b.tried = prices; countUnpriced(prices) > b.mostUnpriced {
		return
	}
	b.rows.each(b.policyID, level, b.reached, func(row *bridgeSums, i int) { row.steps[cause].add(&b.reached[i], -1) })
	b.rows.each(b.policyID, level, prices, func(row *bridgeSums, i int) { row.steps[cause].add(&prices[i], 1) })
	b.reached, b.tried = prices, b.reached
}

func countUnpriced(prices []schemas.Price) (n int) {
	for i := range prices {
		if prices[i].UnpricedReason != "" {
			n++
		}
	}
	return n
}

// withoutReasons lets a cover that was unpriced get a price.
func withoutReasons(prices []schemas.Price) []schemas.Price {
	if countUnpriced(prices) == 0 {
		return prices
	}
	prices = slices.Clone(prices)
	for i := range prices {
		prices[i].UnpricedReason = ""
	}
	return prices
}

// sameOwnAttributes leaves out what either tariff computes.
func sameOwnAttributes(a, b schemas.Attributes, tariffs ...*tariff.Tariff) bool {
	differs := func(from, in schemas.Attributes) bool {
		return slices.ContainsFunc(from, func(own schemas.Attribute) bool {
			return in.Get(own.Name) != own.Value && !slices.ContainsFunc(tariffs, func(t *tariff.Tariff) bool { return t.Computes(own.Name) })
		})
	}
	return !differs(a, b) && !differs(b, a)
}

// Bridge ends the work. A step takes AP/TP from R to R' = R + (dP - R dT) / T', which is linear
// in its premium dP and its technical price dT, so the rows' effects add up to the whole's.
func (b *BridgeBuilder) Bridge() (*Bridge, error) {
	whole := &b.rows.total
	var ratios [causeCount]float64
	var prices [causeCount]schemas.Cents
	premium, price := whole.before.priced(), whole.before.TechnicalPrice
	for cause, step := range whole.steps {
		ratios[cause] = orZero(quotient(premium, price))
		premium, price = premium+step.priced(), price+step.TechnicalPrice
		prices[cause] = price
	}
	row := func(key map[string]string, sums *bridgeSums) BridgeRow {
		sums.before.settle()
		sums.after.settle()
		r := BridgeRow{Key: key, Before: sums.before, After: sums.after}
		for cause, step := range sums.steps {
			effect := (float64(step.priced()) - ratios[cause]*float64(step.TechnicalPrice)) / float64(prices[cause])
			if prices[cause] == 0 {
				// Nothing is left, and AP/TP falls to zero.
				effect = -ratios[cause] * orZero(quotient(step.TechnicalPrice, whole.steps[cause].TechnicalPrice))
			}
			r.Steps, r.Effect = append(r.Steps, BridgeStep{causeNames[cause], step.priced(), step.TechnicalPrice, effect}), r.Effect+effect
		}
		was, is := r.Before.APTP, r.After.APTP
		if was == nil {
			was = is // a new level is all mix
		}
		share, shareBefore := orZero(quotient(r.After.TechnicalPrice, whole.after.TechnicalPrice)), orZero(quotient(r.Before.TechnicalPrice, whole.before.TechnicalPrice))
		r.MixEffect, r.RateEffect = orZero(was)*(share-shareBefore), share*(orZero(is)-orZero(was))
		return r
	}
	total := row(nil, whole)
	bridge := &Bridge{Before: total.Before, After: total.After, Change: total.Effect, Steps: total.Steps, Rows: []BridgeRow{}}
	return bridge, b.rows.sorted(func(key map[string]string, sums *bridgeSums) {
		r := row(key, sums)
		bridge.Rows, bridge.MixEffect, bridge.RateEffect = append(bridge.Rows, r), bridge.MixEffect+r.MixEffect, bridge.RateEffect+r.RateEffect
	})
}
