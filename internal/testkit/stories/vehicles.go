package stories

import (
	"fmt"
	"time"
)

// plate spells the nth plate. A story's policies use the same plates and VINs, which
// must link nothing across policies.
func (p *policy) plate(n int) string {
	return fmt.Sprintf(pick(p.generator, "AB-%d%d-CD", "AB-%d%d-CD", "ab %d%d cd", "AB%d%dCD", "Ab-%d%d cD"), p.seed, 100+n)
}

func (p *policy) anyPlate() string { return p.plate(p.rand.IntN(p.plates)) }

func (p *policy) movements(count int) {
	for i := range count {
		effective, at := p.dateFrom(p.start), p.recordedAt()
		switch n := p.rand.IntN(p.plates); {
		case i < p.plates: // most plates begin with a described enter
			attributes := p.attributes(vehicleAttributes)
			if p.linked && p.chance(40) {
				attributes = object{"type_code": pick(p.generator, p.typeCode(), "")}
			} else if p.chance(70) {
				attributes["category"] = pick(p.generator, ratedCategories...)
			}
			p.movement(pick(p.generator, "enter", "enter", "period"), i, pick(p.generator, p.start, effective), at, attributes)
		case p.chance(8):
			for plate := range p.plates {
				if p.chance(60) {
					p.movement("listed", plate, effective, pick(p.generator, at, at, at, p.recordedAt()), p.maybeAttributes())
				}
			}
			p.send("vehicle", object{"type": "list", "effective": effective}, at, func(e object) { e["effective"] = p.dateFrom(p.start) })
		case p.chance(18):
			p.movement("period", n, effective, at, p.maybeAttributes())
		case p.chance(20): // a pair that cancels out
			p.movement("enter", n, effective, at, p.maybeAttributes())
			p.movement("exit", n, effective, at, p.maybeAttributes())
		case p.chance(30):
			p.movement("update", n, effective, at, p.attributePatch(vehicleAttributes))
		default:
			p.movement(pick(p.generator, "enter", "exit"), n, effective, at, p.maybeAttributes())
		}
	}
}

func (p *policy) maybeAttributes() object {
	if p.chance(60) {
		return nil
	}
	return p.attributePatch(vehicleAttributes)
}

func (p *policy) movement(typ string, plate int, effective string, at time.Time, attributes object) {
	e := object{"type": typ, "effective": effective, "plate": p.plate(plate)}
	if attributes != nil {
		e["attributes"] = attributes
	}
	if end := p.dateFrom(effective); typ == "period" && end > effective {
		e["expiry"] = end
	}
	if p.chance(30) {
		// Fewer VINs than plates, drawn anew each time: they are shared, and change.
		e["vin"] = p.vin(p.rand.IntN(1 + p.plates/2))
	}
	p.send("vehicle", e, at, func(e object) {
		if p.chance(50) || e["expiry"] != nil {
			e["plate"] = p.anyPlate()
		} else {
			e["effective"] = p.dateFrom(p.start)
		}
	})
}
