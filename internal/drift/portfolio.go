package drift

import (
	"cmp"
	"slices"
	"strings"

	"github.com/vigie-pricing/vigie/schemas"
)

// portfolio is what is in force, by cell and by segment.
//
// Cells, segments and covers are numbered as windows bring them, which depends
// on how the days were cut. So amounts are integers, any sum of floats follows
// the order of names, and whatever has held no unit yet is inert.
type portfolio struct {
	Cells []*cell
	// Segments start with the whole product.
	Segments []*segment
	Covers   []*cover

	variables []string
	// groupings hold positions in variables. The first is empty: the whole product.
	groupings      [][]int
	cellByKey      map[string]*cell
	segmentByKey   map[segmentKey]*segment
	sortedSegments []*segment
	sortedCovers   []*cover
}

// cell is the units that agree on every variable of the monitor.
type cell struct {
	Values []string
	Units  int64
	// Expected and MeanCostCents are by cover. The mean outlives the cell's last
	// unit, for the claims still to be reported.
	Expected      []Expected
	MeanCostCents []float64

	number int
	// segments has one for each grouping.
	segments []*segment
}

type segmentKey struct {
	grouping int
	values   string
}

// segment is the units that agree on the variables of one grouping.
type segment struct {
	Grouping int
	Values   []string
	// Business is the renewed, then the new.
	Business  [2]amounts
	Pipelines []pipeline
	Tracks    [claimsSignals]track
	Discounts ring[flow]
	Readings  ring[readings]
	// CostWeight is the weight of its recent claims in the severity signal.
	CostWeight float64

	number  int
	started [2]Terms
}

// amounts are annual, and in force.
type amounts struct {
	Units                                    int64
	Premium, UnpricedPremium, TechnicalPrice schemas.Cents
}

func (a *amounts) add(b amounts) {
	a.Units += b.Units
	a.Premium += b.Premium
	a.UnpricedPremium += b.UnpricedPremium
	a.TechnicalPrice += b.TechnicalPrice
}

func (a amounts) apTP() float64 {
	return float64(a.Premium-a.UnpricedPremium) / float64(a.TechnicalPrice)
}

func (s *segment) inForce() amounts {
	total := s.Business[0]
	total.add(s.Business[1])
	return total
}

func (s *segment) isWhole() bool { return s.Grouping == 0 }

func (p *portfolio) whole() *segment { return p.Segments[0] }

// index builds all that is not stored.
func (p *portfolio) index(m *Monitor) {
	p.variables, p.groupings = m.Variables(), [][]int{nil}
	for _, names := range m.By {
		var positions []int
		for _, name := range names {
			positions = append(positions, slices.Index(p.variables, name))
		}
		p.groupings = append(p.groupings, positions)
	}
	p.cellByKey, p.segmentByKey = map[string]*cell{}, map[segmentKey]*segment{}
	for i, s := range p.Segments {
		s.number, p.segmentByKey[segmentKey{s.Grouping, keyOf(s.Values)}] = i, s
	}
	p.segment(0, nil)
	for i, c := range p.Cells {
		p.link(c, i)
	}
	for i, c := range p.Covers {
		c.number = i
	}
	p.arrange()
}

func keyOf(values []string) string { return strings.Join(values, "\x00") }

func (p *portfolio) segment(grouping int, values []string) *segment {
	key := segmentKey{grouping, keyOf(values)}
	s := p.segmentByKey[key]
	if s == nil {
		s = &segment{Grouping: grouping, Values: slices.Clone(values), number: len(p.Segments)}
		p.Segments, p.segmentByKey[key] = append(p.Segments, s), s
	}
	return s
}

func (p *portfolio) link(c *cell, number int) {
	c.number, c.segments, p.cellByKey[keyOf(c.Values)] = number, make([]*segment, len(p.groupings)), c
	var values []string
	for grouping, positions := range p.groupings {
		values = values[:0]
		for _, position := range positions {
			values = append(values, c.Values[position])
		}
		c.segments[grouping] = p.segment(grouping, values)
	}
}

// admit finds or makes the cells and covers of a window. A cover that is not
// watched is nil.
func (p *portfolio) admit(w *Window, watched []string) (cells []*cell, covers []*cover) {
	for _, values := range w.Cells {
		c := p.cellByKey[keyOf(values)]
		if c == nil {
			c = &cell{Values: slices.Clone(values)}
			p.link(c, len(p.Cells))
			p.Cells = append(p.Cells, c)
		}
		cells = append(cells, c)
	}
	covers = make([]*cover, len(w.Covers))
	for i, name := range w.Covers {
		if known := slices.IndexFunc(p.Covers, func(c *cover) bool { return c.Name == name }); known >= 0 {
			covers[i] = p.Covers[known]
		} else if len(watched) == 0 || slices.Contains(watched, name) {
			covers[i] = newCover(name, len(p.Covers))
			p.Covers = append(p.Covers, covers[i])
		}
	}
	p.arrange()
	return cells, covers
}

func (p *portfolio) arrange() {
	for _, c := range p.Cells {
		c.Expected, c.MeanCostCents = padded(c.Expected, len(p.Covers)), padded(c.MeanCostCents, len(p.Covers))
	}
	for _, s := range p.Segments {
		s.Pipelines = padded(s.Pipelines, len(p.Covers))
	}
	if len(p.sortedSegments) < len(p.Segments) {
		p.sortedSegments = slices.SortedFunc(slices.Values(p.Segments), func(a, b *segment) int {
			return cmp.Or(cmp.Compare(a.Grouping, b.Grouping), slices.Compare(a.Values, b.Values))
		})
	}
	p.sortedCovers = slices.SortedFunc(slices.Values(p.Covers), func(a, b *cover) int { return cmp.Compare(a.Name, b.Name) })
}

func padded[T any](list []T, length int) []T {
	return append(list, make([]T, max(length-len(list), 0))...)
}

// empty takes every unit out, before a window states the level afresh.
func (p *portfolio) empty() {
	for _, c := range p.Cells {
		c.Units = 0
		clear(c.Expected)
	}
	for _, s := range p.Segments {
		s.Business = [2]amounts{}
		for i := range s.Pipelines {
			s.Pipelines[i].Expected = Expected{}
		}
	}
}

func (e *Expected) add(other Expected) {
	e.Nanoclaims += other.Nanoclaims
	e.Loss += other.Loss
}

// apply takes a step of today, or of a day already evaluated.
func (c *cell) apply(step *Step, covers []*cover, today schemas.Date) {
	business := 0
	if step.NewBusiness {
		business = 1
	}
	c.Units += step.Units
	for _, s := range c.segments {
		s.Business[business].add(amounts{step.Units, step.Premium, step.UnpricedPremium, step.TechnicalPrice})
		if started := &s.started[business]; step.Day == today {
			started.Units += step.Started.Units
			started.Vehicles += step.Started.Vehicles
			started.Premium += step.Started.Premium
			started.ListPremium += step.Started.ListPremium
		}
	}
	for i, expected := range step.Expected {
		if covers[i] == nil || expected == (Expected{}) {
			continue
		}
		c.Expected[covers[i].number].add(expected)
		for _, s := range c.segments {
			s.Pipelines[covers[i].number].Expected.add(expected)
		}
	}
}

// settle follows the last step of a day.
func (c *cell) settle() {
	for i, e := range c.Expected {
		if e.Nanoclaims > 0 && e.Loss > 0 {
			c.MeanCostCents[i] = float64(e.Loss) / float64(e.Nanoclaims) * 1e9
		}
	}
}

func (p *portfolio) name(s *segment) Segment {
	name := Segment{}
	for i, position := range p.groupings[s.Grouping] {
		name[p.variables[position]] = s.Values[i]
	}
	return name
}

// within reports whether a segment narrows another, by definition.
func (p *portfolio) within(inner, outer *segment) bool {
	for i, position := range p.groupings[outer.Grouping] {
		at := slices.Index(p.groupings[inner.Grouping], position)
		if at < 0 || inner.Values[at] != outer.Values[i] {
			return false
		}
	}
	return true
}

// unitsInCommon gives, by segment number, the units that each shares with one.
func (p *portfolio) unitsInCommon(with *segment) []int64 {
	common := make([]int64, len(p.Segments))
	for _, c := range p.Cells {
		if c.segments[with.Grouping] == with {
			for _, s := range c.segments {
				common[s.number] += c.Units
			}
		}
	}
	return common
}

func (p *portfolio) isNamed(s *segment, name Segment) bool {
	for i, position := range p.groupings[s.Grouping] {
		if value, named := name[p.variables[position]]; !named || value != s.Values[i] {
			return false
		}
	}
	return len(name) == len(s.Values)
}
