package records

import (
	"github.com/vigie-pricing/vigie/internal/wire"
	"github.com/vigie-pricing/vigie/schemas"
)

// Holding is what a pricer tells the linker of one plate of one policy. The highest version stands.
type Holding struct {
	PolicyID, Plate string
	Version         int64
	// Moved is false once the plate has no movement left.
	Moved bool
	// VIN and Model are what its movements state.
	VIN   string
	Model schemas.Attributes
	// OnRisk are the days on which its vehicle is on risk, in order.
	OnRisk []schemas.Period
}

// AppendHoldingEntry appends the entry of a holding.
func AppendHoldingEntry(b []byte, knownAt schemas.Instant, h *Holding) []byte {
	b, start := wire.Begin(wire.Int(wire.Int(b, 1, schemas.FormatVersion), 2, knownAt), 6)
	b = wire.String(wire.Bool(wire.Int(wire.String(wire.String(b, 1, h.PolicyID), 2, h.Plate), 3, h.Version), 4, h.Moved), 5, h.VIN)
	var inner int
	for _, a := range h.Model {
		b, inner = wire.Begin(b, 6)
		b = wire.End(wire.String(wire.String(b, 1, a.Name), 2, a.Value), inner)
	}
	for _, days := range h.OnRisk {
		b, inner = wire.Begin(b, 7)
		b = wire.End(wire.Int(wire.Int(b, 1, days.From), 2, days.To), inner)
	}
	return wire.End(b, start)
}

// DecodeHolding reads [Entry.Holding].
func DecodeHolding(message string) (h Holding, err error) {
	r := wire.Read(message)
	for r.Next() {
		switch r.Field {
		case 1:
			h.PolicyID = r.Text()
		case 2:
			h.Plate = r.Text()
		case 3:
			h.Version = r.Int()
		case 4:
			h.Moved = r.Bool()
		case 5:
			h.VIN = r.Text()
		case 6:
			texts, _ := r.Fields()
			h.Model = append(h.Model, schemas.Attribute{Name: texts[1], Value: texts[2]})
		case 7:
			_, days := r.Fields()
			h.OnRisk = append(h.OnRisk, schemas.Period{From: schemas.Date(days[1]), To: schemas.Date(days[2])})
		}
	}
	return h, r.Err()
}
