package api

import (
	"cmp"
	"slices"
	"strings"

	"github.com/vigie-pricing/vigie/internal/measure"
	"github.com/vigie-pricing/vigie/internal/warehouse"
	"github.com/vigie-pricing/vigie/schemas"
)

const maxDimensions = 12

type portfolioRequest struct {
	On       day      `query:"on" doc:"The day, for the in-force measures."`
	From     day      `query:"from" doc:"The first day, for the earned measures."`
	To       day      `query:"to" doc:"The day after the last."`
	By       []string `query:"by,explode" doc:"Names to group by, with commas between: any attribute or variable, band(NAME), product, cover, policy_id, client_id, generation, tenure, new_business, year, month, plate, unpriced_reason, ap_tp_band."`
	Where    []string `query:"where,explode" doc:"NAME:VALUE. Repeats of one name allow any of the values. With no value it matches an absent one."`
	KnownAt  knownAt  `query:"known_at" doc:"Answer as Vigie would have at that time."`
	AsOf     day      `query:"as_of" doc:"The last day observed, for the ultimate and to-date measures; by default the last on which a claim was reported or valued, and today at the latest."`
	Measures []string `query:"measures,explode" doc:"The measures to give, with commas between; all by default. Fewer are faster."`
	Sort     []string `query:"sort,explode" doc:"Measures or names to sort by, with commas between. A minus sign before one puts the greatest first."`
	Limit    int      `query:"limit" minimum:"1" doc:"The most rows to give; all by default."`
	Offset   int      `query:"offset" minimum:"0" doc:"The rows to skip."`
}

func (in *portfolioRequest) query() (*warehouse.Query, error) {
	q := &warehouse.Query{KnownAt: in.KnownAt.time, By: names(in.By), Limit: in.Limit, Offset: in.Offset}
	q.Observation = warehouse.Observation{AsOf: in.AsOf.Date, Today: in.KnownAt.today()}
	available := measure.Earned
	switch q.Period = (schemas.Period{From: in.From.Date, To: in.To.Date}); {
	case q.Period == schemas.Period{}:
		q.On, available = cmp.Or(in.On.Date, in.KnownAt.today()), measure.InForce
	case in.On.Date != 0:
		return nil, badRequest("give either on, or from and to")
	case in.From.Date == 0 || in.To.Date == 0:
		return nil, badRequest("from and to go together")
	case in.To.Date < in.From.Date:
		return nil, badRequest("to: %s is before from, %s", in.To.Date, in.From.Date)
	}
	if len(q.By) > maxDimensions {
		return nil, badRequest("by: %d names are more than the limit of %d", len(q.By), maxDimensions)
	}
	if q.On != 0 && in.AsOf.Date != 0 {
		return nil, badRequest("as_of goes with from and to")
	}
	var err error
	if q.Where, err = parseFilters(in.Where); err != nil {
		return nil, err
	}
	if q.On == 0 && (slices.Contains(q.By, measure.APTPBand) || filtersOn(q.Where, measure.APTPBand)) {
		return nil, badRequest("%s is that of a policy on one day, so it goes with on", measure.APTPBand)
	}
	for _, name := range names(in.Measures) {
		m := measure.Find(available, name)
		if m == nil {
			return nil, badRequest("measures: %q is not one of %s", name, strings.Join(measure.Names(available), ", "))
		}
		q.Measures = append(q.Measures, m)
	}
	if q.Measures == nil {
		q.Measures = available
	}
	for _, written := range names(in.Sort) {
		name, descending := strings.CutPrefix(written, "-")
		if !slices.Contains(q.By, name) {
			m := measure.Find(available, name)
			if m == nil || m.TotalOnly {
				return nil, badRequest("sort: %q is neither a name in by nor a measure of the rows", name)
			} else if !slices.Contains(q.Measures, m) {
				q.Measures = append(q.Measures, m)
			}
		}
		q.Sort = append(q.Sort, warehouse.Sort{Name: name, Descending: descending})
	}
	return q, nil
}

func parseFilters(written []string) (filters []warehouse.Filter, err error) {
	for _, filter := range written {
		name, value, found := strings.Cut(filter, ":")
		if !found || name == "" {
			return nil, badRequest("where: %q is not NAME:VALUE", filter)
		}
		at := slices.IndexFunc(filters, func(f warehouse.Filter) bool { return f.Name == name })
		if at < 0 {
			at, filters = len(filters), append(filters, warehouse.Filter{Name: name})
		}
		filters[at].Values = append(filters[at].Values, value)
	}
	return filters, nil
}

func filtersOn(filters []warehouse.Filter, name string) bool {
	return slices.ContainsFunc(filters, func(f warehouse.Filter) bool { return f.Name == name })
}

// parseClaimFilters refuses the names that mean nothing for what is asked.
func parseClaimFilters(written []string, what string, refused ...string) ([]warehouse.Filter, error) {
	filters, err := parseFilters(written)
	for _, name := range append(refused, "unpriced_reason", measure.APTPBand) {
		if filtersOn(filters, name) {
			return nil, badRequest("where: %s cannot be filtered on %s", what, name)
		}
	}
	return filters, err
}
