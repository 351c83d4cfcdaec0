package schemas

import "github.com/vigie-pricing/vigie/internal/wire"

// AppendProto appends the Result message of vigie.proto.
func (r *Result) AppendProto(b []byte) []byte {
	var start int
	b = wire.Int(b, 1, FormatVersion)
	b = wire.String(b, 2, r.PolicyID)
	b = wire.Int(b, 3, r.Version)
	b = wire.Int(b, 4, r.KnownAt)
	b = wire.String(b, 5, r.Unit)
	for _, period := range r.Removed {
		b = period.appendProto(b, 6)
	}
	for i := range r.Intervals {
		b, start = wire.Begin(b, 7)
		b = wire.End(r.Intervals[i].appendProto(b), start)
	}
	if r.Listing != nil {
		b, start = wire.Begin(b, 8)
		b = wire.End(wire.Bool(b, 1, r.Listing.Issued), start)
	}
	if r.Claim != nil {
		b, start = wire.Begin(b, 9)
		b = wire.End(r.Claim.appendProto(b), start)
	}
	if r.Conflict != nil {
		b, start = wire.Begin(b, 10)
		b = wire.End(r.Conflict.appendProto(b), start)
	}
	if r.Progress != nil {
		b, start = wire.Begin(b, 11)
		b = wire.End(wire.Int(wire.Int(b, 1, r.Progress.NextOffset), 2, r.Progress.Control), start)
	}
	if r.Change != nil {
		b = r.Change.AppendToResult(b)
	}
	if r.Experience != nil {
		b, start = wire.Begin(b, 13)
		b = wire.End(r.Experience.AppendProto(b), start)
	}
	if r.Remarks != nil {
		b, start = wire.Begin(b, 14)
		b = wire.End(r.Remarks.appendProto(b), start)
	}
	return b
}

// AppendToResult adds the change to an encoded result that has none.
func (c *Change) AppendToResult(result []byte) []byte {
	b, start := wire.Begin(result, 12)
	b = wire.Int(b, 1, c.Kind)
	b = wire.Int(b, 2, c.Type)
	b = wire.String(b, 3, c.EventID)
	b = wire.Int(b, 4, c.Tariff)
	b = wire.Int(b, 5, c.Effective)
	return wire.End(c.After.appendProto(c.Before.appendProto(b, 6), 7), start)
}

func (t *Totals) appendProto(b []byte, field int) []byte {
	b, start := wire.Begin(b, field)
	b = wire.Signed(b, 1, t.Units)
	b = wire.Signed(b, 2, t.Premium)
	b = wire.Signed(b, 3, t.ListPremium)
	b = wire.Signed(b, 4, t.UnpricedPremium)
	b = wire.Signed(b, 5, t.TechnicalPrice)
	return wire.End(wire.Signed(b, 6, t.ExpectedLoss), start)
}

func (p Period) appendProto(b []byte, field int) []byte {
	if p == (Period{}) {
		return b
	}
	b, start := wire.Begin(b, field)
	return wire.End(wire.Int(wire.Int(b, 1, p.From), 2, p.To), start)
}

func (p *Profile) appendProto(b []byte, field int) []byte {
	b, start := wire.Begin(b, field)
	b = wire.String(b, 1, p.Product)
	b = wire.String(b, 2, p.ClientID)
	b = wire.Int(b, 3, p.Inception)
	b = p.Term.appendProto(b, 4)
	b = wire.String(b, 5, p.Plate)
	return wire.End(p.Attributes.appendProto(b, 6), start)
}

func (i *Interval) appendProto(b []byte) []byte {
	b = i.Period.appendProto(b, 1)
	b = i.Profile.appendProto(b, 2)
	b = wire.Bool(b, 3, i.FleetOnly)
	b = wire.Int(b, 4, i.Tariff)
	for n := range i.Prices {
		var start int
		price := &i.Prices[n]
		b, start = wire.Begin(b, 5)
		b = price.appendProto(wire.String(b, 1, price.Cover), 2)
		b = wire.End(wire.String(b, 3, price.UnpricedReason), start)
	}
	return wire.Int(b, 6, i.Declared)
}

func (a *Amounts) appendProto(b []byte, field int) []byte {
	b, start := wire.Begin(b, field)
	return wire.End(a.AppendProto(b), start)
}

func (c *Claim) appendProto(b []byte) []byte {
	b = wire.String(b, 1, c.ClaimID)
	b = wire.String(b, 2, c.Cover)
	b = wire.Int(b, 3, c.Occurred)
	b = wire.Int(b, 4, c.Reported)
	b = wire.Int(b, 5, c.Standing)
	b = c.Profile.appendProto(b, 6)
	b = c.Details.appendProto(b, 7)
	for _, v := range c.Valuations {
		var start int
		b, start = wire.Begin(b, 8)
		b = wire.Int(b, 1, v.Valued)
		b = wire.Bool(b, 2, v.Closed)
		b = wire.Signed(b, 3, v.Paid)
		b = wire.Signed(b, 4, v.Reserve)
		b = wire.End(wire.Signed(b, 5, v.Recovered), start)
	}
	return wire.Bool(b, 9, c.Unpriced)
}

func (c *Conflict) appendProto(b []byte) []byte {
	b = wire.Int(b, 1, c.Kind)
	b = wire.String(b, 2, c.EventID)
	for i, event := range []*Event{c.Kept, c.Dropped} {
		if event != nil {
			b = wire.String(b, 3+i, event.AppendProto(nil))
		}
	}
	return b
}
