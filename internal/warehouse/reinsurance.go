package warehouse

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/vigie-pricing/vigie/internal/annuity"
	"github.com/vigie-pricing/vigie/internal/cube"
	"github.com/vigie-pricing/vigie/internal/measure"
	"github.com/vigie-pricing/vigie/internal/treaty"
	"github.com/vigie-pricing/vigie/schemas"
)

// ClaimKey is a claim's identity.
type ClaimKey struct{ PolicyID, ClaimID, Cover string }

// ClaimDetails are the own attributes of the covered claims that have one of some.
func (w *Warehouse) ClaimDetails(ctx context.Context, names ...string) (map[ClaimKey]schemas.Attributes, error) {
	var tests []string
	for _, name := range names {
		tests = append(tests, "mapContains(details, "+literal(name)+")")
	}
	found, columns := map[ClaimKey]schemas.Attributes{}, pack([]string{"[toInt64(length(details))]"}, []string{"[policy_id, claim_id, cover]", "mapKeys(details)", "mapValues(details)"})
	query := fmt.Sprintf("SELECT %s %s AND standing != 'uncovered' AND (%s)", columns, fleetScope{days: allDays}.claims(), strings.Join(tests, " OR "))
	return found, w.eachPacked(ctx, query, func(row *packed) error {
		key := ClaimKey{row.text(), row.text(), row.text()}
		found[key] = row.details(nil)
		return nil
	})
}

func (p *packed) details(into schemas.Attributes) schemas.Attributes {
	into = resized(into, p.number())
	for i := range into {
		into[i].Name = p.text()
	}
	for i := range into {
		into[i].Value = p.text()
	}
	return into
}

// TreatyFilters choose what a treaty protects.
func TreatyFilters(t *treaty.Treaty) []Filter {
	return slices.DeleteFunc([]Filter{{Name: "product", Values: t.Products}, {Name: "cover", Values: t.Covers}}, func(f Filter) bool { return len(f.Values) == 0 })
}

func daysOf(t *treaty.Treaty) schemas.Period {
	return schemas.Period{From: cmp.Or(t.Days.From, allDays.From), To: cmp.Or(t.Days.To, allDays.To)}
}

// TreatyLosses gathers the claims under a treaty. Each part's key is its levels of some names, joined with a zero byte.
func (w *Warehouse) TreatyLosses(ctx context.Context, t *treaty.Treaty, by []string) (*treaty.Gatherer, error) {
	details, err := w.ClaimDetails(ctx, treaty.DetailEvent, treaty.DetailInterest, annuity.DetailOfAny)
	if err != nil {
		return nil, err
	}
	choice := cube.ClaimChoice{Period: daysOf(t), Where: TreatyFilters(t), Names: by}
	if t.Entity != "" {
		choice.Names = append(slices.Clip(by), t.Entity)
	}
	return read(ctx, w, time.Time{}, func(r reader) (*treaty.Gatherer, error) {
		g, levels := &treaty.Gatherer{Treaty: t}, make([]string, len(by)+1)
		return g, r.claims(ctx, choice, func(policyID string, c *schemas.Claim) {
			for i := range choice.Names {
				levels[i] = c.Attributes[i].Value
			}
			if c.Standing != schemas.Uncovered {
				g.Add(policyID, c, details[ClaimKey{policyID, c.ClaimID, c.Cover}], levels[len(by)], strings.Join(levels[:len(by)], "\x00"))
			}
		})
	})
}

func earned(names ...string) (list []*measure.Measure) {
	for _, name := range names {
		list = append(list, measure.Find(measure.Earned, name))
	}
	return list
}

// TreatyBases are the premiums and exposures of each treaty year that has begun. That under way counts as far as its policies run.
func (w *Warehouse) TreatyBases(ctx context.Context, t *treaty.Treaty, today schemas.Date) (treaty.Bases, map[int]float64, error) {
	days, bases, exposures := daysOf(t), treaty.Bases{}, map[int]float64{}
	q := &Query{Period: days, By: []string{"year"}, Where: TreatyFilters(t), Measures: earned("premium", "exposure")}
	q.Period.To = min(days.To, t.DaysOf(t.YearOf(today)).To)
	if q.Period.Days() == 0 {
		return bases, exposures, nil
	}
	calendar, err := w.Report(ctx, q)
	if err != nil {
		return nil, nil, err
	}
	years := map[int]bool{}
	for _, row := range calendar.Rows {
		var year int
		_, _ = fmt.Sscan(row.Key[0], &year) // the key is a year
		years[t.YearOf(schemas.NewDate(year, 1, 1))], years[t.YearOf(schemas.NewDate(year, 12, 31))] = true, true
	}
	for _, year := range slices.Sorted(maps.Keys(years)) {
		own := &Query{Period: t.DaysOf(year).Overlap(q.Period), By: []string{cmp.Or(t.Entity, "product")}, Where: q.Where, Measures: q.Measures}
		if own.Period.Days() == 0 {
			continue
		}
		report, err := w.Report(ctx, own)
		if err != nil {
			return nil, nil, err
		} else if len(report.Rows) == 0 {
			continue
		}
		bases[year], exposures[year] = map[string]schemas.Cents{"": schemas.Cents(report.Total.Get("premium").Whole)}, report.Total.Get("exposure").Real
		if t.Entity != "" {
			clear(bases[year])
			for _, row := range report.Rows {
				bases[year][row.Key[0]] = schemas.Cents(row.Figures.Get("premium").Whole)
			}
		}
	}
	return bases, exposures, nil
}
