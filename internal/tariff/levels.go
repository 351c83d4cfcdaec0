package tariff

import (
	"errors"
	"iter"
	"maps"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/vigie-pricing/vigie/internal/tables"
)

// Levels are the texts that a tariff lists for an attribute or variable.
type Levels struct{ positions map[string]int }

// Has reports whether a text is listed.
func (l Levels) Has(text string) bool {
	_, listed := l.positions[text]
	return listed
}

// Len is how many are listed.
func (l Levels) Len() int { return len(l.positions) }

// All are the levels, in no order.
func (l Levels) All() iter.Seq[string] { return maps.Keys(l.positions) }

// Read is the text that a table's cell stands for. A cell that is not listed as it
// is written is tried as a number, so 5,0 finds the level 5; 05 is a code, and does
// not. With numeric, a cell must be a level or a number.
func (l Levels) Read(notation tables.Notation, cell string, numeric bool) (string, error) {
	switch {
	case cell == "" || l.Has(cell):
		return cell, nil
	case numeric:
		return notation.Number(cell)
	case isCode(cell):
		return cell, nil
	}
	if strings.ContainsFunc(cell, unicode.IsDigit) {
		number, err := notation.Number(cell)
		if err == nil && l.Has(number) {
			return number, nil
		}
		if doubt, ambiguous := errors.AsType[*tables.AmbiguousError](err); ambiguous && (l.Has(doubt.Readings[0]) || l.Has(doubt.Readings[1])) {
			return "", err
		}
	}
	// Some systems store accents apart from their letters.
	if composed := norm.NFC.String(cell); l.Has(composed) {
		return composed, nil
	}
	return cell, nil
}

// isCode reports whether text has a leading zero that a number would not have.
func isCode(text string) bool {
	return len(text) > 1 && text[0] == '0' && '0' <= text[1] && text[1] <= '9'
}
