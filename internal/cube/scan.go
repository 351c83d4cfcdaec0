package cube

import (
	"context"
	"iter"
	"slices"

	"github.com/vigie-pricing/vigie/internal/measure"
	"github.com/vigie-pricing/vigie/schemas"
)

// scan is one query under way. It stops early if its context ends.
type scan struct {
	*Query
	ctx  context.Context
	cube *Cube
	// days are those of the query on which the cube has anything.
	days    schemas.Period
	filters []filter
	// derived are the names that no column holds.
	derived           map[string]*derived
	clocks            map[lane][]int64
	codes             []*vector
	scratch, declared vector
}

// derived has a code for each of the scan's days, or for each policy.
type derived struct {
	levels *dictionary
	codes  []int64
}

type filter struct {
	name    string
	allowed []bool
}

func (v *View) newScan(ctx context.Context, q *Query) *scan {
	s := &scan{Query: q, ctx: ctx, cube: v.cube, derived: map[string]*derived{}, clocks: map[lane][]int64{}}
	s.days.From = max(q.Period.From, v.cube.days.From)
	s.days.To = max(min(q.Period.To, v.cube.days.To), s.days.From)
	for _, f := range q.Where {
		levels := s.levels(f.Name)
		allowed := make([]bool, levels.size())
		for _, value := range f.Values {
			if code, known := levels.find(value); known {
				allowed[code] = true
			}
		}
		s.filters = append(s.filters, filter{f.Name, allowed})
	}
	return s
}

func (s *scan) levels(name string) *dictionary {
	if s.derived[name] == nil && measure.OfCalendar(name) {
		s.derived[name] = s.calendar(name)
	} else if s.derived[name] == nil && name == measure.APTPBand {
		s.derived[name] = s.bands()
	}
	if d := s.derived[name]; d != nil {
		return d.levels
	} else if stored := s.cube.levels[name]; stored != nil {
		return stored
	}
	return new(dictionary)
}

func (s *scan) sizes(names []string) []int {
	sizes := make([]int, len(names))
	for i, name := range names {
		sizes[i] = s.levels(name).size()
	}
	return sizes
}

// batch is some rows of one chunk.
type batch struct {
	*table
	chunk int
	rows  []uint16
	// shelf is nil for claims. covers are those to add up: one, if the query tells them apart.
	shelf  *shelf
	covers []*cover
	// days are those that count.
	days schemas.Period
}

func (b *batch) row(i int) int { return b.chunk*chunkRows + int(b.rows[i]) }

// only is the same rows with one of the covers.
func (b *batch) only(cover int) *batch {
	one := *b
	one.covers = b.covers[cover : cover+1]
	return &one
}

func (b *batch) keep(wanted func(i int) bool) {
	kept := 0
	for i, row := range b.rows {
		b.rows[kept] = row
		kept += int(flag(wanted(i)))
	}
	b.rows = b.rows[:kept]
}

// batches are the rows of a table that have any of some days.
func (s *scan) batches(t *table, days schemas.Period) iter.Seq[*batch] {
	return func(yield func(*batch) bool) {
		var rows [chunkRows]uint16
		for chunk, bounds := range t.bounds {
			if bounds.From >= days.To || bounds.To <= days.From {
				continue
			}
			n := 0
			for i, p := range t.periods[chunk*chunkRows : min((chunk+1)*chunkRows, len(t.periods))] {
				rows[n%chunkRows] = uint16(i)
				n += int(flag(p.From < days.To) & flag(p.To > days.From))
			}
			if s.ctx.Err() != nil || n > 0 && !yield(&batch{table: t, chunk: chunk, rows: rows[:n], days: days}) {
				return
			}
		}
	}
}

// read gives a name's code in each row.
func (s *scan) read(into *vector, b *batch, name string) []int64 {
	switch d := s.derived[name]; {
	case d != nil && name == measure.APTPBand:
		for i, policy := range into.read(b.column("policy_id"), b) {
			into[i] = d.codes[policy]
		}
	case d != nil && b.shelf != nil:
		into.repeat(d.codes[b.days.From-s.days.From], len(b.rows))
	case d != nil:
		for i := range b.rows {
			into[i] = d.codes[b.periods[b.row(i)].From-s.days.From]
		}
	case name == "cover" && b.shelf != nil:
		code, _ := s.levels(name).find(b.covers[0].name)
		into.repeat(code, len(b.rows))
	case name == "unpriced_reason" && b.shelf != nil:
		into.read(b.covers[0].reason, b)
	case name == "unpriced_reason":
		into.zeros(len(b.rows))
	default:
		into.read(b.column(name), b)
	}
	return into[:len(b.rows)]
}

// filter applies the filters on some names, and reports whether any row is left.
func (s *scan) filter(b *batch, applies func(name string) bool) bool {
	for _, f := range s.filters {
		if applies(f.name) {
			codes := s.read(&s.scratch, b, f.name)
			b.keep(func(i int) bool { return f.allowed[codes[i]] })
		}
	}
	return len(b.rows) > 0
}

// readAll gives the codes of several names, until the next call.
func (s *scan) readAll(b *batch, names []string) [][]int64 {
	codes := make([][]int64, len(names))
	for i, name := range names {
		codes[i] = s.read(s.axis(i), b, name)
	}
	return codes
}

func (s *scan) axis(i int) *vector {
	for i >= len(s.codes) {
		s.codes = append(s.codes, new(vector))
	}
	return s.codes[i]
}

func (s *scan) group(g *grouper, b *batch, names []string) []int32 {
	return g.assign(s.readAll(b, names), len(b.rows))
}

func (s *scan) claimBatches() iter.Seq[*batch] {
	return func(yield func(*batch) bool) {
		for b := range s.batches(&s.cube.claims.table, s.days) {
			if s.filter(b, func(string) bool { return true }) && !yield(b) {
				return
			}
		}
	}
}

func (s *scan) uses(test func(name string) bool) bool {
	return slices.ContainsFunc(s.By, test) || slices.ContainsFunc(s.Where, func(f Filter) bool { return test(f.Name) })
}

// unitBatches are the intervals that pass the filters on units. A unit with no cover earns nothing.
func (s *scan) unitBatches(days schemas.Period) iter.Seq[*batch] {
	ofUnit := func(name string) bool { return !measure.OfCover(name) && !measure.OfCalendar(name) }
	return func(yield func(*batch) bool) {
		for _, shelf := range s.cube.shelves {
			if slices.ContainsFunc(s.Where, func(f Filter) bool { return f.Name == "product" && !slices.Contains(f.Values, shelf.product) }) {
				continue
			}
			for b := range s.batches(&shelf.table, days) {
				if b.shelf, b.covers = shelf, shelf.covers; s.Earned && len(shelf.unrated.chunks) > 0 {
					unrated := s.scratch.read(shelf.unrated, b)
					b.keep(func(i int) bool { return unrated[i] == 0 })
				}
				if s.filter(b, ofUnit) && !yield(b) {
					return
				}
			}
		}
	}
}

// amounts adds a sum of [measure.CoverSums] up over a batch's covers.
func (v *vector) amounts(b *batch, sum measure.Sum) []int64 {
	at, amounts := slices.Index(measure.CoverSums[:], sum), v.zeros(len(b.rows))
	for _, c := range b.covers {
		c.amounts[at].addTo(amounts, b)
	}
	return amounts
}

// priced is the premium of the covers that have a technical price.
func (v *vector) priced(b *batch, scratch *vector) []int64 {
	premiums := v.amounts(b, measure.Premium)
	for i, unpriced := range scratch.amounts(b, measure.UnpricedPremium) {
		premiums[i] -= unpriced
	}
	return premiums
}

// bands places each policy by its whole AP/TP, whatever the query filters on.
func (s *scan) bands() *derived {
	policies := s.levels("policy_id").size()
	d, technical := &derived{new(dictionary), make([]int64, policies)}, make([]int64, policies)
	var ids, priced, prices vector
	for b := range (&scan{Query: new(Query), ctx: s.ctx, cube: s.cube}).unitBatches(s.days) {
		priced.priced(b, &prices)
		prices.amounts(b, measure.TechnicalPrice)
		for i, policy := range ids.read(b.column("policy_id"), b) {
			d.codes[policy] += priced[i]
			technical[policy] += prices[i]
		}
	}
	for _, name := range measure.APTPBands {
		d.levels.code(name)
	}
	for policy, premium := range d.codes {
		d.codes[policy] = int64(measure.APTPBandOf(premium, technical[policy]) + 1)
	}
	return d
}
