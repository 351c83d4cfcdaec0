package offline

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/vigie-pricing/vigie/internal/tables"
)

// inspection is what the first pass learns of one column.
type inspection struct {
	*column
	survey   tables.Survey
	lastMark tables.DecimalMark
	// doubt is the first cell with two readings.
	doubt     *tables.AmbiguousError
	doubtLine int
	// lookalikes are the levels by their loose spelling, until a cell has matched one that way.
	lookalikes map[string]string
	nearMiss   string
}

// settle is the first pass. It fixes the notation of each column that has an
// ambiguous cell from the column's other cells.
func (j *job) settle(ctx context.Context) error {
	inspections := make([]inspection, len(j.columns))
	for i, c := range j.columns {
		inspections[i] = inspection{column: c, lookalikes: map[string]string{}}
		for level := range c.Levels.All() {
			if other, taken := inspections[i].lookalikes[loosely(level)]; !taken || level < other {
				inspections[i].lookalikes[loosely(level)] = level
			}
		}
	}
	empty := true
	warnings, err := j.eachRow(ctx, func(row tables.Row) error {
		empty = false
		for i := 0; i < len(inspections) && row.Fault == nil; i++ {
			inspections[i].add(row)
		}
		return nil
	})
	if err != nil {
		return err
	}
	if empty {
		warnings = append(warnings, "there are no rows under the header")
	}
	for _, in := range inspections {
		if in.nearMiss != "" {
			warnings = append(warnings, in.nearMiss)
		}
		if in.doubt == nil {
			continue
		}
		notation, grounds, ok := in.survey.Settle(in.notation, in.doubt)
		if !ok {
			return fmt.Errorf("line %d: %w", in.doubtLine, in.fault(in.doubt))
		}
		in.notation = notation
		warnings = append(warnings, fmt.Sprintf("line %d: column %s: %s", in.doubtLine, tables.Quote(in.title), grounds))
	}
	for _, warning := range warnings {
		j.warn("%s", asFlags.Replace(warning))
	}
	return nil
}

func (in *inspection) add(row tables.Row) {
	cell := in.cell(row.Cells)
	if cell == "" || !in.note(cell, row.Line) {
		return
	}
	text, err := in.text(row.Cells)
	if doubt, ambiguous := errors.AsType[*tables.AmbiguousError](err); ambiguous && in.doubt == nil {
		in.doubt, in.doubtLine = doubt, row.Line
	}
	if err != nil || in.Numeric || len(in.lookalikes) == 0 || in.Levels.Has(text) {
		return
	}
	// Such a cell would take the factor for other levels without a word.
	if level, near := in.lookalikes[loosely(text)]; near {
		in.lookalikes = nil
		in.nearMiss = fmt.Sprintf("line %d: column %s: %s is not the tariff's %s, as case and leading zeros count",
			row.Line, tables.Quote(in.title), tables.Quote(cell), tables.Quote(level))
	}
}

// note surveys a cell, and reports whether it needs a closer look.
func (in *inspection) note(cell string, line int) bool {
	if in.Date {
		_, iso := readISO(cell)
		if !iso {
			in.survey.AddDate(cell, line)
		}
		return !iso
	}
	p, isPlain := readPlain(cell, tables.Notation{})
	if !isPlain && strings.ContainsAny(cell, ".,") {
		in.survey.AddNumber(cell, line)
	} else if isPlain && p.mark != "" && p.mark != in.lastMark {
		// The survey keeps only the first cell that shows a mark.
		in.lastMark = p.mark
		in.survey.AddNumber(cell, line)
	}
	return (!isPlain || !in.Numeric) && !in.Levels.Has(cell)
}

// loosely drops what spreadsheets and typists change without noticing.
func loosely(text string) string { return strings.ToLower(strings.TrimLeft(text, "0")) }
