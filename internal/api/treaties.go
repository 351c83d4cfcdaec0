package api

import (
	"cmp"
	"context"
	"maps"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/danielgtaylor/huma/v2"

	"github.com/vigie-pricing/vigie/internal/monitor"
	"github.com/vigie-pricing/vigie/internal/records"
	"github.com/vigie-pricing/vigie/internal/treaty"
	"github.com/vigie-pricing/vigie/internal/yamlfile"
	"github.com/vigie-pricing/vigie/schemas"
)

// TreatyList is the treaties in force, in order of name.
type TreatyList struct {
	Treaties []monitor.PublishedTreaty `json:"treaties"`
}

// TreatyName is a treaty's, in a path.
type TreatyName struct {
	Name string `path:"name"`
}

// TreatyChoice carries a treaty file.
type TreatyChoice struct {
	raw
	Name string `query:"name" doc:"For a treaty that gives itself none."`
}

// CessionReport has only the largest claims.
type CessionReport struct {
	treaty.Account
	Rows []CessionRow `json:"rows,omitempty"`
}

// CessionRow is one group of claims. A claim's cession is shared among its covers by their cost.
type CessionRow struct {
	Key map[string]*string `json:"key"`
	treaty.Split
}

type cessionRequest struct {
	TreatyName
	By      []string `query:"by" maxItems:"4" doc:"Names to group by, as in a report."`
	Largest int      `query:"largest" default:"20" minimum:"0" maximum:"100000" doc:"How many claims to list."`
}

func treatyBody() *huma.RequestBody {
	return textBody("The treaty. With a mortality table, a form: the part named treaty, and the table under its own name.", "application/yaml", "application/json", "multipart/form-data")
}

func (s *server) registerTreaties() {
	register(s, huma.Operation{OperationID: "list-treaties", Method: http.MethodGet, Path: "/v1/treaties", Summary: "List the reinsurance treaties in force"},
		func(ctx context.Context, _ *struct{}) (*TreatyList, error) { return s.treaties(ctx) })
	register(s, huma.Operation{
		OperationID: "publish-treaty", Method: http.MethodPost, Path: "/v1/treaties", Summary: "Publish a treaty", Description: "It replaces any of the same name.", RequestBody: treatyBody(),
	}, func(ctx context.Context, in *TreatyChoice) (*monitor.PublishedTreaty, error) {
		published, _, err := in.compile()
		if err != nil {
			return nil, err
		} else if published.Name == "" {
			return nil, badRequest("the treaty needs a name: its key treaty, or the parameter name")
		}
		return &monitor.PublishedTreaty{Name: published.Name}, s.Monitor.Announce(ctx, records.KindTreaty, published)
	})
	register(s, huma.Operation{OperationID: "withdraw-treaty", Method: http.MethodDelete, Path: "/v1/treaties/{name}", Summary: "Withdraw a treaty"},
		func(ctx context.Context, in *TreatyName) (*TreatyList, error) {
			if _, err := s.treaty(ctx, in.Name); err != nil {
				return nil, err
			} else if err := s.Monitor.Announce(ctx, records.KindTreaty, monitor.PublishedTreaty{Name: in.Name}); err != nil {
				return nil, err
			}
			return s.treaties(ctx)
		})
	register(s, huma.Operation{OperationID: "get-cessions", Method: http.MethodGet, Path: "/v1/treaties/{name}/cessions", Summary: "Get gross, ceded and net under a treaty"}, s.cessions)
}

func (in *TreatyChoice) compile() (*monitor.PublishedTreaty, *treaty.Treaty, error) {
	source, err := readSource(in.request, "treaty")
	if err != nil {
		return nil, nil, badRequest("reading the treaty, which may take %d MiB: %v", maxTariffBytes>>20, err)
	}
	if text, fault := yamlfile.Decode([]byte(source.Text)); fault == nil {
		source.Text = string(text) // as JSON, it must be UTF-8
	}
	published := &monitor.PublishedTreaty{Name: in.Name, Source: &source}
	t, err := published.Compile()
	if err != nil {
		return nil, nil, refused("treaty", err)
	}
	published.Name = t.Name
	return published, t, nil
}

func (s *server) treaties(ctx context.Context) (*TreatyList, error) {
	if err := s.serving(ctx); err != nil {
		return nil, err
	}
	list, err := s.Monitor.Treaties(ctx)
	return &TreatyList{list}, err
}

func (s *server) treaty(ctx context.Context, name string) (*monitor.PublishedTreaty, error) {
	list, err := s.treaties(ctx)
	if err != nil {
		return nil, err
	} else if at := slices.IndexFunc(list.Treaties, func(p monitor.PublishedTreaty) bool { return p.Name == name }); at >= 0 {
		return &list.Treaties[at], nil
	}
	return nil, problem(http.StatusNotFound, "no treaty is named %q", name)
}

// checkClaimNames refuses what only a unit's price has.
func checkClaimNames(names []string) error {
	for _, name := range names {
		if _, err := parseClaimFilters([]string{name + ":"}, "claims"); err != nil {
			return badRequest("by: claims cannot be grouped by %q", name)
		}
	}
	return nil
}

func (s *server) cessions(ctx context.Context, in *cessionRequest) (*CessionReport, error) {
	published, err := s.treaty(ctx, in.Name)
	if err = cmp.Or(err, checkClaimNames(in.By)); err != nil {
		return nil, err
	}
	c, err := s.Monitor.Cede(ctx, published, in.By, schemas.DateOf(time.Now()))
	if err != nil {
		return nil, err
	} else if c.Fault != nil {
		return nil, problem(http.StatusUnprocessableEntity, "the treaty %s cannot be applied: %v", in.Name, c.Fault)
	}
	report := &CessionReport{Account: *c.Account}
	if len(in.By) > 0 {
		report.Rows = cessionRows(c, in.By)
	}
	slices.SortStableFunc(report.Claims, func(a, b treaty.ClaimAccount) int { return cmp.Compare(b.Gross, a.Gross) })
	report.Claims = report.Claims[:min(len(report.Claims), in.Largest)]
	return report, nil
}

func cessionRows(c monitor.Cessions, by []string) (rows []CessionRow) {
	groups := map[string]*treaty.Split{}
	var weights []schemas.Cents
	for _, claim := range c.Account.Claims {
		parts := c.Parts[claim.Loss]
		weights = weights[:0]
		for _, part := range parts {
			groups[part.Key], weights = cmp.Or(groups[part.Key], new(treaty.Split)), append(weights, max(part.Incurred, 1))
			groups[part.Key].Add(part.Incurred, 0)
		}
		treaty.ShareOut(claim.Ceded, weights, func(i int, share schemas.Cents) { groups[parts[i].Key].Add(0, share) })
	}
	for _, key := range slices.Sorted(maps.Keys(groups)) {
		row := CessionRow{map[string]*string{}, *groups[key]}
		for i, level := range strings.SplitN(key, "\x00", len(by)) {
			if row.Key[by[i]] = nil; level != "" {
				row.Key[by[i]] = &level
			}
		}
		rows = append(rows, row)
	}
	return rows
}
