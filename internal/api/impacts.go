package api

import (
	"cmp"
	"context"
	"fmt"
	"net/http"
	"slices"
	"time"

	"github.com/danielgtaylor/huma/v2"

	"github.com/vigie-pricing/vigie/internal/book"
	"github.com/vigie-pricing/vigie/internal/cube"
	"github.com/vigie-pricing/vigie/internal/measure"
	"github.com/vigie-pricing/vigie/internal/steering"
	"github.com/vigie-pricing/vigie/internal/tariff"
	"github.com/vigie-pricing/vigie/schemas"
)

type tariffImpactRequest struct {
	raw
	On day `query:"on" doc:"The day; by default today, or the tariff's first if that is later."`
	Cut
	Limit int `query:"limit" default:"10" minimum:"1" maximum:"100000" doc:"The most policies among the rises, and among the falls."`
}

// RatesRequest changes the commercial tariff.
type RatesRequest struct {
	On      schemas.Date `json:"on,omitempty" doc:"The day; today by default."`
	Changes []RateChange `json:"changes" minItems:"1" maxItems:"1000" doc:"All that match a cover apply, one on top of the other."`
	By      []string     `json:"by,omitempty"`
	Where   []string     `json:"where,omitempty" doc:"NAME:VALUE, as in a report."`
	Limit   int          `json:"limit,omitempty" minimum:"1" maximum:"100000" doc:"The most policies among the rises, and among the falls; 10 by default."`
}

// RateChange is one of them.
type RateChange struct {
	Where []string `json:"where,omitempty" doc:"NAME:VALUE, on units and on cover. With none it applies to all."`
	Rate  float64  `json:"rate" minimum:"-1" maximum:"10" doc:"0.05 raises premiums and list premiums by 5%."`
}

// PruningRequest cancels or surcharges some policies.
type PruningRequest struct {
	On            schemas.Date `json:"on,omitempty" doc:"The day; today by default."`
	Where         []string     `json:"where,omitempty" doc:"NAME:VALUE: the book to measure."`
	Select        []string     `json:"select,omitempty" doc:"NAME:VALUE: a policy is chosen if one of its units passes them all."`
	AtMost        float64      `json:"ap_tp_at_most,omitempty" minimum:"0" doc:"Only the policies whose AP/TP is no higher."`
	Surcharge     float64      `json:"surcharge,omitempty" minimum:"0" maximum:"10" doc:"Raise their premiums by this share, and do not cancel them."`
	StrandedShare *float64     `json:"stranded_share,omitempty" minimum:"0" maximum:"1" doc:"The part of their fixed costs that stays; all by default."`
}

func (s *server) registerImpacts() {
	register(s, huma.Operation{
		OperationID: "try-tariff", Method: http.MethodPost, Path: "/v1/impacts/tariff", Summary: "Price the book under a tariff, without publishing it",
		RequestBody: textBody("The tariff, as it would be published.", "application/yaml", "application/json", "multipart/form-data"),
	}, s.tariffImpact)
	register(s, huma.Operation{OperationID: "try-rates", Method: http.MethodPost, Path: "/v1/impacts/rates", Summary: "Try changes to the commercial tariff"},
		func(ctx context.Context, in *struct{ Body RatesRequest }) (*steering.Impact, error) {
			return s.ratesImpact(ctx, &in.Body)
		})
	register(s, huma.Operation{OperationID: "try-pruning", Method: http.MethodPost, Path: "/v1/impacts/pruning", Summary: "Try cancelling or surcharging some policies"},
		func(ctx context.Context, in *struct{ Body PruningRequest }) (*steering.Pruning, error) {
			return s.pruning(ctx, &in.Body)
		})
}

func (s *server) tariffImpact(ctx context.Context, in *tariffImpactRequest) (*steering.Impact, error) {
	candidate, err := compileTariff(in.request)
	if err != nil {
		return nil, err
	}
	st, err := s.newStudy(ctx, in.By, in.Where, true)
	if err != nil {
		return nil, err
	}
	on := cmp.Or(in.On.Date, max(orToday(0), candidate.ValidFrom))
	published, _ := st.inForce.On(candidate.Product, on)
	if applied, _ := st.inForce.With(tariff.Version{Tariff: candidate}).On(candidate.Product, on); applied.Tariff != candidate {
		return nil, problem(http.StatusUnprocessableEntity, "on: a tariff valid from %s would not apply on %s; choose a day from then until the next tariff's first", candidate.ValidFrom, on)
	}
	choice := cube.UnitChoice{Days: oneDay(on), Where: append(st.where, cube.Filter{Name: "product", Values: []string{candidate.Product}})}
	impact := steering.NewImpact(on, st.Grouping, in.Limit)
	if candidate.FollowsFrom(published.Tariff) {
		err = s.eachPolicy(ctx, choice, func(p *cube.Policy) error { impact.AddUnderTariff(p, candidate, nil); return nil })
	} else if extract, failure := s.extract(ctx, choice, time.Time{}); failure != nil {
		return nil, failure
	} else {
		var sketch book.Sketch
		err = s.eachWithEvents(ctx, extract, nil, func(p *cube.Policy, events []*schemas.Event) error {
			if err := sketch.Load(events); err != nil {
				return err
			}
			spans, err := sketch.On(on)
			impact.AddUnderTariff(p, candidate, spans)
			return err
		})
	}
	if err != nil {
		return nil, err
	}
	return impact.Impact()
}

func parseChanges(field string, written []RateChange) (changes []steering.RateChange, err error) {
	for i, change := range written {
		where, err := parseUnitFilters(fmt.Sprintf("%s[%d].where", field, i), change.Where, "cover")
		if err != nil {
			return nil, err
		}
		changes = append(changes, steering.RateChange{Where: where, Rate: change.Rate})
	}
	return changes, nil
}

// ParseChange reads "cover:glass, zone:north = 5%".
func ParseChange(text string) (change RateChange, err error) {
	where, effect := steering.SplitRule(text)
	change.Where = where
	change.Rate, err = steering.ParseRate(effect)
	return change, err
}

func (s *server) ratesImpact(ctx context.Context, in *RatesRequest) (*steering.Impact, error) {
	const defaultLimit = 10
	changes, err := parseChanges("changes", in.Changes)
	if err != nil {
		return nil, err
	}
	st, err := s.newStudy(ctx, in.By, in.Where, true)
	if err != nil {
		return nil, err
	}
	impact, used := steering.NewImpact(orToday(in.On), st.Grouping, cmp.Or(in.Limit, defaultLimit)), make([]bool, len(changes))
	err = s.eachPolicy(ctx, cube.UnitChoice{Days: oneDay(orToday(in.On)), Where: st.where}, func(p *cube.Policy) error {
		impact.AddUnderRates(p, st.tariffs, changes, used)
		return nil
	})
	if err != nil {
		return nil, err
	}
	found, err := impact.Impact()
	if at := slices.Index(used, false); at >= 0 && found.Policies > 0 {
		return nil, problem(http.StatusUnprocessableEntity, "changes[%d]: no cover in force matches %q; is it spelt as in the events?", at, in.Changes[at].Where)
	}
	return found, err
}

func (s *server) pruning(ctx context.Context, in *PruningRequest) (*steering.Pruning, error) {
	if len(in.Select) == 0 && in.AtMost == 0 {
		return nil, badRequest("choose the policies, with select or ap_tp_at_most")
	}
	chosen, err := parseUnitFilters("select", in.Select, "cover", measure.APTPBand)
	if err != nil {
		return nil, err
	}
	st, err := s.newStudy(ctx, nil, in.Where, false)
	if err != nil {
		return nil, err
	}
	pruning := steering.PruningStudy{Tariffs: st.tariffs, Select: chosen, AtMost: in.AtMost, Surcharge: in.Surcharge, StrandedShare: *cmp.Or(in.StrandedShare, new(1.0))}
	pruning.On = orToday(in.On)
	err = s.eachPolicy(ctx, cube.UnitChoice{Days: oneDay(pruning.On), Where: st.where}, func(p *cube.Policy) error { pruning.Add(p); return nil })
	return pruning.Result(), err
}
