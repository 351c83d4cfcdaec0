package book

import (
	"cmp"
	"slices"
	"strings"

	"github.com/vigie-pricing/vigie/internal/wire"
	"github.com/vigie-pricing/vigie/schemas"
)

// Tally adds up units by cover: a policy on a day, or a change in it.
type Tally struct {
	Units, UnratedUnits int64
	// Covers are in order of name.
	Covers []CoverTally
}

// CoverTally is the units that hold one cover.
type CoverTally struct {
	Name  string
	Units int64
	schemas.Amounts
}

func (t *Tally) cover(name string) *CoverTally {
	at, found := slices.BinarySearchFunc(t.Covers, name, func(c CoverTally, name string) int { return cmp.Compare(c.Name, name) })
	if !found {
		t.Covers = slices.Insert(t.Covers, at, CoverTally{Name: strings.Clone(name)})
	}
	return &t.Covers[at]
}

// AddInterval adds times copies of a unit; a negative number takes them away.
func (t *Tally) AddInterval(interval *schemas.Interval, times int64) {
	if len(interval.Prices) > 0 {
		t.Units += times * interval.Units()
	} else if !interval.FleetOnly {
		t.UnratedUnits += times * interval.Units()
	}
	t.Covers = slices.Grow(t.Covers, max(len(interval.Prices)-len(t.Covers), 0))
	for i := range interval.Prices {
		c := t.cover(interval.Prices[i].Cover)
		c.Units += times * interval.Units()
		c.Add(&interval.Prices[i].Amounts, times)
	}
}

// Add adds times copies of another tally.
func (t *Tally) Add(other *Tally, times int64) {
	t.Units += times * other.Units
	t.UnratedUnits += times * other.UnratedUnits
	for i := range other.Covers {
		c := t.cover(other.Covers[i].Name)
		c.Units += times * other.Covers[i].Units
		c.Add(&other.Covers[i].Amounts, times)
	}
}

// prune drops the covers that come to nothing.
func (t *Tally) prune() {
	t.Covers = slices.DeleteFunc(t.Covers, func(c CoverTally) bool { return c.Units == 0 && c.Amounts == schemas.Amounts{} })
}

// Amounts are those of all covers together.
func (t *Tally) Amounts() (sum schemas.Amounts) {
	for i := range t.Covers {
		sum.Add(&t.Covers[i].Amounts, 1)
	}
	return sum
}

func (t *Tally) appendProto(b []byte) []byte {
	b = wire.Signed(wire.Signed(b, 1, t.Units), 2, t.UnratedUnits)
	for i := range t.Covers {
		var cover, amounts int
		c := &t.Covers[i]
		b, cover = wire.Begin(b, 3)
		b, amounts = wire.Begin(wire.Signed(wire.String(b, 1, c.Name), 2, c.Units), 3)
		b = wire.End(wire.End(c.AppendProto(b), amounts), cover)
	}
	return b
}

func (t *Tally) unmarshalProto(message string) error {
	*t = Tally{Covers: t.Covers[:0]}
	r := wire.Read(message)
	for r.Next() {
		switch r.Field {
		case 1:
			t.Units = r.Signed()
		case 2:
			t.UnratedUnits = r.Signed()
		case 3:
			t.Covers = append(t.Covers, CoverTally{})
			r.Check(t.Covers[len(t.Covers)-1].unmarshalProto(r.Text()))
		}
	}
	return r.Err()
}

func (c *CoverTally) unmarshalProto(message string) error {
	r := wire.Read(message)
	for r.Next() {
		switch r.Field {
		case 1:
			c.Name = r.Text()
		case 2:
			c.Units = r.Signed()
		case 3:
			r.Check(c.UnmarshalProto(r.Text()))
		}
	}
	return r.Err()
}

func addTotals(sum *schemas.Totals, term *schemas.Totals, times int64) {
	n := schemas.Cents(times)
	sum.Units += times * term.Units
	sum.Premium += n * term.Premium
	sum.ListPremium += n * term.ListPremium
	sum.UnpricedPremium += n * term.UnpricedPremium
	sum.TechnicalPrice += n * term.TechnicalPrice
	sum.ExpectedLoss += n * term.ExpectedLoss
}

func addAmounts(sum *schemas.Totals, a *schemas.Amounts) {
	sum.Premium += a.Premium
	sum.ListPremium += a.ListPremium
	sum.UnpricedPremium += a.UnpricedPremium
	sum.TechnicalPrice += a.TechnicalPrice
	sum.ExpectedLoss += a.ExpectedLoss
}

func totalsOfInterval(interval *schemas.Interval) (sum schemas.Totals) {
	for i := range interval.Prices {
		sum.Units = interval.Units()
		addAmounts(&sum, &interval.Prices[i].Amounts)
	}
	return sum
}

// Totals are the tally's main figures.
func (t *Tally) Totals() schemas.Totals {
	sum := schemas.Totals{Units: t.Units}
	for i := range t.Covers {
		addAmounts(&sum, &t.Covers[i].Amounts)
	}
	return sum
}
