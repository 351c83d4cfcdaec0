package alerts

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/vigie-pricing/vigie/internal/cluster"
	"github.com/vigie-pricing/vigie/internal/records"
	"github.com/vigie-pricing/vigie/schemas"
)

// board folds the publications about alerts.
type board struct {
	mu     sync.Mutex
	alerts []Alert
	byID   map[string]int
	last   int64
}

// List is every alert: those not resolved first, by euros at stake, then the others from the latest.
func (s *Service) List(ctx context.Context) ([]Alert, error) {
	b := &s.board
	b.mu.Lock()
	defer b.mu.Unlock()
	publications, err := s.Monitor.Warehouse.Publications(ctx, records.KindAlert, b.last)
	if err != nil {
		return nil, err
	}
	if b.byID == nil {
		b.byID = map[string]int{}
	}
	for _, p := range publications {
		var alert Alert
		if err := json.Unmarshal([]byte(p.Body), &alert); err != nil {
			return nil, fmt.Errorf("reading publication %d: %w", p.Number, err)
		}
		if at, known := b.byID[alert.ID]; known {
			b.alerts[at].take(&alert)
		} else {
			b.byID[alert.ID], b.alerts = len(b.alerts), append(b.alerts, alert)
		}
		b.last = p.Number
	}
	list, today := slices.Clone(b.alerts), schemas.DateOf(time.Now())
	for i := range list {
		list[i].Status = list[i].statusOn(today)
	}
	slices.SortStableFunc(list, func(a, b Alert) int {
		return cmp.Or(cmp.Compare(cmp.Or(b.ResolvedOn, schemas.LastDate), cmp.Or(a.ResolvedOn, schemas.LastDate)), cmp.Compare(b.EurosPerYear, a.EurosPerYear))
	})
	return list, nil
}

// ErrUnknown means that nothing has that id or name.
var ErrUnknown = errors.New("not found")

// Get is one alert.
func (s *Service) Get(ctx context.Context, id string) (*Alert, error) {
	list, err := s.List(ctx)
	if at := slices.IndexFunc(list, func(a Alert) bool { return a.ID == id }); at >= 0 {
		return &list[at], nil
	}
	return nil, cmp.Or(err, ErrUnknown)
}

// Act acknowledges, silences or unsilences an alert, and returns once that shows.
func (s *Service) Act(ctx context.Context, id string, event Event, action Action) (*Alert, error) {
	alert, err := s.Get(ctx, id)
	if err != nil {
		return nil, err
	}
	switch event {
	case Acknowledged:
		action.Until, alert.Acknowledged = 0, &action
	case Silenced:
		alert.Silenced = &action
	default:
		alert.Silenced = nil
	}
	if err := s.publish(ctx, event, alert); err != nil {
		return nil, err
	}
	return alert, s.awaitPublications(ctx)
}

func (s *Service) publish(ctx context.Context, event Event, alert *Alert) error {
	now := time.Now().UTC()
	if alert.Event, alert.UpdatedAt, alert.Status = event, now, alert.statusOn(schemas.DateOf(now)); event == Opened {
		alert.OpenedAt = now
	}
	body, err := json.Marshal(alert)
	if err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(ctx, cluster.Patience)
	defer cancel()
	_, err = s.Monitor.Cluster.Publish(ctx, records.KindAlert, string(body))
	return err
}

// awaitPublications returns once ClickHouse has all of the control topic, so
// that what was just published, here or by an earlier leader, is on the board.
func (s *Service) awaitPublications(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, cluster.Patience)
	defer cancel()
	return s.Monitor.AwaitStored(ctx, s.Monitor.Cluster.Control)
}
