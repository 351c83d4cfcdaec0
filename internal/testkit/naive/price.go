package naive

import (
	"math"
	"math/big"
)

// amounts are the money measures that add up over covers.
type amounts struct {
	premium, list, unpriced, unmodelled, technical, expectedLoss int64
}

// price is one cover of one unit for a year, in cents.
type price struct {
	cover string
	amounts
	expectedClaims float64
}

// priceCovers fills in prices whose cover and premiums are set. t may be nil.
func priceCovers(t *tariff, r risk, h heading, prices []price) {
	losses := map[*price]*big.Rat{} // in euros, for the modelled covers that can be priced
	sumOfLosses := whole(0)
	for i := range prices {
		p := &prices[i]
		p.unpriced = p.premium
		if t == nil {
			continue
		}
		m, ok := t.covers[p.cover]
		if !ok {
			continue
		}
		if m.lossRatio != nil {
			p.unpriced, p.unmodelled = 0, p.premium
			p.technical, p.expectedLoss = p.list, round(mul(m.lossRatio, whole(p.list)))
			continue
		}
		years := (float64(h.start-t.costDate) + float64(h.expiry-h.start)/2) / 365.25
		if claims, loss, ok := m.expect(r, years); ok {
			p.unpriced, p.expectedClaims = 0, float(claims)
			losses[p], sumOfLosses = loss, add(sumOfLosses, loss)
		}
	}

	for p, loss := range losses {
		share := big.NewRat(1, int64(len(losses)))
		if sumOfLosses.Sign() != 0 {
			share = div(loss, sumOfLosses)
		}
		cost := add(mul(loss, add(whole(1), t.claimsHandling)), mul(t.fixed, share))
		technical := div(cost, sub(whole(1), t.variableRate))
		if t.additive {
			technical = add(cost, mul(t.variableRate, big.NewRat(p.premium, 100)))
		}
		p.technical, p.expectedLoss = round(mul(technical, whole(100))), round(mul(loss, whole(100)))
	}
}

// expect gives a year's claims and their cost in euros, trended over years.
func (m coverModel) expect(r risk, years float64) (claims, loss *big.Rat, ok bool) {
	claims, loss = whole(0), whole(0)
	for _, c := range m.components {
		frequency, severity := c.frequency.evaluate(r), c.severity.evaluate(r)
		if frequency == nil || severity == nil {
			return nil, nil, false
		}
		claims, loss = add(claims, frequency), add(loss, mul(frequency, severity))
	}
	// Without inflation the trend is exactly 1, and a decimal tie stays a tie.
	trend := new(big.Rat).SetFloat64(math.Pow(1+float(m.inflation), years))
	return claims, mul(mul(loss, trend), mul(m.largeLoss, m.development)), true
}
