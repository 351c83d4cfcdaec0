package schemas

import (
	"cmp"
	"slices"

	"github.com/vigie-pricing/vigie/internal/wire"
)

// Declared is how many vehicles of a category a fleet says that it has. In a patch, zero removes it.
type Declared struct {
	Category string
	Vehicles int
}

func compareDeclared(a, b Declared) int { return cmp.Compare(a.Category, b.Category) }

// PatchDeclared is what some counts become under a patch. Both are in order of category.
func PatchDeclared(counts, patch []Declared) []Declared {
	if len(patch) == 0 {
		return counts
	}
	merged := slices.Concat(patch, counts)
	slices.SortStableFunc(merged, compareDeclared)
	merged = slices.CompactFunc(merged, func(a, b Declared) bool { return a.Category == b.Category })
	return slices.DeleteFunc(merged, func(d Declared) bool { return d.Vehicles == 0 })
}

func (d *Declared) unmarshalProto(message string) error {
	r := wire.Read(message)
	for r.Next() {
		switch r.Field {
		case 1:
			d.Category = r.Text()
		case 2:
			d.Vehicles = int(r.Int())
		}
	}
	return r.Err()
}

// Adjustment is how a fleet's premium is settled at the end of a term.
type Adjustment uint8

// The modes of adjustment. A contract that states none is pro rata.
const (
	ProRata Adjustment = iota + 1
	HalfDifference
)

var adjustmentNames = []string{"", "pro_rata", "half_difference"}

func (a Adjustment) String() string { return nameOf(adjustmentNames, int(a)) }

// MarshalText writes the mode's name.
func (a Adjustment) MarshalText() ([]byte, error) { return []byte(a.String()), nil }

// UnmarshalText reads a mode's name.
func (a *Adjustment) UnmarshalText(text []byte) error {
	n, err := numberOf(adjustmentNames, string(text))
	*a = Adjustment(n)
	return err
}

// Remarks are what a fleet's checks need beyond its intervals and claims. Plate is
// their identity, and is empty for the contract. They replace the earlier ones.
type Remarks struct {
	Plate string   `json:"plate,omitempty"`
	List  []Remark `json:"list,omitempty"`
}

// Remark is one thing about some days.
type Remark struct {
	Kind RemarkKind `json:"kind"`
	Period
	// EventID is the movement concerned, if one is.
	EventID string `json:"event_id,omitempty"`
	// Category, Vehicles and the annual Premium of each are those of a declared count.
	Category string `json:"category,omitempty"`
	Vehicles int    `json:"vehicles,omitempty"`
	Premium  Cents  `json:"premium,omitempty"`
}

// RemarkKind is what a remark says of its days. Later releases may add some.
type RemarkKind string

// The kinds of remark.
const (
	// LateEntry and LateExit run from a movement to the day on which it was recorded.
	LateEntry RemarkKind = "late_entry"
	LateExit  RemarkKind = "late_exit"
	// ExitWithoutEntry is on the day of that exit.
	ExitWithoutEntry RemarkKind = "exit_without_entry"
	// ExpiredPlate runs from the end of a provisional plate's validity to its last exit.
	ExpiredPlate RemarkKind = "expired_plate"
	// OddPlate runs from the first entry of a plate of no known form to its last exit.
	OddPlate RemarkKind = "odd_plate"
	// DeclaredCount holds for some days in force.
	DeclaredCount RemarkKind = "declared_count"
)

func (r *Remarks) appendProto(b []byte) []byte {
	b = wire.String(b, 1, r.Plate)
	for i := range r.List {
		var start int
		remark := &r.List[i]
		b, start = wire.Begin(b, 2)
		b = wire.String(remark.appendProto(wire.String(b, 1, remark.Kind), 2), 3, remark.EventID)
		b = wire.End(wire.Int(wire.Int(wire.String(b, 4, remark.Category), 5, remark.Vehicles), 6, remark.Premium), start)
	}
	return b
}

func (r *Remarks) unmarshalProto(message string) error {
	m := wire.Read(message)
	for m.Next() {
		switch m.Field {
		case 1:
			r.Plate = m.Text()
		case 2:
			m.Check(next(&r.List).unmarshalProto(m.Text()))
		}
	}
	return m.Err()
}

func (r *Remark) unmarshalProto(message string) error {
	m := wire.Read(message)
	for m.Next() {
		switch m.Field {
		case 1:
			r.Kind = RemarkKind(m.Text())
		case 2:
			m.Check(r.Period.unmarshalProto(m.Text()))
		case 3:
			r.EventID = m.Text()
		case 4:
			r.Category = m.Text()
		case 5:
			r.Vehicles = int(m.Int())
		case 6:
			r.Premium = Cents(m.Int())
		}
	}
	return m.Err()
}
