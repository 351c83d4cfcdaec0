package cli

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/url"

	"github.com/vigie-pricing/vigie/internal/api"
	"github.com/vigie-pricing/vigie/internal/cli/render"
	"github.com/vigie-pricing/vigie/internal/client"
	"github.com/vigie-pricing/vigie/internal/jsontree"
	"github.com/vigie-pricing/vigie/internal/program"
	"github.com/vigie-pricing/vigie/internal/steering"
	"github.com/vigie-pricing/vigie/schemas"
)

// rate is a flag written as 5% or 0.05.
type rate float64

func (r *rate) UnmarshalText(text []byte) error {
	share, err := steering.ParseRate(string(text))
	*r = rate(share)
	return err
}

// study calls a route under a progress bar, and prints its warnings. Ctrl-C stops the server's work too.
func (r *Remote) study(ctx context.Context, call func(*client.Client) ([]byte, error)) ([]byte, error) {
	c, bar := r.client(), newProgress("pricing")
	c.OnProgress = bar.set
	body, err := call(c)
	if bar.done(); ctx.Err() != nil {
		return nil, errors.New("stopped")
	} else if refusal, _ := errors.AsType[*api.Problem](err); refusal != nil && refusal.Status == http.StatusBadRequest {
		return nil, program.Usage("%v", err)
	}
	said, err := client.Decode[struct{ Warnings []string }](body, err)
	for _, warning := range said.Warnings {
		warn("warning: %s", warning)
	}
	return body, err
}

func listingView(list func(jsontree.Value) render.Listing, page func(*render.Page, jsontree.Value)) view {
	return view{func(v jsontree.Value) *render.Table { return list(v).Grid() }, page}
}

func (r *Remote) getStudy(ctx context.Context, path string, parameters url.Values, v view) error {
	body, err := r.study(ctx, func(c *client.Client) ([]byte, error) { return c.Get(ctx, path, parameters) })
	if err != nil {
		return err
	}
	return r.print(body, v)
}

func (r *Remote) post(ctx context.Context, path string, request any) ([]byte, error) {
	encoded, err := json.Marshal(request)
	if err != nil {
		return nil, err
	}
	return r.study(ctx, func(c *client.Client) ([]byte, error) { return c.Post(ctx, path, nil, "application/json", encoded) })
}

func (r *Remote) postStudy(ctx context.Context, path string, request any, v view) error {
	body, err := r.post(ctx, path, request)
	if err != nil {
		return err
	}
	return r.print(body, v)
}

// Narrowed keeps part of the book.
type Narrowed struct {
	Where []string `sep:"none" placeholder:"NAME:VALUE" help:"Keep only that value. It may repeat."`
}

// Cut narrows a study, and groups it.
type Cut struct {
	By []string `placeholder:"NAME" help:"Group by names of units, as in a report, or by cover."`
	Narrowed
}

// parameters are those of [query], with these.
func (c Cut) parameters(pairs ...any) url.Values {
	values := query(pairs...)
	values["by"], values["where"] = c.By, c.Where
	return values
}

// Day is that of a study.
type Day struct {
	On schemas.Date `placeholder:"DATE" help:"The day (default: today)."`
}

// Bridge is GET /v1/bridge.
type Bridge struct {
	From        schemas.Date `placeholder:"DATE" help:"The first day (default: a year before --to, or the same day if a time of knowledge is given)."`
	To          schemas.Date `placeholder:"DATE" help:"The last day (default: today)."`
	FromKnownAt string       `placeholder:"TIME" help:"Take the first day as Vigie had it at that time."`
	ToKnownAt   string       `placeholder:"TIME" help:"The same for the last day."`
	Cut
	Remote
}

// Run prints the steps.
func (c *Bridge) Run(ctx context.Context) error {
	return c.getStudy(ctx, "/v1/bridge", c.parameters("from", c.From, "to", c.To, "from_known_at", c.FromKnownAt, "to_known_at", c.ToKnownAt), listingView(render.BridgeListing, (*render.Page).Bridge))
}

// Sensitivity is GET /v1/sensitivity.
type Sensitivity struct {
	Day
	Shock rate `default:"10%" placeholder:"RATE" help:"By how much each loading rises (default: 10%)."`
	Narrowed
	Remote
}

// Run prints the loadings.
func (c *Sensitivity) Run(ctx context.Context) error {
	return c.getStudy(ctx, "/v1/sensitivity", Cut{Narrowed: c.Narrowed}.parameters("on", c.On, "shock", c.Shock), listingView(render.SensitivityListing, (*render.Page).Sensitivity))
}

// Impact is POST /v1/impacts/tariff, or /v1/impacts/rates.
type Impact struct {
	Tariff string       `arg:"" optional:"" help:"A candidate technical tariff."`
	Change []string     `sep:"none" placeholder:"RULE" help:"In place of a tariff, a change of premiums, such as 'cover:glass,zone:north=5%'. It may repeat."`
	On     schemas.Date `placeholder:"DATE" help:"The day (default: today, or the tariff's first if that is later)."`
	Limit  int          `placeholder:"N" help:"The most policies among the rises, and among the falls (default: 10)."`
	Cut
	Remote
}

// Run prints the book before and after.
func (c *Impact) Run(ctx context.Context) error {
	of := func(what string) view {
		return listingView(render.ImpactListing, func(p *render.Page, v jsontree.Value) { p.Impact(v, what) })
	}
	if (c.Tariff == "") == (c.Change == nil) {
		return program.Usage("give either a tariff, or --change")
	} else if c.Tariff == "" {
		request := api.RatesRequest{On: c.On, By: c.By, Where: c.Where, Limit: c.Limit}
		for _, text := range c.Change {
			change, err := api.ParseChange(text)
			if err != nil {
				return program.Usage("--change: %v", err)
			}
			request.Changes = append(request.Changes, change)
		}
		return c.postStudy(ctx, "/v1/impacts/rates", request, of("premium"))
	}
	candidate, err := readTariff(c.Tariff)
	if err != nil {
		return err
	}
	contentType, form := client.TariffForm(candidate.Source)
	body, err := c.study(ctx, func(server *client.Client) ([]byte, error) {
		return server.Post(ctx, "/v1/impacts/tariff", c.parameters("on", c.On, "limit", c.Limit), contentType, form)
	})
	if impact, err := client.Decode[struct{ Policies int }](body, err); err != nil {
		return err
	} else if impact.Policies == 0 {
		warn("warning: the tariff's product is %q; is it spelt as in the events?", candidate.Product)
	}
	return c.print(body, of("technical price"))
}

// Prune is POST /v1/impacts/pruning.
type Prune struct {
	Day
	Select        []string `sep:"none" placeholder:"NAME:VALUE" help:"Choose the policies that have that value, ap_tp_band too. It may repeat."`
	AtMost        rate     `name:"ap-tp-at-most" placeholder:"RATE" help:"Choose those whose AP/TP is no higher, such as 55%."`
	Surcharge     rate     `placeholder:"RATE" help:"Raise their premiums, and do not cancel them."`
	StrandedShare *rate    `placeholder:"RATE" help:"The part of their fixed costs that stays (default: 100%)."`
	Narrowed
	Remote
}

// Run prints the book before and after.
func (c *Prune) Run(ctx context.Context) error {
	request := api.PruningRequest{On: c.On, Where: c.Where, Select: c.Select, AtMost: float64(c.AtMost), Surcharge: float64(c.Surcharge), StrandedShare: (*float64)(c.StrandedShare)}
	return c.postStudy(ctx, "/v1/impacts/pruning", request, listingView(render.PruningListing, (*render.Page).Pruning))
}

// Surveillance is GET /v1/surveillance.
type Surveillance struct {
	Day
	Years     int  `placeholder:"N" help:"Those of the claims that count (default: 3)."`
	Floor     rate `placeholder:"RATE" help:"The AP/TP under which a policy is listed (default: its product's floor)."`
	MinClaims int  `placeholder:"N" help:"The fewest claims that can be frequent (default: 2)."`
	Chance    rate `default:"1%" placeholder:"RATE" help:"Claims are frequent if so many would come by chance no more often (default: 1%)."`
	Limit     int  `default:"30" placeholder:"N" help:"The most policies to list (default: 30)."`
	Narrowed
	Remote
}

// Run prints the list.
func (c *Surveillance) Run(ctx context.Context) error {
	parameters := Cut{Narrowed: c.Narrowed}.parameters("on", c.On, "years", c.Years, "floor", c.Floor, "min_claims", c.MinClaims, "chance", c.Chance, "limit", c.Limit)
	return c.getStudy(ctx, "/v1/surveillance", parameters, listingView(render.SurveillanceListing, (*render.Page).Surveillance))
}

// Discounts is GET /v1/discounts.
type Discounts struct {
	Day
	Budget     []string `sep:"none" placeholder:"RULE" help:"A share of the list premium, as 15% or as channel:broker=20%. Of several, the last that matches applies."`
	FreeBudget rate     `placeholder:"RATE" help:"The share for free months."`
	Cut
	Remote
}

// Run prints each level's use of its budget.
func (c *Discounts) Run(ctx context.Context) error {
	parameters := c.parameters("on", c.On, "free_budget", fmt.Sprint(c.FreeBudget))
	parameters["budget"] = c.Budget
	return c.getStudy(ctx, "/v1/discounts", parameters, listingView(render.DiscountListing, (*render.Page).Discounts))
}
