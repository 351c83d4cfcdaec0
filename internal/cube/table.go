package cube

import (
	"strconv"

	"github.com/vigie-pricing/vigie/internal/measure"
	"github.com/vigie-pricing/vigie/schemas"
)

// table is rows that have days, and a level for each of some names.
type table struct {
	// periods are empty in free rows. bounds hold those of each chunk, so most chunks are skipped.
	periods, bounds []schemas.Period
	free            []int

	named   map[string]*namedColumn
	columns []*column
}

// namedColumn holds codes of a dictionary that every table shares for that name.
type namedColumn struct {
	*column
	levels *dictionary
}

// newColumn is cleared with the others when a row is freed.
func (t *table) newColumn() *column {
	t.columns = append(t.columns, new(column))
	return t.columns[len(t.columns)-1]
}

func (t *table) column(name string) *column {
	if c := t.named[name]; c != nil {
		return c.column
	}
	return nil
}

// add takes the row freed last, which is most often the one being replaced, so a chunk keeps its days.
func (t *table) add(period schemas.Period) (row int) {
	if last := len(t.free) - 1; last >= 0 {
		row, t.free = t.free[last], t.free[:last]
	} else if row, t.periods = len(t.periods), append(t.periods, period); row%chunkRows == 0 {
		t.bounds = append(t.bounds, period)
	}
	t.periods[row], t.bounds[row/chunkRows] = period, hull(t.bounds[row/chunkRows], period)
	return row
}

func hull(a, b schemas.Period) schemas.Period {
	return schemas.Period{From: min(a.From, b.From), To: max(a.To, b.To)}
}

func (t *table) remove(row int) {
	for _, c := range t.columns {
		c.set(row, 0)
	}
	t.periods[row], t.free = schemas.Period{}, append(t.free, row)
}

func (t *table) bytes() int {
	bytes := 8 * cap(t.periods)
	for _, c := range t.columns {
		bytes += c.bytes()
	}
	return bytes
}

func (c *Cube) setLevel(t *table, row int, name, text string) {
	named := t.named[name]
	if named == nil {
		if text == "" {
			return
		}
		named = &namedColumn{t.newColumn(), c.dictionary(name)}
		t.named[name] = named
	}
	named.set(row, named.levels.code(text))
}

func (c *Cube) dictionary(name string) *dictionary {
	if c.levels[name] == nil {
		c.levels[name] = new(dictionary)
	}
	return c.levels[name]
}

// attributePrefix keeps an attribute apart from the built-in name that it shares. No name holds a control character.
const attributePrefix = "\x00"

// setProfile gives a row the names that the warehouse's SQL derives. An attribute
// takes the place of those that are set before it, and gives way to those after.
func (c *Cube) setProfile(t *table, row int, policyID string, p *schemas.Profile) {
	generation := ""
	if c.setLevel(t, row, "plate", p.Plate); p.Product != "" {
		year, _, _ := p.Inception.Civil()
		tenure := p.Term.From.YearsSince(p.Inception)
		generation = strconv.Itoa(year)
		c.setLevel(t, row, "tenure", strconv.Itoa(tenure))
		c.setLevel(t, row, "new_business", strconv.FormatBool(tenure == 0))
	}
	for _, a := range p.Attributes {
		if a.Value != "" {
			c.setLevel(t, row, a.Name, a.Value)
		}
		if measure.OfProfile(a.Name) {
			c.setLevel(t, row, attributePrefix+a.Name, a.Value)
		}
	}
	c.setLevel(t, row, "generation", generation)
	c.setLevel(t, row, "product", p.Product)
	c.setLevel(t, row, "policy_id", policyID)
	c.setLevel(t, row, "client_id", p.ClientID)
}
