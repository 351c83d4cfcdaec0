package alerts

import (
	"context"
	"crypto/sha256"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/vigie-pricing/vigie/internal/drift"
	"github.com/vigie-pricing/vigie/schemas"
)

// SourceSilent is the one signal that runs on the clock: a source that has
// stopped has no event time.
const SourceSilent drift.Signal = "source_silent"

const (
	rhythmHours = 35 * 24
	// A source has a rhythm once it has sent over this long, in this many separate
	// hours. A week takes in a weekend, and a file loaded once never counts.
	rhythmSpan        = 7 * 24 * time.Hour
	rhythmActiveHours = 5
	leastSilence      = 3 * time.Hour
)

// allowedSilence is twice a source's longest recent gap, or zero while it has no rhythm.
func allowedSilence(active []time.Time) time.Duration {
	const recent = rhythmHours * time.Hour
	last := active[len(active)-1]
	if len(active) < rhythmActiveHours || last.Sub(active[0]) < rhythmSpan {
		return 0
	}
	var longest time.Duration
	for i := len(active) - 1; i > 0 && (last.Sub(active[i]) < recent || len(active)-i < rhythmActiveHours); i-- {
		longest = max(longest, active[i].Sub(active[i-1]))
	}
	return max(2*longest, leastSilence)
}

func watchSources(ctx context.Context, s *Service) (pause time.Duration, err error) {
	if pause = time.Minute; s.SilentAfter > 0 {
		pause = min(pause, s.SilentAfter/2)
	}
	// A backlog is no silence of the source.
	if _, settled, err := s.visibleRecords(ctx); err != nil || !settled {
		return pause, err
	}
	activity, err := s.Monitor.Warehouse.Activity(ctx, rhythmHours)
	if err != nil {
		return 0, err
	}
	board, err := s.List(ctx)
	for _, kind := range slices.Sorted(maps.Keys(activity)) {
		active, allowed := activity[kind], s.SilentAfter
		if allowed == 0 {
			allowed = allowedSilence(active)
		}
		if err == nil {
			err = s.judgeSource(ctx, board, kind, active[len(active)-1], allowed)
		}
	}
	return pause, err
}

func (s *Service) judgeSource(ctx context.Context, board []Alert, kind string, last time.Time, allowed time.Duration) error {
	now := time.Now()
	raised := drift.Alert{
		// The same silence has the same id, whoever notices it and whenever.
		ID:      fmt.Sprintf("%.8x", sha256.Sum256(fmt.Append(nil, kind, last.UnixNano()))),
		Monitor: "sources", Signal: SourceSilent, Segment: drift.Segment{"source": kind + "s"},
		RaisedOn: schemas.DateOf(now), Onset: schemas.DateOf(last), Actual: now.Sub(last).Hours(), Expected: allowed.Hours(),
		Summary: fmt.Sprintf("No %s event has changed the book since %s; the limit is %s.", kind, last.UTC().Format(time.RFC3339), allowed.Round(time.Second)),
		Grouped: []drift.Grouped{}, Path: []drift.Point{},
	}
	known := false
	for i := range board {
		alert := &board[i]
		if known = known || alert.ID == raised.ID; alert.ID != raised.ID && alert.ResolvedOn == 0 && sameSubject(&alert.Alert, &raised) {
			alert.ResolvedOn = raised.RaisedOn
			if err := s.publish(ctx, Resolved, alert); err != nil {
				return err
			}
		}
	}
	if known || allowed == 0 || now.Sub(last) <= allowed {
		return nil
	}
	return s.publish(ctx, Opened, &Alert{Alert: raised, Policies: []MainPolicy{}, Silenced: lastingSilence(board, &raised)})
}
