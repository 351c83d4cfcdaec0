package alerts

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/vigie-pricing/vigie/internal/drift"
	"github.com/vigie-pricing/vigie/internal/retry"
	"github.com/vigie-pricing/vigie/internal/tariff"
	"github.com/vigie-pricing/vigie/internal/warehouse"
	"github.com/vigie-pricing/vigie/schemas"
)

const (
	// maxHistoryYears bounds how far back a new detector starts.
	maxHistoryYears = 10
	// A window is as many days as hold about this many intervals.
	intervalsPerWindow = 500_000
	// lateDays is how late an event may be before it counts as history being loaded.
	lateDays = 30
)

// watcher decides when the detectors run. A book that is half loaded would
// raise alerts that nothing could take back, so it waits for the past to hold still.
type watcher struct {
	// done is the records and the day of the last pass.
	doneRecords int64
	doneOn      schemas.Date
	previous    map[string]*warehouse.Extent
	// restUntil follows a pass over a large book, and holds unless someone awaits the next.
	restUntil time.Time
}

// restAfter keeps passes over a large book from slowing its reports: the detectors count in days.
func restAfter(pass time.Duration, extents map[string]*warehouse.Extent) time.Duration {
	const largeIntervals, restOverWork, longestRest = 1_000_000, 30, time.Minute
	var intervals int64
	for _, extent := range extents {
		intervals += extent.Before(schemas.LastDate).Intervals
	}
	if intervals < largeIntervals {
		return 0
	}
	return min(restOverWork*pass, longestRest)
}

func (w *watcher) step(ctx context.Context, s *Service) (pause time.Duration, err error) {
	const leastPause, longestPause, pauseOverWork = 500 * time.Millisecond, 10 * time.Minute, 20
	if time.Now().Before(w.restUntil) && s.awaiting.Load() == 0 {
		return leastPause, nil
	}
	records, settled, err := s.visibleRecords(ctx)
	today := schemas.DateOf(time.Now())
	if err != nil || !settled || records == w.doneRecords && today == w.doneOn {
		return leastPause, err
	}
	start := time.Now()
	extents, err := s.Monitor.Warehouse.Extents(ctx, today)
	if err != nil {
		return 0, err
	}
	pause = min(max(pauseOverWork*time.Since(start), leastPause), longestPause)
	still := w.previous != nil
	for product, extent := range extents {
		still = still && w.previous[product] != nil && alike(extent.Before(today-lateDays), w.previous[product].Before(today-lateDays))
	}
	if w.previous = extents; !still {
		return min(pause, 10*leastPause), nil
	}
	if err = s.pass(ctx, extents, today); err == nil {
		checking := time.Now()
		err = errors.Join(s.checkFleets(ctx, today), s.followTreaties(ctx, today))
		pause = min(max(pause, 4*time.Since(checking)), longestPause)
	}
	if err == nil {
		err = s.Monitor.Warehouse.SaveDetected(ctx, records)
	}
	if err == nil {
		w.doneRecords, w.doneOn, w.restUntil = records, today, time.Now().Add(restAfter(time.Since(start), extents))
	}
	return pause, err
}

// visibleRecords is how much of policy-events shows, and whether that is nearly all.
func (s *Service) visibleRecords(ctx context.Context) (records int64, settled bool, err error) {
	const mostBehind = 20_000
	c := s.Monitor.Cluster
	ends, err := c.Ends(ctx, c.PolicyEvents, c.Control)
	if err != nil {
		return 0, false, err
	}
	progress, err := s.Monitor.Warehouse.Progress(ctx, c)
	if err != nil {
		return 0, false, err
	}
	return progress.Visible.Of(c.PolicyEvents).Sum(), progress.Visible.Behind(ends.Of(c.Control)) == 0 && progress.Visible.Behind(ends) < mostBehind, nil
}

// Await returns once the detectors have taken into account all that the topics hold now.
func (s *Service) Await(ctx context.Context) error {
	s.awaiting.Add(1)
	defer s.awaiting.Add(-1)
	if err := s.Monitor.AwaitAll(ctx); err != nil {
		return err
	}
	wanted, _, err := s.visibleRecords(ctx)
	if err != nil {
		return err
	}
	return retry.Until(ctx, func(ctx context.Context) (bool, error) {
		detected, err := s.Monitor.Warehouse.Detected(ctx)
		return detected >= wanted, err
	})
}

// alike allows for the late events and corrections of everyday life.
func alike(a, b warehouse.Volume) bool {
	const tolerance = 0.005
	near := func(x, y int64) bool { return float64(max(x-y, y-x)) <= tolerance*float64(max(x, y)) }
	return near(a.Claims, b.Claims) && near(a.Intervals, b.Intervals)
}

// pass advances every detector. Alerts are published before a detector is
// saved, so a crash between the two finds them again and loses none.
func (s *Service) pass(ctx context.Context, extents map[string]*warehouse.Extent, today schemas.Date) error {
	watches, err := s.Watches(ctx)
	if err != nil {
		return err
	}
	outcomes := make([]outcome, len(watches))
	group, running := errgroup.WithContext(ctx)
	group.SetLimit(2 * runtime.GOMAXPROCS(0))
	for i, watch := range watches {
		if extent := extents[watch.Product]; extent != nil {
			group.Go(func() (err error) {
				if outcomes[i], err = s.detect(running, watch, extent, today); err != nil {
					return fmt.Errorf("monitor %s: %w", watch.Name, err)
				}
				return nil
			})
		}
	}
	if err := group.Wait(); err != nil {
		return err
	}
	var found, open []drift.Alert
	lastDay := map[string]schemas.Date{}
	for i, o := range outcomes {
		found, open = append(found, o.raised...), append(open, o.open...)
		lastDay[watches[i].Product] = max(lastDay[watches[i].Product], o.lastDay)
	}
	err = s.reconcile(ctx, found, open, lastDay)
	for _, o := range outcomes {
		if err == nil && o.advanced != nil {
			err = s.Monitor.Warehouse.SaveDetector(ctx, o.advanced)
		}
	}
	return err
}

// outcome is one detector after a pass. advanced is its state to save, if it has moved.
type outcome struct {
	raised, open []drift.Alert
	lastDay      schemas.Date
	advanced     *warehouse.SavedDetector
}

func (s *Service) detect(ctx context.Context, watch Watch, extent *warehouse.Extent, today schemas.Date) (o outcome, err error) {
	detector, saved, err := s.restore(ctx, watch, extent)
	if err != nil {
		return o, err
	}
	next := detector.Next()
	if o.raised, err = s.advance(ctx, detector, watch, extent, min(extent.To, today-schemas.Date(watch.GraceDays)), func(*drift.Window) {}); err != nil {
		return o, err
	}
	if o.open, o.lastDay = detector.Open(), detector.Next()-1; detector.Next() != next {
		saved.CountedBefore = detector.Next() - lateDays
		saved.Volume, o.advanced = extent.Before(saved.CountedBefore), saved
		saved.State, err = detector.MarshalBinary()
	}
	return o, err
}

// restore gives the saved detector, or a new one if the monitor has changed or
// history has been loaded since.
func (s *Service) restore(ctx context.Context, watch Watch, extent *warehouse.Extent) (*drift.Detector, *warehouse.SavedDetector, error) {
	// A new floor, which may come with any tariff, holds from now on and judges no past day again.
	defined := *watch.Monitor
	defined.Thresholds.APTPFloor = 0
	definition, err := json.Marshal(&defined)
	if err != nil {
		return nil, nil, err
	}
	key := watch.Product + "/" + watch.Name
	saved, err := s.Monitor.Warehouse.Detector(ctx, key)
	if saved != nil && saved.Definition == string(definition) && alike(saved.Volume, extent.Before(saved.CountedBefore)) {
		detector := new(drift.Detector)
		if err = detector.UnmarshalBinary(saved.State); err == nil {
			detector.SetFloor(cmp.Or(watch.Thresholds.APTPFloor, tariff.DefaultBounds.Floor))
			return detector, saved, nil
		}
		s.Log.Warn("a detector's state cannot be read; going through the history again", "monitor", watch.Name, "error", err)
		err = nil
	}
	return drift.NewDetector(watch.Monitor), &warehouse.SavedDetector{Monitor: key, Definition: string(definition)}, err
}

// advance takes a detector up to a day, and gives the last picture of each alert that opened or resolved.
func (s *Service) advance(ctx context.Context, d *drift.Detector, watch Watch, extent *warehouse.Extent, until schemas.Date, see func(*drift.Window)) (raised []drift.Alert, err error) {
	from := d.Next()
	if from == 0 {
		from = max(extent.From, until.AddYears(-maxHistoryYears))
	}
	days := min(max(int64(extent.Days())*intervalsPerWindow/max(extent.Before(schemas.LastDate).Intervals, 1), 7), 366)
	for ; from < until; from += schemas.Date(days) {
		window, err := s.Monitor.Warehouse.Window(ctx, warehouse.WindowQuery{
			Product: watch.Product, Variables: watch.Variables(), OrphanCovers: watch.orphanCovers, FromReport: extent.IsExtract(),
			Period: schemas.Period{From: from, To: min(from+schemas.Date(days), until)},
		})
		if err != nil {
			return nil, err
		}
		see(window)
		for _, alert := range d.Advance(window) {
			if at := slices.IndexFunc(raised, func(a drift.Alert) bool { return a.ID == alert.ID }); at >= 0 {
				raised[at] = alert
			} else {
				raised = append(raised, alert)
			}
		}
	}
	return raised, nil
}
