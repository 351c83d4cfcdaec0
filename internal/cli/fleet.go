package cli

import (
	"context"
	"encoding/json"
	"net/url"
	"strings"

	"github.com/vigie-pricing/vigie/internal/api"
	"github.com/vigie-pricing/vigie/internal/cli/render"
	"github.com/vigie-pricing/vigie/schemas"
)

// Adjustment is GET /v1/policies/{id}/adjustment.
type Adjustment struct {
	ID string       `arg:"" help:"The fleet's policy id."`
	On schemas.Date `placeholder:"DATE" help:"A day of the term (default: today)."`
	Remote
}

// Run prints the adjustment.
func (c *Adjustment) Run(ctx context.Context) error {
	return c.ask(ctx, api.PolicyPath(c.ID)+"/adjustment", query("on", c.On), view{render.AdjustmentGrid, (*render.Page).Adjustment})
}

// Fleet groups the commands about open fleets.
type Fleet struct {
	Checks  FleetChecks  `cmd:"" help:"Check the movements, with the euros at stake."`
	Matches FleetMatches `cmd:"" help:"Show how many vehicles the reference data matches."`
	Claims  FleetClaims  `cmd:"" help:"Split claims into flat-rate, material and bodily, and by distance from home."`
	Lookup  FleetLookup  `cmd:"" help:"Show what the reference data says of a plate."`
}

// SomeFleets choose fleets, and a day.
type SomeFleets struct {
	PolicyID string       `aliases:"policy,policy_id" placeholder:"ID" help:"Only this fleet."`
	Product  string       `help:"Only those of one product."`
	On       schemas.Date `placeholder:"DATE" help:"The day, or the last of them (default: today)."`
	Remote
}

func (c *SomeFleets) query(more ...any) url.Values {
	return query(append(more, "policy_id", c.PolicyID, "product", c.Product, "on", c.On)...)
}

// FleetChecks is GET /v1/fleets/checks.
type FleetChecks struct {
	SomeFleets
	From  schemas.Date `placeholder:"DATE" help:"Leave out what ended before this day."`
	Check string       `help:"List only the anomalies of one check."`
	Paging
}

// Run prints the checks.
func (c *FleetChecks) Run(ctx context.Context) error {
	return c.ask(ctx, "/v1/fleets/checks", c.query("from", c.From, "check", c.Check, "limit", c.Limit, "offset", c.Offset), view{render.ChecksGrid, func(p *render.Page, v render.Value) {
		p.Checks(v)
		noteMore(p, v, "anomalies")
	}})
}

// FleetMatches is GET /v1/fleets/matches.
type FleetMatches struct{ SomeFleets }

// Run prints the match rates.
func (c *FleetMatches) Run(ctx context.Context) error {
	return c.ask(ctx, "/v1/fleets/matches", c.query(), view{render.MatchesGrid, (*render.Page).Matches})
}

// FleetClaims is GET /v1/fleets/claims.
type FleetClaims struct {
	SomeFleets
	From        schemas.Date `placeholder:"DATE" help:"The first day of occurrence."`
	Covers      []string     `placeholder:"COVER" help:"The liability covers (default: liability)."`
	MaterialCap string       `placeholder:"EUROS" help:"The cap of a material claim, or 0 for none (default: 10000)."`
	BodilyCap   string       `placeholder:"EUROS" help:"That of a bodily claim (default: 50000)."`
}

// Run prints the analysis.
func (c *FleetClaims) Run(ctx context.Context) error {
	parameters := c.query("from", c.From, "covers", strings.Join(c.Covers, ","), "material_cap", c.MaterialCap, "bodily_cap", c.BodilyCap)
	return c.ask(ctx, "/v1/fleets/claims", parameters, view{render.ClassesGrid, (*render.Page).ClaimAnalysis})
}

// FleetLookup is POST /v1/vehicles/lookup.
type FleetLookup struct {
	Plate string `arg:""`
	VIN   string `help:"Serves if the plate is unknown."`
	Remote
}

// Run prints what is known.
func (c *FleetLookup) Run(ctx context.Context) error {
	request, _ := json.Marshal(api.LookupRequest{Vehicles: []api.VehicleQuery{{Plate: c.Plate, VIN: c.VIN}}}) // text always encodes
	body, err := c.client().Post(ctx, "/v1/vehicles/lookup", nil, "application/json", request)
	if err != nil {
		return err
	}
	return c.print(body, view{render.VehicleGrid, func(p *render.Page, v render.Value) {
		if p.Table(render.VehicleGrid(v)); len(v.Get("vehicles").Items[0].Get("attributes").Names) == 0 {
			p.Line("The reference data has nothing on this vehicle.")
		}
	}})
}
