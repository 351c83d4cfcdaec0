package monitor

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/vigie-pricing/vigie/internal/cluster"
	"github.com/vigie-pricing/vigie/internal/records"
	"github.com/vigie-pricing/vigie/internal/tariff"
	"github.com/vigie-pricing/vigie/internal/treaty"
	"github.com/vigie-pricing/vigie/schemas"
)

// PublishedTreaty is a publication about a treaty. With no source it withdraws the one of that name.
type PublishedTreaty struct {
	Name        string          `json:"treaty"`
	PublishedAt schemas.Instant `json:"published_at,omitempty"`
	Source      *tariff.Source  `json:"source,omitempty"`
}

// Compile reads the source with the tables that it carries.
func (p *PublishedTreaty) Compile() (*treaty.Treaty, error) {
	return treaty.Parse([]byte(p.Source.Text), p.Name, func(name string) ([]byte, error) {
		if table, ok := p.Source.Tables[name]; ok {
			return table, nil
		}
		return nil, errors.New("it was not sent with the treaty")
	})
}

// Announce publishes a value as JSON, and returns once this monitor has it.
func (s *Service) Announce(ctx context.Context, kind string, value any) error {
	body, err := json.Marshal(value)
	if err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(ctx, cluster.Patience)
	defer cancel()
	if _, err := s.Cluster.Publish(ctx, kind, string(body)); err != nil {
		return err
	}
	return s.AwaitStored(ctx, s.Cluster.Control)
}

// Treaties are those in force, in order of name.
func (s *Service) Treaties(ctx context.Context) ([]PublishedTreaty, error) {
	publications, err := s.Warehouse.Publications(ctx, records.KindTreaty, 0)
	byName, list := map[string]PublishedTreaty{}, []PublishedTreaty{}
	for _, p := range publications {
		var published PublishedTreaty
		if err := json.Unmarshal([]byte(p.Body), &published); err != nil {
			return nil, fmt.Errorf("reading publication %d: %w", p.Number, err)
		}
		published.PublishedAt = p.PublishedAt
		byName[published.Name] = published
	}
	for _, name := range slices.Sorted(maps.Keys(byName)) {
		if byName[name].Source != nil {
			list = append(list, byName[name])
		}
	}
	return list, err
}

// Cessions are a treaty on the live book. Account is nil where Fault says why it cannot be applied.
type Cessions struct {
	*treaty.Gatherer
	Account *treaty.Account
	Fault   error
}

// Cede applies a published treaty to the claims as they stand.
func (s *Service) Cede(ctx context.Context, p *PublishedTreaty, by []string, today schemas.Date) (c Cessions, err error) {
	t, err := p.Compile()
	if err != nil {
		return c, err
	} else if c.Gatherer, err = s.Warehouse.TreatyLosses(ctx, t, by); err != nil {
		return c, err
	}
	bases, _, err := s.Warehouse.TreatyBases(ctx, t, today)
	for year := range t.Premiums {
		delete(bases, year)
	}
	if c.Account, c.Fault = t.Apply(c.Losses(), bases); c.Fault == nil {
		c.Account.Warnings = c.Warnings()
	}
	return c, err
}
