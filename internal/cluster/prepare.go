package cluster

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kerr"

	"github.com/vigie-pricing/vigie/internal/retry"
)

const defaultPartitions = 12

// keptForEver are the settings without which the internal topics are no record.
var keptForEver = map[string]string{"retention.ms": "-1", "retention.bytes": "-1", "cleanup.policy": "delete"}

const startAfresh = "restore a backup with `vigie restore --replace`, or start afresh: delete the five internal topics, Vigie's consumer groups, the state folders and the ClickHouse database, then load everything again"

func refuse(format string, args ...any) error { return retry.Permanent(fmt.Errorf(format, args...)) }

// Internal are the topics of the generation.
func (c *Cluster) Internal() []string {
	return []string{c.PolicyEvents, c.Prices, c.Control, c.Rejects, c.Links}
}

// IsOwn reports whether Vigie itself writes a topic.
func (c *Cluster) IsOwn(topic string) bool {
	return topic == c.Alerts || topic == c.generations || slices.Contains(c.Internal(), topic)
}

func (c *Cluster) prepare(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, 20*time.Second)
	defer cancel()
	if err := c.FindGeneration(ctx); err != nil {
		return err
	} else if err := c.Create(ctx); err != nil {
		return err
	} else if err := c.openControl(ctx); err != nil {
		return err
	}
	return c.Check(ctx)
}

// Create makes the topics that are missing, and writes nothing to them.
func (c *Cluster) Create(ctx context.Context) error {
	if err := c.createTopics(ctx, slices.Concat(c.Internal(), []string{c.Alerts}, c.SourceTopics())...); err != nil {
		return err
	}
	_, err := c.describe(ctx)
	return err
}

// ErrNoTopics means that no service has started on these brokers, under this prefix.
var ErrNoTopics = errors.New("the topics do not exist yet")

// describe sets the number of partitions and the lineage.
func (c *Cluster) describe(ctx context.Context) (kadm.TopicDetails, error) {
	topics, err := c.Admin.ListTopics(ctx, c.Internal()...)
	if err == nil && errors.Is(topics[c.PolicyEvents].Err, kerr.UnknownTopicOrPartition) {
		return nil, ErrNoTopics
	} else if err = cmp.Or(err, topics.Error()); err != nil {
		return nil, err
	}
	c.Partitions, c.Lineage = int32(len(topics[c.PolicyEvents].Partitions)), fmt.Sprintf("g%d", c.Generation)
	for _, topic := range c.Internal() {
		c.Lineage += " " + topics[topic].ID.String()
	}
	c.layout = layout{c.Generation, c.Partitions, topics[c.PolicyEvents].ID.String(), topics[c.Links].ID.String()}
	return topics, nil
}

// Check refuses topics that would lose or misplace data. It changes nothing.
func (c *Cluster) Check(ctx context.Context) error {
	topics, err := c.describe(ctx)
	if err != nil {
		return err
	} else if err := c.checkSettings(ctx); err != nil {
		return err
	} else if err := c.checkLayout(ctx); err != nil {
		return err
	}
	for topic, want := range map[string]int32{c.Prices: c.Partitions, c.Control: 1, c.Rejects: 1, c.Links: 1} {
		if has := int32(len(topics[topic].Partitions)); has != want {
			return refuse("topic %s has %d partitions and must have %d; %s", topic, has, want, startAfresh)
		}
	}
	return nil
}

// Weakness says how losing one broker could lose part of the record, or is empty.
func (c *Cluster) Weakness(ctx context.Context) (string, error) {
	topics, err := c.describe(ctx)
	if err != nil {
		return "", err
	}
	described, err := c.Admin.DescribeTopicConfigs(ctx, c.Internal()...)
	for _, topic := range described {
		for _, p := range topics[topic.Name].Partitions.Sorted() {
			if len(p.Replicas) < 2 {
				return fmt.Sprintf("topic %s has one replica; `vigie rebuild --replication 3` gives it more", topic.Name), nil
			} else if len(p.ISR) < len(p.Replicas) {
				return fmt.Sprintf("partition %d of topic %s has %d of its %d replicas in sync", p.Partition, topic.Name, len(p.ISR), len(p.Replicas)), nil
			}
		}
		for _, setting := range topic.Configs {
			if pair := setting.Key + "=" + setting.MaybeValue(); pair == "min.insync.replicas=1" || pair == "unclean.leader.election.enable=true" {
				return fmt.Sprintf("topic %s has %s, so a record that was accepted can be lost with its broker", topic.Name, pair), nil
			}
		}
	}
	return "", err
}

// createTopics returns once they all have leaders.
func (c *Cluster) createTopics(ctx context.Context, names ...string) error {
	topics, err := c.Admin.ListTopics(ctx, names...)
	if err != nil {
		return err
	}
	// A lost prices topic must come back with the partitions of policy-events.
	partitions := cmp.Or(int32(len(topics[c.PolicyEvents].Partitions)), c.config.Partitions, defaultPartitions)
	for _, name := range names {
		if !errors.Is(topics[name].Err, kerr.UnknownTopicOrPartition) {
			continue
		}
		count, settings := partitions, map[string]*string{}
		if c.IsOwn(name) && name != c.PolicyEvents && name != c.Prices {
			count = 1
		}
		if c.IsOwn(name) {
			settings["max.message.bytes"] = new(strconv.Itoa(MaxRecordBytes))
			for key, value := range keptForEver {
				settings[key] = &value
			}
		}
		response, err := c.Admin.CreateTopic(ctx, count, cmp.Or(c.config.Replication, -1), settings, name)
		if refusal := new(kerr.Error); errors.As(err, &refusal) && !refusal.Retriable && !errors.Is(err, kerr.TopicAlreadyExists) {
			return refuse("creating topic %s: %w %s", name, err, response.ErrMessage)
		}
	}
	return retry.Until(ctx, func(ctx context.Context) (bool, error) {
		topics, err := c.Admin.ListTopics(ctx, names...)
		return true, cmp.Or(err, topics.Error())
	})
}

func (c *Cluster) checkSettings(ctx context.Context) error {
	described, err := c.Admin.DescribeTopicConfigs(ctx, c.Internal()...)
	if err != nil {
		return err
	}
	for _, topic := range described {
		if topic.Err != nil {
			return fmt.Errorf("describing topic %s: %w", topic.Name, topic.Err)
		}
		for _, setting := range topic.Configs {
			value, want := setting.MaybeValue(), keptForEver[setting.Key]
			if size, _ := strconv.Atoi(value); setting.Key == "max.message.bytes" && size < MaxRecordBytes {
				want = strconv.Itoa(MaxRecordBytes)
			}
			if want != "" && value != want {
				return refuse("topic %s has %s=%s, so Kafka would drop part of Vigie's record; run: kafka-configs.sh --alter --topic %s --add-config %s=%s",
					topic.Name, setting.Key, value, topic.Name, setting.Key, want)
			}
		}
	}
	starts, err := c.Admin.ListStartOffsets(ctx, c.Internal()...)
	if err = cmp.Or(err, starts.Error()); err != nil {
		return err
	}
	starts.Each(func(start kadm.ListedOffset) {
		if start.Offset > 0 {
			err = refuse("topic %s has lost the first %d records of partition %d; %s", start.Topic, start.Offset, start.Partition, startAfresh)
		}
	})
	return err
}
