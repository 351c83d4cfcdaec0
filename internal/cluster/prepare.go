package cluster

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/vigie-pricing/vigie/internal/records"
	"github.com/vigie-pricing/vigie/internal/retry"
	"github.com/vigie-pricing/vigie/schemas"
)

const defaultPartitions = 12

// keptForEver are the settings without which the internal topics are no record.
var keptForEver = map[string]string{"retention.ms": "-1", "retention.bytes": "-1", "cleanup.policy": "delete"}

// layout is the first record of the control topic.
type layout struct {
	Generation     int    `json:"generation"`
	Partitions     int32  `json:"partitions"`
	PolicyEventsID string `json:"policy_events_id"`
	LinksID        string `json:"links_id"`
}

const startAfresh = "restore it, or start afresh: delete the five internal topics, Vigie's consumer groups, the state folders and the ClickHouse database, then load everything again"

func refuse(format string, args ...any) error { return retry.Permanent(fmt.Errorf(format, args...)) }

func (c *Cluster) internal() []string {
	return []string{c.PolicyEvents, c.Prices, c.Control, c.Rejects, c.Links}
}

// IsOwn reports whether Vigie itself writes a topic.
func (c *Cluster) IsOwn(topic string) bool {
	return topic == c.Alerts || slices.Contains(c.internal(), topic)
}

func (c *Cluster) prepare(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, 20*time.Second)
	defer cancel()
	topics, err := c.create(ctx)
	if err != nil {
		return err
	}
	c.Partitions = int32(len(topics[c.PolicyEvents].Partitions))
	c.Lineage = fmt.Sprintf("g%d", Generation)
	for _, topic := range c.internal() {
		c.Lineage += " " + topics[topic].ID.String()
	}
	if err := c.checkSettings(ctx); err != nil {
		return err
	}
	if err := c.checkLayout(ctx, layout{Generation, c.Partitions, topics[c.PolicyEvents].ID.String(), topics[c.Links].ID.String()}); err != nil {
		return err
	}
	for topic, want := range map[string]int32{c.Prices: c.Partitions, c.Control: 1, c.Rejects: 1, c.Links: 1} {
		if has := int32(len(topics[topic].Partitions)); has != want {
			return refuse("topic %s has %d partitions and must have %d; %s", topic, has, want, startAfresh)
		}
	}
	return nil
}

// create makes the topics that are missing, and describes them all once they have leaders.
func (c *Cluster) create(ctx context.Context) (topics kadm.TopicDetails, err error) {
	names := append(append(c.internal(), c.Alerts), c.SourceTopics()...)
	if topics, err = c.Admin.ListTopics(ctx, names...); err != nil {
		return nil, err
	}
	// A lost prices topic must come back with the partitions of policy-events.
	partitions := cmp.Or(int32(len(topics[c.PolicyEvents].Partitions)), c.config.Partitions, defaultPartitions)
	for _, name := range names {
		if !errors.Is(topics[name].Err, kerr.UnknownTopicOrPartition) {
			continue
		}
		count, settings := partitions, map[string]*string{}
		if name == c.Control || name == c.Rejects || name == c.Alerts || name == c.Links {
			count = 1
		}
		if c.Sources[name] == 0 {
			settings["max.message.bytes"] = new(strconv.Itoa(MaxRecordBytes))
			for key, value := range keptForEver {
				settings[key] = &value
			}
		}
		response, err := c.Admin.CreateTopic(ctx, count, cmp.Or(c.config.Replication, -1), settings, name)
		if refusal := new(kerr.Error); errors.As(err, &refusal) && !refusal.Retriable && !errors.Is(err, kerr.TopicAlreadyExists) {
			return nil, refuse("creating topic %s: %w %s", name, err, response.ErrMessage)
		}
	}
	return topics, retry.Until(ctx, func(ctx context.Context) (bool, error) {
		if topics, err = c.Admin.ListTopics(ctx, names...); err != nil {
			return false, err
		}
		return true, topics.Error()
	})
}

func (c *Cluster) checkSettings(ctx context.Context) error {
	described, err := c.Admin.DescribeTopicConfigs(ctx, c.internal()...)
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
	starts, err := c.Admin.ListStartOffsets(ctx, c.internal()...)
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

// checkLayout writes the layout into a new control topic, and else compares it with the first.
func (c *Cluster) checkLayout(ctx context.Context, now layout) error {
	// Nothing is written to policy-events before the layout, so look there first.
	events, err := c.Ends(ctx, c.PolicyEvents)
	if err != nil {
		return err
	}
	control, err := c.Ends(ctx, c.Control)
	if err != nil {
		return err
	}
	if control.Sum() == 0 {
		if events.Sum() > 0 {
			return refuse("topic %s is empty, though %s has events: it was recreated, and the tariffs are lost; %s", c.Control, c.PolicyEvents, startAfresh)
		}
		body, _ := json.Marshal(now) // numbers and text always encode
		if _, err := c.Publish(ctx, records.KindLayout, string(body)); err != nil {
			return err
		}
	}
	first, err := c.firstLayout(ctx)
	switch {
	case err != nil:
		return err
	case first.Generation != Generation:
		return refuse("the topics are of generation %d, from a later release of Vigie; upgrade it", first.Generation)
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
	var control records.Control
	if fault := c.ReadControl(ctx, 0, 1, func(record *kgo.Record) { control, err = records.DecodeControl(string(record.Value)) }); fault != nil {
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
