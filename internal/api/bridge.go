package api

import (
	"cmp"
	"context"
	"net/http"

	"github.com/danielgtaylor/huma/v2"

	"github.com/vigie-pricing/vigie/internal/cube"
	"github.com/vigie-pricing/vigie/internal/progress"
	"github.com/vigie-pricing/vigie/internal/steering"
	"github.com/vigie-pricing/vigie/schemas"
)

// Cut is how a study's book is narrowed and grouped.
type Cut struct {
	By    []string `query:"by,explode" doc:"Names to group by, with commas between: those of units, and cover."`
	Where []string `query:"where,explode" doc:"NAME:VALUE, as in a report."`
}

type bridgeRequest struct {
	From        day     `query:"from" doc:"The first day; by default a year before the last, or the same day if a time of knowledge is given."`
	To          day     `query:"to" doc:"The last day; today by default."`
	FromKnownAt knownAt `query:"from_known_at" doc:"Take the first day as Vigie had it at that time."`
	ToKnownAt   knownAt `query:"to_known_at" doc:"The same for the last day."`
	Cut
}

// DatedBridge is a bridge, with its two days.
type DatedBridge struct {
	From schemas.Date `json:"from"`
	To   schemas.Date `json:"to"`
	steering.Bridge
}

type sensitivityRequest struct {
	On    day      `query:"on" doc:"The day; today by default."`
	Where []string `query:"where,explode" doc:"NAME:VALUE, as in a report."`
	Shock float64  `query:"shock" default:"0.1" minimum:"-1" maximum:"10" doc:"The share by which each loading rises, in turn."`
}

func (s *server) registerBridge() {
	register(s, huma.Operation{
		OperationID: "get-bridge", Method: http.MethodGet, Path: "/v1/bridge", Summary: "Split a change in AP/TP into its causes",
		Description: "Between the books in force on two days, or as known at two times.",
	}, s.bridge)
	register(s, huma.Operation{OperationID: "get-sensitivity", Method: http.MethodGet, Path: "/v1/sensitivity", Summary: "Shock each loading in turn"},
		func(ctx context.Context, in *sensitivityRequest) (*steering.Sensitivities, error) {
			st, err := s.newStudy(ctx, nil, in.Where, false)
			if err != nil {
				return nil, err
			}
			shocks := steering.SensitivityStudy{Tariffs: st.tariffs, Shock: in.Shock}
			if err := s.eachPolicy(ctx, cube.UnitChoice{Days: oneDay(orToday(in.On.Date)), Where: st.where}, func(p *cube.Policy) error { shocks.Add(p); return nil }); err != nil {
				return nil, err
			}
			return shocks.Sensitivities()
		})
}

func (s *server) bridge(ctx context.Context, in *bridgeRequest) (*DatedBridge, error) {
	to := cmp.Or(in.To.Date, in.ToKnownAt.today())
	from := cmp.Or(in.From.Date, to)
	if in.From.Date == 0 && in.FromKnownAt == in.ToKnownAt {
		from = max(to.AddYears(-1), schemas.FirstDate)
	}
	if to < from {
		return nil, badRequest("to: %s is before from, %s", to, from)
	}
	st, err := s.newStudy(ctx, in.By, in.Where, true)
	if err != nil {
		return nil, err
	}
	paths, err := s.extract(ctx, cube.UnitChoice{Days: schemas.Period{From: from, To: to + 1}, Where: st.where}, in.FromKnownAt.time)
	if err != nil {
		return nil, err
	}
	ends, err := s.extract(ctx, cube.UnitChoice{Days: oneDay(to), Where: st.where}, in.ToKnownAt.time)
	if err != nil {
		return nil, err
	}
	unmet := make(map[string]int, ends.Len())
	for i := range ends.Len() {
		unmet[ends.ID(i)] = i
	}
	builder := steering.NewBridge(st.tariffs, from, st.Grouping)
	var path, end cube.Policy
	err = progress.Each(ctx, paths.Len(), func(i int) error {
		paths.Read(i, &path)
		if at, stays := unmet[path.ID]; stays {
			ends.Read(at, &end)
			delete(unmet, path.ID)
		} else {
			end.Units = end.Units[:0]
		}
		builder.Add(path.ID, path.Units, end.Units)
		return nil
	})
	if err != nil {
		return nil, err
	}
	for id, at := range unmet {
		ends.Read(at, &end)
		builder.Add(id, nil, end.Units)
	}
	bridge, err := builder.Bridge()
	return &DatedBridge{from, to, *bridge}, err
}
