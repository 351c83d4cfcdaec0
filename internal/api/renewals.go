package api

import (
	"cmp"
	"context"
	"fmt"
	"hash/fnv"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/danielgtaylor/huma/v2"

	"github.com/vigie-pricing/vigie/internal/cube"
	"github.com/vigie-pricing/vigie/internal/records"
	"github.com/vigie-pricing/vigie/internal/steering"
	"github.com/vigie-pricing/vigie/schemas"
)

// RenewalRequest is a campaign. Increases are shares: 0.05 is 5%.
type RenewalRequest struct {
	From   schemas.Date `json:"from" doc:"The first day on which a term expires, which is the first of the next."`
	To     schemas.Date `json:"to" doc:"The day after the last."`
	Target *float64     `json:"target_increase,omitempty" doc:"Weighted by premium. It is required, unless min_retention is given."`
	Floor  *float64     `json:"floor,omitempty" minimum:"-1" maximum:"10" doc:"The least increase of a policy; by default 0, or the target if that is less."`
	Cap    *float64     `json:"cap,omitempty" minimum:"-1" maximum:"10" doc:"The most; by default 0.2, or the target if that is more."`

	Where       []string      `json:"where,omitempty" doc:"NAME:VALUE, as in a report."`
	SkipRenewed bool          `json:"skip_renewed,omitempty" doc:"Leave out the policies whose next term is on record."`
	Rules       []SegmentRule `json:"rules,omitempty" maxItems:"1000"`
	Experience  bool          `json:"experience,omitempty" doc:"Use each policy's experience factor in its technical prices."`
	Years       int           `json:"years,omitempty" minimum:"1" maximum:"20" doc:"Close each gap to the target AP/TP over so many years, and play them out. By default the slope is that of 5."`

	LapseModel   *steering.LapseModel `json:"lapse_model,omitempty" doc:"As /v1/lapse-model gives it."`
	Lapse        *LapseRequest        `json:"lapse,omitempty" doc:"Fit one on the book's own renewals instead."`
	MinRetention *float64             `json:"min_retention,omitempty" minimum:"0" maximum:"1" doc:"Optimise: the best expected result that keeps this share of the policies."`

	Events bool   `json:"events,omitempty" doc:"Give the renew events too."`
	Name   string `json:"name,omitempty" maxLength:"200" doc:"Save the scenario, in place of any of that name."`
}

// SegmentRule changes the increase of the policies that match.
type SegmentRule struct {
	Where []string `json:"where,omitempty" doc:"NAME:VALUE, on the policy as it expires."`
	Add   float64  `json:"add,omitempty" minimum:"-1" maximum:"10" doc:"Added to their increase, before the bounds."`
	Floor *float64 `json:"floor,omitempty" minimum:"-1" maximum:"10"`
	Cap   *float64 `json:"cap,omitempty" minimum:"-1" maximum:"10"`
}

// ParseRule reads "zone:north = 2%", or in place of that rate "floor 2%", "cap 2%" or "fix 2%".
func ParseRule(text string) (rule SegmentRule, err error) {
	where, effect := steering.SplitRule(text)
	written := strings.TrimLeft(effect, "abcdefghijklmnopqrstuvwxyz")
	rate, err := steering.ParseRate(written)
	switch rule.Where = where; strings.TrimSuffix(effect, written) {
	case "":
		rule.Add = rate
	case "floor":
		rule.Floor = &rate
	case "cap":
		rule.Cap = &rate
	case "fix":
		rule.Floor, rule.Cap = &rate, &rate
	default:
		err = fmt.Errorf("%q is not a rate to add, nor floor, cap or fix and a rate", effect)
	}
	return rule, err
}

// LapseRequest chooses the renewals to learn from.
type LapseRequest struct {
	From      schemas.Date `json:"from,omitempty" doc:"The first day of renewal; by default three years before to."`
	To        schemas.Date `json:"to,omitempty" doc:"The day after the last; by default 30 days ago, as a lapse may take that long."`
	Variables []string     `json:"variables,omitempty" maxItems:"50" doc:"Names of the policy as it expired, beside the increase."`
	Where     []string     `json:"where,omitempty" doc:"NAME:VALUE, as in a report. In a campaign, by default its own."`
	Sample    int          `json:"sample,omitempty" minimum:"1" doc:"About how many policies to read at most; 50,000 by default."`
}

func (s *server) registerRenewals() {
	register(s, huma.Operation{
		OperationID: "try-renewals", Method: http.MethodPost, Path: "/v1/scenarios/renewal", Summary: "Price a renewal campaign",
		Description: "A target that the bounds do not allow gives a 422, with the range that they do in reachable.", MaxBodyBytes: maxTariffBytes,
	}, func(ctx context.Context, in *struct{ Body RenewalRequest }) (*steering.Scenario, error) {
		return s.renewals(ctx, &in.Body)
	})
	register(s, huma.Operation{OperationID: "fit-lapses", Method: http.MethodPost, Path: "/v1/lapse-model", Summary: "Fit a lapse model on the book's own renewals, storing nothing"},
		func(ctx context.Context, in *struct{ Body LapseRequest }) (*steering.LapseModel, error) {
			return s.fitLapses(ctx, in.Body)
		})
}

func (in *RenewalRequest) campaign() (*steering.Campaign, error) {
	const defaultYears, defaultCap = 5, 0.2
	target := *cmp.Or(in.Target, new(0.0))
	c := &steering.Campaign{
		Target: target, Floor: *cmp.Or(in.Floor, new(max(min(0, target, *cmp.Or(in.Cap, new(0.0))), -1))), Years: cmp.Or(in.Years, defaultYears), Project: in.Years > 1,
		Lapse: in.LapseModel, Optimise: in.MinRetention != nil, MinRetention: *cmp.Or(in.MinRetention, new(0.0)),
	}
	switch c.Cap = *cmp.Or(in.Cap, new(min(max(defaultCap, target, c.Floor), 10))); {
	case in.To <= in.From:
		return nil, badRequest("to: %s is not after from, %s", in.To, in.From)
	case c.Cap < c.Floor:
		return nil, problem(http.StatusUnprocessableEntity, "cap: %g is under the floor, %g", c.Cap, c.Floor)
	case c.Optimise == (in.Target != nil):
		return nil, badRequest("give either target_increase, or min_retention to optimise")
	case c.Optimise && in.LapseModel == nil && in.Lapse == nil:
		return nil, badRequest("min_retention needs lapse_model, or lapse to fit one")
	case in.LapseModel != nil && in.Lapse != nil:
		return nil, badRequest("give either lapse_model or lapse")
	case in.LapseModel != nil && in.LapseModel.Validate() != nil:
		return nil, badRequest("lapse_model: %v", in.LapseModel.Validate())
	}
	for i, rule := range in.Rules {
		where, err := parseUnitFilters(fmt.Sprintf("rules[%d].where", i), rule.Where)
		if err != nil {
			return nil, err
		} else if c.Optimise && rule.Add != 0 {
			return nil, badRequest("rules[%d].add: the optimiser sets each increase; give a floor or a cap", i)
		}
		c.Rules = append(c.Rules, steering.Rule{Where: where, Add: rule.Add, Floor: rule.Floor, Cap: rule.Cap})
	}
	return c, nil
}

// expiriesOf are the days on which a policy's extracted terms end, in order.
func expiriesOf(p *cube.Policy) (days []schemas.Date) {
	for i := range p.Units {
		days = append(days, p.Units[i].To)
	}
	slices.Sort(days)
	return slices.Compact(days)
}

func (s *server) renewals(ctx context.Context, in *RenewalRequest) (*steering.Scenario, error) {
	campaign, err := in.campaign()
	if err != nil {
		return nil, err
	}
	st, err := s.newStudy(ctx, nil, in.Where, false)
	if err == nil && in.Lapse != nil {
		request := *in.Lapse
		if request.Where == nil {
			request.Where = in.Where
		}
		campaign.Lapse, err = s.fitLapses(ctx, request)
	}
	if err != nil {
		return nil, err
	}
	extract, err := s.extract(ctx, cube.UnitChoice{Days: schemas.Period{From: in.From, To: in.To}, Where: st.where, Expiring: true}, time.Time{})
	if err != nil {
		return nil, err
	}
	sketcher, ended, renewed := steering.Sketcher{Tariffs: st.inForce}, 0, 0
	var renewals []*steering.Renewal
	err = s.eachWithEvents(ctx, extract, nil, func(p *cube.Policy, events []*schemas.Event) error {
		if err := sketcher.Load(events); err != nil {
			return err
		}
		// A window that holds two of a policy's terms renews the later.
		r, err := sketcher.Renewal(p.ID, slices.Max(expiriesOf(p)), map[bool]int64{true: p.Units[0].ExcessMillionths}[in.Experience])
		if r == nil {
			ended++
		} else if !r.Renewed || !in.SkipRenewed {
			if renewals = append(renewals, r); r.Renewed {
				renewed++
			}
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	scenario, err := campaign.Run(renewals, map[bool]schemas.Instant{true: schemas.InstantOf(time.Now())}[in.Events])
	if err != nil {
		return nil, err
	}
	for _, w := range []struct {
		count int
		text  string
	}{{ended, "policies left out, as they are cancelled or hold no cover on their renewal day: %d"}, {renewed, "policies renewed already, whose premiums the campaign's events would replace: %d; skip_renewed leaves them out"}} {
		if w.count > 0 {
			scenario.Warnings = append(scenario.Warnings, fmt.Sprintf(w.text, w.count))
		}
	}
	if in.Name != "" {
		saved := *in
		saved.Events, saved.Lapse, saved.LapseModel = false, nil, campaign.Lapse
		err = s.Monitor.Announce(ctx, records.KindScenario, SavedScenario{Name: in.Name, Request: &saved, Outcome: &scenario.Outcome})
	}
	return scenario, err
}

func (s *server) fitLapses(ctx context.Context, in LapseRequest) (*steering.LapseModel, error) {
	const defaultYears, defaultSample = 3, 50_000
	to := cmp.Or(in.To, orToday(0)-steering.GraceDays)
	days, offers := schemas.Period{From: cmp.Or(in.From, max(to.AddYears(-defaultYears), schemas.FirstDate)), To: to}, steering.PastOffers{Variables: names(in.Variables)}
	if days.Days() == 0 {
		return nil, badRequest("to: %s is not after from, %s", days.To, days.From)
	} else if at := slices.IndexFunc(offers.Variables, func(name string) bool { return !ofUnit(name) || name == "increase" || name == "intercept" }); at >= 0 {
		return nil, badRequest("variables: a lapse model cannot take %s", offers.Variables[at])
	}
	st, err := s.newStudy(ctx, nil, in.Where, false)
	if err != nil {
		return nil, err
	}
	extract, err := s.extract(ctx, cube.UnitChoice{Days: days, Where: st.where, Expiring: true}, time.Time{})
	if err != nil {
		return nil, err
	}
	sketcher, sample := steering.Sketcher{Tariffs: st.inForce}, uint64(cmp.Or(in.Sample, defaultSample))
	sampled := func(id string) bool {
		hash := fnv.New64a()
		_, _ = hash.Write([]byte(id)) // a hash takes everything
		return hash.Sum64()%uint64(extract.Len()) < sample
	}
	err = s.eachWithEvents(ctx, extract, sampled, func(p *cube.Policy, events []*schemas.Event) error {
		if err := sketcher.Load(events); err != nil {
			return err
		}
		return offers.Add(&sketcher, p.ID, expiriesOf(p))
	})
	if err != nil {
		return nil, err
	}
	return offers.Fit()
}
