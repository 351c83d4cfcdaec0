package api

import (
	"cmp"
	"context"
	"errors"
	"math"
	"net/http"
	"strings"
	"time"

	"github.com/danielgtaylor/huma/v2"

	"github.com/vigie-pricing/vigie/internal/book"
	"github.com/vigie-pricing/vigie/internal/fleet"
	"github.com/vigie-pricing/vigie/internal/tariff"
	"github.com/vigie-pricing/vigie/internal/warehouse"
	"github.com/vigie-pricing/vigie/schemas"
)

type adjustmentRequest struct {
	raw
	ID string `path:"id"`
	On day    `query:"on" doc:"A day of the term; today by default."`
}

func (s *server) registerAdjustment() {
	registerOwned[adjustmentRequest, fleet.Adjustment](s, huma.Operation{
		OperationID: "get-adjustment", Method: http.MethodGet, Path: "/v1/policies/{id}/adjustment", Summary: "Get a fleet's deposit and year-end adjustment",
	}, func(ctx context.Context, in *adjustmentRequest) (any, error) {
		if strings.ContainsRune(in.ID, 0) {
			return nil, unknownPolicy(in.ID)
		}
		var adjustment *fleet.Adjustment
		on := cmp.Or(in.On.Date, schemas.DateOf(time.Now()))
		forwarded, err := s.atOwner(ctx, in.ID, in.request, nil, func(b *book.Book) (err error) {
			if adjustment, err = b.Adjustment(in.ID, on); errors.Is(err, fleet.ErrNoFleetTerm) {
				return problem(http.StatusUnprocessableEntity, "policy %q has no term as a fleet that holds %s, so there is nothing to adjust", in.ID, on)
			} else if adjustment == nil && err == nil {
				return unknownPolicy(in.ID)
			}
			return err
		})
		if adjustment == nil {
			return forwarded, err
		}
		return adjustment, nil
	})
}

// FleetChoice is some fleets over some days.
type FleetChoice struct {
	PolicyID string `query:"policy_id"`
	Product  string `query:"product"`
	From     day    `query:"from" doc:"The first day; by default there is none."`
	On       day    `query:"on" doc:"The last day; today by default."`
}

// resolve also refuses an unknown policy.
func (s *server) resolve(ctx context.Context, in FleetChoice) (days schemas.Period, product string, err error) {
	days = schemas.Period{From: cmp.Or(in.From.Date, schemas.FirstDate), To: cmp.Or(in.On.Date, schemas.DateOf(time.Now())) + 1}
	if days.Days() == 0 {
		return days, "", badRequest("from: %s is after on, %s", days.From, days.To-1)
	} else if err = s.serving(ctx); err != nil || in.PolicyID == "" {
		return days, in.Product, err
	}
	if product, err = s.Monitor.Warehouse.ProductOf(ctx, in.PolicyID); errors.Is(err, warehouse.ErrUnknownPolicy) {
		err = unknownPolicy(in.PolicyID)
	}
	return days, cmp.Or(in.Product, product), err
}

// FleetChecks is what is wrong in the fleets' feed.
type FleetChecks struct {
	On        schemas.Date       `json:"on"`
	Totals    []fleet.CheckTotal `json:"totals" doc:"Of every check, whichever is listed."`
	Anomalies []fleet.Anomaly    `json:"anomalies" doc:"The dearest first."`
	Count     int                `json:"count" doc:"How many there are to list."`
}

type checksRequest struct {
	FleetChoice
	Check string `query:"check" enum:"late_movement,plate_on_two_policies,exit_without_entry,expired_provisional_plate,odd_plate,claim_off_risk,no_rate,count_far_from_declared" doc:"List only those of one check."`
	Page
}

// MatchRates is how much of the vehicles on risk the reference data knows.
type MatchRates struct {
	On      schemas.Date          `json:"on"`
	Matches []warehouse.MatchRate `json:"matches"`
}

type fleetClaimsRequest struct {
	FleetChoice
	Covers      []string `query:"covers" default:"liability" doc:"The liability covers, with commas between."`
	MaterialCap float64  `query:"material_cap" default:"10000" minimum:"0" maximum:"1e10" doc:"In euros; 0 for none."`
	BodilyCap   float64  `query:"bodily_cap" default:"50000" minimum:"0" maximum:"1e10"`
}

func (s *server) registerFleets() {
	register(s, huma.Operation{OperationID: "check-fleets", Method: http.MethodGet, Path: "/v1/fleets/checks", Summary: "Check the fleets' movements, with the euros at stake"}, s.checks)
	register(s, huma.Operation{OperationID: "get-matches", Method: http.MethodGet, Path: "/v1/fleets/matches", Summary: "Get the match rates of the reference data"},
		func(ctx context.Context, in *struct {
			PolicyID string `query:"policy_id"`
			Product  string `query:"product"`
			On       day    `query:"on" doc:"Today by default."`
		}) (*MatchRates, error) {
			days, _, err := s.resolve(ctx, FleetChoice{PolicyID: in.PolicyID, On: in.On})
			if err != nil {
				return nil, err
			}
			matches, err := s.Monitor.Warehouse.Matches(ctx, days.To-1, in.PolicyID, in.Product)
			return &MatchRates{days.To - 1, matches}, err
		})
	register(s, huma.Operation{
		OperationID: "analyse-claims", Method: http.MethodGet, Path: "/v1/fleets/claims", Summary: "Split claims into flat-rate, material and bodily, and by distance from home",
		Description: "It needs a product or a policy_id. The flat amounts and the postcodes are those of the product's tariff on the last day.",
	}, s.fleetClaims)
}

func (s *server) checks(ctx context.Context, in *checksRequest) (*FleetChecks, error) {
	days, _, err := s.resolve(ctx, in.FleetChoice)
	if err != nil {
		return nil, err
	}
	evidence, err := s.Monitor.Warehouse.FleetEvidence(ctx, days, in.PolicyID)
	if err != nil {
		return nil, err
	}
	totals, dearest := evidence.Rank(func(a *fleet.Anomaly) bool {
		return (in.Product == "" || a.Product == in.Product) && (in.PolicyID == "" || a.PolicyID == in.PolicyID || a.OtherPolicyID == in.PolicyID)
	}, fleet.Check(in.Check), in.Limit+min(in.Offset, 1<<40))
	out := &FleetChecks{On: days.To - 1, Totals: totals, Anomalies: append([]fleet.Anomaly{}, dearest[min(in.Offset, len(dearest)):]...)}
	for _, total := range totals {
		if in.Check == "" || string(total.Check) == in.Check {
			out.Count += total.Count
		}
	}
	return out, nil
}

func (s *server) fleetClaims(ctx context.Context, in *fleetClaimsRequest) (*fleet.ClaimAnalysis, error) {
	if in.PolicyID+in.Product == "" {
		return nil, badRequest("give a product or a policy_id")
	}
	days, product, err := s.resolve(ctx, in.FleetChoice)
	if err != nil {
		return nil, err
	}
	published, err := s.tariffs(ctx)
	if err != nil {
		return nil, err
	}
	var set tariff.Set
	for _, p := range published {
		set = set.With(p.Version)
	}
	study := fleet.ClaimStudy{
		Conventions: fleet.MarketConventions(), LiabilityCovers: in.Covers,
		MaterialCap: schemas.Cents(math.Round(100 * in.MaterialCap)), BodilyCap: schemas.Cents(math.Round(100 * in.BodilyCap)),
	}
	if version, _ := set.On(product, days.To-1); version.Tariff != nil {
		study.Conventions, study.Postcodes = version.Conventions, version.Postcodes
	}
	err = s.Monitor.Warehouse.DetailedClaims(ctx, product, days, func(policyID string, c *schemas.Claim, incurred schemas.Cents) {
		study.Add(c, incurred, in.PolicyID == "" || policyID == in.PolicyID)
	})
	return new(study.Analysis()), err
}
