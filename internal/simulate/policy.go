package simulate

import (
	"strconv"

	"github.com/vigie-pricing/vigie/schemas"
)

// policyKey names a policy: the nth sold of a product.
type policyKey struct{ product, number int }

func (k policyKey) id() string { return numbered(products[k.product].idPrefix, k.number) }

// numbered pads to seven digits, so that identifiers sort in the order of sale.
func numbered(prefix string, number int) string {
	const zeros = "0000000"
	digits := strconv.Itoa(number)
	return prefix + zeros[min(len(digits), len(zeros)):] + digits
}

// policy is one place in the book, with its holder as at the end of the last term played.
type policy struct {
	policyKey
	policyID string
	// term is the last one played. While the place is vacant, its From is the next holder's first day.
	term       schemas.Period
	attributes schemas.Attributes
	held       coverSet

	// effect multiplies the tariff's frequencies. No event shows it.
	effect float64
	// priceLevel multiplies the commercial tariff, for the life of the policy.
	priceLevel float64
	// discount is the rate off the list premium, and premiumCents the annual
	// total after it; both leave out anything planted.
	discount, premiumCents float64

	// The counts that number the policy's terms, events and spells on risk.
	terms, events, spells int

	// fleetSize is the number of vehicles around which a fleet moves.
	fleetSize int
	vehicles  []vehicle
}

func (p *policy) vacant() bool { return p.number == 0 }

// event starts the policy's next contract or vehicle event.
func (p *policy) event(kind schemas.Kind, what schemas.Type, effective schemas.Date) *schemas.Event {
	p.events++
	return &schemas.Event{Kind: kind, Type: what, PolicyID: p.policyID, EventID: strconv.Itoa(p.events), Effective: effective}
}

// drawEffect depends on the seed and the key alone, so it can be found again after the policy has left.
func drawEffect(d *dice, key policyKey) float64 {
	d.moveTo(key, forEffect, 0)
	return d.gamma(products[key.product].effectShape)
}
