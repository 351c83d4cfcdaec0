package source

import (
	"context"
	"errors"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/vigie-pricing/vigie/internal/tables"
	"github.com/vigie-pricing/vigie/schemas"
)

type table struct{ *tables.Frame }

func (f *Files) read(ctx context.Context, name string, required, optional []string) (*table, error) {
	path, err := f.find(name)
	if err != nil {
		return nil, err
	}
	t := &tables.Frame{Name: path, Warn: f.Warn}
	if d := f.Study.Data; d != nil {
		t.Notation, t.Encoding, t.Missing = d.Notation, d.Encoding, d.Missing
	}
	return &table{t}, t.ReadFile(ctx, required, optional)
}

func (t *table) key(names []string, row int) string {
	key := t.Columns[names[0]].Text(row)
	for _, name := range names[1:] {
		key += "/" + t.Columns[name].Text(row)
	}
	return key
}

// attribute spells a column as events would: numbers and dates plainly, and codes such as 01 as they are.
func (t *table) attribute(name string, date bool) (*tables.Column, error) {
	from := t.Columns[name]
	parse := func(n tables.Notation, cell string) (string, error) { return n.Number(cell) }
	if date {
		parse = func(n tables.Notation, cell string) (string, error) {
			day, err := n.Date(cell)
			return day.String(), err
		}
	} else if slices.ContainsFunc(from.Levels[1:], isText) {
		parse = func(_ tables.Notation, cell string) (string, error) { return norm.NFC.String(cell), nil }
	}
	c := tables.NewColumn(name)
	for _, text := range tables.Cells(t.Frame, name, false, parse) {
		c.Add(text)
	}
	return c, t.Err
}

func isText(cell string) bool {
	_, err := tables.Notation{}.Number(cell)
	_, ambiguous := errors.AsType[*tables.AmbiguousError](err)
	return err != nil && !ambiguous || len(cell) > 1 && cell[0] == '0' && !strings.ContainsAny(cell[1:2], ".,")
}

// within is true of a day that the study takes, and of one that is not known.
func within(days schemas.Period, day schemas.Date) bool {
	return day == 0 || day >= days.From && (days.To == 0 || day < days.To)
}
