package experience

import (
	"cmp"
	"maps"
	"slices"

	"github.com/vigie-pricing/vigie/schemas"
)

// OverrideBudget is what a period's renewals may give away, and who gave what.
type OverrideBudget struct {
	Product      string            `json:"product"`
	Parameters   int64             `json:"parameters"`
	From         schemas.Date      `json:"from"`
	To           schemas.Date      `json:"to"`
	AsOf         schemas.Date      `json:"as_of" doc:"The last day observed, for the outcomes."`
	LeastPremium schemas.Cents     `json:"least_premium" doc:"What the renewals must bring in together."`
	Total        OverrideAccount   `json:"total"`
	Accounts     []OverrideAccount `json:"accounts"`
}

// OverrideAccount is one underwriter's.
type OverrideAccount struct {
	Holder         string          `json:"holder" doc:"Empty for the policies that name nobody."`
	Renewals       int             `json:"renewals"`
	ModelPremium   schemas.Cents   `json:"model_premium"`
	PremiumCharged schemas.Cents   `json:"premium_charged"`
	PastLossRatio  *float64        `json:"past_loss_ratio" doc:"Capped, as known when the period began."`
	Score          float64         `json:"score" doc:"From 0.5 to 2; above 1 for past results better than the book's."`
	Budget         schemas.Cents   `json:"budget"`
	Overrides      schemas.Cents   `json:"overrides" doc:"Premium charged less the model's."`
	Balance        schemas.Cents   `json:"balance"`
	Overridden     OverrideOutcome `json:"overridden"`
	Discounted     OverrideOutcome `json:"discounted"`
	Lines          []OverrideLine  `json:"lines,omitempty"`

	// The past, in cents.
	weight, premium, cost float64
}

// OverrideLine is one renewal.
type OverrideLine struct {
	Renewed        schemas.Date  `json:"renewed"`
	PolicyID       string        `json:"policy_id"`
	Factor         float64       `json:"factor"`
	ModelPremium   schemas.Cents `json:"model_premium"`
	PremiumCharged schemas.Cents `json:"premium_charged"`
	Override       schemas.Cents `json:"override"`
	Balance        schemas.Cents `json:"balance"`
	Expected       schemas.Cents `json:"expected_loss" doc:"The model's, for the part of the term that should show by now."`
	Actual         schemas.Cents `json:"actual_loss"`
}

// OverrideQuery chooses the renewals, and says how to judge them.
type OverrideQuery struct {
	schemas.Period
	// LossRatio is the most that the renewals may expect together; zero leaves it to the product's floor.
	LossRatio float64
	Lines     bool
	// AsOf is the last day observed, and Developed the share of the cost known at each age.
	AsOf      schemas.Date
	Developed []float64
}

// Ledger builds the accounts from one policy after another.
type Ledger struct {
	model *Model
	query OverrideQuery
	// observed measures outcomes: not capped, not indexed, and up to the last day observed.
	observed *Set
	accounts map[string]*OverrideAccount
	least    float64
}

// Ledger starts with no account.
func (m *Model) Ledger(q OverrideQuery) *Ledger {
	p := Parameters{Until: q.AsOf + 1, Covers: m.Covers, Developed: q.Developed}
	p.Years = 1 + p.Until.YearsSince(min(q.From, p.Until))
	return &Ledger{model: m, query: q, observed: NewSet(0, p), accounts: map[string]*OverrideAccount{}}
}

// Add books a policy's terms, each to whoever held the policy on its first day.
func (l *Ledger) Add(h *History) {
	from := l.query.From
	for start, term := range h.terms() {
		a := l.accounts[start.Holder]
		if a == nil {
			a = &OverrideAccount{Holder: start.Holder}
			l.accounts[start.Holder] = a
		}
		if term.From < from {
			weight, cost := l.model.known(h, from, term)
			a.weight += float64(weight) / 1000
			a.cost += float64(cost)
			a.premium += l.model.rise(from) * float64(h.weigh(l.model.endingOn(from), term, modelledPremiumOf)) / 1000
		} else if start.Renewal && l.query.Holds(term.From) {
			l.renew(a, h, start, term)
		}
	}
}

// terms gives the days of each term, with its first span that names a holder, or else its first.
func (h *History) terms() map[*Span]schemas.Period {
	starts, days := map[schemas.Date]*Span{}, map[*Span]schemas.Period{}
	for i := range h.Spans {
		span := &h.Spans[i]
		if first := starts[span.Term.From]; first == nil || first.From == span.From && first.Holder == "" {
			starts[span.Term.From] = span
		}
	}
	for i := range h.Spans {
		start := starts[h.Spans[i].Term.From]
		days[start] = schemas.Period{From: start.From, To: max(days[start].To, h.Spans[i].To)}
	}
	return days
}

func (l *Ledger) renew(a *OverrideAccount, h *History, start *Span, term schemas.Period) {
	var written Annual
	written.add(h.on(term.From), float64(start.Term.Days())/float64(start.Term.YearDays()))
	line := OverrideLine{Renewed: term.From, PolicyID: h.PolicyID, Factor: l.model.factorOn(h, term.From), PremiumCharged: cents(written.Premium)}
	asked := l.model.premium(written, line.Factor, term.From)
	line.ModelPremium, line.Override = cents(asked), line.PremiumCharged-cents(asked)
	if bounds := l.model.bounds(term.From); l.query.LossRatio > 0 {
		l.least += written.atLossRatio(line.Factor, l.query.LossRatio)
	} else {
		l.least += (asked-written.Unpriced)*bounds.Floor/bounds.Target + written.Unpriced
	}
	a.Renewals++
	a.ModelPremium += line.ModelPremium
	a.PremiumCharged += line.PremiumCharged
	if l.follow(a, &line, h, term, written); l.query.Lines {
		a.Lines = append(a.Lines, line)
	}
}

// Close shares the budget among those who have renewals.
func (l *Ledger) Close() *OverrideBudget {
	b := &OverrideBudget{
		Product: l.model.Product, Parameters: l.model.Number, From: l.query.From, To: l.query.To, AsOf: l.query.AsOf,
		LeastPremium: cents(l.least), Accounts: []OverrideAccount{},
	}
	total := &b.Total
	for _, holder := range slices.Sorted(maps.Keys(l.accounts)) {
		a := l.accounts[holder]
		if total.add(a); a.Renewals > 0 {
			b.Accounts = append(b.Accounts, *a)
		}
	}
	total.Budget, total.Score = max(total.ModelPremium-b.LeastPremium, 0), 1
	total.settle()
	var claims, reached float64
	for i := range b.Accounts {
		a := &b.Accounts[i]
		a.Score = l.score(a, total)
		claims += a.Score * float64(a.ModelPremium)
	}
	// Rounding the running total makes the shares add up to the cent.
	var shared schemas.Cents
	for i := range b.Accounts {
		a := &b.Accounts[i]
		if reached += a.Score * float64(a.ModelPremium); claims > 0 {
			a.Budget = cents(float64(total.Budget)*reached/claims) - shared
		}
		shared += a.Budget
		a.settle()
	}
	return b
}

// score is the book's past loss ratio over the holder's credible one. It is
// bounded, so that nobody loses all room or takes it all.
func (l *Ledger) score(a, book *OverrideAccount) float64 {
	if a.premium <= 0 || book.cost <= 0 {
		return 1
	}
	alpha := l.model.Structure.Rate(a.weight/100, a.cost/100).Alpha
	relative := alpha*(a.cost/a.premium)/(book.cost/book.premium) + 1 - alpha
	return sixDecimals(1 / min(max(relative, 0.5), 2))
}

func (a *OverrideAccount) add(other *OverrideAccount) {
	a.Renewals += other.Renewals
	a.ModelPremium += other.ModelPremium
	a.PremiumCharged += other.PremiumCharged
	a.premium += other.premium
	a.cost += other.cost
	a.Overridden.add(other.Overridden)
	a.Discounted.add(other.Discounted)
}

func (a *OverrideAccount) settle() {
	a.PastLossRatio, a.Overrides, a.Balance = quotient(a.cost, a.premium), a.PremiumCharged-a.ModelPremium, a.Budget
	slices.SortFunc(a.Lines, func(x, y OverrideLine) int {
		return cmp.Or(cmp.Compare(x.Renewed, y.Renewed), cmp.Compare(x.PolicyID, y.PolicyID))
	})
	for i := range a.Lines {
		a.Balance += a.Lines[i].Override
		a.Lines[i].Balance = a.Balance
	}
	a.Balance = a.Budget + a.Overrides
}
