package answer

import (
	"cmp"
	"fmt"

	"github.com/vigie-pricing/vigie/internal/book"
	"github.com/vigie-pricing/vigie/internal/tariff"
	"github.com/vigie-pricing/vigie/schemas"
)

// Quote is what some events would do to a policy.
type Quote struct {
	QuoteHead
	Before *Policy `json:"before" doc:"Null for new business."`
	After  *Policy `json:"after" doc:"Null if the events withdraw the issue."`
}

// QuoteHead is all that a quote says beside the policy itself.
type QuoteHead struct {
	PolicyID string         `json:"policy_id"`
	On       schemas.Date   `json:"on"`
	Term     schemas.Period `json:"term,omitzero" doc:"The days that the pro rata amounts cover."`
	Advice
	Basis     string            `json:"basis" enum:"a_priori,experience" doc:"The technical price that the targets and verdicts rest on."`
	Bounds    tariff.Bounds     `json:"bounds"`
	Covers    map[string]Advice `json:"covers"`
	Waterfall *Waterfall        `json:"waterfall,omitempty" doc:"From before to after."`
	Renewal   *Waterfall        `json:"renewal,omitempty" doc:"From the expiring term to the one that starts on this day. Fleets have none."`
	// Vehicles are the first of those that the events leave changed and on risk.
	Vehicles []*UnitExplanation `json:"vehicles,omitempty"`
}

// Advice is what an underwriter acts on, for one cover or for all.
type Advice struct {
	ProRataPremium        schemas.Cents  `json:"pro_rata_premium" doc:"The change in the premium that the term earns."`
	ProRataTechnicalPrice schemas.Cents  `json:"pro_rata_technical_price" doc:"The change in the technical price that the term earns."`
	TargetPremium         *schemas.Cents `json:"target_premium" doc:"The annual premium at the target AP/TP; null if none reaches it."`
	FloorPremium          *schemas.Cents `json:"floor_premium" doc:"The annual premium at the floor."`
	DiscountRoom          schemas.Cents  `json:"discount_room" doc:"How much more can be taken off before the floor."`
	Verdict               Verdict        `json:"verdict" enum:"accept,refer,decline"`
}

// Verdict is what a product's bounds make of an AP/TP.
type Verdict string

// The verdicts, from best to worst.
const (
	Accept  Verdict = "accept"
	Refer   Verdict = "refer"
	Decline Verdict = "decline"
)

// QuoteOptions are a caller's choices.
type QuoteOptions struct {
	// Target and Floor replace the product's own; zero keeps them.
	Target, Floor float64
	Explain       bool
	AllowUnpriced bool
}

// UnpricedError is a cover that a quote leaves with no technical price.
type UnpricedError struct {
	Cover string `json:"cover"`
	Plate string `json:"plate,omitempty"`
	tariff.Unpriced
}

func (e *UnpricedError) Error() string {
	unit := ""
	if e.Plate != "" {
		unit = " of vehicle " + e.Plate
	}
	return fmt.Sprintf("cover %s%s cannot be priced: %s", e.Cover, unit, e.Unpriced.Error())
}

const maxVehiclesExplained = 20

// NewQuote describes a trial. Its error is an *[UnpricedError].
func NewQuote(policyID string, t *book.Trial, options QuoteOptions) (*Quote, error) {
	q := quoter{Trial: t}
	if !options.AllowUnpriced {
		if err := q.firstUnpriced(); err != nil {
			return nil, err
		}
	}
	quote := &Quote{QuoteHead: QuoteHead{PolicyID: policyID, On: t.Day, Term: t.Term, Bounds: q.bounds(options)}}
	quote.Before, quote.After = q.policy(policyID, t.Before, options.Explain), q.policy(policyID, t.After, options.Explain)
	q.advise(&quote.QuoteHead)
	if options.Explain {
		q.explain(&quote.QuoteHead)
	}
	return quote, nil
}

// AppendJSON writes the answer.
func (q *Quote) AppendJSON(b []byte) []byte {
	b = q.Before.AppendJSON(append(appendOpen(b, &q.QuoteHead), `,"before":`...))
	return append(q.After.AppendJSON(append(b, `,"after":`...)), '}')
}

type quoter struct {
	*book.Trial
	rater tariff.Rater
}

func (q *quoter) version(unit *schemas.Interval, day schemas.Date) tariff.Version {
	if unit == nil {
		return tariff.Version{}
	}
	version, _ := q.Tariffs.On(unit.Product, day)
	return version
}

func (q *quoter) ownAfter() *schemas.Interval {
	if q.After == nil {
		return nil
	}
	return q.After.Own
}

// firstUnpriced looks only at the units that the quote is about: one vehicle
// with bad data must not stop every quote on its fleet.
func (q *quoter) firstUnpriced() error {
	units := []*schemas.Interval{q.ownAfter()}
	for _, unit := range q.Units {
		units = append(units, unit.After)
	}
	for _, unit := range append(units, q.Unpriced) {
		for i := 0; unit != nil && i < len(unit.Prices); i++ {
			if price := &unit.Prices[i]; price.UnpricedReason != "" {
				explained := q.rater.Explain(q.version(unit, min(max(q.Day, unit.From), unit.To-1)), unit)
				return &UnpricedError{Cover: price.Cover, Plate: unit.Plate, Unpriced: *explained.Covers[i].Unpriced}
			}
		}
	}
	return nil
}

func (q *quoter) bounds(options QuoteOptions) tariff.Bounds {
	bounds := tariff.DefaultBounds
	if version := q.version(q.ownAfter(), q.Day); version.Tariff != nil {
		bounds = version.Bounds
	}
	bounds.Target, bounds.Floor = cmp.Or(options.Target, bounds.Target), cmp.Or(options.Floor, bounds.Floor)
	bounds.DeclineBelow = min(bounds.DeclineBelow, bounds.Floor)
	return bounds
}

func (q *quoter) policy(id string, s *book.Snapshot, explain bool) *Policy {
	if s == nil {
		return nil
	}
	p := NewPolicy(id, q.Day, s)
	if explain {
		p.Explanation = Explain(&q.rater, q.version(s.Own, q.Day), s.Own)
	}
	return p
}

func (q *quoter) explain(head *QuoteHead) {
	head.Waterfall = new(Waterfall)
	for i, s := range []*book.Snapshot{q.Before, q.After} {
		if s != nil {
			totals := s.Tally.Totals()
			*[]*Level{&head.Waterfall.Before, &head.Waterfall.After}[i] = Level{totals.Premium, totals.TechnicalPrice}
		}
	}
	for _, unit := range q.Units {
		after := q.version(unit.After, q.Day)
		head.Waterfall.addUnit(&q.rater, unit.Before, unit.After, q.version(unit.Before, q.Day), after)
		if unit.Key != "" && len(head.Vehicles) < maxVehiclesExplained {
			if explained := Explain(&q.rater, after, unit.After); explained != nil {
				head.Vehicles = append(head.Vehicles, explained)
			}
		}
	}
	head.Waterfall.tidy()
	if own := q.ownAfter(); own != nil && q.Expiring != nil && own.Term.From == q.Day && !own.FleetOnly {
		head.Renewal = &Waterfall{Before: levelOf(q.Expiring.Prices), After: levelOf(own.Prices)}
		head.Renewal.addUnit(&q.rater, q.Expiring, own, q.version(q.Expiring, q.Day-1), q.version(own, q.Day))
		head.Renewal.tidy()
	}
}
