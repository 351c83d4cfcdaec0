package naive

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
)

// unit is a policy or a vehicle on one day, rated.
type unit struct {
	names    map[string]string // what by and where see, but for cover, year and month
	prices   []price           // by cover; none for an unrated unit
	yearDays int64             // from the term's start to its first anniversary

	fingerprint string // equal for units that nothing tells apart
}

func (u *unit) holds(cover string) bool {
	return slices.ContainsFunc(u.prices, func(p price) bool { return p.cover == cover })
}

// unitsOn lists the units of the whole book.
func (b *Book) unitsOn(d day) []*unit {
	units, ok := b.days[d]
	if !ok {
		for _, id := range b.ids {
			units = append(units, b.unitsOf(b.policies[id], d)...)
		}
		b.days[d] = units
	}
	return units
}

func (b *Book) unitsOf(p *policy, d day) []*unit {
	c := p.on(d)
	if c == nil {
		return nil
	}
	var units []*unit
	if !c.fleet || len(c.covers) > 0 {
		units = append(units, b.rate(c.heading, d, c.attributes, c.covers))
	}
	if c.fleet {
		for _, attributes := range p.vehiclesOn(d) {
			units = append(units, b.rateVehicle(c, d, attributes))
		}
		for category, count := range c.declared {
			if !p.hadVehicle(category, d) {
				units = append(units, slices.Repeat([]*unit{b.rateVehicle(c, d, map[string]string{"category": category, "declared": "true"})}, count)...)
			}
		}
	}
	// Vehicles come out of a map, and float sums depend on order.
	slices.SortFunc(units, func(a, b *unit) int { return cmp.Compare(a.fingerprint, b.fingerprint) })
	return units
}

// unitOfClaim gives the unit whose attributes a claim takes, or nil if it is uncovered.
func (b *Book) unitOfClaim(p *policy, claim *event) (u *unit, flagged bool) {
	d := claim.occurred
	c := p.on(d)
	if c == nil {
		return nil, false
	}
	u = b.rate(c.heading, d, c.attributes, c.covers)
	if c.fleet && claim.plate != "" {
		attributes, onRisk := p.vehiclesOn(d)[p.vehicleOf(claim.plate)]
		if !onRisk {
			return u, true
		}
		u = b.rateVehicle(c, d, attributes)
	}
	return u, !u.holds(claim.cover)
}

func (b *Book) rateVehicle(c *contract, d day, own map[string]string) *unit {
	attributes := maps.Clone(c.attributes)
	maps.Copy(attributes, own)
	return b.rate(c.heading, d, attributes, c.rates[attributes["category"]])
}

// rate is memoised on its inputs, because rational arithmetic is slow.
func (b *Book) rate(h heading, d day, attributes map[string]string, covers map[string]pair) *unit {
	t := b.tariffOn(h.product, d)
	key := fingerprint(slices.Index(b.tariffs, t), h, attributes, covers)
	if u := b.rated[key]; u != nil {
		return u
	}

	u := &unit{yearDays: int64(h.start.anniversary() - h.start), fingerprint: key}
	for _, cover := range slices.Sorted(maps.Keys(covers)) {
		held := covers[cover]
		u.prices = append(u.prices, price{cover: cover, amounts: amounts{premium: held.premiumCents, list: held.listCents}})
	}
	r := newRisk(t, attributes, h.start)
	priceCovers(t, r, h, u.prices)

	u.names = maps.Clone(r.values)
	if t != nil {
		for name, bounds := range t.bounds {
			u.names["band("+name+")"] = band(bounds, r.values[name])
		}
	}
	u.names["policy_id"], u.names["product"] = h.policyID, h.product
	u.names["client_id"], u.names["generation"] = h.clientID, h.generation
	b.rated[key] = u
	return u
}

func fingerprint(tariffIndex int, h heading, attributes map[string]string, covers map[string]pair) string {
	key := fmt.Appendf(make([]byte, 0, 256), "%d %d %d %d ", tariffIndex, h.start, h.expiry, len(attributes))
	key = appendTexts(key, h.policyID, h.product, h.clientID, h.generation)
	for _, name := range slices.Sorted(maps.Keys(attributes)) {
		key = appendTexts(key, name, attributes[name])
	}
	for _, cover := range slices.Sorted(maps.Keys(covers)) {
		key = fmt.Appendf(appendTexts(key, cover), "%d %d ", covers[cover].premiumCents, covers[cover].listCents)
	}
	return string(key)
}

// appendTexts puts each text's length before it, so that no two lists give one key.
func appendTexts(key []byte, texts ...string) []byte {
	for _, text := range texts {
		key = append(strconv.AppendInt(key, int64(len(text)), 10), ':')
		key = append(key, text...)
	}
	return key
}
