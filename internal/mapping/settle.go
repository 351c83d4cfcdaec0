package mapping

import (
	"context"
	"errors"
	"fmt"

	"github.com/vigie-pricing/vigie/internal/tables"
)

// errNeedsSurvey interrupts the first pass at its first ambiguous cell. Most files
// have none, and are spared the survey.
var errNeedsSurvey = errors.New("the columns have not been surveyed")

// errNoDate is for a number among dates, which spoils only its row.
var errNoDate = errors.New("the number is no date")

// survey gathers what each column shows of its notation.
func (l *load) survey(ctx context.Context) error {
	l.surveys = make([]tables.Survey, len(l.mapping.columns))
	var numbers, dates []int
	for _, from := range l.mapping.allSources() {
		for _, s := range from {
			switch {
			case s.column == noColumn:
			case s.format.isNumber():
				numbers = append(numbers, s.column)
			case s.format.isDate():
				dates = append(dates, s.column)
			}
		}
	}
	_, err := l.eachRow(ctx, func(row tables.Row) error {
		if row.Fault != nil {
			return nil
		}
		for _, column := range numbers {
			l.surveys[column].AddNumber(l.builder.cell(row.Cells, column), row.Line)
		}
		for _, column := range dates {
			l.surveys[column].AddDate(l.builder.cell(row.Cells, column), row.Line)
		}
		return nil
	})
	return err
}

// settle fixes the notation of an ambiguous cell's column from its other cells.
// They all agree with it, so the rows already checked stay as they were read.
func (l *load) settle(doubt *tables.AmbiguousError, fault *rowFault, line int) error {
	if l.surveys == nil {
		return errNeedsSurvey
	}
	column, place := fault.from[0].column, l.builder.place(fault)
	notation, grounds, ok := l.surveys[column].Settle(l.builder.notations[column], doubt)
	if !ok && doubt.DayNumber {
		return errNoDate
	} else if !ok {
		return fmt.Errorf("line %d: %s: %w (in the mapping, file: {%s: ...})", line, place, doubt, doubt.Setting)
	}
	l.builder.notations[column] = notation
	l.warn("line %d: %s: %s", line, place, grounds)
	return nil
}
