package alerts

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/vigie-pricing/vigie/internal/drift"
	"github.com/vigie-pricing/vigie/internal/fleet"
	"github.com/vigie-pricing/vigie/schemas"
)

// checksMonitor is the monitor of the alerts that the fleets' checks raise. Their signal is the check.
const checksMonitor = "fleet checks"

// failures are the anomalies of one check on one product.
type failures struct {
	product  string
	check    fleet.Check
	count    int
	onset    schemas.Date
	atStake  schemas.Cents
	byPolicy map[string]schemas.Cents
}

// checkFleets keeps one alert open for each check that a product has failed in the last year: one for
// each anomaly would drown the others. A new one takes its place when the euros at stake have doubled.
func (s *Service) checkFleets(ctx context.Context, today schemas.Date) error {
	evidence, err := s.Monitor.Warehouse.FleetEvidence(ctx, schemas.Period{From: today.AddYears(-1) + 1, To: today + 1}, "")
	if err != nil {
		return err
	}
	found := map[string]*failures{}
	evidence.Anomalies(func(a fleet.Anomaly) {
		key := string(a.Check) + " " + a.Product
		f := cmp.Or(found[key], &failures{product: a.Product, check: a.Check, onset: a.From, byPolicy: map[string]schemas.Cents{}})
		f.count, f.onset, f.atStake, found[key] = f.count+1, min(f.onset, a.From), f.atStake+a.AtStake, f
		f.byPolicy[a.PolicyID] += a.AtStake
	})
	board, err := s.List(ctx)
	if err != nil {
		return err
	}
	board = slices.DeleteFunc(board, func(a Alert) bool { return a.Monitor != checksMonitor })
	for i := range board {
		alert, key := &board[i], string(board[i].Signal)+" "+board[i].Product
		if alert.ResolvedOn != 0 {
			continue
		} else if f := found[key]; f != nil && f.atStake.Euros() <= 2*max(alert.EurosPerYear, 1) {
			delete(found, key)
			continue
		} else if f != nil {
			alert.SupersededBy = f.alert(board, today).ID
		}
		alert.ResolvedOn = today
		if err := s.publish(ctx, Resolved, alert); err != nil {
			return err
		}
	}
	for _, key := range slices.Sorted(maps.Keys(found)) {
		if err := s.publish(ctx, Opened, found[key].alert(board, today)); err != nil {
			return err
		}
	}
	return s.awaitPublications(ctx)
}

func (f *failures) alert(board []Alert, today schemas.Date) *Alert {
	a := &Alert{Alert: drift.Alert{
		Monitor: checksMonitor, Product: f.product, Signal: drift.Signal(f.check), Segment: drift.Segment{}, RaisedOn: today, Onset: f.onset,
		EurosPerYear: math.Round(f.atStake.Euros()), Actual: float64(f.count), Grouped: []drift.Grouped{}, Path: []drift.Point{},
		Summary: fmt.Sprintf("Fleet check: %s, %d times in the last year, with %.0f euros at stake. `vigie fleet checks --check %s` lists them.",
			strings.ReplaceAll(string(f.check), "_", " "), f.count, f.atStake.Euros(), f.check),
	}, Policies: []MainPolicy{}}
	a.identify(board, fmt.Sprintf("%s %q", f.check, f.product))
	ids := slices.SortedFunc(maps.Keys(f.byPolicy), func(a, b string) int { return cmp.Or(cmp.Compare(f.byPolicy[b], f.byPolicy[a]), cmp.Compare(a, b)) })
	for _, id := range ids[:min(len(ids), mainPolicyCount)] {
		a.Policies = append(a.Policies, MainPolicy{PolicyID: id, AtStake: new(f.byPolicy[id])})
	}
	return a
}
