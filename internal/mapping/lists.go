package mapping

import (
	"cmp"
	"maps"
	"slices"

	"github.com/vigie-pricing/vigie/schemas"
)

// lists are the full lists that a table holds: for each fleet and day, when its first row was recorded.
type lists map[listKey]schemas.Instant

type listKey struct {
	policyID string
	day      schemas.Date
}

func (l lists) note(e *schemas.Event) {
	if e.Type != schemas.TypeListed {
		return
	}
	key := listKey{e.PolicyID, e.Effective}
	if at, met := l[key]; !met || e.RecordedAt < at {
		l[key] = e.RecordedAt
	}
}

// closings are the events that say that each list is complete, and so take the other vehicles off risk.
func (l lists) closings() (events []*schemas.Event) {
	for _, key := range slices.SortedFunc(maps.Keys(l), func(a, b listKey) int { return cmp.Or(cmp.Compare(a.policyID, b.policyID), cmp.Compare(a.day, b.day)) }) {
		events = append(events, &schemas.Event{
			Kind: schemas.KindVehicle, Type: schemas.TypeList, PolicyID: key.policyID, EventID: "list|" + key.day.String(), RecordedAt: l[key], Effective: key.day,
		})
	}
	return events
}

// defaultEventID serves a row of a list or a period, which have no number of their own. It is stored, so it can never change.
func defaultEventID(e *schemas.Event) string {
	if e.Type != schemas.TypeListed && e.Type != schemas.TypePeriod {
		return ""
	}
	return e.Type.String() + "|" + e.Effective.String() + "|" + schemas.NormalizePlate(e.Plate)
}
