package treaty

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/vigie-pricing/vigie/internal/annuity"
	"github.com/vigie-pricing/vigie/internal/tables"
)

// LossColumns are those that a table of losses may have, beside amount.
var LossColumns = []string{
	"year", "occurred", "claim", "claim_id", "event", "entity", "valued", "paid", "status", "paid_in",
	"revaluation", "interest", "sum_insured", "annuity", "age", "annuity_reserve",
}

// yearIn takes a year, a date, or a year's number such as 1.
func yearIn(n tables.Notation, cell string) (int, error) {
	if year, err := strconv.ParseUint(strings.TrimSuffix(cell, ".0"), 10, 12); err == nil {
		return int(year), nil
	}
	day, err := n.Year(cell)
	year, _, _ := day.Civil()
	return year, err
}

func isClosed(_ tables.Notation, cell string) (bool, error) {
	if closed := strings.EqualFold(cell, "closed"); closed || strings.EqualFold(cell, "open") {
		return closed, nil
	}
	return false, fmt.Errorf("%s is not open or closed", tables.Quote(cell))
}

// LossesIn reads a frame of amount, [LossColumns] and a profile's column. Rows of one claim are its
// valuations, or with paid_in its payments. basis, which may be nil, values an annuity that has no reserve.
func (t *Treaty) LossesIn(f *tables.Frame, profile string, basis *annuity.Basis) (losses []Loss, err error) {
	if f.Columns["year"] == nil && f.Columns["occurred"] == nil {
		return nil, fmt.Errorf("%s: there is no column year, nor occurred", f.Name)
	}
	money := func(name string) []cents { return tables.Cells(f, name, name == "amount", tables.Notation.Amount) }
	text := func(name string) []string { return tables.Cells(f, name, false, tables.Notation.Text) }
	years, days, ids := tables.Cells(f, "year", true, yearIn), tables.Cells(f, "occurred", true, tables.Notation.Date), text(f.First("claim", "claim_id"))
	when := f.First("paid_in", "valued")
	valued, closed, ages := tables.Cells(f, when, true, yearIn), tables.Cells(f, "status", false, isClosed), tables.Cells(f, "age", false, tables.Notation.Size)
	amounts, paid, annuities, reserves := money("amount"), money("paid"), money("annuity"), money("annuity_reserve")
	events, entities, profiles, revaluations, interests, insured := text("event"), text("entity"), text(profile), money("revaluation"), money("interest"), money("sum_insured")
	order, places := make([]int, len(f.Lines)), map[string]int{}
	for row := range order {
		if order[row] = row; f.Columns["year"] == nil && f.Err == nil {
			years[row] = t.YearOf(days[row])
		}
		key := fmt.Sprint(years[row], " ", cmp.Or(ids[row], "line "+strconv.Itoa(f.Lines[row])))
		if _, known := places[key]; !known {
			places[key], losses = len(losses), append(losses, Loss{ID: key[strings.Index(key, " ")+1:], Year: years[row]})
		}
		ids[row] = key
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(valued[a], valued[b]) })
	for _, row := range order {
		l, p := &losses[places[ids[row]]], Picture{cmp.Or(valued[row], years[row]), paid[row], amounts[row], closed[row]}
		if f.Err != nil {
			break
		} else if p.Year < l.Year {
			return nil, f.Fail(row, "%s is %d, before the claim's year", when, p.Year)
		}
		if when == "paid_in" && f.Columns[when] != nil {
			if p.Paid = p.Incurred; l.Pictures != nil {
				p.Paid, p.Incurred = p.Paid+l.Now().Paid, p.Paid+l.Now().Paid
			}
		} else if l.Pictures != nil && l.Now().Year == p.Year {
			return nil, f.Fail(row, "claim %s is there twice for %d; tell its rows apart with a column valued, or paid_in if they are payments", l.ID, p.Year)
		}
		l.Occurred, l.Event, l.Entity, l.Profile, l.Revaluation, l.Interest, l.SumInsured = days[row], events[row], entities[row], profiles[row], revaluations[row], interests[row], insured[row]
		if l.Annuity = (annuity.Booked{}); annuities[row] > 0 {
			l.Annuity = annuity.Booked{Annuity: annuity.Annuity{Amount: annuities[row], Age: int(math.Round(ages[row]))}, Worth: annuity.Worth{Value: reserves[row]}, Lump: p.Incurred - reserves[row]}
			if err := l.completeAnnuity(&p, f.Has("age", row), f.Has("annuity_reserve", row), basis); err != nil {
				return nil, f.Fail(row, "%v", err)
			}
		}
		if l.Pictures = append(l.Pictures, p); min(l.Revaluation, l.Interest) < 0 || l.Revaluation+l.Interest > max(p.Incurred, 0) {
			return nil, f.Fail(row, "revaluation and interest are parts of the amount, so they are from zero to %s", p.Incurred)
		}
	}
	return losses, f.Err
}

func (l *Loss) completeAnnuity(p *Picture, hasAge, hasReserve bool, basis *annuity.Basis) (err error) {
	switch {
	case !hasAge || !hasReserve && basis == nil:
		return errors.New("an annuity needs an age, and either an annuity_reserve or a basis under annuities")
	case !hasReserve:
		l.Annuity.Worth, err = basis.For(l.Occurred).Value(l.Annuity.Annuity)
		p.Incurred, l.Revaluation = p.Incurred+l.Annuity.Value, l.Annuity.Revaluation
	}
	if l.Annuity.Revaluation = l.Revaluation; l.Award.Amount == 0 {
		l.Award = l.Annuity
	}
	return err
}
