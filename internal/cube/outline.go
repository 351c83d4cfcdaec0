package cube

import (
	"cmp"
	"context"
	"strings"

	"github.com/vigie-pricing/vigie/internal/top"
	"github.com/vigie-pricing/vigie/schemas"
)

// Outline is what a product's units have had, those since corrected too.
type Outline struct {
	Product   string         `json:"product"`
	LastStart schemas.Date   `json:"last_start" doc:"The last day on which a unit starts or changes."`
	LastEnd   schemas.Date   `json:"last_end" doc:"The day after the last of any unit."`
	Levels    map[string]int `json:"levels" doc:"For each name that its units can be grouped by, about how many values the book has."`
}

// Outlines are those of every product, without the names of covers and of the calendar.
func (v *View) Outlines() (outlines []Outline) {
	for _, s := range v.cube.shelves {
		outline := Outline{s.product, s.lastStart, s.lastEnd, map[string]int{}}
		for name, named := range s.named {
			if !strings.HasPrefix(name, attributePrefix) {
				outline.Levels[name] = named.levels.size() - 1
			}
		}
		if len(s.periods) > len(s.free) {
			outlines = append(outlines, outline)
		}
	}
	return outlines
}

// Matching are the shortest values of a name that hold a text, in any case. Some may no longer be in use.
func (v *View) Matching(name, text string, limit int) []string {
	shortest := top.List[string]{Keep: limit, Compare: func(a, b string) int { return cmp.Or(cmp.Compare(len(a), len(b)), strings.Compare(a, b)) }}
	levels, upper := cmp.Or(v.cube.levels[name], new(dictionary)), strings.ToUpper(text)
	for code := 1; code < levels.size(); code++ {
		// Most identifiers are in capitals already, and so are not copied.
		if level := levels.text(int64(code)); shortest.Admits(level) && strings.Contains(strings.ToUpper(level), upper) {
			shortest.Add(level)
		}
	}
	return shortest.Sorted()
}

// Starts counts each product's intervals by their first day.
func (v *View) Starts(visit func(product string, day schemas.Date, intervals int64)) {
	days := v.cube.days
	for _, s := range v.cube.shelves {
		counts := make([]int64, days.Days())
		for _, period := range s.periods {
			if period.To != 0 {
				counts[period.From-days.From]++
			}
		}
		for at, count := range counts {
			if count > 0 {
				visit(s.product, days.From+schemas.Date(at), count)
			}
		}
	}
}

// Reported is the claims of a product that were reported on one day.
type Reported struct {
	Product string
	// Last is the last day on which any was reported or valued.
	Day, Last schemas.Date
	// ValuedLate are those of the Claims that were first valued over some days after their report.
	Claims, ValuedLate int64
}

// Reports counts claims by product and by the day of their report.
func (v *View) Reports(ctx context.Context, lateDays int64) ([]Reported, error) {
	s, t := v.newScan(ctx, &Query{Period: v.cube.days}), &v.cube.claims
	var found []Reported
	var products, days, lasts, unvalued vector
	places := map[int64]int{}
	for b := range s.claimBatches() {
		products.read(t.column("product"), b)
		lasts.read(t.last, b)
		unvalued.read(t.unvaluedDays, b)
		for i, day := range days.read(t.reported, b) {
			key := products[i]<<32 + day
			at, known := places[key]
			if !known {
				at, found = len(found), append(found, Reported{Product: s.levels("product").text(products[i]), Day: schemas.Date(day), Last: schemas.Date(day)})
				places[key] = at
			}
			r := &found[at]
			r.Last, r.Claims, r.ValuedLate = max(r.Last, schemas.Date(lasts[i])), r.Claims+1, r.ValuedLate+flag(unvalued[i] > lateDays)
		}
	}
	return found, ctx.Err()
}
