package mapping

import (
	"slices"

	"github.com/vigie-pricing/vigie/schemas"
)

// field is a key of the mapping's "fields".
type field struct {
	name     string
	shape    shape
	required bool
	// readOn are the types of event that have the field; nil means all. On other
	// rows its cell is ignored, since an extract fills every column on every row.
	readOn []schemas.Type
	set    func(*draft, value)
}

func (f field) isReadOn(t schemas.Type) bool { return f.readOn == nil || slices.Contains(f.readOn, t) }

var (
	onIssue     = []schemas.Type{schemas.TypeIssue}
	onTerm      = []schemas.Type{schemas.TypeIssue, schemas.TypeRenew}
	onContract  = []schemas.Type{schemas.TypeIssue, schemas.TypeRenew, schemas.TypeAmend, schemas.TypeCancel, schemas.TypeReinstate}
	onVehicle   = []schemas.Type{schemas.TypeEnter, schemas.TypeExit, schemas.TypeUpdate, schemas.TypeListed, schemas.TypePeriod}
	onPeriod    = []schemas.Type{schemas.TypePeriod}
	onRecord    = []schemas.Type{schemas.TypeRecord}
	onValuation = []schemas.Type{schemas.TypeValuation, schemas.TypeMovement}
	onPicture   = []schemas.Type{schemas.TypeValuation}
	onMovement  = []schemas.Type{schemas.TypeMovement}
)

const required, optional = true, false

var fieldsOfKind = map[schemas.Kind][]field{
	schemas.KindContract: append(commonFields(onContract),
		field{"effective", dateShape, required, onContract, func(e *draft, v value) { e.Effective = v.date() }},
		field{"expiry", dateShape, optional, onTerm, func(e *draft, v value) { e.Expiry = v.date() }},
		field{"product", nameShape, required, onIssue, func(e *draft, v value) { e.Product = v.text }},
		field{"client_id", nameShape, optional, onIssue, func(e *draft, v value) { e.ClientID = v.text }},
		field{"inception", dateShape, optional, onIssue, func(e *draft, v value) { e.Inception = v.date() }},
		field{"last_day", dateShape, optional, onTerm, setLastDay},
		field{"adjustment", wordShape("pro_rata", "half_difference"), optional, onContract, func(e *draft, v value) { e.Adjustment = schemas.ProRata + schemas.Adjustment(v.number) }},
	),
	schemas.KindVehicle: append(commonFields(onVehicle),
		field{"effective", dateShape, required, onVehicle, func(e *draft, v value) { e.Effective = v.date() }},
		field{"plate", nameShape, required, onVehicle, func(e *draft, v value) { e.Plate = v.text }},
		field{"vin", nameShape, optional, onVehicle, func(e *draft, v value) { e.VIN = v.text }},
		field{"expiry", dateShape, optional, onPeriod, func(e *draft, v value) { e.Expiry = v.date() }},
		field{"last_day", dateShape, optional, onPeriod, setLastDay},
	),
	schemas.KindClaim: append(commonFields(onValuation),
		field{"claim_id", nameShape, required, onValuation, func(e *draft, v value) { e.ClaimID = v.text }},
		field{"cover", nameShape, required, onValuation, func(e *draft, v value) { e.Cover = v.text }},
		field{"plate", nameShape, optional, onValuation, func(e *draft, v value) { e.Plate = v.text }},
		field{"occurred", dateShape, required, onValuation, func(e *draft, v value) { e.Occurred = v.date() }},
		field{"reported", dateShape, optional, onValuation, func(e *draft, v value) { e.Reported = v.date() }},
		field{"valued", dateShape, optional, onValuation, func(e *draft, v value) { e.Valued = v.date() }},
		field{"paid", amountShape, optional, onValuation, func(e *draft, v value) { e.Paid = v.cents() }},
		field{"reserve", amountShape, optional, onValuation, func(e *draft, v value) { e.Reserve = v.cents() }},
		field{"reserve_to", amountShape, optional, onMovement, func(e *draft, v value) { e.Reserve, e.SetsReserve = v.cents(), true }},
		field{"recovered", amountShape, optional, onValuation, func(e *draft, v value) { e.Recovered = v.cents() }},
		field{"status", wordShape("open", "closed"), optional, onPicture, func(e *draft, v value) { e.Closed, e.hasStatus = v.text == "closed", true }},
	),
	schemas.KindRegistration: append(commonFields(onRecord),
		field{"plate", nameShape, optional, nil, func(e *draft, v value) { e.Plate = v.text }},
		field{"vin", nameShape, optional, nil, func(e *draft, v value) { e.VIN = v.text }},
	),
	schemas.KindCatalogue: append(commonFields(onRecord),
		field{"type_code", nameShape, required, nil, func(e *draft, v value) { e.EventID = v.text }},
	),
}

// setLastDay leaves the open end of 9999-12-31 as it is.
func setLastDay(e *draft, v value) { e.Expiry = min(v.date()+1, openEnd) }

var openEnd = schemas.NewDate(9999, 12, 31)

// fieldsOf are those of a kind, less what a shape works out for itself.
func fieldsOf(kind schemas.Kind, form tableShape) []field {
	if !form.hasSpells() {
		return fieldsOfKind[kind]
	}
	fields := slices.DeleteFunc(slices.Clone(fieldsOfKind[kind]), func(f field) bool {
		return f.name == "type" || f.name == "event_id" || f.name == "effective" && form == snapshots
	})
	if form == snapshots {
		fields = append(fields, field{"as_of", monthShape, required, nil, func(e *draft, v value) { e.asOf = v.date() }})
	}
	return append(fields, field{"term_start", dateShape, optional, nil, func(e *draft, v value) { e.termStart = v.date() }})
}

// defaultTypes are those of the kinds that have one.
var defaultTypes = map[schemas.Kind]schemas.Type{
	schemas.KindClaim: schemas.TypeValuation, schemas.KindRegistration: schemas.TypeRecord, schemas.KindCatalogue: schemas.TypeRecord,
}

// commonFields are those of every kind. The type is first, as the others depend on it.
func commonFields(types []schemas.Type) []field {
	types = append(slices.Clip(types), schemas.TypeVoid)
	words := make([]string, len(types))
	for i, t := range types {
		words[i] = t.String()
	}
	isClaim, isRecord := types[0] == schemas.TypeValuation, types[0] == schemas.TypeRecord
	fields := []field{
		{"type", wordShape(words...), !isClaim && !isRecord, nil, func(e *draft, v value) { e.Type = types[v.number] }},
		{"policy_id", nameShape, !isClaim, nil, func(e *draft, v value) { e.PolicyID = v.text }},
		{"event_id", nameShape, types[0] != schemas.TypeEnter, nil, func(e *draft, v value) { e.EventID = v.text }},
		{"recorded_at", timeShape, required, nil, func(e *draft, v value) { e.RecordedAt = schemas.Instant(v.number) }},
	}
	if isRecord {
		return slices.Delete(fields, 1, 3)
	}
	return fields
}
