package cli

import (
	"context"
	"encoding/json"
	"maps"
	"net/url"
	"strings"

	"github.com/vigie-pricing/vigie/internal/alerts"
	"github.com/vigie-pricing/vigie/internal/api"
	"github.com/vigie-pricing/vigie/internal/cli/render"
	"github.com/vigie-pricing/vigie/internal/client"
	"github.com/vigie-pricing/vigie/internal/drift"
	"github.com/vigie-pricing/vigie/internal/jsontree"
	"github.com/vigie-pricing/vigie/schemas"
)

// Alerts groups the commands about alerts.
type Alerts struct {
	List        AlertsList     `cmd:"" default:"withargs" help:"List the alerts; this is the default."`
	Show        AlertShow      `cmd:"" help:"Show one alert, with its policies and its path."`
	Acknowledge AlertAck       `cmd:"" aliases:"ack" help:"Say that an alert is being dealt with."`
	Silence     AlertSilence   `cmd:"" help:"Stop an alert from firing in Alertmanager."`
	Unsilence   AlertUnsilence `cmd:"" help:"End a silence."`
}

// AlertsList is GET /v1/alerts.
type AlertsList struct {
	Status  []string `placeholder:"STATUS" help:"open, acknowledged, silenced or resolved (default: all)."`
	Product string   `help:"Only those of one product."`
	Signal  string   `help:"Only those of one signal."`
	NoWait  bool     `help:"Do not wait for the detectors to take in the latest events."`
	Paging
	Remote
}

// Run lists the alerts.
func (c *AlertsList) Run(ctx context.Context) error {
	parameters := query("status", strings.Join(c.Status, ","), "product", c.Product, "signal", c.Signal, "limit", c.Limit, "offset", c.Offset)
	if !c.NoWait {
		maps.Copy(parameters, client.Waiting())
	}
	return c.ask(ctx, "/v1/alerts", parameters, view{render.AlertsGrid, func(p *render.Page, list render.Value) {
		p.Alerts(list)
		noteMore(p, list, "alerts")
	}})
}

// OneAlert names an alert.
type OneAlert struct {
	ID string `arg:"" help:"The alert's id."`
	Remote
}

func (c *OneAlert) path() string { return "/v1/alerts/" + url.PathEscape(c.ID) }

var alertView = view{func(alert render.Value) *render.Table {
	return render.AlertsGrid(jsontree.ListOf("alerts", alert))
}, (*render.Page).Alert}

// AlertShow is GET /v1/alerts/{id}.
type AlertShow struct{ OneAlert }

// Run prints the alert.
func (c *AlertShow) Run(ctx context.Context) error { return c.ask(ctx, c.path(), nil, alertView) }

// Word is who acts on an alert, and why.
type Word struct {
	OneAlert
	By   string `env:"USER" placeholder:"NAME" help:"Who says so."`
	Note string `placeholder:"TEXT" help:"Why."`
}

func (c *Word) act(ctx context.Context, verb string, until schemas.Date) error {
	return c.send(ctx, c.path()+"/"+verb, alerts.Action{By: c.By, Note: c.Note, Until: until}, view{alertView.grid, func(p *render.Page, alert render.Value) {
		p.Line("Alert %s is %s.", alert.Get("id").Text, alert.Get("status").Text)
	}})
}

// send posts a request as JSON, and prints the answer.
func (r *Remote) send(ctx context.Context, path string, request any, v view) error {
	body, err := json.Marshal(request)
	if err == nil {
		body, err = r.client().Post(ctx, path, nil, "application/json", body)
	}
	if err != nil {
		return err
	}
	return r.print(body, v)
}

// AlertAck is POST /v1/alerts/{id}/acknowledge.
type AlertAck struct{ Word }

// Run acknowledges the alert.
func (c *AlertAck) Run(ctx context.Context) error { return c.act(ctx, "acknowledge", 0) }

// AlertSilence is POST /v1/alerts/{id}/silence.
type AlertSilence struct {
	Word
	Until schemas.Date `placeholder:"DATE" help:"The day on which the silence ends; until then it covers later alerts on the same segment and signal too."`
}

// Run silences the alert.
func (c *AlertSilence) Run(ctx context.Context) error { return c.act(ctx, "silence", c.Until) }

// AlertUnsilence is POST /v1/alerts/{id}/unsilence.
type AlertUnsilence struct{ Word }

// Run ends the silence.
func (c *AlertUnsilence) Run(ctx context.Context) error { return c.act(ctx, "unsilence", 0) }

// Backtest is POST /v1/backtests.
type Backtest struct {
	Product            string         `required:"" help:"The product."`
	By                 []string       `sep:"none" placeholder:"NAME,..." help:"One grouping, such as zone,activity. It may repeat (default: those of the product's monitor)."`
	From               schemas.Date   `required:"" placeholder:"DATE" help:"The first day on which an alert may open."`
	To                 schemas.Date   `required:"" placeholder:"DATE" help:"The day after the last."`
	FalseAlarmsPerYear float64        `default:"1" aliases:"false_alarms_per_year" help:"For all segments and claims signals together."`
	Signals            []drift.Signal `placeholder:"SIGNAL" help:"The signals (default: frequency, severity and large_claims)."`
	Covers             []string       `placeholder:"NAME" help:"The covers of the claims signals (default: all)."`
	Remote
}

// Run lists the alerts that would have been raised.
func (c *Backtest) Run(ctx context.Context) error {
	request := api.BacktestRequest{Product: c.Product, From: c.From, To: c.To, FalseAlarmsPerYear: c.FalseAlarmsPerYear, Signals: c.Signals, Covers: c.Covers}
	for _, grouping := range c.By {
		request.By = append(request.By, strings.Split(grouping, ","))
	}
	return c.send(ctx, "/v1/backtests", request, view{render.AlertsGrid, func(p *render.Page, result render.Value) {
		p.Alerts(result)
		for _, warning := range result.Get("warnings").Items {
			p.Line("warning: %s", warning.Text)
		}
	}})
}

// Monitors is GET /v1/monitors.
type Monitors struct {
	Withdraw string `placeholder:"NAME" help:"First withdraw the published monitor of that name."`
	Remote
}

// Run lists the monitors in force.
func (c *Monitors) Run(ctx context.Context) error {
	if c.Withdraw != "" {
		if _, err := c.client().Delete(ctx, "/v1/monitors/"+url.PathEscape(c.Withdraw), nil); err != nil {
			return err
		}
	}
	return c.ask(ctx, "/v1/monitors", nil, view{render.MonitorsGrid, func(p *render.Page, list render.Value) {
		if t := render.MonitorsGrid(list); len(t.Rows) > 0 {
			p.Table(t)
		} else {
			p.Line("There is no monitor: no product has a tariff.")
		}
	}})
}
