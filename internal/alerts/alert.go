package alerts

import (
	"cmp"
	"maps"
	"time"

	"github.com/vigie-pricing/vigie/internal/drift"
	"github.com/vigie-pricing/vigie/schemas"
)

// Alert is what a detector raised, with what has become of it.
type Alert struct {
	drift.Alert
	Status Status `json:"status" enum:"open,acknowledged,silenced,resolved"`
	// Event is the latest thing that happened to it, at UpdatedAt.
	Event     Event     `json:"event" enum:"opened,acknowledged,silenced,unsilenced,resolved"`
	UpdatedAt time.Time `json:"updated_at"`
	OpenedAt  time.Time `json:"opened_at"`

	// Policies weigh most in it, as known when it opened.
	Policies     []MainPolicy `json:"policies"`
	Acknowledged *Action      `json:"acknowledged,omitempty"`
	Silenced     *Action      `json:"silenced,omitempty"`
}

// Status is where an alert stands.
type Status string

// The statuses. Each hides those before it.
const (
	StatusOpen         Status = "open"
	StatusAcknowledged Status = "acknowledged"
	StatusSilenced     Status = "silenced"
	StatusResolved     Status = "resolved"
)

// Event is something that happens to an alert.
type Event string

// The events.
const (
	Opened       Event = "opened"
	Acknowledged Event = "acknowledged"
	Silenced     Event = "silenced"
	Unsilenced   Event = "unsilenced"
	Resolved     Event = "resolved"
)

// Action is somebody's word on an alert.
type Action struct {
	By   string `json:"by,omitempty" maxLength:"200"`
	Note string `json:"note,omitempty" maxLength:"4000"`
	// Until ends a silence; with none it lasts as long as the alert.
	Until schemas.Date `json:"until,omitempty"`
}

// MainPolicy is one policy's part in a segment, from the onset to the day raised.
type MainPolicy struct {
	PolicyID       string         `json:"policy_id"`
	Claims         int64          `json:"claims"`
	Incurred       schemas.Cents  `json:"incurred"`
	Premium        schemas.Cents  `json:"premium"`
	TechnicalPrice schemas.Cents  `json:"technical_price"`
	AtStake        *schemas.Cents `json:"at_stake,omitempty" doc:"The one figure of an alert of the fleets' checks."`
}

func (a *Alert) statusOn(today schemas.Date) Status {
	switch {
	case a.ResolvedOn != 0:
		return StatusResolved
	case a.Silenced != nil && (a.Silenced.Until == 0 || today < a.Silenced.Until):
		return StatusSilenced
	case a.Acknowledged != nil:
		return StatusAcknowledged
	}
	return StatusOpen
}

// take copies from a later picture of the alert only what its event changed,
// as two monitors may have acted on the same earlier one.
func (a *Alert) take(later *Alert) {
	switch later.Event {
	case Acknowledged:
		a.Acknowledged = later.Acknowledged
	case Silenced, Unsilenced:
		a.Silenced = later.Silenced
	case Resolved:
		if a.ResolvedOn != 0 {
			return
		}
		a.ResolvedOn, a.SupersededBy, a.Grouped = later.ResolvedOn, later.SupersededBy, later.Grouped
	default:
		return // an alert opens once
	}
	a.Event, a.UpdatedAt = later.Event, later.UpdatedAt
}

func sameSubject(a, b *drift.Alert) bool {
	return a.Product == b.Product && a.Signal == b.Signal && maps.Equal(a.Segment, b.Segment)
}

// sameCause is true of one deterioration seen twice: by two monitors, or by a
// detector that has gone through the history again with more data.
func sameCause(a, b *drift.Alert) bool {
	life := func(alert *drift.Alert) schemas.Period {
		return schemas.Period{From: alert.RaisedOn, To: cmp.Or(alert.ResolvedOn, schemas.LastDate)}
	}
	return a.ID == b.ID || sameSubject(a, b) && life(a).Overlap(life(b)).Days() > 0
}
