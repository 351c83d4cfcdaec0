package calibrate

import (
	"cmp"
	"slices"

	"github.com/vigie-pricing/vigie/internal/development"
	"github.com/vigie-pricing/vigie/internal/tables"
	"github.com/vigie-pricing/vigie/schemas"
)

// Book is periods of cover, column by column, and their claims. No period spans two calendar years.
type Book struct {
	Policies []string         `json:"policies" doc:"The policy of each period. Every list by period is in this order."`
	Exposure []float64        `json:"exposure" doc:"By period, in years."`
	Years    []int            `json:"years" doc:"By period; 0 where it is not known."`
	Days     []schemas.Period `json:"days,omitempty" doc:"By period."`
	Terms    []schemas.Period `json:"terms,omitempty" doc:"By period."`
	Columns  []*tables.Column `json:"columns"`
	// Premiums is nil where every period holds every cover.
	Premiums map[string][]int64 `json:"premiums,omitempty" doc:"By cover and period: the annual premium of one unit in cents, or -1 if it does not hold the cover."`
	Claims   []BookClaim        `json:"claims"`

	AsOf     schemas.Date            `json:"as_of,omitempty" doc:"The last day observed."`
	Patterns map[string]BookPatterns `json:"patterns,omitempty" doc:"By cover."`
	// Derived says that a tariff's variables are in the columns already.
	Derived bool `json:"derived"`
}

// BookClaim is a claim at its latest valuation.
type BookClaim struct {
	Period   int           `json:"period" doc:"Its place among the periods, or -1 if it falls in none."`
	Cover    string        `json:"cover"`
	Occurred schemas.Date  `json:"occurred,omitempty"`
	Cost     schemas.Cents `json:"cost"`
	Reserve  schemas.Cents `json:"reserve"`
}

// BookPatterns are the shares of the ultimate that are known at each age in days.
type BookPatterns struct {
	Counts development.Pattern `json:"counts"`
	Costs  development.Pattern `json:"costs"`
}

func (b *Book) column(name string) *tables.Column {
	if at := slices.IndexFunc(b.Columns, func(c *tables.Column) bool { return c.Name == name }); at >= 0 {
		return b.Columns[at]
	}
	return nil
}

func (b *Book) holds(cover string, period int) bool {
	return b.Premiums == nil || b.Premiums[cover] != nil && b.Premiums[cover][period] >= 0
}

// AddDays adds some days of some units, cut at each 1 January, and calls added after each period.
func (b *Book) AddDays(policy string, days, term schemas.Period, units int64, added func()) {
	for from := days.From; from < days.To; {
		year, _, _ := from.Civil()
		piece := schemas.Period{From: from, To: min(days.To, schemas.NewDate(year+1, 1, 1))}
		b.Policies, b.Years, b.Days, b.Terms = append(b.Policies, policy), append(b.Years, year), append(b.Days, piece), append(b.Terms, term)
		b.Exposure, from = append(b.Exposure, float64(units)*float64(piece.Days())/float64(term.YearDays())), piece.To
		added()
	}
}

// Gatherer makes a book of one product from the pricer's results: first every claim, then each policy.
type Gatherer struct {
	book    Book
	product string
	days    schemas.Period
	claims  []gatheredClaim
	// byPolicy are places in claims.
	byPolicy map[string][]int
	lastDay  schemas.Date
}

type gatheredClaim struct {
	schemas.Claim
	vin    string
	period int
}

// NewGatherer keeps some days, and the attributes of some names. Days with no end stop with the last news of a claim, or today.
func NewGatherer(product string, days schemas.Period, names []string, today schemas.Date) *Gatherer {
	g := &Gatherer{product: product, days: days, byPolicy: map[string][]int{}, lastDay: today, book: Book{Premiums: map[string][]int64{}, Derived: true}}
	for _, name := range names {
		g.book.Columns = append(g.book.Columns, tables.NewColumn(name))
	}
	if days.To != 0 {
		g.book.AsOf = min(days.To-1, today)
	}
	return g
}

// AddClaim copies what it needs.
func (g *Gatherer) AddClaim(policyID string, c *schemas.Claim) {
	own := gatheredClaim{*c, c.Attributes.Get("vin"), -1}
	own.Plate, own.Valuations, own.Attributes, own.Details = cmp.Or(c.Plate, c.Attributes.Get("plate")), slices.Clone(c.Valuations), nil, nil
	g.byPolicy[policyID], g.claims = append(g.byPolicy[policyID], len(g.claims)), append(g.claims, own)
	g.book.AsOf = min(max(g.book.AsOf, c.Reported, c.Valuations[len(c.Valuations)-1].Valued), g.lastDay)
}

// Days are those that the book will have, once every claim is in.
func (g *Gatherer) Days() schemas.Period {
	return schemas.Period{From: cmp.Or(g.days.From, schemas.FirstDate), To: min(cmp.Or(g.days.To, schemas.LastDate), g.book.AsOf+1)}
}

// AddInterval attaches the claims of its days: by plate or VIN if it is a vehicle.
func (g *Gatherer) AddInterval(policyID string, in *schemas.Interval) {
	if in.FleetOnly || in.Product != g.product {
		return
	}
	b := &g.book
	b.AddDays(policyID, in.Overlap(g.Days()), in.Term, in.Units(), func() {
		period := len(b.Policies) - 1
		for _, c := range b.Columns {
			c.Add(in.Attributes.Get(c.Name))
		}
		for i := range in.Prices {
			price := &in.Prices[i]
			b.Premiums[price.Cover] = append(padded(b.Premiums[price.Cover], period), int64(price.Premium)/in.Units())
		}
		for _, at := range g.byPolicy[policyID] {
			c := &g.claims[at]
			sameUnit := in.Plate == "" || c.Plate == in.Plate || c.vin != "" && c.vin == in.Attributes.Get("vin")
			if c.period < 0 && c.Standing == schemas.Covered && sameUnit && b.Days[period].Holds(c.Occurred) && b.holdsNow(c.Cover, period) {
				c.period = period
			}
		}
	})
}

func (b *Book) holdsNow(cover string, period int) bool { return len(b.Premiums[cover]) > period }

func padded(premiums []int64, periods int) []int64 {
	for len(premiums) < periods {
		premiums = append(premiums, -1)
	}
	return premiums
}

// Book ends the gatherer's work.
func (g *Gatherer) Book() *Book {
	b, fitter := &g.book, development.PatternFitter{AsOf: g.book.AsOf}
	for i := range g.claims {
		c := &g.claims[i]
		if c.Standing != schemas.Uncovered && c.Occurred <= b.AsOf {
			fitter.Add(&c.Claim)
		}
		if latest := c.Valuations[len(c.Valuations)-1]; g.Days().Holds(c.Occurred) {
			b.Claims = append(b.Claims, BookClaim{c.period, c.Cover, c.Occurred, latest.Incurred(), latest.Reserve})
		}
	}
	patterns := fitter.Fit()
	b.Patterns = map[string]BookPatterns{}
	for cover, premiums := range b.Premiums {
		own := patterns.Of(g.product, cover)
		b.Premiums[cover], b.Patterns[cover] = padded(premiums, len(b.Policies)), BookPatterns{own.Counts, own.Costs}
	}
	return b
}
