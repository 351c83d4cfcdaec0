package alerts

import (
	"context"
	"crypto/sha256"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/vigie-pricing/vigie/internal/drift"
	"github.com/vigie-pricing/vigie/internal/treaty"
	"github.com/vigie-pricing/vigie/schemas"
)

// treatiesMonitor is the monitor of the alerts that treaties raise. Each lasts while its cause holds.
const treatiesMonitor = "reinsurance"

func (s *Service) followTreaties(ctx context.Context, today schemas.Date) error {
	published, err := s.Monitor.Treaties(ctx)
	if err != nil {
		return err
	}
	var due []*Alert
	for i := range published {
		c, err := s.Monitor.Cede(ctx, &published[i], nil, today)
		switch {
		case err != nil:
			return err
		case c.Fault != nil:
			due = append(due, treatyAlert("treaty_fault", drift.Segment{"treaty": c.Name}, 0, 0, "The treaty %s cannot be applied: %v.", c.Name, c.Fault))
		default:
			due = append(due, treatyAlerts(c.Treaty, c.Account, today)...)
		}
	}
	board, err := s.List(ctx)
	if err != nil {
		return err
	}
	board = slices.DeleteFunc(board, func(a Alert) bool { return a.Monitor != treatiesMonitor })
	for i := range board {
		alert := &board[i]
		if alert.ResolvedOn != 0 {
			continue
		} else if at := slices.IndexFunc(due, func(a *Alert) bool { return sameSubject(&a.Alert, &alert.Alert) }); at >= 0 {
			due = slices.Delete(due, at, at+1)
			continue
		}
		alert.ResolvedOn = today
		if err := s.publish(ctx, Resolved, alert); err != nil {
			return err
		}
	}
	for _, a := range due {
		a.RaisedOn, a.Onset = today, min(a.Onset, today)
		a.identify(board, fmt.Sprintf("%s %q", a.Signal, a.Segment))
		if err := s.publish(ctx, Opened, a); err != nil {
			return err
		}
	}
	return s.awaitPublications(ctx)
}

// identify uses an alert's rank among those on its subject, which gives the same id whoever raises it.
func (a *Alert) identify(board []Alert, subject string) {
	rank := len(slices.DeleteFunc(slices.Clone(board), func(other Alert) bool { return !sameSubject(&other.Alert, &a.Alert) }))
	a.ID, a.Silenced = fmt.Sprintf("%.8x", sha256.Sum256(fmt.Appendf(nil, "%s %d", subject, rank))), lastingSilence(board, &a.Alert)
}

func treatyAlert(signal drift.Signal, subject drift.Segment, actual, limit schemas.Cents, format string, args ...any) *Alert {
	return &Alert{Policies: []MainPolicy{}, Alert: drift.Alert{
		Monitor: treatiesMonitor, Signal: signal, Segment: subject, Onset: schemas.LastDate, Actual: actual.Euros(), Expected: limit.Euros(),
		EurosPerYear: math.Round(actual.Euros()), Summary: fmt.Sprintf(format, args...), Grouped: []drift.Grouped{}, Path: []drift.Point{},
	}}
}

func treatyAlerts(t *treaty.Treaty, account *treaty.Account, today schemas.Date) (alerts []*Alert) {
	for _, c := range account.Claims {
		if c.Reportable {
			a := treatyAlert("reportable_claim", drift.Segment{"treaty": t.Name, "policy_id": c.PolicyID, "claim_id": c.ID}, c.Gross, t.ReportingThreshold,
				"Claim %s of policy %s stands at %s, and the treaty %s wants notice from %s.", c.ID, c.PolicyID, c.Gross, t.Name, t.ReportingThreshold)
			a.Onset, a.Policies, alerts = c.Occurred, []MainPolicy{{PolicyID: c.PolicyID, AtStake: &c.Gross}}, append(alerts, a)
		}
	}
	for _, l := range account.Layers {
		// Late claims may still use last year's cover; an older one is history.
		if l.Low && l.Year >= t.YearOf(today)-1 {
			alerts = append(alerts, treatyAlert("cover_low", drift.Segment{"treaty": t.Name, "layer": l.Layer, "year": strconv.Itoa(l.Year)}, l.Ceded, *l.Cover,
				"The layer %s of the treaty %s has %s left of %s for %d.", l.Layer, t.Name, l.Left, l.Cover, l.Year))
		}
	}
	return alerts
}
