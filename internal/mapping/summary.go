package mapping

import (
	"slices"
	"strconv"

	"github.com/vigie-pricing/vigie/internal/tables"
	"github.com/vigie-pricing/vigie/schemas"
)

// Summary is how one table was read.
type Summary struct {
	File       string `json:"file"`
	Format     string `json:"format"`
	Sheet      string `json:"sheet,omitempty"`
	Separator  string `json:"separator,omitempty"`
	HeaderLine int    `json:"header_line,omitempty"`
	// Rows leave out the empty ones and the totals. LeftOut, Replaced and Rejected are among them.
	Rows     int `json:"rows"`
	LeftOut  int `json:"left_out"`
	Replaced int `json:"replaced"`
	Rejected int `json:"rejected"`
	// Columns are given only with [Options].Describe.
	Columns []ColumnSummary `json:"columns"`
}

// ColumnSummary is what became of one column.
type ColumnSummary struct {
	Name string `json:"name"`
	// Feeds are the fields that it makes: none if it is unused.
	Feeds  []string `json:"feeds"`
	Filled int      `json:"filled"`
	// Example is its first cell, and ReadAs what that became.
	Example string `json:"example"`
	ReadAs  string `json:"read_as"`
	// Total is that of a column of amounts over every row, as a spreadsheet would add it up.
	Total *schemas.Cents `json:"total"`

	source *source
}

func (l *load) describe(withColumns bool) {
	layout := l.rows.Layout
	l.summary = Summary{File: l.file.Name(), Format: layout.Format, Sheet: layout.Sheet, HeaderLine: layout.HeaderLine}
	for name, separator := range separators {
		if separator == layout.Separator && layout.Format == "text" {
			l.summary.Separator = name
		}
	}
	if !withColumns {
		return
	}
	for _, name := range l.rows.Header() {
		l.summary.Columns = append(l.summary.Columns, ColumnSummary{Name: name, Feeds: []string{}})
	}
	feed := func(column int, what string) *ColumnSummary {
		c := &l.summary.Columns[l.builder.places[column]]
		if !slices.Contains(c.Feeds, what) {
			c.Feeds = append(c.Feeds, what)
		}
		return c
	}
	for _, s := range slices.Concat(l.mapping.allSources()...) {
		for _, c := range s.when {
			feed(c.column, "when")
		}
		if s.column == noColumn {
			continue
		} else if c := feed(s.column, s.path); c.source == nil || s.format.name != "text" {
			if c.source = s; s.format.name == "amount" {
				c.Total = new(schemas.Cents)
			}
		}
	}
	for _, c := range l.mapping.only {
		feed(c.column, "only")
	}
}

func (l *load) count(row tables.Row) {
	l.summary.Rows++
	for i := 0; i < len(l.summary.Columns) && row.Fault == nil; i++ {
		c, cell := &l.summary.Columns[i], row.Cells[i]
		if cell == "" || slices.Contains(l.mapping.missing, cell) {
			continue
		} else if c.Filled++; c.Filled == 1 {
			c.Example = cell
		}
		if c.source == nil || c.Total == nil && c.Filled > 1 {
			continue
		}
		v, err := c.source.read(l.builder.notations[c.source.column], cell)
		if err == nil && c.Total != nil {
			*c.Total += v.cents()
		}
		if err == nil && c.Filled == 1 {
			c.ReadAs = c.source.format.show(v)
		}
	}
}

func (f format) show(v value) string {
	switch {
	case v.text != "" || !v.present:
		return v.text
	case f.name == "amount":
		return v.cents().String()
	case f.name == "number":
		return strconv.FormatInt(v.number, 10)
	case v.number < 0 || v.number > int64(openEnd):
		return schemas.Instant(v.number).String()
	}
	return v.date().String()
}
