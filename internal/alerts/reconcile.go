package alerts

import (
	"context"
	"slices"
	"time"

	"github.com/vigie-pricing/vigie/internal/drift"
	"github.com/vigie-pricing/vigie/internal/measure"
	"github.com/vigie-pricing/vigie/internal/warehouse"
	"github.com/vigie-pricing/vigie/schemas"
)

// reconcile publishes what the detectors found and the board lacks. A raised
// alert is never rewritten: it only resolves, once no detector holds it open.
func (s *Service) reconcile(ctx context.Context, found, open []drift.Alert, lastDay map[string]schemas.Date) error {
	if err := s.awaitPublications(ctx); err != nil {
		return err
	}
	board, err := s.List(ctx)
	if err != nil {
		return err
	}
	resolve := func(alert *Alert) error {
		held := slices.ContainsFunc(open, func(a drift.Alert) bool { return sameCause(&a, &alert.Alert) && !resolvedIn(found, alert.ID) })
		if alert.ResolvedOn != 0 || alert.Signal == SourceSilent || alert.Monitor == checksMonitor || alert.Monitor == treatiesMonitor || held {
			return nil
		}
		ended := drift.Alert{Grouped: alert.Grouped, ResolvedOn: lastDay[alert.Product]}
		if ended.ResolvedOn <= 0 {
			ended.ResolvedOn = schemas.DateOf(time.Now())
		}
		if at := slices.IndexFunc(found, func(a drift.Alert) bool { return a.ResolvedOn != 0 && sameCause(&a, &alert.Alert) }); at >= 0 {
			ended = found[at]
		}
		alert.ResolvedOn, alert.SupersededBy, alert.Grouped = max(ended.ResolvedOn, alert.RaisedOn), ended.SupersededBy, ended.Grouped
		return s.publish(ctx, Resolved, alert)
	}
	for i := range board {
		if err := resolve(&board[i]); err != nil {
			return err
		}
	}
	raise := func(raised drift.Alert) (err error) {
		alert := Alert{Alert: raised, Silenced: lastingSilence(board, &raised)}
		alert.ResolvedOn, alert.SupersededBy = 0, ""
		if alert.Policies, err = s.mainPolicies(ctx, &raised); err == nil {
			err = s.publish(ctx, Opened, &alert)
		}
		if err == nil {
			err = resolve(&alert)
		}
		board = append(board, alert)
		return err
	}
	for _, raised := range found {
		if !slices.ContainsFunc(board, func(a Alert) bool { return sameCause(&a.Alert, &raised) }) {
			if err := raise(raised); err != nil {
				return err
			}
		}
	}
	for i := range open {
		if on, lapsed := reopening(board, &open[i], lastDay[open[i].Product]); lapsed {
			if err := raise(open[i].RaisedAgain(on)); err != nil {
				return err
			}
		}
	}
	return s.awaitPublications(ctx)
}

// reopening reports whether the board shows as resolved what a detector holds
// open, as when a withdrawn monitor is back. The day gives a new identity.
func reopening(board []Alert, held *drift.Alert, lastDay schemas.Date) (on schemas.Date, lapsed bool) {
	on = lastDay
	for i := range board {
		if !sameSubject(&board[i].Alert, held) {
			continue
		} else if board[i].ResolvedOn == 0 {
			return 0, false
		}
		on = max(on, board[i].RaisedOn+1)
	}
	return on, true
}

func resolvedIn(alerts []drift.Alert, id string) bool {
	return slices.ContainsFunc(alerts, func(a drift.Alert) bool { return a.ID == id && a.ResolvedOn != 0 })
}

// lastingSilence carries a dated silence over to the next alert on the same subject.
func lastingSilence(board []Alert, raised *drift.Alert) *Action {
	for i := range board {
		if silence := board[i].Silenced; silence != nil && silence.Until > raised.RaisedOn && sameSubject(&board[i].Alert, raised) {
			return silence
		}
	}
	return nil
}

const mainPolicyCount = 5

// mainPolicies are those with the most of what the signal is about.
func (s *Service) mainPolicies(ctx context.Context, alert *drift.Alert) ([]MainPolicy, error) {
	policies, rank := []MainPolicy{}, []string{"shortfall"}
	switch alert.Signal {
	case drift.Frequency:
		rank = []string{"claims", "incurred"}
	case drift.Severity, drift.LargeClaims:
		rank = []string{"incurred"}
	case drift.Unpriced:
		rank = []string{"unpriced_premium"}
	case drift.UncoveredShare:
		return policies, nil // such claims are on no policy in force
	default:
	}
	q := &warehouse.Query{
		Period: schemas.Period{From: min(alert.Onset, alert.RaisedOn), To: alert.RaisedOn + 1}, By: []string{"policy_id"}, Limit: mainPolicyCount,
		Where: []warehouse.Filter{{Name: "product", Values: []string{alert.Product}}},
	}
	for name, value := range alert.Segment {
		q.Where = append(q.Where, warehouse.Filter{Name: name, Values: []string{value}})
	}
	for _, name := range rank {
		q.Sort = append(q.Sort, warehouse.Sort{Name: name, Descending: true})
	}
	for _, name := range append(rank, "claims", "incurred", "premium", "technical_price") {
		q.Measures = append(q.Measures, measure.Find(measure.Earned, name))
	}
	report, err := s.Monitor.Warehouse.Report(ctx, q)
	if err != nil {
		return nil, err
	}
	for _, row := range report.Rows {
		cents := func(name string) schemas.Cents { return schemas.Cents(row.Figures.Get(name).Whole) }
		if cents(rank[0]) > 0 {
			policies = append(policies, MainPolicy{row.Key[0], row.Figures.Get("claims").Whole, cents("incurred"), cents("premium"), cents("technical_price"), nil})
		}
	}
	return policies, nil
}
