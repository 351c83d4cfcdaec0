// Package starter looks at a newcomer's tables, and drafts their mappings and a first tariff.
// What it takes for granted is said in the files' comments, and what it cannot tell is left to the user.
package starter

import (
	"context"
	"errors"
	"io"
	"slices"
	"strings"

	"github.com/vigie-pricing/vigie/internal/tables"
	"github.com/vigie-pricing/vigie/schemas"
)

// A table is judged on its first rows, and a column with more values than mostValues has no list of them.
const sampleRows, mostValues = 200_000, 200

// missingWords are how R, SQL and spreadsheets write an empty cell.
var missingWords = []string{"NA", "N/A", "#N/A", "NULL", "null", "NaN", `\N`}

// column is what the cells of one look like.
type column struct {
	name, folded string
	cells        *tables.Column
	// isNumber, isDate and isYear are true of most cells; the others are for the loader to reject.
	isNumber, isDate, isYear bool
	hasLeadingZero           bool
	taken                    bool
}

// values are the distinct ones, in order of appearance.
func (c *column) values() []string { return c.cells.Levels[1:] }

// profile is the start of a table.
type profile struct {
	columns []*column
	rows    int
	missing []string
	// notation has what the cells of the columns in use settle, and doubts what they leave open.
	notation tables.Notation
	doubts   map[string]string
}

func readProfile(ctx context.Context, file *tables.File) (*profile, error) {
	reader, err := file.Rows(tables.Options{})
	if err != nil {
		return nil, err
	}
	p := &profile{doubts: map[string]string{}}
	for _, name := range reader.Header() {
		p.columns = append(p.columns, &column{name: name, folded: tables.FoldName(name), cells: tables.NewColumn(name), taken: name == ""})
	}
	for p.rows < sampleRows && ctx.Err() == nil {
		row, err := reader.Next()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
		if row.Fault != nil {
			continue
		}
		for i, cell := range row.Cells {
			if slices.Contains(missingWords, cell) {
				if !slices.Contains(p.missing, cell) {
					p.missing = append(p.missing, cell)
				}
				cell = ""
			}
			p.columns[i].cells.Add(cell)
		}
		p.rows++
	}
	if p.rows == 0 {
		return nil, errors.New("there are no rows under the header")
	}
	for _, c := range p.columns {
		c.classify()
	}
	return p, ctx.Err()
}

func (c *column) classify() {
	fits := func(err error) bool {
		doubt, ambiguous := errors.AsType[*tables.AmbiguousError](err)
		return err == nil || ambiguous && !doubt.DayNumber
	}
	counts := make([]int, len(c.cells.Levels))
	for _, code := range c.cells.Codes {
		counts[code]++
	}
	var numbers, dates, years int
	var n tables.Notation
	for i, cell := range c.values() {
		if _, err := n.Number(cell); fits(err) {
			numbers += counts[i+1]
			c.hasLeadingZero = c.hasLeadingZero || len(cell) > 1 && cell[0] == '0' && !strings.ContainsAny(cell, ".,")
		}
		if _, err := n.Date(cell); fits(err) {
			dates += counts[i+1]
		} else if day, err := n.Year(cell); err == nil && day >= schemas.NewDate(1950, 1, 1) && day < schemas.NewDate(2100, 1, 1) {
			years += counts[i+1]
		}
	}
	most := func(count int) bool { return count > 0 && 2*count > (len(c.cells.Codes)-counts[0]) }
	c.isNumber, c.isDate, c.isYear = most(numbers), most(dates), most(years)
}

// mayBeDate is also true of day numbers, for a column whose name says that it is a date.
func (c *column) mayBeDate() bool {
	return c.isDate || len(c.values()) == 0 || c.isNumber && !c.isYear && !slices.ContainsFunc(c.values(), func(cell string) bool { return len(cell) < 5 })
}

// settle works out the notation from the columns in use, as they were written by one system.
func (p *profile) settle(dates, numbers []*column) {
	var survey tables.Survey
	doubts := map[*column]*tables.AmbiguousError{}
	for _, c := range slices.Concat(dates, numbers) {
		for _, cell := range c.values() {
			var err error
			if slices.Contains(dates, c) {
				survey.AddDate(cell, 0)
				_, err = tables.Notation{}.Date(cell)
			} else {
				survey.AddNumber(cell, 0)
				_, err = tables.Notation{}.Number(cell)
			}
			if doubt, ambiguous := errors.AsType[*tables.AmbiguousError](err); ambiguous && doubts[c] == nil {
				doubts[c] = doubt
			}
		}
	}
	for _, c := range slices.Concat(dates, numbers) {
		if doubt := doubts[c]; doubt != nil {
			var settled bool
			if p.notation, _, settled = survey.Settle(p.notation, doubt); !settled && !doubt.DayNumber && p.doubts[doubt.Setting] == "" {
				p.doubts[doubt.Setting] = "column " + tables.Quote(c.name) + ": " + doubt.Error()
			}
		}
	}
}

// endsInclusive says whether an end is the last day of cover, going by how ends fall beside starts. sure is false if they do not tell.
func (p *profile) endsInclusive(start, end *column) (inclusive, sure bool) {
	n := p.notation
	if n.Dates == "" {
		n.Dates = tables.DayFirst // only to count; the loader does not guess
	}
	var before, on int
	for row := range p.rows {
		from, _ := n.Date(start.cells.Text(row))
		to, err := n.Date(end.cells.Text(row))
		if err != nil || to >= schemas.LastDate {
			continue
		}
		_, _, startDay := from.Civil()
		if _, _, day := to.Civil(); day == startDay && to != from {
			on++
		} else if _, _, next := (to + 1).Civil(); next == startDay || next == 1 {
			before++
		} else if day == 1 {
			on++
		}
	}
	return before > on, max(before, on) > 3*min(before, on)
}
