package cli

import (
	"context"
	"net/url"
)

// Mappings is /v1/mappings.
type Mappings struct {
	Withdraw string `placeholder:"TOPIC" help:"Stop reading that topic through mappings. The events that it made stay."`
	Remote
}

// Run lists the mappings in force.
func (c *Mappings) Run(ctx context.Context) error {
	if c.Withdraw != "" {
		if _, err := c.client().Delete(ctx, "/v1/mappings/"+url.PathEscape(c.Withdraw), nil); err != nil {
			return err
		}
	}
	return c.ask(ctx, "/v1/mappings", nil, listView("mappings", "No topic has a mapping.", "topic", "kind", "published_at"))
}
