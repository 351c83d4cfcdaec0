package treaty

import (
	"fmt"

	"github.com/vigie-pricing/vigie/internal/annuity"
	"github.com/vigie-pricing/vigie/schemas"
)

// Loss is one claim, on all the covers of a treaty.
type Loss struct {
	PolicyID string       `json:"policy_id,omitempty"`
	ID       string       `json:"claim_id"`
	Year     int          `json:"year"`
	Occurred schemas.Date `json:"occurred,omitempty"`
	// Event is shared by the claims of one storm or pile-up.
	Event  string `json:"event,omitempty"`
	Entity string `json:"entity,omitempty"`
	// Profile is its level of the variable by which a cost is allocated.
	Profile  string    `json:"profile,omitempty"`
	Pictures []Picture `json:"pictures" doc:"The last of each calendar year that has one, oldest first."`
	// Revaluation and Interest are parts of the cost.
	Revaluation cents `json:"revaluation,omitempty"`
	Interest    cents `json:"interest,omitempty"`
	SumInsured  cents `json:"sum_insured,omitempty"`
	// Annuity is as it is now, and Award as it first was. Each has an amount of zero where there is none.
	Annuity annuity.Booked `json:"annuity,omitzero"`
	Award   annuity.Booked `json:"award,omitzero"`
	// Bulk is many small claims as one, which only a layer per year sees.
	Bulk bool `json:"bulk,omitempty"`
}

// Picture is a claim at one valuation.
type Picture struct {
	Year     int   `json:"year"`
	Paid     cents `json:"paid"`
	Incurred cents `json:"incurred"`
	Closed   bool  `json:"closed"`
}

// Now is the latest picture.
func (l *Loss) Now() Picture { return l.Pictures[len(l.Pictures)-1] }

// Item is a loss as the layers see it, once the clauses have applied.
type Item struct {
	// Covered is what is set against the priority.
	Gross, Covered, Revaluation cents
	// Stabilised is Covered in the money of the treaty year; zero is the same.
	Stabilised    float64
	Event, Entity string
	// Elapsed is the share of the treaty year before it.
	Elapsed float64
	Bulk    bool
	// beside is ceded in the same proportion as Covered, and flows as they are paid.
	beside cents
	flows  []flow
}

// flow is a payment to come, with the chance that it is made times its discount.
type flow struct{ amount, stabilised, weight float64 }

// deflated takes a payment back by the growth of the index.
func (s *Stability) deflated(payment, growth float64) float64 {
	switch {
	case s == nil || growth < (1+s.Margin)*(1-1e-12):
		return payment
	case s.Deducted:
		return payment * (1 + s.Margin) / growth
	}
	return payment / growth
}

// growth is that of the index, from a loss's year to another.
func (t *Treaty) growth(l *Loss, year int) float64 {
	if t.Stability == nil || t.Index == nil || year <= l.Year {
		return 1
	}
	return IndexAt(t.Index, year) / IndexAt(t.Index, l.Year)
}

// Item applies the clauses to a loss.
func (t *Treaty) Item(l *Loss) (Item, error) {
	now := l.Now()
	item := Item{Gross: now.Incurred, Covered: now.Incurred, Revaluation: l.Revaluation, Event: l.Event, Entity: l.Entity, Bulk: l.Bulk}
	if days := t.DaysOf(l.Year); days.Holds(l.Occurred) {
		item.Elapsed = float64(l.Occurred-days.From) / float64(days.Days())
	}
	if t.ExcludesRevaluation {
		item.Covered -= l.Revaluation
	}
	if t.SharesInterest {
		item.Covered, item.beside = item.Covered-l.Interest, l.Interest
	}
	if t.Annuities != nil && l.Award.Amount > 0 {
		if err := t.applyAnnuityClause(l, &item); err != nil {
			return item, fmt.Errorf("claim %s: %w", l.ID, err)
		}
	}
	if t.Stability == nil || len(l.Pictures) == 1 && now.Year <= l.Year || l.Bulk {
		return item, nil
	} else if IndexAt(t.Index, l.Year) == 0 {
		return item, fmt.Errorf("claim %s: the stability clause needs an index that starts by %d", l.ID, l.Year)
	}
	// The payments come first, and whatever else is covered stands at the index of the last valuation.
	var paid cents
	for _, p := range l.Pictures {
		upTo := min(p.Paid, item.Covered)
		item.Stabilised, paid = item.Stabilised+t.Stability.deflated(float64(upTo-paid), t.growth(l, p.Year)), upTo
	}
	item.Stabilised += t.Stability.deflated(float64(item.Covered-paid), t.growth(l, now.Year))
	return item, nil
}

func (t *Treaty) applyAnnuityClause(l *Loss, item *Item) error {
	clause, booked := *t.Annuities, item.Covered+item.beside
	if clause.Basis = clause.For(l.Occurred); t.ExcludesRevaluation {
		clause.Revaluation = 0
	}
	if clause.Clause == commutation || clause.Clause == proportional {
		capital, err := clause.Value(l.Award.Annuity)
		if item.Covered = l.Award.Lump - item.beside + capital.Value; clause.Clause == proportional {
			item.beside = booked - item.Covered
		}
		return err
	} else if l.Annuity.Amount == 0 {
		return nil
	}
	instalments, err := clause.Instalments(l.Annuity.Annuity)
	item.Covered, item.flows = l.Annuity.Lump-item.beside, make([]flow, 0, len(instalments))
	followed, today := float64(clause.Years-(l.Annuity.Age-l.Award.Age)), t.growth(l, l.Now().Year)
	for at, i := range instalments {
		amount, commuted := i.Nominal*i.Index, clause.Clause == deferred && i.Years > followed
		for later := at + 1; commuted && later < len(instalments); later++ {
			amount += instalments[later].Nominal * instalments[later].Index * instalments[later].Weight / i.Weight
		}
		if item.flows = append(item.flows, flow{amount, t.Stability.deflated(amount, today*i.Index), i.Weight}); commuted {
			break
		}
	}
	return err
}

// whole is Covered with the present value of what is to come.
func (i *Item) whole() cents {
	sum := 0.0
	for _, f := range i.flows {
		sum += f.amount * f.weight
	}
	return i.Covered + cents(sum+0.5)
}

func (i *Item) stabilised() float64 {
	if i.Stabilised > 0 {
		return i.Stabilised
	}
	return float64(i.Covered)
}

// inLayer moves the priority and limit as the stability clause has moved the payments.
func inLayer(amount cents, stabilised float64, priority, limit cents) cents {
	if stabilised > 0 && amount > 0 {
		priority, limit = scaled(priority, float64(amount)/stabilised), scaled(limit, float64(amount)/stabilised)
	}
	return layered(amount, priority, limit)
}

// cession is before any annual term.
func (i *Item) cession(priority, limit cents) cents {
	ceded := inLayer(i.Covered, i.Stabilised, priority, limit)
	if i.flows == nil && i.beside == 0 {
		return ceded
	}
	paid, stabilised, reached, value := float64(i.Covered), i.stabilised(), ceded, float64(ceded)
	for _, f := range i.flows {
		paid, stabilised = paid+f.amount, stabilised+f.stabilised
		next := inLayer(cents(paid+0.5), stabilised, priority, limit)
		value, reached = value+f.weight*float64(next-reached), next
	}
	if whole := i.whole(); whole > 0 {
		value *= 1 + float64(i.beside)/float64(whole)
	}
	return max(cents(value+0.5), 0)
}

// Spread takes an item that is in today's money over the years of a payment pattern, with their inflation.
func (t *Treaty) Spread(item *Item, pattern []float64, inflation float64) {
	if item.flows != nil || len(pattern) == 0 {
		return
	}
	var nominal, stabilised float64
	growth := 1.0
	for _, share := range pattern {
		nominal, stabilised, growth = nominal+share*growth, stabilised+t.Stability.deflated(share*growth, growth), growth*(1+inflation)
	}
	item.Stabilised = float64(item.Covered) * stabilised
	item.Gross, item.Covered, item.Revaluation, item.beside = scaled(item.Gross, nominal), scaled(item.Covered, nominal), scaled(item.Revaluation, nominal), scaled(item.beside, nominal)
}
