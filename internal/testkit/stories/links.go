package stories

import "fmt"

// Subjects of reference data hold the seed, as the data belongs to no policy and stories may share a server.

func (g *generator) vin(n int) string { return fmt.Sprintf("VF1AB%010d%02d", g.seed, n) }

func (g *generator) typeCode() string {
	return fmt.Sprintf(pick(g, "M%dT%d", "m%d-t%d"), g.seed, g.rand.IntN(8))
}

// model is what the catalogue's fallbacks go by.
func (g *generator) model() object {
	o := object{"make": fmt.Sprint("make", g.seed), "model": pick(g, "Clio", "CLIO", "Zoe"), "energy": "ES", "power_kw": pick(g, 66, 66, 80), "genre": fmt.Sprint("G", g.seed)}
	if g.chance(20) {
		delete(o, "power_kw")
	}
	return o
}

// links writes reference data, and claims that name no policy.
func (g *generator) links() {
	p := &policy{generator: g, start: g.dates[0], plates: 5, fleet: true, lastID: map[string]int{}}
	for range 6 {
		attributes := g.model()
		attributes["sra_group"], attributes["purchased"] = g.between(27, 29), pick(g, attributeValues["purchased"]...)
		p.sendReference("catalogue", object{"type_code": g.typeCode()}, attributes)
	}
	for range 8 {
		key, attributes := object{}, g.attributes([]string{"first_registration", "zone"})
		if g.chance(50) {
			key["vin"] = g.vin(g.rand.IntN(3))
		}
		if len(key) == 0 || g.chance(60) {
			key["plate"] = p.anyPlate()
		}
		switch g.rand.IntN(3) {
		case 0:
			attributes = g.model()
		case 1:
			attributes["genre"], attributes["max_weight_kg"] = pick(g, "VP", "CAM", "CTTE"), pick(g, 3500, 3501)
		}
		if g.chance(40) {
			attributes["type_code"] = g.typeCode()
		}
		p.sendReference("registration", key, attributes)
	}
	for n := range 12 {
		p.start = g.date()
		p.claim()
		g.story.waitingIDs = append(g.story.waitingIDs, "plate:"+fmt.Sprintf("AB%d%dCD", g.seed, 100+n))
	}
	g.story.waitingIDs = append(g.story.waitingIDs, fmt.Sprintf("plate:ZZ%dZZ", g.seed))
}

// sendReference gives each row a time of its own, as rows may share a key.
func (p *policy) sendReference(kind string, key, attributes object) {
	for _, void := range []bool{false, true}[:pick(p.generator, 1, 1, 1, 1, 2)] {
		p.lastID[kind]++
		e := object{"kind": kind, "recorded_at": p.timestamp(p.recordedAt().AddDate(0, 0, 1000*p.lastID[kind])), "attributes": attributes}
		for name, value := range key {
			e[name] = value
		}
		if void {
			e["type"] = "void"
		}
		p.write(e)
	}
}
