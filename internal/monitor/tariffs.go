package monitor

import (
	"context"
	"slices"
	"sync"

	"github.com/vigie-pricing/vigie/internal/records"
	"github.com/vigie-pricing/vigie/internal/tariff"
	"github.com/vigie-pricing/vigie/schemas"
)

// PublishedTariff is a tariff with the time of its publication.
type PublishedTariff struct {
	tariff.Version
	PublishedAt schemas.Instant
	// Replaced says that a later one has the same product and date.
	Replaced bool
	// Repeats are the numbers under which it was published again, unchanged.
	Repeats []int64
}

// tariffCache compiles each publication once.
type tariffCache struct {
	mu        sync.Mutex
	library   tariff.Library
	published []PublishedTariff
	set       tariff.Set
	last      int64
}

// Tariffs are the publications that changed anything, in order.
func (s *Service) Tariffs(ctx context.Context) ([]PublishedTariff, error) {
	c := &s.tariffs
	c.mu.Lock()
	defer c.mu.Unlock()
	publications, err := s.Warehouse.Publications(ctx, records.KindTariff, c.last)
	if err != nil {
		return nil, err
	}
	for _, p := range publications {
		version, err := c.library.Version(p.Number, p.Body)
		if err != nil {
			return nil, err
		}
		standing := func(t PublishedTariff) bool {
			return t.Product == version.Product && t.ValidFrom == version.ValidFrom && !t.Replaced
		}
		if c.last = p.Number; c.set.Holds(version.Tariff) {
			same := &c.published[slices.IndexFunc(c.published, standing)]
			same.Repeats = append(slices.Clip(same.Repeats), p.Number)
			continue
		}
		if at := slices.IndexFunc(c.published, standing); at >= 0 {
			c.published[at].Replaced = true
		}
		c.set, c.published = c.set.With(version), append(c.published, PublishedTariff{Version: version, PublishedAt: p.PublishedAt})
	}
	return slices.Clone(c.published), nil
}
