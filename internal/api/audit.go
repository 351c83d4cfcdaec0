package api

import (
	"cmp"
	"context"
	"fmt"
	"net/http"
	"strings"

	"github.com/danielgtaylor/huma/v2"

	"github.com/vigie-pricing/vigie/internal/access"
	"github.com/vigie-pricing/vigie/internal/jsontree"
	"github.com/vigie-pricing/vigie/internal/records"
	"github.com/vigie-pricing/vigie/internal/tariff"
	"github.com/vigie-pricing/vigie/internal/warehouse"
	"github.com/vigie-pricing/vigie/schemas"
)

// AuditTrail is a page of what was published or decided, the latest first.
type AuditTrail struct {
	Entries []AuditEntry `json:"entries"`
	Count   int          `json:"count" doc:"How many there are in all."`
}

// AuditEntry is one record of the control topic.
type AuditEntry struct {
	Number int64           `json:"number"`
	At     schemas.Instant `json:"at"`
	By     string          `json:"by" doc:"The caller; local where no token is asked for, and vigie for what it does on a schedule."`
	Kind   string          `json:"kind"`
	Did    string          `json:"did"`
}

func (s *server) registerCaller() {
	register(s, huma.Operation{OperationID: "get-caller", Method: http.MethodGet, Path: "/v1/caller", Summary: "Say who the server takes the caller for"},
		func(ctx context.Context, _ *struct{}) (*access.Caller, error) { return access.CallerOf(ctx), nil })
}

func (s *server) registerAudit() {
	register(s, huma.Operation{OperationID: "list-audit", Method: http.MethodGet, Path: "/v1/audit", Summary: "List who published, approved or silenced what"},
		func(ctx context.Context, in *struct {
			Page
			By string `query:"by" doc:"Only the callers whose name holds this text."`
		}) (*AuditTrail, error) {
			if err := s.serving(ctx); err != nil {
				return nil, err
			} else if err := s.Monitor.AwaitStored(ctx, s.Monitor.Cluster.Control); err != nil {
				return nil, err
			}
			publications, count, err := s.Monitor.Warehouse.Decisions(ctx, in.By, in.Limit, in.Offset)
			trail := &AuditTrail{[]AuditEntry{}, count}
			for _, p := range publications {
				trail.Entries = append(trail.Entries, AuditEntry{p.Number, p.PublishedAt, cmp.Or(p.By, "vigie"), p.Kind, deedOf(p)})
			}
			return trail, err
		})
}

func deedOf(p warehouse.Publication) string {
	body, _ := jsontree.Parse([]byte(p.Body)) // at worst, the entry says less
	text := func(path ...string) string { return body.Get(path...).Text }
	either := func(member, did, undid string) string {
		if body.Get(member).Null() {
			return undid
		}
		return did
	}
	switch p.Kind {
	case records.KindTariff:
		if version, err := new(tariff.Library).Version(p.Number, p.Body); err == nil {
			return fmt.Sprintf("published the tariff of %s from %s", version.Product, version.ValidFrom)
		}
	case records.KindEstimate:
		return "estimated the credibility of " + text("product")
	case records.KindCredibility:
		if estimate := strings.TrimLeft(text("estimate"), "0"); estimate != "" {
			return "approved estimate " + estimate + " for " + text("product")
		}
		return "withdrew the credibility of " + text("product")
	case records.KindMonitor:
		return either("definition", "published", "withdrew") + " the monitor " + text("name")
	case records.KindAlert:
		return text("event") + " the alert " + text("id")
	case records.KindScenario:
		return either("request", "saved", "removed") + " the scenario " + text("name")
	case records.KindTreaty:
		return either("source", "published", "withdrew") + " the treaty " + text("treaty")
	case records.KindMapping:
		return either("text", "published a mapping", "withdrew the mappings") + " of topic " + text("topic")
	case records.KindNote:
		return body.Text
	}
	return ""
}
