// Package annuity values the annuities that are paid to the victims of accidents.
package annuity

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/vigie-pricing/vigie/internal/tables"
)

// MostYears bounds an age and a term.
const MostYears = 150

// Table is the survivors of one cohort at each whole age from the first. Nobody outlives it.
type Table struct {
	FirstAge  int
	Survivors []float64
}

// Add appends the next age.
func (t *Table) Add(age, survivors float64) error {
	last := len(t.Survivors) - 1
	switch {
	case age != math.Trunc(age) || age < 0 || age > MostYears:
		return fmt.Errorf("%v is not a whole age from 0 to %d", age, MostYears)
	case last < 0 && survivors <= 0, survivors < 0:
		return errors.New("the survivors must start above zero, and never be negative")
	case last < 0:
		t.FirstAge = int(age)
	case int(age) != t.FirstAge+last+1:
		return fmt.Errorf("age %v follows age %d; the table needs every age, in order", age, t.FirstAge+last)
	case survivors > t.Survivors[last]:
		return fmt.Errorf("the survivors rise from %v to %v at age %v; they can only fall", t.Survivors[last], survivors, age)
	}
	t.Survivors = append(t.Survivors, survivors)
	return nil
}

// ReadTable takes the columns x (or age) and lx (or survivors). The frame says how the file is written.
func ReadTable(frame *tables.Frame, file *tables.File) (*Table, error) {
	if err := frame.Read(context.Background(), file, nil, []string{"x", "age", "lx", "survivors"}); err != nil {
		return nil, err
	}
	age, alive := frame.First("x", "age"), frame.First("lx", "survivors")
	if frame.Columns[age] == nil || frame.Columns[alive] == nil || len(frame.Lines) == 0 {
		return nil, fmt.Errorf("%s: a mortality table has the columns x (or age) and lx (or survivors), and a row for each age", frame.Name)
	}
	t, ages, survivors := new(Table), tables.Cells(frame, age, true, tables.Notation.Size), tables.Cells(frame, alive, true, tables.Notation.Size)
	for row := 0; row < len(ages) && frame.Err == nil; row++ {
		if err := t.Add(ages[row], survivors[row]); err != nil {
			return nil, frame.Fail(row, "%v", err)
		}
	}
	return t, frame.Err
}

// at interpolates between whole ages.
func (t *Table) at(age float64) float64 {
	whole, part := math.Modf(age - float64(t.FirstAge))
	alive := func(i int) float64 {
		if i >= len(t.Survivors) {
			return 0
		}
		return t.Survivors[i]
	}
	return float64((1-part)*alive(int(whole))) + float64(part*alive(int(whole)+1))
}

// Scaled multiplies each year's probability of death, so 0.8 is a stress of longer lives.
func (t *Table) Scaled(mortality float64) *Table {
	scaled := &Table{t.FirstAge, []float64{t.Survivors[0]}}
	for i := 1; i < len(t.Survivors) && t.Survivors[i] > 0; i++ {
		scaled.Survivors = append(scaled.Survivors, scaled.Survivors[i-1]*max(1-mortality*(1-t.Survivors[i]/t.Survivors[i-1]), 0))
	}
	return scaled
}
