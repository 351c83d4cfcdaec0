package answer

import (
	"cmp"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/vigie-pricing/vigie/internal/book"
	"github.com/vigie-pricing/vigie/schemas"
)

// Timeline is a policy's life, from its standing events and today's tariffs.
type Timeline struct {
	PolicyID string `json:"policy_id"`
	// Events are the latest of EventCount, in the order in which they were recorded.
	Events     []TimelineEvent  `json:"events"`
	EventCount int              `json:"event_count"`
	Terms      []TimelineTerm   `json:"terms"`
	Prices     []TimelinePrice  `json:"prices"`
	Claims     []*schemas.Claim `json:"claims"`
}

// TimelineEvent is an event, with what it changed given those recorded before it.
type TimelineEvent struct {
	Event *schemas.Event `json:"event"`
	// Change is absent when the event changed no price and no claim.
	Change      *schemas.Change `json:"change,omitempty"`
	Differences []Difference    `json:"differences,omitempty" doc:"What differs in the policy or vehicle on the effective day, or in the claim."`
}

// Difference is one value before and after; either is empty when there is none.
type Difference struct {
	Name   string `json:"name"`
	Before string `json:"before"`
	After  string `json:"after"`
}

// TimelineTerm is a term that had at least one day in force.
type TimelineTerm struct {
	schemas.Period
	Product     string `json:"product"`
	DaysInForce int    `json:"days_in_force"`
}

// TimelinePrice is a run of days over which the policy's totals stay the same.
type TimelinePrice struct {
	schemas.Period
	schemas.Totals
}

// TimelineOptions narrow a timeline.
type TimelineOptions struct {
	// Plate keeps one vehicle's events, prices and claims, with the contract's events.
	Plate string
	Limit int
}

// NewTimeline replays a history. It is nil if the policy has no events.
func NewTimeline(policyID string, history *book.History, options TimelineOptions) (*Timeline, error) {
	if len(history.Events) == 0 {
		return nil, nil
	}
	t := &Timeline{PolicyID: policyID, Events: []TimelineEvent{}, Terms: []TimelineTerm{}, Claims: []*schemas.Claim{}}
	var ledger book.Ledger
	err := history.Replay(func(event *schemas.Event, results []*schemas.Result) {
		entry := TimelineEvent{Event: event}
		before := describe(&ledger, event, results)
		for _, result := range results {
			ledger.Add(result)
			entry.Change = cmp.Or(result.Change, entry.Change)
		}
		entry.Differences = differences(before, describe(&ledger, event, results))
		// Reference data has no date. It is replayed first, and shows in the entry of its vehicle.
		if !event.Kind.IsReference() && (options.Plate == "" || event.Kind == schemas.KindContract || event.Plate == options.Plate) {
			t.Events = append(t.Events, entry)
		}
	})
	t.EventCount = len(t.Events)
	t.Events = t.Events[max(len(t.Events)-options.Limit, 0):]

	for _, interval := range ledger.Intervals(policyID, "") {
		if len(t.Terms) == 0 || t.Terms[len(t.Terms)-1].Period != interval.Term {
			t.Terms = append(t.Terms, TimelineTerm{Period: interval.Term, Product: interval.Product})
		}
		t.Terms[len(t.Terms)-1].DaysInForce += interval.Days()
	}
	t.Prices = prices(&ledger, policyID, options.Plate)
	for _, claim := range ledger.Claims(policyID) {
		if options.Plate == "" || claim.Plate == options.Plate {
			t.Claims = append(t.Claims, claim)
		}
	}
	slices.SortStableFunc(t.Claims, func(a, b *schemas.Claim) int { return cmp.Compare(a.Occurred, b.Occurred) })
	return t, err
}

// describe is the subject of an event, as the ledger has it: its claim, or its
// unit on the effective day.
func describe(ledger *book.Ledger, event *schemas.Event, results []*schemas.Result) map[string]string {
	values := map[string]string{}
	if event.Kind == schemas.KindClaim {
		if claim := ledger.Claim(event.PolicyID, event.ClaimID, event.Cover); claim != nil {
			current := claim.Valuations[len(claim.Valuations)-1]
			values["incurred"], values["closed"], values["standing"] = current.Incurred().String(), strconv.FormatBool(current.Closed), claim.Standing.String()
		}
		return values
	}
	values["on_risk"] = "false"
	for _, result := range results {
		if result.Claim != nil || strings.HasPrefix(result.Unit, " ") || (result.Unit == "") != (event.Kind == schemas.KindContract) {
			continue
		}
		for _, unit := range ledger.Intervals(event.PolicyID, result.Unit) {
			if !unit.Holds(event.Effective) {
				continue
			}
			values["on_risk"], values["product"], values["term"] = "true", unit.Product, unit.Term.From.String()+"/"+unit.Term.To.String()
			for _, a := range unit.Attributes {
				if !strings.HasPrefix(a.Name, "band(") {
					values["attributes."+a.Name] = a.Value
				}
			}
			for _, price := range unit.Prices {
				values["covers."+price.Cover+".premium"] = price.Premium.String()
				values["covers."+price.Cover+".technical_price"] = price.TechnicalPrice.String()
			}
		}
	}
	return values
}

func differences(before, after map[string]string) (list []Difference) {
	if before["on_risk"] == "true" && after["on_risk"] == "false" {
		return []Difference{{"on_risk", "true", "false"}}
	}
	names := maps.Clone(before)
	maps.Copy(names, after)
	for _, name := range slices.Sorted(maps.Keys(names)) {
		if before[name] != after[name] {
			list = append(list, Difference{name, before[name], after[name]})
		}
	}
	return list
}

func prices(ledger *book.Ledger, policyID, plate string) []TimelinePrice {
	steps := map[schemas.Date]*book.Tally{}
	step := func(day schemas.Date) *book.Tally {
		steps[day] = cmp.Or(steps[day], new(book.Tally))
		return steps[day]
	}
	for _, unit := range ledger.Units(policyID) {
		for _, interval := range ledger.Intervals(policyID, unit) {
			if plate == "" || interval.Plate == plate {
				step(interval.From).AddInterval(interval, 1)
				step(interval.To).AddInterval(interval, -1)
			}
		}
	}
	runs, days := []TimelinePrice{}, slices.Sorted(maps.Keys(steps))
	var running book.Tally
	for i := 0; i+1 < len(days); i++ {
		running.Add(steps[days[i]], 1)
		run := TimelinePrice{schemas.Period{From: days[i], To: days[i+1]}, running.Totals()}
		if last := len(runs) - 1; last >= 0 && runs[last].To == run.From && runs[last].Totals == run.Totals {
			runs[last].To = run.To
		} else if run.Units > 0 {
			runs = append(runs, run)
		}
	}
	return runs
}
