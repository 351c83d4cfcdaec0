package simulate

import (
	"fmt"
	"math"

	"github.com/vigie-pricing/vigie/internal/tariff"
	"github.com/vigie-pricing/vigie/schemas"
)

// maxDiscount keeps some premium however large a planted factor is.
const maxDiscount = 0.9

// rating is what the technical tariff expects of the unit rated last. Its slices run in step.
type rating struct {
	covers []*cover
	held   []schemas.Cover
	prices []schemas.Price
}

// rate sets the book's rating to that of one of a policy's units, in its current term.
func (b *Book) rate(p *policy, unit schemas.Attributes) {
	r, covers := &b.rating, products[p.product].covers
	r.covers, r.held = r.covers[:0], r.held[:0]
	for i := range covers {
		if p.held.has(i) {
			r.covers, r.held = append(r.covers, &covers[i]), append(r.held, schemas.Cover{Name: covers[i].name})
		}
	}
	b.rater.Load(b.tariffs[p.product], tariff.Risk{Attributes: unit, Term: p.term})
	r.prices = b.rater.AppendPrices(r.prices[:0], r.held)
	for i := range r.prices {
		if reason := r.prices[i].UnpricedReason; reason != "" {
			panic(fmt.Sprintf("simulate: seed %d left %s unpriced: %s", b.config.Seed, p.policyID, reason))
		}
	}
}

// price writes the policy's covers, or a fleet's rates, into a contract event.
func (b *Book) price(p *policy, e *schemas.Event) {
	p.premiumCents = 0
	if p.product != fleet {
		b.priceUnit(p, e, p.attributes, "")
		return
	}
	e.Fleet = true
	for _, l := range category.levels {
		// A rate serves vehicles of any age and energy, as the tariff's missing levels do.
		b.unit = p.attributes.AppendPatched(b.unit[:0], schemas.Attributes{{Name: category.name, Value: l.name}})
		b.priceUnit(p, e, b.unit, l.name)
	}
}

// priceUnit applies the commercial tariff: the true cost, bent by the bias of
// each cover and level, and marked up alike whatever the channel's commission.
func (b *Book) priceUnit(p *policy, e *schemas.Event, unit schemas.Attributes, categoryName string) {
	b.rate(p, unit)
	kind := products[p.product]
	markup := kind.markup * p.priceLevel * commercialBias(kind.attributes, unit) * commercialBias(kind.vehicleAttributes, unit)
	discount := min(p.discount*b.plants[p.product].factor(Discount, unit, p.term.From), maxDiscount)
	if e.Covers == nil {
		e.Covers = make([]schemas.Cover, 0, len(b.rating.covers))
	}
	for i, c := range b.rating.covers {
		technical := &b.rating.prices[i]
		listCents := float64(technical.ExpectedLoss+technical.ClaimsHandling+technical.FixedCosts) * markup * c.bias
		p.premiumCents += listCents * (1 - p.discount)
		e.Covers = append(e.Covers, schemas.Cover{
			Category: categoryName, Name: c.name, ListPremium: toCents(listCents), Premium: toCents(listCents * (1 - discount)),
		})
	}
}

func toCents(cents float64) schemas.Cents { return schemas.Cents(math.Round(cents)) }
