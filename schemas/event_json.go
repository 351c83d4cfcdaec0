package schemas

import (
	"encoding/json"
	"maps"
	"slices"

	"github.com/go-faster/jx"
)

// AppendJSON appends a normalised event as the one line that [ParseEvent] reads.
func (e *Event) AppendJSON(b []byte) []byte {
	var w jsonWriter
	w.SetBytes(b)
	w.ObjStart()
	w.text("kind", e.Kind.String())
	w.text("policy_id", e.PolicyID)
	if e.Kind == KindCatalogue {
		w.text("type_code", e.EventID)
	} else if e.Kind != KindRegistration {
		w.text("event_id", e.EventID)
	}
	if e.Link != 0 {
		w.FieldStart("link")
		w.Int64(e.Link)
	}
	w.text("recorded_at", e.RecordedAt.String())
	w.text("type", e.Type.String())
	w.text("effective", e.Effective.String())
	w.text("expiry", e.Expiry.String())
	w.text("product", e.Product)
	w.text("client_id", e.ClientID)
	w.text("inception", e.Inception.String())
	w.text("plate", e.Plate)
	w.text("vin", e.VIN)
	if e.Type == TypeValuation || e.Type == TypeMovement {
		w.valuation(e)
	}
	if len(e.Attributes) > 0 {
		w.FieldStart("attributes")
		w.attributes(e.Attributes)
	}
	if e.Fleet {
		w.FieldStart("rates")
		w.rates(e.Covers)
	} else if len(e.Covers) > 0 {
		w.FieldStart("covers")
		w.covers(e.Covers)
	}
	if len(e.Declared) > 0 {
		w.FieldStart("declared")
		w.ObjStart()
		for _, d := range e.Declared {
			w.FieldStart(d.Category)
			w.Int(d.Vehicles)
		}
		w.ObjEnd()
	}
	w.text("adjustment", e.Adjustment.String())
	w.ObjEnd()
	return w.Bytes()
}

// MarshalJSON is [Event.AppendJSON].
func (e Event) MarshalJSON() ([]byte, error) { return e.AppendJSON(nil), nil }

// MarshalJSON writes an object, with null for a removal.
func (a Attributes) MarshalJSON() ([]byte, error) {
	var w jsonWriter
	w.attributes(a)
	return w.Bytes(), nil
}

// UnmarshalJSON reads an object of strings.
func (a *Attributes) UnmarshalJSON(object []byte) error {
	var values map[string]string
	if err := json.Unmarshal(object, &values); err != nil {
		return err
	}
	*a = nil
	for _, name := range slices.Sorted(maps.Keys(values)) {
		*a = append(*a, Attribute{Name: name, Value: values[name]})
	}
	return nil
}

type jsonWriter struct{ jx.Encoder }

func (w *jsonWriter) text(name, value string) {
	if value != "" {
		w.FieldStart(name)
		w.Str(value)
	}
}

func (w *jsonWriter) amount(name string, amount Cents) {
	var digits [24]byte
	w.FieldStart(name)
	w.Raw(amount.AppendEuros(digits[:0]))
}

func (w *jsonWriter) valuation(e *Event) {
	w.text("claim_id", e.ClaimID)
	w.text("cover", e.Cover)
	w.text("occurred", e.Occurred.String())
	w.text("reported", e.Reported.String())
	w.text("valued", e.Valued.String())
	if e.Closed {
		w.text("status", "closed")
	} else if e.Type != TypeMovement {
		w.text("status", "open")
	}
	if w.amount("paid", e.Paid); e.SetsReserve {
		w.amount("reserve_to", e.Reserve)
	} else {
		w.amount("reserve", e.Reserve)
	}
	if e.Recovered != 0 {
		w.amount("recovered", e.Recovered)
	}
}

func (w *jsonWriter) attributes(list Attributes) {
	w.ObjStart()
	for _, a := range list {
		w.FieldStart(a.Name)
		if a.Value == "" {
			w.Null()
		} else {
			w.Str(a.Value)
		}
	}
	w.ObjEnd()
}

func (w *jsonWriter) rates(list []Cover) {
	w.ObjStart()
	for len(list) > 0 {
		n := 1
		for n < len(list) && list[n].Category == list[0].Category {
			n++
		}
		w.FieldStart(list[0].Category)
		if list[0].Name == "" {
			w.Null()
		} else {
			w.covers(list[:n])
		}
		list = list[n:]
	}
	w.ObjEnd()
}

func (w *jsonWriter) covers(list []Cover) {
	w.ObjStart()
	for _, cover := range list {
		w.FieldStart(cover.Name)
		if cover.Removed {
			w.Null()
			continue
		}
		w.ObjStart()
		w.amount("premium", cover.Premium)
		if cover.ListPremium != cover.Premium {
			w.amount("list_premium", cover.ListPremium)
		}
		if cover.TechnicalPrice != 0 {
			w.amount("technical_price", cover.TechnicalPrice)
		}
		if cover.ExpectedLoss != 0 {
			w.amount("expected_loss", cover.ExpectedLoss)
		}
		w.ObjEnd()
	}
	w.ObjEnd()
}
