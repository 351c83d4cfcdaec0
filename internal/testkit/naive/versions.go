package naive

import (
	"fmt"
	"reflect"
	"slices"
)

// standingEvents keeps the latest version of each identity, unless it is void.
func standingEvents(lines [][]byte) ([]*event, error) {
	latest := map[identity][]*event{} // every version at the greatest recorded_at
	for i, line := range lines {
		e, err := parseEvent(line)
		if err != nil {
			return nil, fmt.Errorf("event %d: %w", i+1, err)
		}
		switch tied := latest[e.identity]; {
		case tied == nil || e.recordedAt.After(tied[0].recordedAt):
			latest[e.identity] = []*event{e}
		case e.recordedAt.Equal(tied[0].recordedAt):
			latest[e.identity] = append(tied, e)
		}
	}

	var standing []*event
	for id, tied := range latest {
		if slices.ContainsFunc(tied, func(e *event) bool { return e.typ == "void" }) {
			continue
		}
		// Only fields that can change an answer were kept, so a conflict
		// elsewhere passes: either winner gives the same figures.
		for _, e := range tied[1:] {
			if !reflect.DeepEqual(e, tied[0]) {
				return nil, fmt.Errorf("%s event %q of policy %q has different contents at one recorded_at",
					id.kind, id.eventID, id.policyID)
			}
		}
		standing = append(standing, tied[0])
	}
	return standing, nil
}
