package naive

import (
	"maps"
	"slices"
)

// report adds up units and claims for one query.
type report struct {
	query
	total, uncovered *sums
	rows             map[string]*sums
	serial           int // of the last unit and day added
}

func newReport(q query) *report {
	return &report{query: q, total: newSums(), uncovered: newSums(), rows: map[string]*sums{}}
}

// row finds or starts the subject's row. Without by there is one, never shown.
func (r *report) row(s subject) *sums {
	id := make([]byte, 0, 128)
	for _, name := range r.by {
		id = appendTexts(id, s.value(name))
	}
	row := r.rows[string(id)]
	if row == nil {
		row = newSums()
		row.key = object{}
		for _, name := range r.by {
			row.key[name] = nil
			if value := s.value(name); value != "" {
				row.key[name] = value
			}
		}
		r.rows[string(id)] = row
	}
	return row
}

func (r *report) addUnits(d day, units []*unit) {
	year, month := d.year(), d.month()
	for _, u := range units {
		r.serial++
		s := subject{names: u.names, year: year, month: month}
		if len(u.prices) == 0 {
			r.addUnrated(s)
		}
		parts := int64(partsPerYear) // in-force measures are annual
		if r.earned {
			parts /= u.yearDays
		}
		for _, p := range u.prices {
			if s.cover = p.cover; r.selects(s) {
				r.total.addCover(r.serial, u, p, parts)
				r.row(s).addCover(r.serial, u, p, parts)
			}
		}
	}
}

func (r *report) addUnrated(s subject) {
	if r.earned || r.where["cover"] != nil || !r.selects(s) {
		return
	}
	r.total.unratedUnits++
	if !slices.Contains(r.by, "cover") {
		r.row(s).unratedUnits++
	}
}

// addClaim takes a nil unit for an uncovered claim.
func (r *report) addClaim(claim *event, u *unit, flagged bool) {
	s := subject{cover: claim.cover, year: claim.occurred.year(), month: claim.occurred.month()}
	if u == nil {
		if s.names = map[string]string{"policy_id": claim.policyID}; r.selects(s) {
			r.uncovered.addClaim(claim, false)
		}
		return
	}
	if s.names = u.names; r.selects(s) {
		r.total.addClaim(claim, flagged)
		r.row(s).addClaim(claim, flagged)
	}
}

func (b *Book) portfolioAnswer(q query) object {
	r := newReport(q)
	for d := q.from; d < q.to; d++ {
		r.addUnits(d, b.unitsOn(d))
	}
	for _, p := range b.policies {
		for _, claim := range p.claims {
			if q.earned && q.from <= claim.occurred && claim.occurred < q.to {
				u, flagged := b.unitOfClaim(p, claim)
				r.addClaim(claim, u, flagged)
			}
		}
	}

	total := r.total.measures(q.earned)
	if q.earned {
		total["uncovered_claims"] = r.uncovered.claims
		total["uncovered_incurred"] = euros(r.uncovered.incurredCents * partsPerYear)
	}
	rows := []object{}
	if len(q.by) > 0 {
		for _, id := range slices.Sorted(maps.Keys(r.rows)) {
			row := r.rows[id].measures(q.earned)
			row["key"] = r.rows[id].key
			rows = append(rows, row)
		}
	}
	return object{"total": total, "rows": rows}
}

func (b *Book) policyAnswer(p *policy, d day) object {
	r := newReport(query{by: []string{"cover"}})
	r.addUnits(d, b.unitsOf(p, d))
	covers := object{}
	for _, row := range r.rows {
		cover, _ := row.key["cover"].(string)
		covers[cover] = row.measures(false)
	}
	answer := r.total.measures(false)
	answer["policy_id"], answer["in_force"], answer["covers"] = p.id, p.on(d) != nil, covers
	return answer
}
