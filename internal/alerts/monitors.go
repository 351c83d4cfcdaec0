package alerts

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/vigie-pricing/vigie/internal/drift"
	"github.com/vigie-pricing/vigie/internal/records"
	"github.com/vigie-pricing/vigie/internal/tariff"
	"github.com/vigie-pricing/vigie/schemas"
)

// Watch is a monitor in force.
type Watch struct {
	*drift.Monitor
	// Default says that the product has no published monitor, and this one comes from its tariff.
	Default bool `json:"default"`
	// orphanCovers are those of the product's covers that no product before it has.
	orphanCovers []string
}

// monitorBody is a publication about a monitor. With no definition it withdraws it.
type monitorBody struct {
	Name       string         `json:"name"`
	Definition *drift.Monitor `json:"definition,omitempty"`
}

type monitorCache struct {
	mu     sync.Mutex
	byName map[string]*drift.Monitor
	last   int64
}

// PublishMonitor puts a monitor in force, in place of any of its name.
func (s *Service) PublishMonitor(ctx context.Context, m *drift.Monitor) error {
	return s.Monitor.Announce(ctx, records.KindMonitor, monitorBody{m.Name, m})
}

// WithdrawMonitor ends a published monitor.
func (s *Service) WithdrawMonitor(ctx context.Context, name string) error {
	published, err := s.published(ctx)
	if !slices.ContainsFunc(published, func(m *drift.Monitor) bool { return m.Name == name }) {
		return cmp.Or(err, ErrUnknown)
	}
	return s.Monitor.Announce(ctx, records.KindMonitor, monitorBody{Name: name})
}

func (s *Service) published(ctx context.Context) (monitors []*drift.Monitor, err error) {
	c := &s.monitors
	c.mu.Lock()
	defer c.mu.Unlock()
	publications, err := s.Monitor.Warehouse.Publications(ctx, records.KindMonitor, c.last)
	if c.byName == nil {
		c.byName = map[string]*drift.Monitor{}
	}
	for _, p := range publications {
		var body monitorBody
		if err := json.Unmarshal([]byte(p.Body), &body); err != nil {
			return nil, fmt.Errorf("reading publication %d: %w", p.Number, err)
		}
		if c.byName[body.Name], c.last = body.Definition, p.Number; body.Definition == nil {
			delete(c.byName, body.Name)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(c.byName)) {
		monitors = append(monitors, c.byName[name])
	}
	return monitors, err
}

// tariffsToday gives each product's tariff of today, or its first if that is still to come.
func (s *Service) tariffsToday(ctx context.Context) (map[string]*tariff.Tariff, error) {
	published, err := s.Monitor.Tariffs(ctx)
	var set tariff.Set
	for _, p := range published {
		set = set.With(p.Version)
	}
	tariffs, today := map[string]*tariff.Tariff{}, schemas.DateOf(time.Now())
	for _, version := range set.Versions() {
		if tariffs[version.Product] == nil || version.ValidFrom <= today {
			tariffs[version.Product] = version.Tariff
		}
	}
	return tariffs, err
}

// Watches are the published monitors, and a default one for each other product that has a tariff.
func (s *Service) Watches(ctx context.Context) ([]Watch, error) {
	published, err := s.published(ctx)
	if err != nil {
		return nil, err
	}
	tariffs, err := s.tariffsToday(ctx)
	var watches []Watch
	for _, m := range published {
		watches = append(watches, watchOf(m, tariffs))
	}
	for _, product := range slices.Sorted(maps.Keys(tariffs)) {
		if !slices.ContainsFunc(published, func(m *drift.Monitor) bool { return m.Product == product }) {
			watch := watchOf(drift.DefaultMonitor(tariffs[product]), tariffs)
			watch.Default = true
			watches = append(watches, watch)
		}
	}
	return watches, err
}

func watchOf(m *drift.Monitor, tariffs map[string]*tariff.Tariff) Watch {
	own := tariffs[m.Product]
	if own == nil {
		return Watch{Monitor: m}
	}
	covers := own.Covers()
	for product, other := range tariffs {
		if product < m.Product {
			covers = slices.DeleteFunc(covers, func(cover string) bool { return slices.Contains(other.Covers(), cover) })
		}
	}
	return Watch{Monitor: m.WithTariff(own), orphanCovers: covers}
}
