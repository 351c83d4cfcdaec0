package schemas

// Result is one record of the prices topic: what one event or tariff changed in
// one unit or claim, or a progress marker.
//
// Every interval, claim, listing, experience and conflict has an identity within its
// policy, and of several results about it the highest Version stands. Results
// may be repeated, always with the same content.
type Result struct {
	PolicyID string `json:"policy_id,omitempty"`
	// Version is the offset, in the policy's partition of policy-events, of the
	// event or tariff that caused the result.
	Version int64 `json:"version"`
	// KnownAt is when Vigie learnt of that cause.
	KnownAt Instant `json:"known_at"`

	// Unit is empty for the policy itself, and a plate for a vehicle; that of some
	// declared vehicles starts with a space. With a period, it is an interval's identity.
	Unit string `json:"unit,omitempty"`
	// Removed are intervals of the unit that no longer exist.
	Removed []Period `json:"removed,omitempty"`
	// Intervals are new, or replace the one with the same period.
	Intervals []Interval `json:"intervals,omitempty"`

	Listing    *Listing    `json:"listing,omitempty"`
	Claim      *Claim      `json:"claim,omitempty"`
	Experience *Experience `json:"experience,omitempty"`
	Conflict   *Conflict   `json:"conflict,omitempty"`
	Remarks    *Remarks    `json:"remarks,omitempty"`
	// Change is on the last result of each version that changed the policy.
	Change   *Change   `json:"change,omitempty"`
	Progress *Progress `json:"progress,omitempty"`
}

// Change sums up what one event or tariff did to a policy.
type Change struct {
	// The cause is an event, with Kind, Type and EventID, or the tariff
	// or credibility parameters published under the number Tariff.
	Kind    Kind   `json:"kind,omitempty"`
	Type    Type   `json:"type,omitempty"`
	EventID string `json:"event_id,omitempty"`
	Tariff  int64  `json:"tariff,omitempty"`
	// Effective is the event's effective date, the claim's date of occurrence,
	// or the tariff's first day. For a void it is that of the event withdrawn.
	Effective Date `json:"effective"`
	// Before and After are the whole policy on that day.
	Before Totals `json:"before"`
	After  Totals `json:"after"`
}

// Totals are the main annual figures of a policy on one day.
type Totals struct {
	Units           int64 `json:"units"`
	Premium         Cents `json:"premium"`
	ListPremium     Cents `json:"list_premium"`
	UnpricedPremium Cents `json:"unpriced_premium"`
	TechnicalPrice  Cents `json:"technical_price"`
	ExpectedLoss    Cents `json:"expected_loss"`
}

// Profile is what reports group and filter by.
type Profile struct {
	Product  string `json:"product,omitempty"`
	ClientID string `json:"client_id,omitempty"`
	// Inception is the stated inception, or else the date of the first issue.
	Inception Date `json:"inception,omitempty"`
	// Term is the whole term, even where cover stops before its end.
	Term  Period `json:"term,omitzero"`
	Plate string `json:"plate,omitempty"`
	// Attributes are the unit's, with the tariff's variables and each band(NAME).
	Attributes Attributes `json:"attributes,omitempty"`
}

// Interval is a run of days in force over which nothing about a unit changes.
type Interval struct {
	Period
	Profile
	// FleetOnly marks the days on which a fleet is in force. Such an interval is
	// no unit: the fleet's vehicles are.
	FleetOnly bool `json:"fleet_only,omitempty"`
	// Declared, if not zero, makes it that many vehicles whose plates are not known. Prices are those of them all.
	Declared int `json:"declared,omitempty"`
	// Tariff is the number under which the tariff was published, or 0 for none.
	Tariff int64   `json:"tariff,omitempty"`
	Prices []Price `json:"prices,omitempty"`
}

// Units is how many units the interval stands for.
func (i *Interval) Units() int64 { return int64(max(i.Declared, 1)) }

// Price is one cover of one unit, for a year.
type Price struct {
	Cover string `json:"cover"`
	Amounts
	// UnpricedReason says why the cover has no technical price.
	UnpricedReason string `json:"unpriced_reason,omitempty"`
}

// Listing says whether a policy exists: it does while an issue stands, even if
// it never had a day in force.
type Listing struct {
	Issued bool `json:"issued"`
}

// Standing is how a claim relates to the cover held on the day it occurred.
type Standing uint8

// The standings of a claim. The last two are flagged, and still count.
const (
	Covered Standing = iota + 1
	// Uncovered claims occurred while the policy was unknown or not in force.
	Uncovered
	CoverNotHeld
	VehicleNotOnRisk
)

var standingNames = []string{"", "covered", "uncovered", "cover_not_held", "vehicle_not_on_risk"}

func (s Standing) String() string { return nameOf(standingNames, int(s)) }

// MarshalText writes the standing's name.
func (s Standing) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// UnmarshalText reads a standing's name.
func (s *Standing) UnmarshalText(text []byte) error {
	n, err := numberOf(standingNames, string(text))
	*s = Standing(n)
	return err
}

// Claim is the whole history of one claim on one cover, which are its identity.
type Claim struct {
	ClaimID  string   `json:"claim_id"`
	Cover    string   `json:"cover"`
	Occurred Date     `json:"occurred,omitempty"`
	Reported Date     `json:"reported,omitempty"`
	Standing Standing `json:"standing,omitempty"`
	// Unpriced says that no loss was expected of it, for want of a tariff or of a price for its cover.
	Unpriced bool `json:"unpriced,omitempty"`
	// Profile is that of the unit on the day of occurrence, with the claim's plate.
	Profile
	// Details are the claim's own attributes.
	Details Attributes `json:"details,omitempty"`
	// Valuations hold the last picture of each day, oldest first. A claim with
	// none has been withdrawn.
	Valuations []Valuation `json:"valuations,omitempty"`
}

// Valuation is a picture of a claim, with cumulative amounts.
type Valuation struct {
	Valued    Date  `json:"valued"`
	Closed    bool  `json:"closed"`
	Paid      Cents `json:"paid"`
	Reserve   Cents `json:"reserve"`
	Recovered Cents `json:"recovered"`
}

// Incurred is paid plus reserve, less recoveries.
func (v Valuation) Incurred() Cents { return v.Paid + v.Reserve - v.Recovered }

// Conflict reports that an event's latest recording time has several contents.
// Kind and EventID are its identity.
type Conflict struct {
	Kind    Kind   `json:"kind"`
	EventID string `json:"event_id"`
	// Kept stands and Dropped is its closest rival. Both are nil once a later
	// version has settled the matter.
	Kept    *Event `json:"kept,omitempty"`
	Dropped *Event `json:"dropped,omitempty"`
}

// Progress follows the results of a partition and says how complete they are.
type Progress struct {
	// NextOffset is the first offset of policy-events not yet applied.
	NextOffset int64 `json:"next_offset"`
	// Control is the number of the last publication whose restatement has ended.
	Control int64 `json:"control"`
}
