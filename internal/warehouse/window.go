package warehouse

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/ClickHouse/clickhouse-go/v2/lib/driver"

	"github.com/vigie-pricing/vigie/internal/cube"
	"github.com/vigie-pricing/vigie/internal/drift"
	"github.com/vigie-pricing/vigie/schemas"
)

// WindowQuery asks for what a detector needs of one product over some days.
type WindowQuery struct {
	Product   string
	Variables []string
	Period    schemas.Period
	// OrphanCovers give this product the uncovered claims, on those covers, of
	// policies that have never been in force.
	OrphanCovers []string
	// FromReport dates each claim's first valuation on the day of its report.
	FromReport bool
}

// windowReader numbers cells and covers as they come.
type windowReader struct {
	reader
	WindowQuery
	window *drift.Window
	cells  map[string]int
}

// Window reads a detector's input.
func (w *Warehouse) Window(ctx context.Context, q WindowQuery) (*drift.Window, error) {
	q.Variables = slices.Clone(q.Variables)
	for i, name := range q.Variables {
		if ofCover(name) || ofCalendar(name) || ofPolicy(name) {
			q.Variables[i] = "" // no unit has a value for it
		}
	}
	return read(ctx, w, time.Time{}, func(source reader) (*drift.Window, error) {
		r := &windowReader{source, q, &drift.Window{Period: q.Period}, map[string]int{}}
		err := r.allSteps(ctx)
		if err == nil {
			err = r.ownClaims(ctx)
		}
		if err == nil {
			err = r.uncovered(ctx)
		}
		return r.window, err
	})
}

func (r *windowReader) allSteps(ctx context.Context) error {
	if r.view != nil {
		return r.view.DetectorSteps(ctx, r.Product, r.Variables, r.Period, r.addStep)
	}
	from, to := dateLiteral(r.Period.From), dateLiteral(r.Period.To)
	err := r.steps(ctx, 1, "greatest(valid_from, "+from+")", "valid_from < "+to+" AND valid_to > "+from)
	if err == nil && r.Period.Days() > 1 {
		err = r.steps(ctx, -1, "valid_to", "valid_to > "+from+" AND valid_to < "+to)
	}
	return err
}

func (r *windowReader) cell(values []string) int {
	key := strings.Join(values, "\x00")
	at, known := r.cells[key]
	if !known {
		at, r.window.Cells = len(r.window.Cells), append(r.window.Cells, slices.Clone(values))
		r.cells[key] = at
	}
	return at
}

func (r *windowReader) cover(name string) int {
	if !slices.Contains(r.window.Covers, name) {
		r.window.Covers = append(r.window.Covers, name)
	}
	return slices.Index(r.window.Covers, name)
}

// steps reads the intervals that start, with a sign of 1, or end.
func (r *windowReader) steps(ctx context.Context, sign int64, day, dated string) error {
	started := "0"
	if sign > 0 {
		started = "valid_from = term_from AND valid_from >= " + dateLiteral(r.Period.From)
	}
	query := fmt.Sprintf(`WITH %s AS started SELECT %s AS cell, %s AS day, toBool(tenure = 0) AS young, CAST(covers AS Array(String)) AS held,
		toInt64(sum(%[6]s)), sum(arraySum(premium)), sum(arraySum(unpriced_premium)), sum(arraySum(technical_price)),
		sumForEach(expected_nanoclaims), sumForEach(expected_loss),
		toInt64(sumIf(%[6]s, started)), toInt64(sumIf(%[6]s, started AND unit != '')), sumIf(arraySum(premium), started), sumIf(arraySum(list_premium), started)
		FROM intervals FINAL WHERE %[4]s AND NOT deleted AND product = %[5]s AND notEmpty(covers) GROUP BY cell, day, young, held`,
		started, "CAST(["+join(r.Variables, ", ", dimension)+"] AS Array(String))", day, dated, literal(r.Product), unitsOfRow)
	var values, covers []string
	var nanoclaims, losses []int64
	return r.each(ctx, query, func(rows driver.Rows) error {
		var step drift.Step
		var on time.Time
		cents := func(amount *schemas.Cents) *int64 { return (*int64)(amount) }
		err := rows.Scan(&values, &on, &step.NewBusiness, &covers,
			&step.Units, cents(&step.Premium), cents(&step.UnpricedPremium), cents(&step.TechnicalPrice), &nanoclaims, &losses,
			&step.Started.Units, &step.Started.Vehicles, cents(&step.Started.Premium), cents(&step.Started.ListPremium))
		if err != nil {
			return err
		}
		for _, amount := range []*int64{&step.Units, cents(&step.Premium), cents(&step.UnpricedPremium), cents(&step.TechnicalPrice)} {
			*amount *= sign
		}
		for i := range covers {
			step.Expected = append(step.Expected, drift.Expected{Nanoclaims: sign * nanoclaims[i], Loss: schemas.Cents(sign * losses[i])})
		}
		step.Day = schemas.DateOf(on)
		r.addStep(values, covers, step)
		return nil
	})
}

// addStep takes a step whose Expected follow some covers of its own.
func (r *windowReader) addStep(cell, covers []string, step drift.Step) {
	own := step.Expected
	step.Cell, step.Expected = r.cell(cell), make([]drift.Expected, 0, max(len(r.window.Covers), len(own)))
	for i, expected := range own {
		at := r.cover(covers[i])
		step.Expected = append(step.Expected, make([]drift.Expected, max(at+1-len(step.Expected), 0))...)
		step.Expected[at] = expected
	}
	r.window.Steps = append(r.window.Steps, step)
}

// ownClaims are those of the product that were reported or valued in the window.
func (r *windowReader) ownClaims(ctx context.Context) error {
	values := make([]string, len(r.Variables))
	choice := cube.ClaimChoice{Period: allDays, Where: ofProduct(r.Product), Since: r.Period.From, Names: r.Variables}
	return r.claims(ctx, choice, func(policyID string, c *schemas.Claim) {
		if !r.Period.Holds(c.Reported) && !slices.ContainsFunc(c.Valuations, func(v schemas.Valuation) bool { return r.Period.Holds(v.Valued) }) {
			return
		}
		for i := range values {
			values[i] = c.Attributes[i].Value
		}
		claim := drift.Claim{Cell: r.cell(values), Cover: r.cover(c.Cover), PolicyID: policyID, ClaimID: c.ClaimID, Occurred: c.Occurred, Reported: c.Reported}
		for i, v := range c.Valuations {
			if i == 0 && r.FromReport {
				v.Valued = min(v.Valued, c.Reported)
			}
			if v.Valued < r.Period.To {
				claim.Valuations = append(claim.Valuations, drift.Valuation{Valued: v.Valued, Incurred: v.Incurred()})
			}
		}
		r.window.Claims = append(r.window.Claims, claim)
	})
}

func ofProduct(product string) []Filter {
	return []Filter{{Name: "product", Values: []string{product}}}
}

// uncovered claims have no product, so they go to one that their policy has had, which only ClickHouse knows.
func (r *windowReader) uncovered(ctx context.Context) error {
	if found := false; r.view != nil {
		err := r.claims(ctx, cube.ClaimChoice{Period: allDays, Where: ofProduct(""), Since: r.Period.From}, func(string, *schemas.Claim) { found = true })
		if !found {
			return err
		}
	}
	from, to := dateLiteral(r.Period.From), dateLiteral(r.Period.To)
	query := fmt.Sprintf(`WITH found AS (
			SELECT policy_id, cover, greatest(reported, valued[1]) AS day, paid[1] + reserve[1] - recovered[1] AS cost FROM claims FINAL
			WHERE NOT deleted AND standing = 'uncovered' AND day >= %s AND day < %s AND cost > 0)
		SELECT day, toInt64(count()), sum(cost) FROM found LEFT JOIN (
			SELECT policy_id, min(product) AS product FROM interval_history WHERE policy_id IN (SELECT policy_id FROM found) AND NOT deleted GROUP BY policy_id
		) AS known USING policy_id WHERE product = %s OR product = '' AND has([%s], cover) GROUP BY day`,
		from, to, literal(r.Product), literals(append([]string{""}, r.OrphanCovers...)))
	return r.each(ctx, query, func(rows driver.Rows) error {
		var u drift.Uncovered
		var on time.Time
		err := rows.Scan(&on, &u.Claims, (*int64)(&u.Incurred))
		u.Day = schemas.DateOf(on)
		r.window.Uncovered = append(r.window.Uncovered, u)
		return err
	})
}
