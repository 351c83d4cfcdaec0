package state

import (
	"cmp"
	"strings"

	"github.com/vigie-pricing/vigie/internal/wire"
	"github.com/vigie-pricing/vigie/schemas"
)

// claim is one row of the claim table.
type claim struct {
	key        string
	valuations []version
}

// claimKey sorts as (claim id, cover) does: neither may hold a control character.
func claimKey(e *schemas.Event) string { return e.ClaimID + "\x00" + e.Cover }

func (c *claim) holds(e *schemas.Event) bool {
	id, cover, _ := strings.Cut(c.key, "\x00")
	return id == e.ClaimID && cover == e.Cover
}

func compareValuations(a, b *schemas.Event) int {
	return cmp.Or(cmp.Compare(a.Valued, b.Valued), cmp.Compare(a.RecordedAt, b.RecordedAt), cmp.Compare(a.EventID, b.EventID),
		cmp.Compare(min(b.Link, 1), min(a.Link, 1)))
}

// current is nil for a claim with no valuation.
func (c *claim) current() *schemas.Event {
	if len(c.valuations) == 0 {
		return nil
	}
	return c.valuations[len(c.valuations)-1].Event
}

// plate is the one that the current valuation names, if any.
func (c *claim) plate() string {
	if current := c.current(); current != nil {
		return current.Plate
	}
	return ""
}

// occurredBefore reads just the head of a row, which repeats the current date
// of occurrence so that old claims need not be decoded.
func occurredBefore(row string, day schemas.Date) bool {
	r := wire.Read(row)
	return r.Next() && r.Field == 1 && schemas.Date(r.Int()) < day
}

func (c *claim) decode(memory *arena, key, row string) error {
	*c = claim{key: key, valuations: c.valuations[:0]}
	r := wire.Read(row)
	for r.Next() {
		if r.Field == 2 {
			e, err := memory.decode(r.Text())
			r.Check(err)
			c.valuations = append(c.valuations, version{Event: e, Encoded: r.Text()})
		}
	}
	if err := r.Err(); err != nil {
		return corrupt(claimTable, key, err)
	}
	c.accumulate()
	return nil
}

// accumulate turns each movement into the picture that it leads to. What is stored stays the movement.
func (c *claim) accumulate() {
	for i, v := range c.valuations {
		if v.Type != schemas.TypeMovement {
			continue
		}
		picture := new(schemas.Event)
		_ = picture.UnmarshalProto(v.Encoded) // it has been decoded before
		if i > 0 {
			before := c.valuations[i-1].Event
			picture.Paid, picture.Recovered = picture.Paid+before.Paid, picture.Recovered+before.Recovered
			if picture.Attributes = before.Attributes.AppendPatched(nil, picture.Attributes); !picture.SetsReserve {
				picture.Reserve += before.Reserve
			}
		}
		picture.Closed, c.valuations[i].Event = picture.LooksClosed(), picture
	}
}

func (c *claim) appendProto(b []byte) []byte {
	if current := c.current(); current != nil {
		b = wire.Int(b, 1, current.Occurred)
	}
	for _, valuation := range c.valuations {
		b = wire.String(b, 2, valuation.Encoded)
	}
	return b
}
