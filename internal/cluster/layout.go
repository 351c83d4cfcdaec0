package cluster

import (
	"context"
	"encoding/json"
	"errors"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/vigie-pricing/vigie/internal/records"
	"github.com/vigie-pricing/vigie/schemas"
)

// layout is the first record of the control topic.
type layout struct {
	Generation     int    `json:"generation"`
	Partitions     int32  `json:"partitions"`
	PolicyEventsID string `json:"policy_events_id"`
	LinksID        string `json:"links_id"`
}

// Layout is the body of the control topic's first record, for the topics as they are now.
func (c *Cluster) Layout() string {
	body, _ := json.Marshal(c.layout) // numbers and text always encode
	return string(body)
}

// openControl writes the layout into a new control topic.
func (c *Cluster) openControl(ctx context.Context) error {
	// Nothing is written to policy-events before the layout, so look there first.
	events, err := c.Ends(ctx, c.PolicyEvents)
	if err != nil {
		return err
	}
	control, err := c.Ends(ctx, c.Control)
	if err == nil && control.Sum() == 0 && events.Sum() == 0 {
		_, err = c.Publish(ctx, records.KindLayout, c.Layout())
	}
	return err
}

func (c *Cluster) checkLayout(ctx context.Context) error {
	first, err := c.firstLayout(ctx)
	switch now := c.layout; {
	case err != nil:
		return err
	case first.Generation != now.Generation:
		return refuse("topic %s is of generation %d, and not %d as its name says; %s", c.Control, first.Generation, now.Generation, startAfresh)
	case first.PolicyEventsID != now.PolicyEventsID:
		return refuse("topic %s was recreated, and its events are lost; %s", c.PolicyEvents, startAfresh)
	case first.LinksID != now.LinksID:
		return refuse("topic %s was recreated, and its reference data and claims are lost; %s", c.Links, startAfresh)
	case first.Partitions != now.Partitions:
		return refuse("topic %s had %d partitions and now has %d, which would split policies from their history; %s",
			c.PolicyEvents, first.Partitions, now.Partitions, startAfresh)
	}
	return nil
}

func (c *Cluster) firstLayout(ctx context.Context) (first layout, err error) {
	if ends, err := c.Ends(ctx, c.Control); err != nil {
		return first, err
	} else if ends.Sum() == 0 {
		return first, refuse("topic %s is empty, though %s is not: it was recreated and the tariffs are lost, or a restore was cut short; %s", c.Control, c.PolicyEvents, startAfresh)
	}
	var control records.Control
	if fault := c.Read(ctx, Partition{Topic: c.Control}, 0, 1, func(record *kgo.Record) { control, err = records.DecodeControl(string(record.Value)) }); fault != nil {
		return first, fault
	}
	if errors.Is(err, schemas.ErrNewerFormat) {
		return first, refuse("topic %s was %w", c.Control, err)
	}
	if err != nil || control.Kind != records.KindLayout || json.Unmarshal([]byte(control.Body), &first) != nil {
		return first, refuse("topic %s belongs to another application; give Vigie its own names with --topic-prefix", c.Control)
	}
	return first, nil
}
