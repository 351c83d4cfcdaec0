package schemas

import "github.com/vigie-pricing/vigie/internal/wire"

// AppendProto appends the Event message of vigie.proto. For a normalised event
// this is its canonical encoding: equal events give equal bytes.
func (e *Event) AppendProto(b []byte) []byte {
	b = wire.Int(b, 1, e.Kind)
	b = wire.Int(b, 2, e.Type)
	b = wire.String(b, 3, e.PolicyID)
	b = wire.String(b, 4, e.EventID)
	b = wire.Int(b, 5, e.RecordedAt)
	b = wire.Int(b, 6, e.Effective)
	b = e.Attributes.appendProto(b, 7)
	for i := range e.Covers {
		var start int
		b, start = wire.Begin(b, 8)
		b = wire.End(e.Covers[i].appendProto(b), start)
	}
	b = wire.Bool(b, 9, e.Fleet)
	b = wire.String(b, 10, e.Product)
	b = wire.String(b, 11, e.ClientID)
	b = wire.Int(b, 12, e.Inception)
	b = wire.Int(b, 13, e.Expiry)
	b = wire.String(b, 14, e.Plate)
	b = wire.String(b, 15, e.VIN)
	b = wire.String(b, 16, e.ClaimID)
	b = wire.String(b, 17, e.Cover)
	b = wire.Int(b, 18, e.Occurred)
	b = wire.Int(b, 19, e.Reported)
	b = wire.Int(b, 20, e.Valued)
	b = wire.Bool(b, 21, e.Closed)
	b = wire.Signed(b, 22, e.Paid)
	b = wire.Signed(b, 23, e.Reserve)
	b = wire.Signed(b, 24, e.Recovered)
	for _, d := range e.Declared {
		var start int
		b, start = wire.Begin(b, 25)
		b = wire.End(wire.Int(wire.String(b, 1, d.Category), 2, d.Vehicles), start)
	}
	return wire.Bool(wire.Int(wire.Int(b, 26, e.Adjustment), 27, e.Link), 28, e.SetsReserve)
}

// UnmarshalProto reads an Event message. The event's strings are slices of
// message, and its lists reuse their memory.
func (e *Event) UnmarshalProto(message string) error {
	*e = Event{Attributes: e.Attributes[:0], Covers: e.Covers[:0]}
	r := wire.Read(message)
	for r.Next() {
		switch r.Field {
		case 1:
			e.Kind = Kind(r.Int())
		case 2:
			e.Type = Type(r.Int())
		case 3:
			e.PolicyID = r.Text()
		case 4:
			e.EventID = r.Text()
		case 5:
			e.RecordedAt = Instant(r.Int())
		case 6:
			e.Effective = Date(r.Int())
		case 7:
			r.Check(next(&e.Attributes).unmarshalProto(r.Text()))
		case 8:
			r.Check(next(&e.Covers).unmarshalProto(r.Text()))
		case 9:
			e.Fleet = r.Bool()
		case 10:
			e.Product = r.Text()
		case 11:
			e.ClientID = r.Text()
		case 12:
			e.Inception = Date(r.Int())
		case 13:
			e.Expiry = Date(r.Int())
		case 14:
			e.Plate = r.Text()
		case 15:
			e.VIN = r.Text()
		case 16:
			e.ClaimID = r.Text()
		case 17:
			e.Cover = r.Text()
		case 18:
			e.Occurred = Date(r.Int())
		case 19:
			e.Reported = Date(r.Int())
		case 20:
			e.Valued = Date(r.Int())
		case 21:
			e.Closed = r.Bool()
		case 22:
			e.Paid = Cents(r.Signed())
		case 23:
			e.Reserve = Cents(r.Signed())
		case 24:
			e.Recovered = Cents(r.Signed())
		case 25:
			r.Check(next(&e.Declared).unmarshalProto(r.Text()))
		case 26:
			e.Adjustment = Adjustment(r.Int())
		case 27:
			e.Link = r.Int()
		case 28:
			e.SetsReserve = r.Bool()
		}
	}
	return r.Err()
}

// next grows a list by a zero element, for a decoder to fill in.
func next[S ~[]T, T any](list *S) *T {
	var zero T
	*list = append(*list, zero)
	return &(*list)[len(*list)-1]
}

func (a Attributes) appendProto(b []byte, field int) []byte {
	for i := range a {
		var start int
		b, start = wire.Begin(b, field)
		b = wire.End(wire.String(wire.String(b, 1, a[i].Name), 2, a[i].Value), start)
	}
	return b
}

func (a *Attribute) unmarshalProto(message string) error {
	// A short name and a short value, as nearly all are, need no reader.
	const nameKey, valueKey = 1<<3 | 2, 2<<3 | 2
	if len(message) > 4 && len(message) < 0x80 && message[0] == nameKey {
		if at := 2 + int(message[1]); at+2 <= len(message) && message[at] == valueKey && at+2+int(message[at+1]) == len(message) {
			a.Name, a.Value = message[2:at], message[at+2:]
			return nil
		}
	}
	r := wire.Read(message)
	for r.Next() {
		switch r.Field {
		case 1:
			a.Name = r.Text()
		case 2:
			a.Value = r.Text()
		}
	}
	return r.Err()
}

func (c *Cover) appendProto(b []byte) []byte {
	b = wire.String(b, 1, c.Category)
	b = wire.String(b, 2, c.Name)
	b = wire.Int(b, 3, c.Premium)
	b = wire.Int(b, 4, c.ListPremium)
	return wire.Int(wire.Int(wire.Bool(b, 5, c.Removed), 6, c.TechnicalPrice), 7, c.ExpectedLoss)
}

func (c *Cover) unmarshalProto(message string) error {
	r := wire.Read(message)
	for r.Next() {
		switch r.Field {
		case 1:
			c.Category = r.Text()
		case 2:
			c.Name = r.Text()
		case 3:
			c.Premium = Cents(r.Int())
		case 4:
			c.ListPremium = Cents(r.Int())
		case 5:
			c.Removed = r.Bool()
		case 6:
			c.TechnicalPrice = Cents(r.Int())
		case 7:
			c.ExpectedLoss = Cents(r.Int())
		}
	}
	return r.Err()
}
