package cube

import (
	"slices"
	"sync"

	"github.com/vigie-pricing/vigie/internal/measure"
	"github.com/vigie-pricing/vigie/schemas"
)

// Cube is safe for concurrent use.
type Cube struct {
	mu     sync.RWMutex
	levels map[string]*dictionary
	// shelves hold the intervals, a product each, as products share few attributes and covers.
	shelves []*shelf
	units   index
	claims  claimTable
	// days hold those of every row.
	days schemas.Period
}

// shelf is the intervals of one product.
type shelf struct {
	table
	product string
	covers  []*cover
	// Flags: the unit holds no cover; its year has 366 days; it is a vehicle; it is new business.
	unrated, leap, vehicle, young *column
	// unit is the code of its key. The days run from the inception to the term, and from there to the interval and to its end.
	unit, tariff, daysInsured, daysIntoTerm, termDays *column
	// declared is [schemas.Interval.Declared].
	declared *column
	// next leads to the unit's next interval.
	next []address
	// These are over all the intervals that it has had.
	lastStart, lastEnd schemas.Date
	// excess is by how many millionths each policy's experience factor exceeds one. Both are by the policy's code.
	excess, excessVersion column
}

// cover is the amounts of one cover, in the order of [measure.CoverSums].
type cover struct {
	name         string
	held, reason *column
	amounts      [len(measure.CoverSums)]*column
}

// address is a row of a shelf, both from 1. The zero address is none.
type address struct{ shelf, row int32 }

// index has, for each unit, the latest version that was applied and its first interval.
type index struct {
	keys     dictionary
	versions column
	first    []address
}

// New makes an empty cube.
func New() *Cube {
	c := &Cube{levels: map[string]*dictionary{}, days: schemas.Period{From: schemas.LastDate, To: schemas.FirstDate}}
	c.claims.init()
	return c
}

// Apply takes results in the order of their partition. A policy's versions rise,
// so one that is older than what its unit or claim has seen is a repeat.
func (c *Cube) Apply(results []*schemas.Result) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, r := range results {
		c.take(r, true)
	}
}

// Restore takes the standing version of rows, deleted ones too, in any order.
func (c *Cube) Restore(r *schemas.Result) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.take(r, false)
}

func (c *Cube) take(r *schemas.Result, inOrder bool) {
	if len(r.Removed)+len(r.Intervals) > 0 {
		c.takeUnit(r, inOrder)
	}
	if r.Claim != nil {
		c.takeClaim(r)
	}
	if e := r.Experience; e != nil {
		const million = 1_000_000
		s, policy := c.shelves[c.shelfOf(e.Product)], int(c.dictionary("policy_id").code(r.PolicyID))
		if r.Version >= s.excessVersion.get(policy) {
			s.excessVersion.set(policy, r.Version)
			s.excess.set(policy, (e.FactorMillionths-million)*flag(e.Parameters != 0))
		}
	}
}

func (c *Cube) takeUnit(r *schemas.Result, inOrder bool) {
	unit := int(c.units.keys.code(r.PolicyID + "\x00" + r.Unit))
	if r.Version >= c.units.versions.get(unit) {
		c.units.versions.set(unit, r.Version)
	} else if inOrder {
		return
	}
	for unit >= len(c.units.first) {
		c.units.first = append(c.units.first, address{})
	}
	first := &c.units.first[unit]
	for link := first; inOrder && *link != (address{}); {
		s, row := c.shelves[link.shelf-1], int(link.row-1)
		replaces := func(i schemas.Interval) bool { return i.Period == s.periods[row] }
		if slices.Contains(r.Removed, s.periods[row]) || slices.ContainsFunc(r.Intervals, replaces) {
			*link = s.next[row]
			s.remove(row)
		} else {
			link = &s.next[row]
		}
	}
	for i := range r.Intervals {
		if interval := &r.Intervals[i]; !interval.FleetOnly {
			*first = c.addInterval(r, unit, interval, *first)
		}
	}
}

func (c *Cube) addInterval(r *schemas.Result, unit int, interval *schemas.Interval, next address) address {
	at := c.shelfOf(interval.Product)
	s := c.shelves[at]
	row := s.add(interval.Period)
	if row == len(s.next) {
		s.next = append(s.next, next)
	}
	s.next[row], c.days = next, hull(c.days, interval.Period)
	s.lastStart, s.lastEnd = max(s.lastStart, interval.From), max(s.lastEnd, interval.To)
	c.setProfile(&s.table, row, r.PolicyID, &interval.Profile)
	s.unrated.set(row, flag(len(interval.Prices) == 0))
	s.leap.set(row, flag(interval.Term.YearDays() == 366))
	s.vehicle.set(row, flag(r.Unit != ""))
	s.young.set(row, flag(interval.Term.From.YearsSince(interval.Inception) == 0))
	s.unit.set(row, int64(unit))
	s.declared.set(row, int64(interval.Declared))
	s.tariff.set(row, interval.Tariff)
	s.daysInsured.set(row, int64(interval.Term.From-interval.Inception))
	s.daysIntoTerm.set(row, int64(interval.From-interval.Term.From))
	s.termDays.set(row, int64(interval.Term.Days()))
	for i := range interval.Prices {
		price := &interval.Prices[i]
		held := c.coverOf(s, price.Cover)
		held.held.set(row, 1)
		if price.UnpricedReason != "" {
			held.reason.set(row, c.dictionary("unpriced_reason").code(price.UnpricedReason))
		}
		for sum, amount := range measure.CoverFields(&price.Amounts) {
			if *amount != 0 {
				held.amounts[sum].set(row, *amount)
			}
		}
	}
	return address{int32(at + 1), int32(row + 1)}
}

func (c *Cube) shelfOf(product string) int {
	if at := slices.IndexFunc(c.shelves, func(s *shelf) bool { return s.product == product }); at >= 0 {
		return at
	}
	// The dictionary's copy, as the result's text is a slice of its whole record.
	products := c.dictionary("product")
	s := &shelf{product: products.text(products.code(product)), table: table{named: map[string]*namedColumn{}}}
	for _, own := range []**column{&s.unrated, &s.leap, &s.vehicle, &s.young, &s.unit, &s.tariff, &s.daysInsured, &s.daysIntoTerm, &s.termDays, &s.declared} {
		*own = s.newColumn()
	}
	c.shelves = append(c.shelves, s)
	return len(c.shelves) - 1
}

func (c *Cube) coverOf(s *shelf, name string) *cover {
	if at := slices.IndexFunc(s.covers, func(held *cover) bool { return held.name == name }); at >= 0 {
		return s.covers[at]
	}
	names := c.dictionary("cover")
	added := &cover{name: names.text(names.code(name)), held: s.newColumn(), reason: s.newColumn()}
	for i := range added.amounts {
		added.amounts[i] = s.newColumn()
	}
	s.covers = append(s.covers, added)
	return added
}

// Bytes is about how much memory the cube takes.
func (c *Cube) Bytes() int {
	c.mu.RLock()
	defer c.mu.RUnlock()
	bytes := c.units.keys.bytes() + c.units.versions.bytes() + 8*cap(c.units.first) + c.claims.bytes()
	for _, d := range c.levels {
		bytes += d.bytes()
	}
	for _, s := range c.shelves {
		bytes += s.bytes() + 8*cap(s.next) + s.excess.bytes() + s.excessVersion.bytes()
	}
	return bytes
}

// View is a cube that holds still. It is safe for concurrent use.
type View struct{ cube *Cube }

// Read lends a view, which must not be kept. Results wait meanwhile, and look must not call Read.
func (c *Cube) Read(look func(*View) error) error {
	c.mu.RLock()
	defer c.mu.RUnlock()
	return look(&View{c})
}
