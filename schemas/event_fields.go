package schemas

import (
	"fmt"

	"github.com/go-faster/jx"
)

// eventField is one top-level field of an event's JSON form.
type eventField struct {
	name string
	// kinds has a bit for each kind of event that may hold the field.
	kinds uint8
	read  func(*jx.Decoder, *Event) error
}

const (
	onContract = 1 << KindContract
	onVehicle  = 1 << KindVehicle
	onClaim    = 1 << KindClaim
	onPolicy   = onContract | onVehicle | onClaim

	onRegistration = 1 << KindRegistration
	onCatalogue    = 1 << KindCatalogue
	onAny          = onPolicy | onRegistration | onCatalogue
)

var eventFields = []eventField{
	{"kind", onAny, fromText(func(e *Event, s string) error { return e.Kind.UnmarshalText([]byte(s)) })},
	{"type", onAny, fromText(func(e *Event, s string) error { return e.Type.UnmarshalText([]byte(s)) })},
	{"policy_id", onPolicy, nameField(func(e *Event) *string { return &e.PolicyID })},
	{"event_id", onPolicy, nameField(func(e *Event) *string { return &e.EventID })},
	{"recorded_at", onAny, fromText(func(e *Event, s string) (err error) {
		e.RecordedAt, err = ParseInstant(s)
		return err
	})},
	{"attributes", onAny, readAttributes},
	{"effective", onContract | onVehicle, dateField(func(e *Event) *Date { return &e.Effective })},
	{"product", onContract, nameField(func(e *Event) *string { return &e.Product })},
	{"client_id", onContract, nameField(func(e *Event) *string { return &e.ClientID })},
	{"inception", onContract, dateField(func(e *Event) *Date { return &e.Inception })},
	{"expiry", onContract | onVehicle, dateField(func(e *Event) *Date { return &e.Expiry })},
	{"covers", onContract, func(d *jx.Decoder, e *Event) error { return readCovers(d, e, "") }},
	{"rates", onContract, readRates},
	{"declared", onContract, readDeclared},
	{"adjustment", onContract, fromText(func(e *Event, s string) error { return e.Adjustment.UnmarshalText([]byte(s)) })},
	{"type_code", onCatalogue, nameField(func(e *Event) *string { return &e.EventID })},
	{"link", onAny, func(d *jx.Decoder, e *Event) (err error) {
		e.Link, err = d.Int64()
		return err
	}},
	{"plate", onVehicle | onClaim | onRegistration, nameField(func(e *Event) *string { return &e.Plate })},
	{"vin", onVehicle | onRegistration, nameField(func(e *Event) *string { return &e.VIN })},
	{"claim_id", onClaim, nameField(func(e *Event) *string { return &e.ClaimID })},
	{"cover", onClaim, nameField(func(e *Event) *string { return &e.Cover })},
	{"occurred", onClaim, dateField(func(e *Event) *Date { return &e.Occurred })},
	{"reported", onClaim, dateField(func(e *Event) *Date { return &e.Reported })},
	{"valued", onClaim, dateField(func(e *Event) *Date { return &e.Valued })},
	{"status", onClaim, fromText(func(e *Event, s string) error {
		if e.Closed = s == "closed"; !e.Closed && s != "open" {
			return fmt.Errorf("%s is not one of open, closed", quote(s))
		}
		return nil
	})},
	{"paid", onClaim, centsField(func(e *Event) *Cents { return &e.Paid })},
	{"reserve", onClaim, centsField(func(e *Event) *Cents { return &e.Reserve })},
	{"reserve_to", onClaim, centsField(func(e *Event) *Cents {
		e.SetsReserve = true
		return &e.Reserve
	})},
	{"recovered", onClaim, centsField(func(e *Event) *Cents { return &e.Recovered })},
}

var fieldIndex = func() map[string]int {
	index := make(map[string]int, len(eventFields))
	for i, f := range eventFields {
		index[f.name] = i
	}
	return index
}()

func fromText(set func(*Event, string) error) func(*jx.Decoder, *Event) error {
	return func(d *jx.Decoder, e *Event) error {
		text, err := readText(d)
		if err != nil {
			return err
		}
		return set(e, text)
	}
}

func dateField(field func(*Event) *Date) func(*jx.Decoder, *Event) error {
	return fromText(func(e *Event, text string) (err error) {
		*field(e), err = ParseDate(text)
		return err
	})
}

func nameField(field func(*Event) *string) func(*jx.Decoder, *Event) error {
	return func(d *jx.Decoder, e *Event) (err error) {
		*field(e), err = readScalar(d)
		return err
	}
}

func centsField(field func(*Event) *Cents) func(*jx.Decoder, *Event) error {
	return func(d *jx.Decoder, e *Event) (err error) {
		*field(e), err = readCents(d)
		return err
	}
}
