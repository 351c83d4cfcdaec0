package simulate

import (
	"math"
	"slices"

	"github.com/vigie-pricing/vigie/schemas"
)

const (
	// leavingPerYear is the rate that lapses and cancellations add up to. It
	// gives the opening book the spread of tenures that it will keep.
	leavingPerYear    = 0.15
	oldestTenureYears = 35
	// crossSoldShare is the part of shops and fleets sold to a client who has a van.
	crossSoldShare = 0.3
	// discountSigma spreads discounts around their intermediary's mean.
	discountSigma = 0.06
)

type client struct {
	id   string
	zone schemas.Attribute
}

// sell fills a vacant place with a new policy, and plays its first term.
func (b *Book) sell(p *policy) {
	d, kind, start := b.dice, products[p.product], p.term.From
	b.sold[p.product]++
	p.number = b.sold[p.product]
	p.policyID, p.effect = p.id(), drawEffect(d, p.policyKey)
	d.moveTo(p.policyKey, forTerm, 0)

	holder := b.drawClient(p.product)
	seller := b.describe(p, holder)
	p.held = kind.drawCovers(d)
	p.priceLevel = d.lognormal(kind.priceSigma)
	if p.product == fleet {
		// A fleet is quoted on its claims record, which shows part of its effect.
		p.priceLevel *= math.Sqrt(p.effect)
	}
	p.discount = max(seller.discount+discountSigma*d.NormFloat64(), 0)
	p.term.To = start.AddYears(1)

	issue := p.event(schemas.KindContract, schemas.TypeIssue, start)
	if start == b.config.From {
		issue.Inception = b.age(p)
	}
	issue.Product, issue.ClientID, issue.Expiry = kind.name, holder.id, p.term.To
	issue.Attributes = slices.Clone(p.attributes)
	b.price(p, issue)
	b.recordFallibly(d, issue, b.now, forgetDiscount)
	b.playTerm(p)
}

func (b *Book) drawClient(product int) client {
	if product != van && b.prospect.id != "" && b.dice.chance(crossSoldShare) {
		holder := b.prospect
		b.prospect = client{}
		return holder
	}
	b.clients++
	holder := client{id: numbered("CLI-", b.clients), zone: zone.draw(b.dice)}
	if product == van {
		b.prospect = holder
	}
	return holder
}

// describe draws a new policy's attributes, and who sold it.
func (b *Book) describe(p *policy, holder client) intermediary {
	kind := products[p.product]
	drawn := make(schemas.Attributes, 0, 8)
	for _, a := range kind.attributes {
		if a == zone {
			drawn = append(drawn, holder.zone)
		} else {
			drawn = append(drawn, a.draw(b.dice))
		}
	}
	var others schemas.Attributes
	if kind.describe != nil {
		others = kind.describe(b.dice, p.term.From)
	}
	seller := drawIntermediary(b.dice, drawn.Get("channel"))
	p.attributes = drawn.AppendPatched(nil, append(others, schemas.Attribute{Name: "intermediary", Value: seller.name}))
	return seller
}

// age turns a policy of the opening book into one sold years ago. Its first term
// runs only from the first day to its next anniversary: a term begun earlier
// would earn exposure on days for which there are no claims.
func (b *Book) age(p *policy) (inception schemas.Date) {
	d := b.dice
	p.term.To = d.days(p.term.From+1, p.term.To)
	renewals := min(int(d.ExpFloat64()/leavingPerYear), oldestTenureYears)
	for range renewals {
		p.erodeDiscount(d)
	}
	return p.term.To.AddYears(-1 - renewals)
}

// vacate frees the place of a policy whose cover ends on a day, and books the next sale.
func (b *Book) vacate(p *policy, end schemas.Date) {
	start := end + b.dice.days(0, 6)
	*p = policy{policyKey: policyKey{product: p.product}, fleetSize: p.fleetSize, term: schemas.Period{From: start}}
	b.agenda.add(entry{at: b.timeOn(b.dice, start-b.dice.days(0, 14)), policy: p})
}
