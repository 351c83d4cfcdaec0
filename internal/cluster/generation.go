package cluster

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/vigie-pricing/vigie/internal/retry"
	"github.com/vigie-pricing/vigie/schemas"
)

// A generation is one set of internal topics, state and tables. The first has plain names, and later ones
// end in .g2, .g3 and so on. Each record of the generations topic is a switch to the next; the first has no such topic.

func topicsOf(prefix string, generation int) Topics {
	own := func(name string) string {
		if generation > 1 {
			name += ".g" + strconv.Itoa(generation)
		}
		return prefix + name
	}
	return Topics{
		Sources:      map[string]schemas.Kind{prefix + "contracts": schemas.KindContract, prefix + "vehicles": schemas.KindVehicle, prefix + "claims": schemas.KindClaim},
		PolicyEvents: own("policy-events"), Links: own("links"), Prices: own("prices"), Control: own("control"), Rejects: own("rejects"),
		Alerts: prefix + "alerts", generations: prefix + "generations",
	}
}

// In is the same connection, on another generation whose topics need not exist. partitions are those to create.
func (c *Cluster) In(generation int, partitions int32) *Cluster {
	other := *c
	other.Generation, other.Topics, other.config.Partitions = generation, topicsOf(c.config.TopicPrefix, generation), partitions
	return &other
}

// FindGeneration moves to the generation in use.
func (c *Cluster) FindGeneration(ctx context.Context) error {
	topics, err := c.Admin.ListTopics(ctx, c.generations)
	if err != nil {
		return explained(err)
	} else if fault := topics[c.generations].Err; errors.Is(fault, kerr.UnknownTopicOrPartition) {
		return nil
	}
	ends, err := c.Ends(ctx, c.generations)
	if end := ends.Sum(); err == nil && end > 0 {
		var fault error
		err = c.Read(ctx, Partition{Topic: c.generations}, end-1, end, func(record *kgo.Record) { c.Generation, fault = strconv.Atoi(string(record.Value)) })
		if c.Topics = topicsOf(c.config.TopicPrefix, c.Generation); fault != nil {
			return refuse("topic %s belongs to another application; give Vigie its own names with --topic-prefix", c.generations)
		}
	}
	return err
}

// HasTopics reports whether any of the generation's topics exists.
func (c *Cluster) HasTopics(ctx context.Context) (bool, error) { return c.hasAny(ctx, c.Internal()) }

func (c *Cluster) hasAny(ctx context.Context, topics []string) (bool, error) {
	found, err := c.Admin.ListTopics(ctx, topics...)
	return slices.ContainsFunc(found.Sorted(), func(t kadm.TopicDetail) bool { return isThere(t.Err) }), err
}

func isThere(answer error) bool { return !errors.Is(answer, kerr.UnknownTopicOrPartition) }

// Switch makes this generation the one in use, for every service that starts from now on.
func (c *Cluster) Switch(ctx context.Context) error {
	if err := c.createTopics(ctx, c.generations); err != nil {
		return err
	}
	return c.Client.ProduceSync(ctx, &kgo.Record{Topic: c.generations, Value: []byte(strconv.Itoa(c.Generation))}).FirstErr()
}

// Delete removes topics, if they are there, and returns once they are gone.
func (c *Cluster) Delete(ctx context.Context, topics ...string) error {
	responses, err := c.Admin.DeleteTopics(ctx, topics...)
	for _, response := range responses {
		if isThere(response.Err) && response.Err != nil {
			err = errors.Join(err, fmt.Errorf("deleting topic %s: %w", response.Topic, response.Err))
		}
	}
	if c.Client.PurgeTopicsFromClient(topics...); err != nil {
		return err
	}
	return retry.Until(ctx, func(ctx context.Context) (bool, error) {
		left, err := c.hasAny(ctx, topics)
		return !left, err
	})
}

// Running names a service that still has a member in its group, or is empty.
func (c *Cluster) Running(ctx context.Context) (string, error) {
	for _, service := range []string{"ingest", "pricer", "monitor"} {
		groups, err := c.Admin.DescribeGroups(ctx, c.Group(service))
		if err != nil {
			return "", err
		} else if len(groups[c.Group(service)].Members) > 0 {
			return service, nil
		}
	}
	return "", nil
}

// Relayed is the offset of the control topic up to which ingest has relayed it.
func (c *Cluster) Relayed(ctx context.Context) (int64, error) {
	offsets, err := c.committed(ctx, "ingest", Offsets{})
	return offsets[Partition{Topic: c.Control}], err
}

// SetRelayed is for a control topic that has been copied, whose alerts must not be delivered again. Ingest must be stopped.
func (c *Cluster) SetRelayed(ctx context.Context, offset int64) error {
	var offsets kadm.Offsets
	offsets.AddOffset(c.Control, 0, offset, -1)
	return c.Admin.CommitAllOffsets(ctx, c.Group("ingest"), offsets)
}
