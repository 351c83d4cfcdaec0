package api

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/danielgtaylor/huma/v2"

	"github.com/vigie-pricing/vigie/internal/measure"
	"github.com/vigie-pricing/vigie/internal/warehouse"
	"github.com/vigie-pricing/vigie/schemas"
)

const maxDimensions = 12

type portfolioRequest struct {
	On       schemas.Date `query:"on" doc:"The day, for the in-force measures."`
	From     schemas.Date `query:"from" doc:"The first day, for the earned measures."`
	To       schemas.Date `query:"to" doc:"The day after the last."`
	By       []string     `query:"by,explode" doc:"Names to group by, with commas between: any attribute or variable, band(NAME), product, cover, policy_id, client_id, generation, tenure, new_business, year, month, plate, unpriced_reason."`
	Where    []string     `query:"where,explode" doc:"NAME:VALUE. Repeats of one name allow any of the values. With no value it matches an absent one."`
	KnownAt  knownAt      `query:"known_at" doc:"Answer as Vigie would have at that time."`
	Measures []string     `query:"measures,explode" doc:"The measures to give, with commas between; all by default. Fewer are faster."`
	Sort     []string     `query:"sort,explode" doc:"Measures or names to sort by, with commas between. A minus sign before one puts the greatest first."`
	Limit    int          `query:"limit" minimum:"1" doc:"The most rows to give; all by default."`
	Offset   int          `query:"offset" minimum:"0" doc:"The rows to skip."`
}

// knownAt is a time of knowledge, or none.
type knownAt struct{ time time.Time }

func (knownAt) Schema(r huma.Registry) *huma.Schema { return instantSchema{}.Schema(r) }

// UnmarshalText takes a space for the plus sign of a zone, which is what an unescaped one becomes.
func (k *knownAt) UnmarshalText(text []byte) error {
	written := string(text)
	if zone := len(written) - len("+00:00"); zone > len(time.DateOnly) && written[zone] == ' ' {
		written = written[:zone] + "+" + written[zone+1:]
	}
	instant, err := schemas.ParseInstant(written)
	k.time = instant.Time()
	return err
}

func (k knownAt) today() schemas.Date { return schemas.DateOf(cmp.Or(k.time, time.Now())) }

// names splits lists that were given with commas, by repeating, or both.
func names(lists []string) (all []string) {
	for name := range strings.SplitSeq(strings.Join(lists, ","), ",") {
		if name = strings.TrimSpace(name); name != "" && !slices.Contains(all, name) {
			all = append(all, name)
		}
	}
	return all
}

func (in *portfolioRequest) query() (*warehouse.Query, error) {
	q := &warehouse.Query{KnownAt: in.KnownAt.time, By: names(in.By), Limit: in.Limit, Offset: in.Offset}
	available := measure.Earned
	switch q.Period = (schemas.Period{From: in.From, To: in.To}); {
	case q.Period == schemas.Period{}:
		q.On, available = cmp.Or(in.On, in.KnownAt.today()), measure.InForce
	case in.On != 0:
		return nil, badRequest("give either on, or from and to")
	case in.From == 0 || in.To == 0:
		return nil, badRequest("from and to go together")
	case in.To < in.From:
		return nil, badRequest("to: %s is before from, %s", in.To, in.From)
	}
	if len(q.By) > maxDimensions {
		return nil, badRequest("by: %d names are more than the limit of %d", len(q.By), maxDimensions)
	}
	for _, filter := range in.Where {
		name, value, found := strings.Cut(filter, ":")
		if !found || name == "" {
			return nil, badRequest("where: %q is not NAME:VALUE", filter)
		}
		at := slices.IndexFunc(q.Where, func(f warehouse.Filter) bool { return f.Name == name })
		if at < 0 {
			at, q.Where = len(q.Where), append(q.Where, warehouse.Filter{Name: name})
		}
		q.Where[at].Values = append(q.Where[at].Values, value)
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
