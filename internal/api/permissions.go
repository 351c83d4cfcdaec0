package api

import (
	"cmp"
	"context"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/danielgtaylor/huma/v2"

	"github.com/vigie-pricing/vigie/internal/access"
	"github.com/vigie-pricing/vigie/internal/cluster"
	"github.com/vigie-pricing/vigie/internal/warehouse"
)

// cost says which limits an operation is under.
type cost int

const (
	// unlimited is for what is cheap, writes, or waits under a timeout of its own.
	unlimited cost = iota
	asReport
	asStudy
)

// permission has no role if the operation is open to all. An admin needs none.
type permission struct {
	roles []access.Role
	cost  cost
}

// permissions are by operation. One that is not here cannot be registered.
var permissions = func() map[string]permission {
	all := map[string]permission{}
	grant := func(cost cost, operations string, roles ...access.Role) {
		for operation := range strings.FieldsSeq(operations) {
			all[operation] = permission{roles, cost}
		}
	}
	const reader, underwriter, actuary, producer, service = access.Reader, access.Underwriter, access.Actuary, access.Producer, access.Service
	grant(unlimited, "health readiness")
	grant(unlimited, "get-status list-mappings get-caller", reader, underwriter, actuary, producer)
	grant(asReport, "list-rejects list-conflicts", reader, underwriter, actuary, producer)
	grant(unlimited, "list-alerts get-alert", reader, underwriter, actuary)
	grant(asReport, `get-book search get-portfolio get-policy get-statement list-claims get-tail get-development list-niches check-fleets get-matches analyse-claims
		list-monitors list-tariffs get-tariff list-estimates get-estimate get-segments get-overrides list-scenarios list-treaties get-cessions list-annuities`, reader, underwriter, actuary)
	grant(asStudy, "get-bridge get-sensitivity get-surveillance get-discounts", reader, underwriter, actuary)
	grant(unlimited, "get-timeline list-events get-adjustment look-up-vehicles", reader, underwriter, actuary, service)
	grant(unlimited, "quote", underwriter, actuary, producer, service)
	grant(unlimited, "acknowledge-alert silence-alert unsilence-alert", underwriter, actuary)
	grant(asStudy, "try-tariff try-rates try-pruning try-renewals fit-lapses backtest get-calibration-data get-reinsurance-data", actuary)
	grant(unlimited, `publish-tariff publish-monitor withdraw-monitor publish-treaty withdraw-treaty remove-scenario
		estimate-credibility approve-estimate withdraw-credibility`, actuary)
	grant(unlimited, "send-events send-rejects replay-rejects dismiss-rejects publish-mapping withdraw-mappings", producer)
	grant(asReport, "list-audit", access.Admin)
	return all
}()

// Limits bound what one request may cost. The tags make them flags; zero is no limit.
type Limits struct {
	QueryTimeout  time.Duration `default:"2m" help:"The longest that a report may take."`
	QueryMemoryMB uint          `name:"query-memory-mb" default:"4096" help:"The most memory that a report or study may take in ClickHouse."`
	StudyTimeout  time.Duration `default:"30m" help:"The longest that a study may take, with its wait for a turn."`
	MaxStudies    uint          `default:"4" help:"How many studies run at once; the others wait."`
}

// protect gives an operation its checks, and says so in the OpenAPI document.
func (s *server) protect(operation *huma.Operation) {
	p, known := permissions[operation.OperationID]
	if !known {
		panic("no permission is set for " + operation.OperationID)
	} else if p.roles == nil {
		return
	}
	names := []string{}
	for _, role := range access.Roles {
		if role == access.Admin || slices.Contains(p.roles, role) {
			names = append(names, string(role))
		}
	}
	operation.Security, operation.Extensions = []map[string][]string{{"token": {}}}, map[string]any{"x-roles": names}
	name, route := operation.OperationID, operation.Method+" "+operation.Path
	refusal := route + " needs one of the roles " + strings.Join(names, ", ")
	if len(names) == 1 {
		refusal = route + " needs the role " + names[0]
	}
	operation.Middlewares = append(operation.Middlewares, func(request huma.Context, next func(huma.Context)) {
		caller := access.CallerOf(request.Context())
		if !caller.May(p.roles...) {
			_ = huma.WriteErr(s.api, request, http.StatusForbidden, refusal) // the client may have gone
			return
		}
		ctx, end := s.Telemetry.Request(cluster.As(request.Context(), caller.Name), name, request.Header("traceparent"))
		request = huma.WithContext(request, ctx)
		next(request)
		end(request.Status())
	})
}

// limited runs a handler under the limits of its cost.
func (s *server) limited(ctx context.Context, c cost, handle func(context.Context) error) (err error) {
	if c == unlimited {
		return handle(ctx)
	}
	timeout, flag := s.Limits.QueryTimeout, "--query-timeout"
	if c == asStudy {
		timeout, flag = s.Limits.StudyTimeout, "--study-timeout"
	}
	tooCostly := func(limit string) error {
		return problem(http.StatusUnprocessableEntity, "this asks for more than the limit of %s; ask for fewer groups, days or products", limit)
	}
	bounded, cancel := context.WithTimeout(warehouse.WithMemoryLimit(ctx, s.Limits.QueryMemoryMB), cmp.Or(timeout, 24*time.Hour))
	defer cancel()
	if c == asStudy && s.studies != nil {
		if err = s.studies.Acquire(bounded, 1); err == nil {
			defer s.studies.Release(1)
		}
	}
	if err == nil {
		err = handle(bounded)
	}
	if deadline, _ := bounded.Deadline(); err != nil && ctx.Err() == nil && !time.Now().Before(deadline) {
		return tooCostly(fmt.Sprintf("%s (%s)", timeout, flag))
	} else if warehouse.IsOverMemoryLimit(err) {
		return tooCostly(fmt.Sprintf("%d MiB (--query-memory-mb)", s.Limits.QueryMemoryMB))
	}
	return err
}
