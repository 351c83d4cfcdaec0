package offline

import (
	"errors"
	"fmt"
	"strings"

	"github.com/vigie-pricing/vigie/internal/tables"
	"github.com/vigie-pricing/vigie/internal/tariff"
	"github.com/vigie-pricing/vigie/schemas"
)

// column is one of the table's, as one use reads it.
type column struct {
	tariff.Need
	at       int
	title    string
	notation tables.Notation
}

// cell is empty in a column that the table lacks.
func (c *column) cell(cells []string) string {
	if c == nil {
		return ""
	}
	return cells[c.at]
}

// isMeasure says that only the value of a number counts, and not its spelling.
func (c *column) isMeasure() bool { return c.Numeric && c.Levels.Len() == 0 }

// text is the cell as an event's attribute would have it.
func (c *column) text(cells []string) (string, error) {
	cell := c.cell(cells)
	switch {
	case cell == "":
		return "", nil
	case c.Date:
		if _, ok := readISO(cell); ok {
			return cell, nil
		}
		day, err := c.notation.Date(cell)
		return day.String(), err
	case c.isMeasure():
		if p, ok := readPlain(cell, c.notation); ok {
			return p.text(cell), nil
		}
	}
	return c.Levels.Read(c.notation, cell, c.Numeric)
}

// date is zero for an empty cell.
func (c *column) date(cells []string) (schemas.Date, error) {
	if c.cell(cells) == "" {
		return 0, nil
	}
	if day, ok := readISO(cells[c.at]); ok {
		return day, nil
	}
	day, err := c.notation.Date(cells[c.at])
	return day, c.fault(err)
}

// amount is zero for an empty cell.
func (c *column) amount(cells []string) (schemas.Cents, error) {
	if c.cell(cells) == "" {
		return 0, nil
	}
	if p, ok := readPlain(cells[c.at], c.notation); ok {
		return p.cents(), nil
	}
	cents, err := c.notation.Amount(cells[c.at])
	if cents < 0 {
		err = errors.New("a premium cannot be negative")
	}
	return cents, c.fault(err)
}

func (c *column) fault(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("column %s: %s", tables.Quote(c.title), asFlags.Replace(err.Error()))
}

// asFlags turns advice on a mapping's settings into advice on this command.
var asFlags = strings.NewReplacer(
	"set decimal to", "set --decimal to", "set dates to", "set --dates to",
	"set encoding to confirm or change this", "save it as UTF-8 if its accents come out wrong",
	"another encoding, set encoding", "another encoding, save it as UTF-8",
)
