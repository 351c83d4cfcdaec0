package stories

import (
	"fmt"
	"time"
)

// claimID draws from few ids, so that claims collide, within a policy and across.
func (p *policy) claimID() string { return fmt.Sprintf("k%d-%d", p.seed, p.rand.IntN(p.plates)) }

func (p *policy) occurred() string {
	return shift(p.dateFrom(p.start), 0, pick(p.generator, 0, 0, 0, -1, 17))
}

// claim writes the valuations of one claim.
func (p *policy) claim() {
	id, cover, occurred, plate := p.claimID(), pick(p.generator, coverNames...), p.occurred(), ""
	switch {
	case p.chance(10):
		plate = fmt.Sprintf("ZZ-%d-ZZ", p.seed)
	case p.fleet && p.chance(80) || p.id == "":
		plate = p.anyPlate()
	}
	for range p.between(1, 3) {
		e, at := p.valuation(), p.recordedAt()
		e["claim_id"], e["cover"] = id, cover
		if plate != "" {
			e["plate"] = plate
		}
		if p.chance(15) { // a valuation is a whole picture, and may revise the date
			occurred = p.occurred()
		}
		p.dateClaim(e, occurred, at)
		p.send("claim", e, at, func(e object) {
			switch p.rand.IntN(4) {
			case 0:
				e["claim_id"] = p.claimID()
			case 1:
				e["cover"] = pick(p.generator, coverNames...)
			case 2:
				e["plate"] = p.anyPlate()
			default:
				p.dateClaim(e, p.occurred(), at)
			}
		})
	}
}

func (p *policy) valuation() object {
	amount := func() any { return p.money(p.between(1, 500_000)) }
	var e object
	switch p.rand.IntN(8) {
	case 0: // closed without payment
		e = object{"status": "closed"}
	case 1: // negative, or recovered in full
		e = object{"status": "closed", "paid": 300, "recovered": pick[any](p.generator, "450.25", 450, 300)}
	case 2, 3:
		e = object{"status": "closed", "paid": amount()}
	case 4:
		e = object{"status": "open", "paid": amount(), "reserve": amount(), "recovered": 99.99}
	default:
		e = object{"status": "open", "reserve": amount()}
	}
	if p.chance(30) {
		e["type"] = "valuation"
	}
	if p.chance(15) { // the claim's own, which reports must not take for the unit's
		e["attributes"] = object{"cause": "hail", "zone": "elsewhere"}
	} else if p.chance(60) {
		e["attributes"] = object{"latitude": pick(p.generator, 48.5, 47, 45, 30), "longitude": 2.35}
	}
	return e
}

// dateClaim keeps occurred <= reported <= valued, defaults included.
func (p *policy) dateClaim(e object, occurred string, recordedAt time.Time) {
	delete(e, "reported")
	delete(e, "valued")
	e["occurred"] = occurred
	reported := occurred
	if p.chance(50) {
		reported = shift(occurred, 0, pick(p.generator, 0, 3, 60))
		e["reported"] = reported
	}
	if recordedAt.Before(midnight(reported)) || p.chance(40) {
		e["valued"] = max(reported, pick(p.generator, "2024-02-29", "2024-03-01", "2025-06-30", "2026-12-31"))
	}
}
