package annuity

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/vigie-pricing/vigie/schemas"
)

// Course is what happens to an annuity, by whole years from now.
type Course struct {
	// Index holds price levels that are known, with that of year 0. The basis's revaluation carries on from each.
	Index map[int]float64
	// Revisions are new yearly amounts that a court awards.
	Revisions map[int]schemas.Cents
}

// Year is the yearly amount as it stands some years from now.
type Year struct {
	Year   int           `json:"year"`
	Amount schemas.Cents `json:"amount"`
	// Tranches are the first award and each revision's top-up, each indexed from its own year.
	Tranches    []schemas.Cents `json:"tranches"`
	Revaluation schemas.Cents   `json:"revaluation"`
}

// Follow gives the schedule of an annuity through a course, and its value.
func (b Basis) Follow(a Annuity, c Course) (schedule []Year, worth Worth, err error) {
	list, err := b.Instalments(a)
	if err != nil {
		return nil, worth, err
	} else if len(c.Index) > 0 && !(c.Index[0] > 0 && slices.Min(slices.Collect(maps.Values(c.Index))) > 0) {
		return nil, worth, errors.New("the index needs a level for year 0, and every level above zero")
	}
	last := 0
	if len(list) > 0 {
		last = int(list[len(list)-1].Years)
	}
	if years := slices.Sorted(maps.Keys(c.Revisions)); len(years) > 0 && (years[0] < 0 || years[len(years)-1] > last) {
		return nil, worth, fmt.Errorf("a revision must fall from year 0 to that of the last instalment, %d", last)
	}
	tranches, nominal, amount, level := []float64{float64(a.Amount)}, float64(a.Amount), float64(a.Amount), c.Index[0]
	rest := list
	for year := 0; year <= last; year++ {
		if growth := 1 + b.Revaluation; year > 0 {
			if c.Index[year] > 0 {
				growth = c.Index[year] / level
			}
			level, amount = level*growth, amount*growth
			for i := range tranches {
				tranches[i] *= growth
			}
		}
		if revised, ok := c.Revisions[year]; ok && float64(revised) < amount {
			return nil, worth, fmt.Errorf("the revision in year %d, to %s, is under the %.2f then paid; an annuity is only revised upward", year, revised, amount/100)
		} else if ok {
			tranches, nominal, amount = append(tranches, float64(revised)-amount), nominal+float64(revised)-amount, float64(revised)
		}
		line := Year{Year: year, Amount: schemas.Cents(math.Round(amount)), Revaluation: schemas.Cents(math.Round(amount - nominal))}
		for _, tranche := range tranches {
			line.Tranches = append(line.Tranches, schemas.Cents(math.Round(tranche)))
		}
		for schedule = append(schedule, line); len(rest) > 0 && int(rest[0].Years) == year; rest = rest[1:] {
			rest[0].Nominal, rest[0].Index = nominal/float64(max(b.PerYear, 1)), amount/nominal
		}
	}
	worth, err = worthOf(list)
	return schedule, worth, err
}
