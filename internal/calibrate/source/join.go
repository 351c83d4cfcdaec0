package source

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/vigie-pricing/vigie/internal/calibrate"
	"github.com/vigie-pricing/vigie/internal/tables"
	"github.com/vigie-pricing/vigie/internal/tariff"
	"github.com/vigie-pricing/vigie/schemas"
)

// joiner attaches a table of claims to one of periods.
type joiner struct {
	*Files
	book    calibrate.Book
	periods *table
	// rows are those of the table, by period of the book.
	rows  []int
	byKey map[string][]int
}

func (f *Files) join(ctx context.Context, base *tariff.Tariff) (*calibrate.Book, error) {
	p, j := f.Study.Data.Periods, &joiner{Files: f, byKey: map[string][]int{}}
	var computed, dates []string
	if base != nil {
		for _, v := range base.Variables() {
			if computed = append(computed, v.Name); v.From != nil && v.From.Date {
				dates = append(dates, v.From.Name)
			}
		}
	}
	own := slices.DeleteFunc(f.Study.Columns(), func(name string) bool { return slices.Contains(computed, name) })
	var err error
	if j.periods, err = f.read(ctx, p.File, slices.Concat(p.Policy, p.Key, []string{p.Exposure, p.From, p.To, p.Year}, own), f.Study.Columns(base)); err != nil {
		return nil, err
	}
	if err := j.addPeriods(); err != nil {
		return nil, err
	}
	for _, name := range f.Study.Columns(base) {
		c := j.periods.Columns[name]
		if c == nil {
			continue
		} else if c, err = j.periods.attribute(name, slices.Contains(dates, name)); err != nil {
			return nil, err
		}
		codes := make([]int32, len(j.rows))
		for period, row := range j.rows {
			codes[period] = c.Codes[row]
		}
		c.Codes, j.book.Columns = codes, append(j.book.Columns, c)
	}
	return &j.book, j.addClaims(ctx)
}

func (j *joiner) addPeriods() (err error) {
	p, t, b, days := j.Study.Data.Periods, j.periods, &j.book, j.Study.Days
	for _, name := range p.Policy {
		tables.Cells(t.Frame, name, true, tables.Notation.Text)
	}
	exposures, years := tables.Cells(t.Frame, p.Exposure, true, tables.Notation.Size), tables.Cells(t.Frame, p.Year, true, tables.Notation.Year)
	starts, ends := tables.Cells(t.Frame, p.From, true, tables.Notation.Date), tables.Cells(t.Frame, p.To, true, tables.Notation.Date)
	if err = t.Err; err == nil && days != (schemas.Period{}) && p.From+p.Year == "" {
		err = errors.New("from and to choose by date, so periods needs from and to, or a year")
	}
	for row := 0; err == nil && row < len(t.Lines); row++ {
		policy, key := t.key(p.Policy, row), t.key(p.Key, row)
		added := func() { j.byKey[key], j.rows = append(j.byKey[key], len(j.rows)), append(j.rows, row) }
		switch own := (schemas.Period{From: starts[row], To: ends[row]}); {
		case own.To < own.From:
			err = t.Fail(row, "the period ends on %s, before it starts", own.To)
		case own.From != 0 && days.To == 0 && own.To > j.Study.ValidFrom.AddYears(10):
			err = t.Fail(row, "the period runs to %s; say with the study's to where the history stops", own.To)
		case own.From != 0:
			b.AddDays(policy, own.Overlap(schemas.Period{From: days.From, To: cmp.Or(days.To, own.To)}), schemas.Period{From: own.From, To: own.From.AddYears(1)}, 1, added)
		case within(days, years[row]):
			year, exposure := 0, 1.0
			if p.Year != "" {
				year, _, _ = years[row].Civil()
			}
			if p.Exposure != "" {
				exposure = exposures[row]
			}
			b.Policies, b.Exposure, b.Years = append(b.Policies, policy), append(b.Exposure, exposure), append(b.Years, year)
			added()
		case j.byKey[key] == nil:
			j.byKey[key] = []int{}
		}
	}
	return err
}

func (j *joiner) addClaims(ctx context.Context) error {
	c, b := j.Study.Data.Claims, &j.book
	t, err := j.read(ctx, c.File, append([]string{c.Amount, c.Reserve, c.Cover, c.Occurred}, c.Key...), nil)
	if err != nil {
		return err
	}
	amounts, reserves := tables.Cells(t.Frame, c.Amount, true, tables.Notation.Amount), tables.Cells(t.Frame, c.Reserve, false, tables.Notation.Amount)
	covers, dates := tables.Cells(t.Frame, c.Cover, true, tables.Notation.Text), tables.Cells(t.Frame, c.Occurred, true, tables.Notation.Date)
	if err = t.Err; err == nil && c.Occurred == "" && b.Days != nil {
		err = errors.New("periods has dates, so claims needs occurred")
	}
	only := j.Study.Covers()[0]
	for row := 0; err == nil && row < len(t.Lines); row++ {
		claim := calibrate.BookClaim{Period: -1, Cover: cmp.Or(covers[row], only), Occurred: dates[row], Cost: amounts[row], Reserve: reserves[row]}
		year, _, _ := claim.Occurred.Civil()
		candidates, known := j.byKey[t.key(c.Key, row)]
		// The claim of a period that the study leaves out is not unmatched.
		if !within(j.Study.Days, claim.Occurred) || known && len(candidates) == 0 {
			continue
		}
		for _, period := range candidates {
			if b.Days != nil && !b.Days[period].Holds(claim.Occurred) || b.Years[period] != 0 && claim.Occurred != 0 && b.Years[period] != year {
				continue
			} else if claim.Period >= 0 {
				return t.Fail(row, "this claim fits both line %d and line %d of %s; add to the key, give dates, or remove a repeated row",
					j.periods.Lines[j.rows[claim.Period]], j.periods.Lines[j.rows[period]], j.periods.Name)
			}
			claim.Period = period
		}
		b.Claims = append(b.Claims, claim)
	}
	return err
}
