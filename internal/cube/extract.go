package cube

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/vigie-pricing/vigie/internal/measure"
	"github.com/vigie-pricing/vigie/schemas"
)

// UnitChoice is the intervals that have any of some Days and pass some filters, which may not be on covers or on the calendar.
type UnitChoice struct {
	Days  schemas.Period
	Where []Filter
	// Expiring chooses instead those that end their term, on one of the days.
	Expiring bool
}

// Policy is some intervals of one policy, in order of unit and of date.
type Policy struct {
	ID    string
	Units []Unit
}

// Unit is an interval. Its prices have the [extracted] amounts and no others.
type Unit struct {
	// Key is empty for the policy itself.
	Key string
	schemas.Interval
	// ExcessMillionths is the policy's experience factor, less one.
	ExcessMillionths int64
}

// extracted are places in [measure.CoverSums].
var extracted = func() (places []int) {
	for _, sum := range append([]measure.Sum{measure.Premium, measure.ListPremium, measure.UnpricedPremium, measure.TechnicalPrice, measure.FixedCosts, measure.LossDrivenPrice}, measure.Expected...) {
		places = append(places, slices.Index(measure.CoverSums[:], sum))
	}
	return places
}()

// Extract is a copy of some intervals, policy by policy. A study takes seconds, and
// must not hold a view for so long: every report would wait behind the next result.
type Extract struct {
	parts []*part
	// rows are by policy; the nth policy's start at starts[n].
	rows               []address
	starts             []int32
	policyCodes        []uint32
	ids, keys, reasons frozen
}

// part is the copy of some rows of a shelf.
type part struct {
	product string
	periods []schemas.Period
	// sources and copies run in step: first those of the enumeration below, then the attributes, then each cover's.
	sources    []*column
	copies     []column
	texts      []frozen
	attributes []string
	covers     []string
	excess     column
}

const (
	unitColumn = iota
	tariffColumn
	insuredColumn
	intoTermColumn
	termColumn
	declaredColumn
	clientColumn
	plateColumn
	firstAttributeColumn
)

func newPart(s *shelf) *part {
	p := &part{product: s.product, sources: []*column{s.unit, s.tariff, s.daysInsured, s.daysIntoTerm, s.termDays, s.declared}, texts: make([]frozen, clientColumn)}
	names := slices.SortedFunc(maps.Keys(s.named), func(a, b string) int {
		return cmp.Compare(strings.TrimPrefix(a, attributePrefix), strings.TrimPrefix(b, attributePrefix))
	})
	for i, name := range append([]string{"client_id", "plate"}, slices.DeleteFunc(names, measure.OfProfile)...) {
		p.sources, p.texts = append(p.sources, s.column(name)), append(p.texts, frozen{})
		if named := s.named[name]; named != nil {
			p.texts[len(p.texts)-1] = named.levels.frozen()
		}
		if clientColumn+i >= firstAttributeColumn {
			p.attributes = append(p.attributes, strings.TrimPrefix(name, attributePrefix))
		}
	}
	for _, c := range slices.SortedFunc(slices.Values(s.covers), func(a, b *cover) int { return cmp.Compare(a.name, b.name) }) {
		p.covers, p.sources = append(p.covers, c.name), append(p.sources, c.held, c.reason)
		for _, sum := range extracted {
			p.sources = append(p.sources, c.amounts[sum])
		}
	}
	p.copies = make([]column, len(p.sources))
	return p
}

// Extract copies the intervals of a choice.
func (v *View) Extract(ctx context.Context, choice UnitChoice) (*Extract, error) {
	days, names := choice.Days, []string{"policy_id"}
	if choice.Expiring {
		days = schemas.Period{From: days.From - 1, To: days.To - 1}
	}
	s := v.newScan(ctx, &Query{Period: days, Where: choice.Where})
	e := &Extract{ids: s.levels("policy_id").frozen(), keys: v.cube.units.keys.frozen(), reasons: s.levels("unpriced_reason").frozen()}
	policies := newGrouper(s.sizes(names))
	var owners []int32
	var from *shelf
	var values, termDays vector
	for b := range s.unitBatches(s.days) {
		if choice.Expiring {
			values.read(b.shelf.daysIntoTerm, b)
			termDays.read(b.shelf.termDays, b)
			b.keep(func(i int) bool {
				period := b.periods[b.row(i)]
				return choice.Days.Holds(period.To) && int64(period.Days())+values[i] == termDays[i]
			})
		}
		if b.shelf != from {
			from, e.parts = b.shelf, append(e.parts, newPart(b.shelf))
		}
		p := e.parts[len(e.parts)-1]
		for c, source := range p.sources {
			for i, value := range values.read(source, b) {
				if value != 0 {
					p.copies[c].set(len(p.periods)+i, value)
				}
			}
		}
		owners = append(owners, s.group(policies, b, names)...)
		for i, policy := range values.read(b.column("policy_id"), b) {
			p.excess.set(len(p.periods), b.shelf.excess.get(int(policy)))
			p.periods = append(p.periods, b.periods[b.row(i)])
		}
	}
	e.index(owners, policies.keys[0])
	return e, ctx.Err()
}

// index sorts the rows by their owners, by counting.
func (e *Extract) index(owners []int32, policyCodes []uint32) {
	e.policyCodes, e.starts, e.rows = policyCodes, make([]int32, len(policyCodes)+1), make([]address, len(owners))
	for _, owner := range owners {
		e.starts[owner+1]++
	}
	for i := range policyCodes {
		e.starts[i+1] += e.starts[i]
	}
	next := slices.Clone(e.starts)
	for at, p := range e.parts {
		for row := range p.periods {
			e.rows[next[owners[0]]] = address{int32(at), int32(row)}
			next[owners[0]]++
			p.sources, owners = nil, owners[1:]
		}
	}
}

// Len is the number of policies, which come in no particular order.
func (e *Extract) Len() int { return len(e.policyCodes) }

// ID is that of a policy.
func (e *Extract) ID(policy int) string { return e.ids.text(int64(e.policyCodes[policy])) }

// Read gives a policy, reusing the memory of into.
func (e *Extract) Read(policy int, into *Policy) {
	rows := e.rows[e.starts[policy]:e.starts[policy+1]]
	into.ID, into.Units = e.ID(policy), slices.Grow(into.Units[:0], len(rows))[:len(rows)]
	for i, at := range rows {
		e.readUnit(e.parts[at.shelf], int(at.row), &into.Units[i])
	}
	if len(rows) > 1 {
		slices.SortFunc(into.Units, func(a, b Unit) int { return cmp.Or(cmp.Compare(a.Key, b.Key), cmp.Compare(a.From, b.From)) })
	}
}

func (e *Extract) readUnit(p *part, row int, u *Unit) {
	get := func(column int) int64 { return p.copies[column].get(row) }
	_, u.Key, _ = strings.Cut(e.keys.text(get(unitColumn)), "\x00")
	u.Period, u.Product, u.Tariff, u.ExcessMillionths = p.periods[row], p.product, get(tariffColumn), p.excess.get(row)
	u.Declared = int(get(declaredColumn))
	u.Term.From = u.From - schemas.Date(get(intoTermColumn))
	u.Term.To, u.Inception = u.Term.From+schemas.Date(get(termColumn)), u.Term.From-schemas.Date(get(insuredColumn))
	u.ClientID, u.Plate = p.texts[clientColumn].text(get(clientColumn)), p.texts[plateColumn].text(get(plateColumn))
	u.Attributes, u.Prices = u.Attributes[:0], u.Prices[:0]
	column := firstAttributeColumn
	for _, name := range p.attributes {
		if code := get(column); code != 0 {
			u.Attributes = append(u.Attributes, schemas.Attribute{Name: name, Value: p.texts[column].text(code)})
		}
		column++
	}
	for _, name := range p.covers {
		if get(column) != 0 {
			u.Prices = append(u.Prices, schemas.Price{Cover: name, UnpricedReason: e.reasons.text(get(column + 1))})
			fields := measure.CoverFields(&u.Prices[len(u.Prices)-1].Amounts)
			for i, sum := range extracted {
				*fields[sum] = get(column + 2 + i)
			}
		}
		column += 2 + len(extracted)
	}
}
