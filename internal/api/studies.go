package api

import (
	"cmp"
	"context"
	"errors"
	"net/http"
	"slices"
	"strings"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/vigie-pricing/vigie/internal/cube"
	"github.com/vigie-pricing/vigie/internal/measure"
	"github.com/vigie-pricing/vigie/internal/progress"
	"github.com/vigie-pricing/vigie/internal/steering"
	"github.com/vigie-pricing/vigie/internal/tariff"
	"github.com/vigie-pricing/vigie/schemas"
)

// study is what every one starts from.
type study struct {
	steering.Grouping
	// where is on units.
	where []cube.Filter
	// tariffs are all that were published, and inForce those that stand.
	tariffs steering.Tariffs
	inForce tariff.Set
}

// newStudy takes the filters on cover apart if the study can add up some covers alone.
func (s *server) newStudy(ctx context.Context, by, where []string, someCovers bool) (*study, error) {
	st := &study{Grouping: steering.Grouping{By: names(by)}, tariffs: steering.Tariffs{}}
	filters, err := parseUnitFilters("where", where, measure.APTPBand, map[bool]string{true: "cover"}[someCovers])
	if err != nil {
		return nil, err
	}
	for _, f := range filters {
		if f.Name == "cover" {
			st.Covers = f.Values
		} else {
			st.where = append(st.where, f)
		}
	}
	if at := slices.IndexFunc(st.By, func(name string) bool { return !ofUnit(name) && name != "cover" }); at >= 0 {
		return nil, badRequest("by: this study cannot group by %s", st.By[at])
	}
	published, err := s.tariffs(ctx)
	for _, p := range published {
		st.inForce = st.inForce.With(p.Version)
		for _, number := range append([]int64{p.Number}, p.Repeats...) {
			st.tariffs[number] = p.Tariff
		}
	}
	return st, err
}

func ofUnit(name string) bool {
	return !measure.OfCover(name) && !measure.OfCalendar(name) && name != measure.APTPBand
}

// parseUnitFilters takes the names of units, and some others.
func parseUnitFilters(field string, written []string, others ...string) ([]cube.Filter, error) {
	filters, err := parseFilters(written)
	if refusal, ok := errors.AsType[*Problem](err); ok {
		return nil, badRequest("%s%s", field, strings.TrimPrefix(refusal.Detail, "where"))
	}
	if at := slices.IndexFunc(filters, func(f cube.Filter) bool { return !ofUnit(f.Name) && !slices.Contains(others, f.Name) }); at >= 0 {
		return nil, badRequest("%s: this study cannot filter on %s", field, filters[at].Name)
	}
	return filters, err
}

func oneDay(day schemas.Date) schemas.Period { return schemas.Period{From: day, To: day + 1} }

func orToday(day schemas.Date) schemas.Date { return cmp.Or(day, schemas.DateOf(time.Now())) }

// eachPolicy visits the policies of a choice, with progress.
func (s *server) eachPolicy(ctx context.Context, choice cube.UnitChoice, visit func(*cube.Policy) error) error {
	extract, err := s.extract(ctx, choice, time.Time{})
	if err != nil {
		return err
	}
	var policy cube.Policy
	return progress.Each(ctx, extract.Len(), func(i int) error {
		extract.Read(i, &policy)
		return visit(&policy)
	})
}

func (s *server) extract(ctx context.Context, choice cube.UnitChoice, knownAt time.Time) (*cube.Extract, error) {
	if filtersOn(choice.Where, measure.APTPBand) && (choice.Expiring || choice.Days.Days() != 1) {
		return nil, badRequest("where: %s is that of a policy on one day, and this study is of several", measure.APTPBand)
	}
	return s.Monitor.Warehouse.Extract(ctx, choice, knownAt)
}

// eachWithEvents visits some policies of an extract, each with its events, which it asks of the pricers a batch at a time.
func (s *server) eachWithEvents(ctx context.Context, extract *cube.Extract, wanted func(id string) bool, visit func(*cube.Policy, []*schemas.Event) error) error {
	const batchSize, calls = 128, 8
	var batch [batchSize][]*schemas.Event
	var policy cube.Policy
	return progress.Each(ctx, extract.Len(), func(i int) error {
		if i%batchSize == 0 {
			group, ctx := errgroup.WithContext(ctx)
			for first := range calls {
				group.Go(func() (err error) {
					for n := first; err == nil && n < min(batchSize, extract.Len()-i); n += calls {
						if batch[n] = nil; wanted == nil || wanted(extract.ID(i+n)) {
							batch[n], err = s.eventsOf(ctx, extract.ID(i+n), http.Header{})
						}
					}
					return err
				})
			}
			if err := group.Wait(); err != nil {
				return err
			}
		}
		if batch[i%batchSize] == nil {
			return nil
		}
		extract.Read(i, &policy)
		return visit(&policy, batch[i%batchSize])
	})
}
