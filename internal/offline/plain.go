package offline

import (
	"strings"

	"github.com/vigie-pricing/vigie/internal/tables"
	"github.com/vigie-pricing/vigie/schemas"
)

// plain is a number of digits and at most one mark, with only one reading. Most
// cells are such, and the general reader would take half of the whole run on them.
type plain struct {
	whole, decimals string
	// mark is empty for a whole number.
	mark tables.DecimalMark
}

// readPlain reports false for any cell that a notation might read otherwise.
func readPlain(cell string, notation tables.Notation) (p plain, ok bool) {
	const mostWholeDigits, thousandsDigits = 9, 3
	at := leadingDigits(cell)
	if p.whole = cell[:at]; at == 0 || at > mostWholeDigits || at == len(cell) {
		return p, at > 0 && at <= mostWholeDigits
	}
	switch cell[at] {
	case '.':
		p.mark = tables.Point
	case ',':
		p.mark = tables.Comma
	default:
		return p, false
	}
	p.decimals = cell[at+1:]
	fits := notation.Decimal == p.mark || notation.Decimal == "" && len(p.decimals) != thousandsDigits
	return p, fits && p.decimals != "" && len(cell) < 20 && leadingDigits(p.decimals) == len(p.decimals)
}

func leadingDigits(text string) (n int) {
	for n < len(text) && '0' <= text[n] && text[n] <= '9' {
		n++
	}
	return n
}

// text has a decimal point.
func (p plain) text(cell string) string {
	if p.mark == tables.Comma {
		return strings.Replace(cell, ",", ".", 1)
	}
	return cell
}

// cents rounds half up.
func (p plain) cents() schemas.Cents {
	var mills schemas.Cents
	for _, digit := range []byte(p.whole) {
		mills = mills*10 + schemas.Cents(digit-'0')
	}
	for i := range 3 {
		if mills *= 10; i < len(p.decimals) {
			mills += schemas.Cents(p.decimals[i] - '0')
		}
	}
	return (mills + 5) / 10
}

// readISO is the day of a cell written YYYY-MM-DD, which every notation reads alike.
func readISO(cell string) (schemas.Date, bool) {
	if len(cell) != len("2024-12-31") || cell[4] != '-' {
		return 0, false
	}
	day, err := schemas.ParseDate(cell)
	return day, err == nil && day >= schemas.FirstDate
}
