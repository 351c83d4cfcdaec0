package api

import (
	"cmp"
	"context"
	"net/http"
	"runtime"
	"slices"
	"time"

	"github.com/danielgtaylor/huma/v2"
	"golang.org/x/sync/errgroup"

	"github.com/vigie-pricing/vigie/internal/measure"
	"github.com/vigie-pricing/vigie/internal/steering"
	"github.com/vigie-pricing/vigie/internal/warehouse"
	"github.com/vigie-pricing/vigie/schemas"
)

type nichesRequest struct {
	On       day      `query:"on" doc:"The day; today by default."`
	Where    []string `query:"where,explode" doc:"NAME:VALUE, as in a report. A product's AP/TP is then that of what is kept."`
	MinUnits int64    `query:"min_units" default:"30" minimum:"1" doc:"The fewest units in a niche."`
	Limit    int      `query:"limit" default:"20" minimum:"1" maximum:"1000" doc:"The most niches on each side."`
}

// NicheList is the segments that stand apart from their product, by euros.
type NicheList struct {
	Underpriced []steering.Niche `json:"underpriced"`
	Overpriced  []steering.Niche `json:"overpriced"`
}

func (s *server) registerNiches() {
	register(s, huma.Operation{
		OperationID: "list-niches", Method: http.MethodGet, Path: "/v1/niches", Summary: "Rank the under- and over-priced segments",
		Description: "It tries every value, and every pair of values, of the names that have up to 100.",
	}, s.niches)
}

func (s *server) niches(ctx context.Context, in *nichesRequest) (*NicheList, error) {
	where, err := parseFilters(in.Where)
	if err != nil {
		return nil, err
	}
	book, err := s.book(ctx, nil)
	if err != nil {
		return nil, err
	}
	base := warehouse.Query{On: cmp.Or(in.On.Date, schemas.DateOf(time.Now()))}
	for _, name := range []string{"units", "premium", "unpriced_premium", "technical_price"} {
		base.Measures = append(base.Measures, measure.Find(measure.InForce, name))
	}
	found := make([][]steering.Niche, len(book.Products))
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(2 * runtime.GOMAXPROCS(0))
	for i, outline := range book.Products {
		group.Go(func() error {
			finder, q := steering.NicheFinder{Product: outline.Product}, base
			q.Where = append(slices.Clip(where), warehouse.Filter{Name: "product", Values: []string{outline.Product}})
			for _, q.By = range steering.NicheGroupings(outline.Levels) {
				report, err := s.Monitor.Warehouse.Report(ctx, &q)
				if err != nil || len(report.Rows) == 0 {
					return err
				}
				finder.Add(q.By, cellsOf(report))
			}
			found[i] = finder.Niches(in.MinUnits)
			return nil
		})
	}
	err = group.Wait()
	list := new(NicheList)
	list.Underpriced, list.Overpriced = steering.RankNiches(slices.Concat(found...), in.Limit)
	return list, err
}

func cellsOf(report *warehouse.Report) []steering.Cell {
	cells := make([]steering.Cell, len(report.Rows))
	for i, row := range report.Rows {
		cents := func(name string) schemas.Cents { return schemas.Cents(row.Figures.Get(name).Whole) }
		cells[i] = steering.Cell{Values: row.Key, Amounts: steering.Amounts{
			Units: row.Figures.Get("units").Whole, Premium: cents("premium") - cents("unpriced_premium"), TechnicalPrice: cents("technical_price"),
		}}
	}
	return cells
}
