package cli

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/url"
	"os"
	"slices"

	"github.com/vigie-pricing/vigie/internal/api"
	"github.com/vigie-pricing/vigie/internal/cli/render"
	"github.com/vigie-pricing/vigie/internal/client"
	"github.com/vigie-pricing/vigie/internal/jsontree"
	"github.com/vigie-pricing/vigie/internal/measure"
	"github.com/vigie-pricing/vigie/internal/program"
	"github.com/vigie-pricing/vigie/internal/steering"
	"github.com/vigie-pricing/vigie/schemas"
)

// Renewal is POST /v1/scenarios/renewal.
type Renewal struct {
	From           schemas.Date `placeholder:"DATE" help:"The first day on which a term expires."`
	To             schemas.Date `placeholder:"DATE" help:"The day after the last."`
	TargetIncrease *rate        `aliases:"target_increase" placeholder:"RATE" help:"The increase to reach, weighted by premium, as 5% or 0.05."`
	Floor          *rate        `placeholder:"RATE" help:"The least increase of a policy, such as --floor=-2% (default: 0)."`
	Cap            *rate        `placeholder:"RATE" help:"The most (default: 20%)."`
	Rule           []string     `sep:"none" placeholder:"RULE" help:"Add to a segment's increase, as 'zone:north=2%', or bound it, as 'zone:north=cap 3%' (floor, cap or fix). It may repeat."`
	Experience     bool         `help:"Use each policy's experience factor."`
	Years          int          `placeholder:"N" help:"Close each gap to the target AP/TP over so many years, and play them out."`
	SkipRenewed    bool         `help:"Leave out the policies whose next term is on record."`
	LapseModel     string       `placeholder:"FILE" help:"Allow for lapses, with a model that vigie lapse --format json wrote."`
	MinRetention   *rate        `placeholder:"RATE" help:"In place of a target, seek the best expected result that keeps this share of the policies."`
	Narrowed
	Save   string `placeholder:"NAME" help:"Save the scenario, in place of any of that name."`
	Saved  string `placeholder:"NAME" help:"Run a saved scenario again, on the book as it is now."`
	Events string `placeholder:"FILE" help:"Write the renew events there, for vigie load."`
	Remote
}

func (c *Renewal) request(ctx context.Context) (*api.RenewalRequest, error) {
	if c.Saved != "" {
		if c.From != 0 || c.To != 0 || c.TargetIncrease != nil || c.Floor != nil || c.Cap != nil || c.Rule != nil || c.Experience || c.Years != 0 || c.SkipRenewed ||
			c.LapseModel != "" || c.MinRetention != nil || c.Where != nil {
			return nil, program.Usage("--saved has its own settings; it goes only with --save and --events")
		}
		list, err := client.Decode[api.ScenarioList](c.client().Get(ctx, "/v1/scenarios", nil))
		if at := slices.IndexFunc(list.Scenarios, func(s api.SavedScenario) bool { return s.Name == c.Saved }); at >= 0 {
			return list.Scenarios[at].Request, nil
		} else if err == nil {
			err = fmt.Errorf("no scenario is named %q; see `vigie scenarios`", c.Saved)
		}
		return nil, err
	} else if c.From == 0 || c.To == 0 {
		return nil, program.Usage("give --from and --to, or --saved")
	}
	request := &api.RenewalRequest{
		From: c.From, To: c.To, Target: (*float64)(c.TargetIncrease), Floor: (*float64)(c.Floor), Cap: (*float64)(c.Cap), Where: c.Where,
		SkipRenewed: c.SkipRenewed, Experience: c.Experience, Years: c.Years, MinRetention: (*float64)(c.MinRetention),
	}
	for _, text := range c.Rule {
		rule, err := api.ParseRule(text)
		if err != nil {
			return nil, program.Usage("--rule: %v", err)
		}
		request.Rules = append(request.Rules, rule)
	}
	if c.LapseModel == "" {
		return request, nil
	}
	text, err := os.ReadFile(c.LapseModel)
	if err != nil {
		return nil, inFile(c.LapseModel, errors.Unwrap(err))
	} else if request.LapseModel, err = parseLapseModel(bytes.TrimPrefix(text, []byte("\ufeff"))); err != nil {
		return nil, fmt.Errorf("%s is no lapse model, as `vigie lapse --format json` writes one in UTF-8: %w", c.LapseModel, err)
	}
	return request, nil
}

func parseLapseModel(text []byte) (*steering.LapseModel, error) {
	model := new(steering.LapseModel)
	// A missing coefficient would pass for zero.
	var given struct {
		Terms []struct{ Coefficient *float64 }
	}
	if err := cmp.Or(json.Unmarshal(text, model), json.Unmarshal(text, &given)); err != nil {
		return nil, err
	}
	for i, term := range given.Terms {
		if term.Coefficient == nil {
			return nil, fmt.Errorf("terms[%d] has no coefficient", i)
		}
	}
	return model, model.Validate()
}

// Run prints the outcome; as CSV or a workbook, the policies.
func (c *Renewal) Run(ctx context.Context) error {
	request, err := c.request(ctx)
	if err != nil {
		return err
	}
	request.Name, request.Events = c.Save, c.Events != ""
	body, err := c.post(ctx, "/v1/scenarios/renewal", request)
	if err == nil {
		err = c.print(body, listingView(render.RenewalListing, (*render.Page).Scenario))
	}
	if err != nil || c.Events == "" {
		return err
	}
	lines, count, err := client.EventLines(body)
	if err == nil {
		err = os.WriteFile(c.Events, lines, 0o666) //nolint:gosec // the user's umask decides
	}
	if err == nil {
		warn("Wrote %s to %s. `vigie load %[2]s` renews the policies.", render.Count(count, "event"), c.Events)
	}
	return err
}

// Scenarios is GET /v1/scenarios.
type Scenarios struct {
	Remove string `placeholder:"NAME" help:"Remove that one first."`
	Remote
}

// Run compares the saved scenarios.
func (c *Scenarios) Run(ctx context.Context) error {
	if c.Remove != "" {
		if _, err := c.client().Delete(ctx, "/v1/scenarios/"+api.PathPart(c.Remove), nil); err != nil {
			return err
		}
	}
	return c.ask(ctx, "/v1/scenarios", url.Values{}, listingView(render.ScenarioListing, func(p *render.Page, v jsontree.Value) { p.Scenarios(v, measure.APTPBands) }))
}
