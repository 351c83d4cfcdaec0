package schemas

import "github.com/vigie-pricing/vigie/internal/wire"

// UnmarshalProto reads a record of the prices topic. The result's strings are
// slices of message. A record of a later release gives [ErrNewerFormat].
func (r *Result) UnmarshalProto(message string) error {
	*r = Result{}
	m := wire.Read(message)
	for m.Next() {
		switch m.Field {
		case 1:
			if m.Int() > FormatVersion {
				return ErrNewerFormat
			}
		case 2:
			r.PolicyID = m.Text()
		case 3:
			r.Version = m.Int()
		case 4:
			r.KnownAt = Instant(m.Int())
		case 5:
			r.Unit = m.Text()
		case 6:
			m.Check(next(&r.Removed).unmarshalProto(m.Text()))
		case 7:
			m.Check(next(&r.Intervals).unmarshalProto(m.Text()))
		case 8:
			issued, _, err := twoNumbers(m.Text())
			r.Listing = &Listing{Issued: issued != 0}
			m.Check(err)
		case 9:
			r.Claim = new(Claim)
			m.Check(r.Claim.unmarshalProto(m.Text()))
		case 10:
			r.Conflict = new(Conflict)
			m.Check(r.Conflict.unmarshalProto(m.Text()))
		case 11:
			offset, control, err := twoNumbers(m.Text())
			r.Progress = &Progress{NextOffset: offset, Control: control}
			m.Check(err)
		case 12:
			r.Change = new(Change)
			m.Check(r.Change.unmarshalProto(m.Text()))
		case 13:
			r.Experience = new(Experience)
			m.Check(r.Experience.UnmarshalProto(m.Text()))
		case 14:
			r.Remarks = new(Remarks)
			m.Check(r.Remarks.unmarshalProto(m.Text()))
		}
	}
	return m.Err()
}

func (c *Change) unmarshalProto(message string) error {
	m := wire.Read(message)
	for m.Next() {
		switch m.Field {
		case 1:
			c.Kind = Kind(m.Int())
		case 2:
			c.Type = Type(m.Int())
		case 3:
			c.EventID = m.Text()
		case 4:
			c.Tariff = m.Int()
		case 5:
			c.Effective = Date(m.Int())
		case 6:
			m.Check(c.Before.unmarshalProto(m.Text()))
		case 7:
			m.Check(c.After.unmarshalProto(m.Text()))
		}
	}
	return m.Err()
}

func (t *Totals) unmarshalProto(message string) error {
	m := wire.Read(message)
	for m.Next() {
		switch amount := Cents(m.Signed()); m.Field {
		case 1:
			t.Units = m.Signed()
		case 2:
			t.Premium = amount
		case 3:
			t.ListPremium = amount
		case 4:
			t.UnpricedPremium = amount
		case 5:
			t.TechnicalPrice = amount
		case 6:
			t.ExpectedLoss = amount
		}
	}
	return m.Err()
}

// twoNumbers reads a message whose fields 1 and 2 are integers.
func twoNumbers(message string) (first, second int64, err error) {
	m := wire.Read(message)
	for m.Next() {
		switch m.Field {
		case 1:
			first = m.Int()
		case 2:
			second = m.Int()
		}
	}
	return first, second, m.Err()
}

func (p *Period) unmarshalProto(message string) error {
	from, to, err := twoNumbers(message)
	*p = Period{From: Date(from), To: Date(to)}
	return err
}

func (p *Profile) unmarshalProto(message string) error {
	m := wire.Read(message)
	for m.Next() {
		switch m.Field {
		case 1:
			p.Product = m.Text()
		case 2:
			p.ClientID = m.Text()
		case 3:
			p.Inception = Date(m.Int())
		case 4:
			m.Check(p.Term.unmarshalProto(m.Text()))
		case 5:
			p.Plate = m.Text()
		case 6:
			if p.Attributes == nil {
				p.Attributes = make(Attributes, 0, 1+m.Count(6))
			}
			m.Check(next(&p.Attributes).unmarshalProto(m.Text()))
		}
	}
	return m.Err()
}

func (i *Interval) unmarshalProto(message string) error {
	m := wire.Read(message)
	for m.Next() {
		switch m.Field {
		case 1:
			m.Check(i.Period.unmarshalProto(m.Text()))
		case 2:
			m.Check(i.Profile.unmarshalProto(m.Text()))
		case 3:
			i.FleetOnly = m.Bool()
		case 4:
			i.Tariff = m.Int()
		case 5:
			if i.Prices == nil {
				i.Prices = make([]Price, 0, 1+m.Count(5))
			}
			m.Check(next(&i.Prices).unmarshalProto(m.Text()))
		case 6:
			i.Declared = int(m.Int())
		}
	}
	return m.Err()
}

func (p *Price) unmarshalProto(message string) error {
	m := wire.Read(message)
	for m.Next() {
		switch m.Field {
		case 1:
			p.Cover = m.Text()
		case 2:
			m.Check(p.UnmarshalProto(m.Text()))
		case 3:
			p.UnpricedReason = m.Text()
		}
	}
	return m.Err()
}

func (c *Claim) unmarshalProto(message string) error {
	m := wire.Read(message)
	for m.Next() {
		switch m.Field {
		case 1:
			c.ClaimID = m.Text()
		case 2:
			c.Cover = m.Text()
		case 3:
			c.Occurred = Date(m.Int())
		case 4:
			c.Reported = Date(m.Int())
		case 5:
			c.Standing = Standing(m.Int())
		case 6:
			m.Check(c.Profile.unmarshalProto(m.Text()))
		case 7:
			m.Check(next(&c.Details).unmarshalProto(m.Text()))
		case 8:
			m.Check(next(&c.Valuations).unmarshalProto(m.Text()))
		case 9:
			c.Unpriced = m.Bool()
		}
	}
	return m.Err()
}

func (v *Valuation) unmarshalProto(message string) error {
	m := wire.Read(message)
	for m.Next() {
		switch m.Field {
		case 1:
			v.Valued = Date(m.Int())
		case 2:
			v.Closed = m.Bool()
		case 3:
			v.Paid = Cents(m.Signed())
		case 4:
			v.Reserve = Cents(m.Signed())
		case 5:
			v.Recovered = Cents(m.Signed())
		}
	}
	return m.Err()
}

func (c *Conflict) unmarshalProto(message string) error {
	m := wire.Read(message)
	for m.Next() {
		switch m.Field {
		case 1:
			c.Kind = Kind(m.Int())
		case 2:
			c.EventID = m.Text()
		case 3:
			c.Kept = new(Event)
			m.Check(c.Kept.UnmarshalProto(m.Text()))
		case 4:
			c.Dropped = new(Event)
			m.Check(c.Dropped.UnmarshalProto(m.Text()))
		}
	}
	return m.Err()
}
