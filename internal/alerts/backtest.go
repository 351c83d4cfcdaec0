package alerts

import (
	"context"
	"fmt"
	"slices"

	"github.com/vigie-pricing/vigie/internal/drift"
	"github.com/vigie-pricing/vigie/schemas"
)

// Backtest is the alerts that would have been raised, in order.
type Backtest struct {
	Alerts   []drift.Alert `json:"alerts"`
	Warnings []string      `json:"warnings,omitempty"`
}

// Backtest tries a monitor over a period, each day knowing only what had been
// reported by then. Nothing is stored.
func (s *Service) Backtest(ctx context.Context, m *drift.Monitor, period schemas.Period) (*Backtest, error) {
	period = period.Overlap(schemas.Period{From: schemas.FirstDate, To: schemas.LastDate})
	extents, err := s.Monitor.Warehouse.Extents(ctx, schemas.LastDate)
	if err != nil {
		return nil, err
	}
	extent := extents[m.Product]
	if extent == nil {
		return nil, ErrUnknown
	}
	tariffs, err := s.tariffsToday(ctx)
	if err != nil {
		return nil, err
	}
	watch := watchOf(m, tariffs)
	detector := drift.NewDetector(watch.Monitor)
	detector.AlertFrom(period.From)
	// A mistyped name would otherwise pass for an all-clear.
	variables := watch.Variables()
	unseenVariables, unseenCovers := slices.Clone(variables), slices.Clone(m.Covers)
	see := func(w *drift.Window) {
		unseenCovers = slices.DeleteFunc(unseenCovers, func(cover string) bool { return slices.Contains(w.Covers, cover) })
		unseenVariables = slices.DeleteFunc(unseenVariables, func(name string) bool {
			at := slices.Index(variables, name)
			return slices.ContainsFunc(w.Cells, func(cell []string) bool { return cell[at] != "" })
		})
	}
	// Past the end of the data, the last terms still have up to this long to run.
	raised, err := s.advance(ctx, detector, watch, extent, min(period.To, extent.To.AddYears(2)), see)
	result := &Backtest{Alerts: append([]drift.Alert{}, raised...)}
	for _, name := range unseenVariables {
		result.Warnings = append(result.Warnings, fmt.Sprintf("no unit has a value for %q before %s", name, period.To))
	}
	for _, cover := range unseenCovers {
		result.Warnings = append(result.Warnings, fmt.Sprintf("no unit holds the cover %q before %s", cover, period.To))
	}
	return result, err
}
