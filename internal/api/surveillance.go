package api

import (
	"context"
	"net/http"

	"github.com/danielgtaylor/huma/v2"

	"github.com/vigie-pricing/vigie/internal/cube"
	"github.com/vigie-pricing/vigie/internal/steering"
	"github.com/vigie-pricing/vigie/schemas"
)

type surveillanceRequest struct {
	On        day      `query:"on" doc:"The day; today by default."`
	Where     []string `query:"where,explode" doc:"NAME:VALUE, as in a report."`
	Years     int      `query:"years" default:"3" minimum:"1" maximum:"20" doc:"Those of the claims that count."`
	Floor     float64  `query:"floor" minimum:"0" doc:"The AP/TP under which a policy is listed; by default its product's floor."`
	MinClaims int64    `query:"min_claims" default:"2" minimum:"1"`
	Chance    float64  `query:"chance" default:"0.01" minimum:"0" maximum:"1" doc:"Claims are frequent if so many would come by chance no more often than this."`
	Limit     int      `query:"limit" default:"100" minimum:"1" maximum:"100000"`
}

type discountsRequest struct {
	On day `query:"on" doc:"The day; today by default."`
	Cut
	Budget     []string `query:"budget,explode" doc:"A share of the list premium, as 15% or as channel:broker=20%. Of several, the last that matches applies."`
	FreeBudget float64  `query:"free_budget" minimum:"0" maximum:"1" doc:"The share for free months."`
}

func (s *server) registerSurveillance() {
	register(s, huma.Operation{OperationID: "get-surveillance", Method: http.MethodGet, Path: "/v1/surveillance", Summary: "List the policies that are under their floor, or have frequent claims"}, s.surveillance)
	register(s, huma.Operation{
		OperationID: "get-discounts", Method: http.MethodGet, Path: "/v1/discounts", Summary: "Set the discounts in force against their budgets",
		Description: "By channel and intermediary, unless by is given.",
	}, s.discounts)
}

func (s *server) surveillance(ctx context.Context, in *surveillanceRequest) (*steering.Surveillance, error) {
	st, err := s.newStudy(ctx, nil, in.Where, false)
	if err != nil {
		return nil, err
	}
	end := orToday(in.On.Date) + 1
	days := schemas.Period{From: max(end.AddYears(-in.Years), schemas.FirstDate), To: end}
	watch := steering.SurveillanceStudy{Tariffs: st.tariffs, Days: days, Floor: in.Floor, MinClaims: in.MinClaims, MostChance: in.Chance, Limit: in.Limit}
	// Claims have no band of AP/TP, which other studies may filter on.
	if _, err := parseUnitFilters("where", in.Where); err != nil {
		return nil, err
	}
	claims, err := s.Monitor.Warehouse.ClaimTotals(ctx, days, st.where)
	if err == nil {
		err = s.eachPolicy(ctx, cube.UnitChoice{Days: days, Where: st.where}, func(p *cube.Policy) error {
			watch.Add(p, claims[p.ID].Claims, claims[p.ID].Incurred)
			return nil
		})
	}
	return watch.Surveillance(), err
}

func (s *server) discounts(ctx context.Context, in *discountsRequest) (*steering.Discounts, error) {
	written := make([]RateChange, len(in.Budget))
	for i, text := range in.Budget {
		var err error
		if written[i], err = ParseChange(text); err != nil {
			return nil, badRequest("budget: %v", err)
		}
	}
	budgets, err := parseChanges("budget", written)
	if err != nil {
		return nil, err
	} else if len(names(in.By)) == 0 {
		in.By = []string{"channel", "intermediary"}
	}
	st, err := s.newStudy(ctx, in.By, in.Where, true)
	if err != nil {
		return nil, err
	}
	given := steering.NewDiscounts(st.Grouping, budgets, in.FreeBudget)
	if err := s.eachPolicy(ctx, cube.UnitChoice{Days: oneDay(orToday(in.On.Date)), Where: st.where}, given.Add); err != nil {
		return nil, err
	}
	return given.Discounts()
}
