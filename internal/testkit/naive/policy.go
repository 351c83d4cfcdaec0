package naive

import "slices"

// policy is the standing events of one policy_id.
type policy struct {
	id        string
	contracts []*event            // in the order they apply; empty without an issue
	plates    map[string][]*event // each plate's movements, sorted
	claims    []*event            // the current valuation of each claim and cover
}

func groupByPolicy(events []*event) map[string]*policy {
	slices.SortFunc(events, compareEvents)
	policies := map[string]*policy{}
	for _, e := range events {
		p := policies[e.policyID]
		if p == nil {
			p = &policy{id: e.policyID, plates: map[string][]*event{}}
			policies[p.id] = p
		}
		switch e.kind {
		case "contract":
			p.contracts = append(p.contracts, e)
		case "vehicle":
			p.plates[e.plate] = append(p.plates[e.plate], e)
		case "claim":
			p.claims = slices.DeleteFunc(p.claims, func(earlier *event) bool {
				return earlier.claimID == e.claimID && earlier.cover == e.cover
			})
			p.claims = append(p.claims, e)
		}
	}
	for _, p := range policies {
		p.contracts = firstIssueFirst(p.contracts)
	}
	return policies
}

// firstIssueFirst makes whatever sorts before the first issue apply just after it.
func firstIssueFirst(sorted []*event) []*event {
	i := slices.IndexFunc(sorted, func(e *event) bool { return e.typ == "issue" })
	if i < 0 {
		return nil
	}
	return slices.Concat(sorted[i:i+1], sorted[:i], sorted[i+1:])
}
