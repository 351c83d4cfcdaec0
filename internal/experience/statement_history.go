package experience

import (
	"math"

	"github.com/vigie-pricing/vigie/schemas"
)

// History is one policy's exposure and claims under one product.
type History struct {
	PolicyID string
	// Spans are in order of their first day.
	Spans  []Span
	Claims []ValuedClaim
}

// Span is a run of days on which some of a policy's units keep their prices.
type Span struct {
	schemas.Period
	Term    schemas.Period
	Renewal bool
	// Holder is the attribute that was asked for, on the spans of the policy itself.
	Holder string
	Annual
}

// Annual are the yearly amounts that underwriting reads, in cents.
type Annual struct {
	Premium, Technical float64
	// These three are of the modelled covers.
	Expected, LossDriven, ModelledPremium float64
	// Unmodelled is the other covers' technical price, and Unpriced the premium that has none.
	Unmodelled, Unpriced float64
}

func (a *Annual) add(b Annual, times float64) {
	a.Premium += times * b.Premium
	a.Technical += times * b.Technical
	a.Expected += times * b.Expected
	a.LossDriven += times * b.LossDriven
	a.ModelledPremium += times * b.ModelledPremium
	a.Unmodelled += times * b.Unmodelled
	a.Unpriced += times * b.Unpriced
}

// ValuedClaim is one cover of one claim, with its cost from each day on which it was valued.
type ValuedClaim struct {
	Cover    string
	Occurred schemas.Date
	Known    []schemas.Date
	Costs    []schemas.Cents
	Current  schemas.Cents
}

// before is the cost as it was known on the eve of a day.
func (c *ValuedClaim) before(day schemas.Date) (cost schemas.Cents) {
	for i, known := range c.Known {
		if known < day {
			cost = c.Costs[i]
		}
	}
	return cost
}

func (h *History) on(day schemas.Date) (sum Annual) {
	for i := range h.Spans {
		if h.Spans[i].Holds(day) {
			sum.add(h.Spans[i].Annual, 1)
		}
	}
	return sum
}

func (h *History) earned(period schemas.Period) (sum Annual) {
	for i := range h.Spans {
		span := &h.Spans[i]
		sum.add(span.Annual, float64(span.Overlap(period).Days())/float64(span.Term.YearDays()))
	}
	return sum
}

// nearest is the day itself if the policy is in force then, else its last day
// in force before that, else its first.
func (h *History) nearest(day schemas.Date) schemas.Date {
	found := h.Spans[0].From
	for i := range h.Spans {
		if span := &h.Spans[i]; span.From <= day {
			found = max(found, min(day, span.To-1))
		}
	}
	return found
}

func expectedOf(a Annual) float64        { return a.Expected }
func modelledPremiumOf(a Annual) float64 { return a.ModelledPremium }

// weigh is an amount over a period, indexed and developed, in thousandths of a
// cent. It goes through [Set.Weight] so as to round as the pricer does.
func (h *History) weigh(s *Set, within schemas.Period, amount func(Annual) float64) (millicents int64) {
	interval := schemas.Interval{Prices: []schemas.Price{{Amounts: schemas.Amounts{LossDrivenPrice: 1}}}}
	for i := range h.Spans {
		span := &h.Spans[i]
		interval.Period, interval.Term, interval.Prices[0].ExpectedLoss = span.Period, span.Term, cents(amount(span.Annual))
		millicents += s.Weight(&interval, within)
	}
	return millicents
}

func cents(amount float64) schemas.Cents { return schemas.Cents(math.Round(amount)) }

func sixDecimals(ratio float64) float64 { return math.Round(Million*ratio) / Million }

// quotient is nil over zero.
func quotient(a, b float64) *float64 {
	if b <= 0 {
		return nil
	}
	return new(sixDecimals(a / b))
}
