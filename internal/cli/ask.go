package cli

import (
	"context"
	"errors"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/vigie-pricing/vigie/internal/api"
	"github.com/vigie-pricing/vigie/internal/cli/render"
	"github.com/vigie-pricing/vigie/internal/program"
	"github.com/vigie-pricing/vigie/schemas"
)

// ask prints a route. Its parameters are the command's flags, so a 400 is a wrong call.
func (r *Remote) ask(ctx context.Context, path string, parameters url.Values, v view) error {
	body, err := r.client().Get(ctx, path, parameters)
	if refusal, _ := errors.AsType[*api.Problem](err); refusal != nil && refusal.Status == http.StatusBadRequest {
		return program.Usage("%v", err)
	} else if err != nil {
		return err
	}
	return r.print(body, v)
}

// AsOf are the two times of a question.
type AsOf struct {
	On      schemas.Date `placeholder:"DATE" help:"The day (default: today)."`
	KnownAt string       `aliases:"known_at" placeholder:"TIME" help:"Answer as Vigie would have at that time, such as 2025-01-31T18:00:00Z."`
}

// Report is GET /v1/portfolio.
type Report struct {
	AsOf
	From     schemas.Date `placeholder:"DATE" help:"The first day of an earned report."`
	To       schemas.Date `placeholder:"DATE" help:"The day after its last."`
	Observed schemas.Date `name:"as-of" aliases:"as_of" placeholder:"DATE" help:"The last day observed, for ultimates and actual to expected (default: the last on which a claim was reported or valued)."`
	By       []string     `placeholder:"NAME" help:"Group by attributes, variables, band(NAME), product, cover, policy_id, client_id, generation, tenure, new_business, year, month, plate, unpriced_reason or ap_tp_band."`
	Where    []string     `sep:"none" placeholder:"NAME:VALUE" help:"Keep only that value. It may repeat."`
	Measures []string     `placeholder:"NAME" help:"The measures to give (default: the main ones in a table, else all)."`
	Sort     []string     `placeholder:"NAME" help:"Sort by measures or names; --sort=-premium puts the greatest first."`
	Limit    int          `placeholder:"N" help:"The most rows to give."`
	Offset   int          `placeholder:"N" help:"The rows to skip."`
	Remote
}

// Run prints the report.
func (c *Report) Run(ctx context.Context) error {
	var by []string
	for _, name := range c.By {
		if name = strings.TrimSpace(name); name != "" && !slices.Contains(by, name) {
			by = append(by, name)
		}
	}
	parameters := query("on", c.On, "from", c.From, "to", c.To, "as_of", c.Observed, "known_at", c.KnownAt, "limit", c.Limit, "offset", c.Offset)
	parameters["by"], parameters["where"], parameters["measures"], parameters["sort"] = by, c.Where, c.Measures, c.Sort
	if len(c.Measures) == 0 && c.Format == "table" {
		parameters["measures"] = render.Shown(c.From != 0 || c.To != 0)
	}
	return c.ask(ctx, "/v1/portfolio", parameters, view{
		func(v render.Value) *render.Table { return render.ReportGrid(v, by) },
		func(p *render.Page, v render.Value) {
			p.Report(v, by, len(c.Measures) > 0, c.Sort)
			if total := v.Get("total"); total.Get("policies").Text == "0" && total.Get("unrated_units").Float() == 0 {
				if p.Line(""); c.KnownAt != "" {
					p.Line("No policy that matches was known to be in force. --known-at goes by when Vigie accepted each event, not by its recorded_at.")
				} else {
					p.Line("No policy that matches is in force on that day. --on picks another day, and --from with --to a period.")
				}
			}
			rows := v.Get("rows").Items
			for _, name := range by {
				if len(rows) > 0 && name != "unpriced_reason" && !slices.ContainsFunc(rows, func(row render.Value) bool { return !row.Get("key", name).Null() }) {
					p.Line("Nothing here has a value for %q; is it spelt as in the events?", name)
				}
			}
		},
	})
}

// Policy is GET /v1/policies/{id}.
type Policy struct {
	ID string `arg:"" help:"The policy's id."`
	AsOf
	Explain bool   `help:"Show every factor and step of the price."`
	Plate   string `help:"Explain this vehicle of a fleet."`
	Remote
}

// Run prints the policy.
func (c *Policy) Run(ctx context.Context) error {
	return c.ask(ctx, api.PolicyPath(c.ID), query("on", c.On, "known_at", c.KnownAt, "plate", c.Plate), view{
		render.PolicyGrid,
		func(p *render.Page, v render.Value) {
			p.Policy(v)
			if p.Unpriced(v.Get("explanation")); c.Explain || c.Plate != "" {
				p.Explanation(v.Get("explanation"))
			}
			if c.Explain && v.Get("explanation").Null() && len(v.Get("covers").Names) > 0 {
				p.Line("")
				p.Line("A fleet is priced vehicle by vehicle: name one with --plate.")
			}
		},
	})
}

// Timeline is GET /v1/policies/{id}/timeline.
type Timeline struct {
	ID    string `arg:"" help:"The policy's id."`
	Plate string `help:"Only this vehicle of a fleet."`
	Limit int    `placeholder:"N" help:"The most events to show, from the latest (default: 1000)."`
	Remote
}

// Run prints the timeline.
func (c *Timeline) Run(ctx context.Context) error {
	return c.ask(ctx, api.PolicyPath(c.ID)+"/timeline", query("plate", c.Plate, "limit", c.Limit), view{render.TimelineGrid, (*render.Page).Timeline})
}
