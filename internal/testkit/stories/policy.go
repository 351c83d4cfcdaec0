package stories

// policy writes the events of one policy_id.
type policy struct {
	*generator
	id     string
	start  string // the date of the issue that the rest is drawn around
	fleet  bool
	plates int            // how many plates its events draw from
	lastID map[string]int // by kind, so that kinds share event ids
}

func (g *generator) newPolicy(id string) *policy {
	g.story.policyIDs = append(g.story.policyIDs, id)
	return &policy{
		generator: g,
		id:        id,
		start:     pick(g, g.dates[:len(g.dates)*2/3]...),
		plates:    g.between(2, 5),
		lastID:    map[string]int{},
	}
}

func (g *generator) policy(id string) {
	p := g.newPolicy(id)
	p.fleet = g.chance(35)
	changes, movements := g.between(0, 6), 0
	if g.chance(5) {
		changes = 40
	}

	p.issue(p.start)
	p.renewals()
	for range changes {
		p.change()
	}
	switch {
	case p.fleet && g.chance(12):
		p.plates, movements = 12, 80
	case p.fleet:
		movements = g.between(2, 12)
	case g.chance(15): // turns into a fleet, and keeps its covers
		p.contract("amend", g.dateFrom(p.start), object{"rates": p.rates()})
		p.fleet, movements = true, g.between(2, 6)
	case g.chance(10): // vehicles that must be ignored
		movements = 2
	}
	p.movements(movements)
	for range g.between(0, 3) + movements/6 {
		p.claim()
	}
}

// strays writes events of every kind for a policy that is never issued.
func (g *generator) strays(id string) {
	p := g.newPolicy(id)
	p.contract(pick(g, "amend", "renew"), p.start, object{"covers": g.covers(0)})
	p.movements(1)
	p.claim()
	p.claim()
}
