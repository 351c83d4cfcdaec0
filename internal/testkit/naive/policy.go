package naive

import (
	"maps"
	"slices"
)

// policy is the standing events of one policy_id.
type policy struct {
	id        string
	contracts []*event            // in the order they apply; empty without an issue
	plates    map[string][]*event // each plate's movements, sorted
	claims    []*event            // the current valuation of each claim and cover
	lists     []*event            // those that close a full list
	reference *reference
	// firstVehicle is a memo of the first day on which each category has one.
	firstVehicle map[string]day
}

func groupByPolicy(events []*event) map[string]*policy {
	slices.SortFunc(events, compareEvents)
	policies, known := map[string]*policy{}, new(reference)
	named := func(id string) *policy {
		if policies[id] == nil {
			policies[id] = &policy{id: id, plates: map[string][]*event{}, reference: known}
		}
		return policies[id]
	}
	for _, e := range events {
		switch {
		case e.kind == "registration":
			known.registrations = append(known.registrations, e)
		case e.kind == "catalogue":
			known.catalogue = append(known.catalogue, e)
		case e.kind == "contract":
			named(e.policyID).contracts = append(named(e.policyID).contracts, e)
		case e.typ == "list":
			named(e.policyID).lists = append(named(e.policyID).lists, e)
		case e.kind == "vehicle":
			named(e.policyID).plates[e.plate] = append(named(e.policyID).plates[e.plate], e)
		}
	}
	for _, p := range policies {
		p.contracts = firstIssueFirst(p.contracts)
	}
	for _, e := range events {
		if e.kind != "claim" {
			continue
		}
		same := func(other *event) bool {
			return other.kind == "claim" && other.claimID == e.claimID && other.cover == e.cover
		}
		placed := *e
		for _, current := range slices.Backward(events) {
			if placed.policyID == "" && current.policyID == "" && same(current) {
				placed.policyID = insurer(policies, current.plate, current.occurred)
			}
		}
		p := named(placed.policyID)
		p.claims = append(slices.DeleteFunc(p.claims, same), &placed)
	}
	return policies
}

// insurer is the policy of a claim that names none: the one that has had the plate on risk for the fewest days.
func insurer(policies map[string]*policy, plate string, d day) string {
	found, fewest := "plate:"+plate, never
	for _, id := range slices.Sorted(maps.Keys(policies)) {
		p, days := policies[id], day(0)
		for p.plates[plate] != nil && p.hasOnRisk(plate, d-days) {
			days++
		}
		if days > 0 && days < fewest {
			found, fewest = id, days
		}
	}
	return found
}

func (p *policy) hasOnRisk(plate string, d day) bool {
	c := p.on(d)
	return c != nil && c.fleet && p.vehiclesOn(d)[p.vehicleOf(plate)] != nil
}

// firstIssueFirst makes whatever sorts before the first issue apply just after it.
func firstIssueFirst(sorted []*event) []*event {
	i := slices.IndexFunc(sorted, func(e *event) bool { return e.typ == "issue" })
	if i < 0 {
		return nil
	}
	return slices.Concat(sorted[i:i+1], sorted[:i], sorted[i+1:])
}
