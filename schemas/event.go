package schemas

import (
	"cmp"
	"slices"
)

// Kind is what an event is about.
type Kind uint8

// The kinds of event.
const (
	KindContract Kind = iota + 1
	KindVehicle
	KindClaim
	// KindRegistration and KindCatalogue are reference data, which belong to no policy.
	KindRegistration
	KindCatalogue
)

var kindNames = []string{"", "contract", "vehicle", "claim", "registration", "catalogue"}

// Type is what an event does. Within a kind, events with the same effective
// date and recording time apply in the order of these constants.
type Type uint8

// The types of event.
const (
	TypeIssue Type = iota + 1
	TypeRenew
	TypeAmend
	TypeCancel
	TypeReinstate
	TypeEnter
	TypeExit
	TypeUpdate
	TypeValuation
	TypeVoid
	// TypeListed is a line of a full list of the fleet, and TypeList says that the list is complete.
	TypeListed
	TypeList
	// TypePeriod is an entry and its exit in one.
	TypePeriod
	// TypeRecord is a row of reference data.
	TypeRecord
	// TypeMovement adds its amounts to the picture of its claim that comes before it.
	TypeMovement
)

var typeNames = []string{"", "issue", "renew", "amend", "cancel", "reinstate", "enter", "exit", "update", "valuation", "void", "listed", "list", "period", "record", "movement"}

var typesOfKind = [...][]Type{
	KindContract: {TypeIssue, TypeRenew, TypeAmend, TypeCancel, TypeReinstate, TypeVoid},
	KindVehicle:  {TypeEnter, TypeExit, TypeUpdate, TypeListed, TypeList, TypePeriod, TypeVoid},
	KindClaim:    {TypeValuation, TypeMovement, TypeVoid},

	KindRegistration: {TypeRecord, TypeVoid},
	KindCatalogue:    {TypeRecord, TypeVoid},
}

// IsReference is true of reference data.
func (k Kind) IsReference() bool { return k == KindRegistration || k == KindCatalogue }

func (k Kind) String() string { return nameOf(kindNames, int(k)) }

// MarshalText writes the kind's name.
func (k Kind) MarshalText() ([]byte, error) { return []byte(k.String()), nil }

// UnmarshalText reads a kind's name.
func (k *Kind) UnmarshalText(text []byte) error {
	n, err := numberOf(kindNames, string(text))
	*k = Kind(n)
	return err
}

func (t Type) String() string { return nameOf(typeNames, int(t)) }

// MarshalText writes the type's name.
func (t Type) MarshalText() ([]byte, error) { return []byte(t.String()), nil }

// UnmarshalText reads a type's name.
func (t *Type) UnmarshalText(text []byte) error {
	n, err := numberOf(typeNames, string(text))
	*t = Type(n)
	return err
}

// Event is one version of a contract change, vehicle movement, claim valuation
// or row of reference data. Kind, PolicyID and EventID are its identity; of
// several versions the one recorded last stands.
//
// A claim with a plate may have no PolicyID, and reference data has none. The
// EventID of a registration is its plate, or else its VIN; in the catalogue it is the type code.
//
// After filling one in by hand, call [Event.Normalize].
type Event struct {
	Kind       Kind
	Type       Type
	PolicyID   string
	EventID    string
	RecordedAt Instant
	// Link is set on what Vigie itself has attached to a policy: a claim that named
	// none, or a plate's reference data. The highest stands. Producers leave it at zero.
	Link int64
	// Effective is the first day on which a contract or vehicle event holds.
	Effective Date
	// Attributes patch those of the policy or vehicle, or describe the claim.
	Attributes Attributes

	// Product, ClientID and Inception are read on an issue.
	Product   string
	ClientID  string
	Inception Date
	// Expiry ends the term that an issue or renewal starts, or a vehicle's period.
	Expiry Date
	// Fleet says that Covers are rates per vehicle, each with its category.
	Fleet bool
	// Covers patch the policy's covers or rates.
	Covers []Cover
	// Declared patch a fleet's counts, in order of category. Adjustment is zero to keep the mode.
	Declared   []Declared
	Adjustment Adjustment

	// Plate names the vehicle of a movement or claim.
	Plate string
	VIN   string

	ClaimID string
	// Cover is the cover that a claim falls on.
	Cover     string
	Occurred  Date
	Reported  Date
	Valued    Date
	Closed    bool
	Paid      Cents
	Reserve   Cents
	Recovered Cents
	// SetsReserve says that a movement's Reserve is the new one, not a change.
	SetsReserve bool
}

// LooksClosed is the status of a claim that states none: it has no reserve and no annuity.
func (e *Event) LooksClosed() bool {
	return e.Reserve == 0 && cmp.Or(e.Attributes.Get(AnnuityAmount), "0") == "0"
}

// Incurred is what a claim is expected to cost as of this valuation.
func (e *Event) Incurred() Cents { return e.Paid + e.Reserve - e.Recovered }

// Cover is the annual premium of one cover, for a policy or for each vehicle of
// a category.
type Cover struct {
	// Category is empty except in a fleet's rates.
	Category string
	// Name is empty only to remove a whole category.
	Name        string
	Premium     Cents
	ListPremium Cents
	// TechnicalPrice, if not zero, is the insurer's own. With ExpectedLoss, it stands while the product has no tariff.
	TechnicalPrice, ExpectedLoss Cents
	// Removed makes a patch take the cover away.
	Removed bool
}

// Compare orders covers by category and name, as events and policies hold them.
func (c Cover) Compare(other Cover) int {
	if c.Category != other.Category {
		return cmp.Compare(c.Category, other.Category)
	}
	return cmp.Compare(c.Name, other.Name)
}

// Attribute is a named value, as text. In a patch, an empty value removes it.
type Attribute struct {
	Name  string
	Value string
}

// Attributes are sorted by name, each name once.
type Attributes []Attribute

// Get is the value of an attribute, or empty if it is absent.
func (a Attributes) Get(name string) string {
	for i := range a {
		if a[i].Name == name {
			return a[i].Value
		}
	}
	return ""
}

// AppendPatched appends to dst what a becomes under a patch.
func (a Attributes) AppendPatched(dst, patch Attributes) Attributes {
	dst = slices.Grow(dst, len(a)+len(patch))
	for _, change := range patch {
		for len(a) > 0 && a[0].Name <= change.Name {
			if a[0].Name != change.Name {
				dst = append(dst, a[0])
			}
			a = a[1:]
		}
		if change.Value != "" {
			dst = append(dst, change)
		}
	}
	return append(dst, a...)
}
