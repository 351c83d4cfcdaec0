package cli

import (
	"context"
	"net/url"
	"strconv"

	"github.com/vigie-pricing/vigie/internal/cli/render"
	"github.com/vigie-pricing/vigie/internal/client"
)

// Paging picks part of a list.
type Paging struct {
	Limit  int `default:"100" help:"The most to list."`
	Offset int `placeholder:"N" help:"How many to skip."`
}

// noteMore says when a page is not the whole list.
func noteMore(p *render.Page, v render.Value, list string) {
	if shown, count := len(v.Get(list).Items), v.Get("count").Text; strconv.Itoa(shown) != count {
		p.Line("")
		p.Line("These are %d of %s; see --limit and --offset.", shown, render.Thousands(count))
	}
}

// Conflicts is GET /v1/conflicts.
type Conflicts struct {
	Paging
	Remote
}

// Run lists the conflicts.
func (c *Conflicts) Run(ctx context.Context) error {
	v := listView("conflicts", "", "policy_id", "kind", "event_id", "kept", "dropped")
	v.page = func(p *render.Page, list render.Value) {
		for _, conflict := range list.Get("conflicts").Items {
			kept, dropped := conflict.Get("kept"), conflict.Get("dropped")
			p.Line("Policy %s, %s event %s, recorded at %s", conflict.Get("policy_id").Text, conflict.Get("kind").Text, conflict.Get("event_id").Text, kept.Get("recorded_at").Text)
			p.Line("    kept:    %s", kept.Unlike(dropped).Flat())
			p.Line("    dropped: %s", dropped.Unlike(kept).Flat())
		}
		if list.Get("count").Text == "0" {
			p.Line("There is no conflict.")
		} else {
			p.Line("To settle one, send the right version with a later recorded_at.")
		}
		noteMore(p, list, "conflicts")
	}
	return c.ask(ctx, "/v1/conflicts", query("limit", c.Limit, "offset", c.Offset), v)
}

// Status is GET /v1/status.
type Status struct {
	Wait bool `help:"Return only once all that the topics hold now shows in every query."`
	Remote
}

// Run prints the status.
func (c *Status) Run(ctx context.Context) error {
	var parameters url.Values
	if c.Wait {
		parameters = client.Waiting()
	}
	return c.ask(ctx, "/v1/status", parameters, view{
		func(v render.Value) *render.Table { return render.Grid(nil, []render.Group{{Figures: v}}, v.Names) },
		func(p *render.Page, v render.Value) {
			t := &render.Table{Left: 2}
			t.Add("serving reports", v.Get("ready").Text)
			t.Add("unread in the source topics", render.Thousands(v.Get("unread").Text))
			t.Add("accepted, not yet shown", render.Thousands(v.Get("pending").Text))
			t.Add("restating", v.Get("restating").Text)
			t.Add("latest shown was accepted at", v.Get("last_known_at").Text)
			p.Table(t)
		},
	})
}
