package stories

import (
	"maps"
)

func (p *policy) contract(typ, effective string, e object) {
	e["type"], e["effective"] = typ, effective
	startsTerm := typ == "issue" || typ == "renew"
	if startsTerm && p.chance(25) {
		e["expiry"] = p.expiry(effective)
	}
	if p.fleet && p.chance(35) {
		e["declared"] = object{pick(p.generator, "car", "truck", "trailer"): pick[any](p.generator, 2, 3, "4", 0, nil), "car": p.between(1, 3)}
	}
	p.send("contract", e, p.recordedAt(), func(e object) {
		if p.chance(40) {
			e["attributes"] = p.attributePatch(policyAttributes)
			return
		}
		moved := p.dateFrom(p.start)
		e["effective"] = moved
		if e["expiry"] != nil {
			e["expiry"] = p.expiry(moved)
		}
	})
}

func (p *policy) expiry(effective string) string {
	return shift(effective, 0, pick(p.generator, 1, 45, 183, 365, 366, 500, 731))
}

func (p *policy) issue(effective string) {
	g := p.generator
	e := object{
		"product":    g.product(pick(g, "motor", "motor", "motor", "motor", "shop", "shop", "shop", "late", "bare")),
		"attributes": g.attributes(policyAttributes),
	}
	maps.Copy(e["attributes"].(object), object{"latitude": 48.85, "longitude": 2.35})
	switch {
	case p.fleet:
		e["rates"] = p.rates()
	case g.chance(92):
		e["covers"] = g.covers(0)
	}
	if g.chance(60) {
		e["client_id"] = pick(g, "c1", "c2", "c3")
	}
	if g.chance(25) {
		e["inception"] = pick(g, "2016-02-29", "2021-12-31")
	}
	p.contract("issue", effective, e)
}

func (p *policy) rates() object {
	rates := object{"car": p.covers(0)}
	if p.chance(70) {
		rates["truck"] = p.covers(0)
	}
	return rates
}

// renewals come on the anniversary, early, or after a gap.
func (p *policy) renewals() {
	for year := range p.between(0, 2) {
		e := object{}
		if p.chance(60) {
			e = p.patch()
		}
		p.contract("renew", shift(p.start, year+1, pick(p.generator, 0, 0, 0, 0, -1, -30, 1, 20)), e)
	}
}

func (p *policy) change() {
	effective := p.dateFrom(p.start)
	typ := pick(p.generator, "amend", "amend", "amend", "amend", "amend", "amend", "cancel", "reinstate", "renew", "issue")
	switch {
	case typ == "issue":
		if p.chance(20) {
			p.fleet = !p.fleet
		}
		p.issue(effective)
	case typ == "amend" || p.chance(30):
		p.contract(typ, effective, p.patch())
	default:
		p.contract(typ, effective, object{})
	}
	if typ == "cancel" && p.chance(60) {
		p.contract("reinstate", shift(effective, 0, pick(p.generator, 0, 1, 40)), object{})
	}
}

// patch names at least one thing, and never both covers and rates.
func (p *policy) patch() object {
	e := object{}
	switch {
	case p.chance(40):
	case p.fleet && p.chance(75):
		e["rates"] = p.ratesPatch()
	default:
		e["covers"] = p.covers(30)
	}
	if len(e) == 0 || p.chance(30) {
		e["attributes"] = p.attributePatch(policyAttributes)
	}
	return e
}
