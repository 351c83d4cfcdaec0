package tables

import (
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
)

var totalLabel = regexp.MustCompile(`(?i)^(((grand|sous|sub)[ -]?)?(totals?|totaux)( .*|:)?|somme|sum)$`)

// isTotal spots a spreadsheet's sums. A client may be called Total too, so the label must
// have only numbers beside it, in a row that is emptier than the one above or is the last.
func (r *RowReader) isTotal(row *Row) (bool, error) {
	filled := filledCells(row.Cells)
	at := slices.IndexFunc(row.Cells, func(cell string) bool { return cell != "" })
	isText := func(cell string) bool {
		_, pointFits := readNumber(cell, Point)
		_, commaFits := readNumber(cell, Comma)
		return cell != "" && !pointFits && !commaFits
	}
	if label := row.Cells[at]; filled < 2 || strings.IndexByte("tTsSgG", label[0]) < 0 || !totalLabel.MatchString(label) || slices.ContainsFunc(row.Cells[at+1:], isText) {
		r.lastFilled = filled
		return false, nil
	} else if filled < r.lastFilled {
		return true, nil
	}
	row.Cells = slices.Clone(row.Cells)
	next, err := r.filledRow()
	if errors.Is(err, io.EOF) {
		return true, nil
	}
	r.ahead = &next
	return false, err
}

// totalRows are those that were skipped.
type totalRows struct{ count, firstLine int }

func (t *totalRows) add(line int) {
	if t.count++; t.count == 1 {
		t.firstLine = line
	}
}

func (t totalRows) String() string {
	if t.count == 1 {
		return fmt.Sprintf("line %d is a row of totals, and is skipped", t.firstLine)
	}
	return fmt.Sprintf("%d rows of totals are skipped, the first on line %d", t.count, t.firstLine)
}
