package naive

import (
	"cmp"
	"maps"
)

// heading is what all the units of a policy share on one day.
type heading struct {
	policyID, product, clientID, generation string
	start, expiry                           day // of the term
}

// contract is a policy on one day.
type contract struct {
	heading
	cancelled  bool
	fleet      bool
	attributes map[string]string
	covers     map[string]pair
	rates      map[string]map[string]pair
	declared   map[string]int
}

// on folds the contract events up to d. It returns nil unless the policy is in force.
func (p *policy) on(d day) *contract {
	if len(p.contracts) == 0 || d < p.contracts[0].date {
		return nil
	}
	c := &contract{heading: heading{policyID: p.id, generation: p.contracts[0].date.year()}}
	for _, e := range p.contracts {
		if e.date <= d {
			c.apply(e)
		}
	}
	if c.cancelled || d < c.start || d >= c.expiry {
		return nil
	}
	return c
}

func (c *contract) apply(e *event) {
	switch e.typ {
	case "issue":
		c.product = e.product
		c.clientID = cmp.Or(e.clientID, c.clientID)
		c.generation = cmp.Or(e.inceptionYear, c.generation)
		c.start, c.expiry = e.date, e.expiry
		c.cancelled, c.fleet, c.declared = false, false, map[string]int{}
		c.attributes, c.covers, c.rates = map[string]string{}, map[string]pair{}, map[string]map[string]pair{}
	case "renew":
		c.start, c.expiry = e.date, e.expiry
	case "cancel":
		c.cancelled = true
	case "reinstate":
		c.cancelled = false
	}

	patchAttributes(c.attributes, e.attributes)
	patchCovers(c.covers, e.covers)
	maps.Copy(c.declared, e.declared)
	c.fleet = c.fleet || e.rates != nil
	for category, patch := range e.rates {
		if patch == nil || c.rates[category] == nil {
			c.rates[category] = map[string]pair{}
		}
		patchCovers(c.rates[category], patch)
	}
}

func patchAttributes(attributes, patch map[string]string) {
	for name, value := range patch {
		if value == "" {
			delete(attributes, name)
		} else {
			attributes[name] = value
		}
	}
}

func patchCovers(covers map[string]pair, patch coverPatch) {
	for cover, price := range patch {
		if price == nil {
			delete(covers, cover)
		} else {
			covers[cover] = *price
		}
	}
}
