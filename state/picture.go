package state

import "github.com/vigie-pricing/vigie/schemas"

// Change is what one event did. It is valid until its [Folder] is used again.
type Change struct {
	// Event is the event received, and Replaced the version that stood before it, if any.
	Event, Replaced *schemas.Event
	// Before and After picture the same part of the policy. Both are empty when
	// the event is a repeat or is out of date.
	Before, After Picture
	// Conflict is set when a conflict on this event's identity began, changed or ended.
	Conflict *schemas.Conflict
}

// Picture is part of a policy, from some day on.
type Picture struct {
	// Issued says that the policy has a standing issue.
	Issued bool
	// Units are in order of key, and Claims in order of claim id and cover.
	Units  []Unit
	Claims []Claim
	// Plates are in order of name, and only those that the event bears on. See [Folder.DescribesPlates].
	Plates []Plate
}

// Plate is a plate over all days. The one with no name holds the contract's remarks.
type Plate struct {
	Name string
	// Moved is false of a plate that has no movement.
	Moved bool
	// VIN and Model are the last that its movements state. Model is the attributes that the catalogue is searched by.
	VIN   string
	Model schemas.Attributes
	// OnRisk are the days on which its vehicle is on risk, under any plate.
	OnRisk  []schemas.Period
	Remarks []schemas.Remark
}

// Unit is the policy itself, under an empty key, or a vehicle, under the least
// of its plates. The key of declared vehicles starts with a space, which no plate does.
type Unit struct {
	Key string
	// Spans are the days in force, in order.
	Spans []Span
}

// Span is a run of days over which nothing about a unit changes.
type Span struct {
	schemas.Period
	Risk
	Covers []schemas.Cover
	// FleetOnly marks a fleet that holds no cover itself, and so is no unit.
	FleetOnly bool
	// Declared, if not zero, is how many vehicles the span stands for. Covers are those of one.
	Declared int
}

// Risk is what a tariff may ask about a unit.
type Risk struct {
	schemas.Profile
	// Since is the policy's inception, or the vehicle's first entry.
	Since schemas.Date
	// History is the current valuation of each of the unit's claims. It is filled
	// in only where [Folder.ReadsHistory] asks for it.
	History []*schemas.Event
	// Trail is where the whole policy's claims happened. It is filled in only where [Folder.Places] asks for it.
	Trail Trail
}

// Claim is one claim on one cover, placed on the unit that it fell on.
type Claim struct {
	// Valuations are in order, so the last is current. There is at least one.
	Valuations []*schemas.Event
	Standing   schemas.Standing
	Risk
}

// Current is the claim's latest valuation.
func (c *Claim) Current() *schemas.Event { return c.Valuations[len(c.Valuations)-1] }
