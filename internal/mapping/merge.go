package mapping

import (
	"cmp"
	"slices"

	"github.com/vigie-pricing/vigie/schemas"
)

// combine makes the events of one policy from all its rows, which are in file order. replaced is told of each row that a twin stands for.
func (m *Mapping) combine(rows []*draft, today schemas.Date, replaced func(row, by *draft)) ([]*schemas.Event, error) {
	type twins struct {
		eventID, code string
		day           schemas.Date
		recordedAt    schemas.Instant
	}
	slices.SortStableFunc(rows, func(a, b *draft) int { return cmp.Compare(a.RecordedAt, b.RecordedAt) })
	standing := map[twins]*draft{}
	keyOf := func(row *draft) twins {
		if m.shape.hasSpells() {
			return twins{code: row.code, day: row.Effective}
		}
		return twins{eventID: row.EventID, code: row.code, recordedAt: row.RecordedAt}
	}
	for _, row := range rows {
		if twin := standing[keyOf(row)]; twin != nil && twin.RecordedAt == row.RecordedAt && setsCovers(row.Type) {
			replaced(twin, row)
		}
		standing[keyOf(row)] = row
	}
	rows = slices.DeleteFunc(slices.Clone(rows), func(row *draft) bool { return standing[keyOf(row)] != row })
	var events []*schemas.Event
	if m.shape.hasSpells() {
		events = m.spellEvents(rows, today)
	} else {
		events = m.coverEvents(rows)
	}
	for _, e := range events {
		if err := e.Normalize(); err != nil {
			return nil, err
		}
	}
	return events, nil
}

// coverEvents makes one event of the rows that share an identity and a recording time.
func (m *Mapping) coverEvents(rows []*draft) (events []*schemas.Event) {
	compare := func(a, b *draft) int {
		return cmp.Or(cmp.Compare(a.EventID, b.EventID), cmp.Compare(a.RecordedAt, b.RecordedAt))
	}
	slices.SortStableFunc(rows, compare)
	var known []schemas.Cover
	if m.coverRows.removesUnlisted {
		for _, name := range m.coverRows.cover[0].translations {
			if name.present && !m.fleet {
				known = withRemovals(known, []schemas.Cover{{Name: name.text}})
			}
		}
		for _, row := range rows {
			known = withRemovals(known, row.Covers)
		}
	}
	for len(rows) > 0 {
		n := 1
		for n < len(rows) && compare(rows[0], rows[n]) == 0 {
			n++
		}
		e := merged(rows[:n]).Event
		if e.Type == schemas.TypeRenew || e.Type == schemas.TypeAmend {
			e.Covers = withRemovals(e.Covers, known)
		}
		events, rows = append(events, &e), rows[n:]
	}
	return events
}

// merged is the last of some rows, with the covers of the last row of each code. Those of one name are added up.
// Where only some rows give an attribute, such as one cover's deductible, it is kept.
func merged(rows []*draft) draft {
	whole, codes := *rows[len(rows)-1], map[string]bool{}
	whole.Covers, whole.Attributes = nil, slices.Clone(whole.Attributes)
	for _, row := range slices.Backward(rows) {
		if codes[row.code] {
			continue
		}
		codes[row.code] = true
		for _, a := range row.Attributes {
			if at, found := slices.BinarySearchFunc(whole.Attributes, a, func(a, b schemas.Attribute) int { return cmp.Compare(a.Name, b.Name) }); !found {
				whole.Attributes = slices.Insert(whole.Attributes, at, a)
			} else if whole.Attributes[at].Value == "" {
				whole.Attributes[at] = a
			}
		}
		for _, cover := range row.Covers {
			at, found := slices.BinarySearchFunc(whole.Covers, cover, schemas.Cover.Compare)
			if !found {
				whole.Covers = slices.Insert(whole.Covers, at, cover)
				continue
			}
			sum := &whole.Covers[at]
			sum.Premium, sum.ListPremium, sum.Removed = sum.Premium+cover.Premium, sum.ListPremium+cover.ListPremium, sum.Removed && cover.Removed
			sum.TechnicalPrice, sum.ExpectedLoss = sum.TechnicalPrice+cover.TechnicalPrice, sum.ExpectedLoss+cover.ExpectedLoss
		}
	}
	return whole
}

// withRemovals is a sorted list of covers, with a removal for each of some others that it lacks.
func withRemovals(covers, others []schemas.Cover) []schemas.Cover {
	for _, other := range others {
		if at, found := slices.BinarySearchFunc(covers, other, schemas.Cover.Compare); !found {
			covers = slices.Insert(slices.Clip(covers), at, schemas.Cover{Category: other.Category, Name: other.Name, Removed: true})
		}
	}
	return covers
}
