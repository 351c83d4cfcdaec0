package ingest

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/vigie-pricing/vigie/internal/cluster"
	"github.com/vigie-pricing/vigie/internal/mapping"
	"github.com/vigie-pricing/vigie/internal/records"
	"github.com/vigie-pricing/vigie/internal/retry"
	"github.com/vigie-pricing/vigie/schemas"
)

// TopicMapping is a publication about a source topic, which has one mapping for each kind of event. With no text it withdraws them all.
type TopicMapping struct {
	Topic       string          `json:"topic"`
	Kind        string          `json:"kind,omitempty"`
	Text        string          `json:"text,omitempty"`
	PublishedAt schemas.Instant `json:"published_at,omitempty"`

	compiled *mapping.Mapping
}

// mappingLog is the control topic as far as it has been read.
type mappingLog struct {
	mu      sync.Mutex
	next    int64
	inForce []TopicMapping
}

// Mappings are those in force now. Ask after fetching records, so that none is read under a mapping replaced before it was written.
func (i *Intake) Mappings(ctx context.Context) ([]TopicMapping, error) {
	ends, err := i.Cluster.Ends(ctx, i.Cluster.Control)
	log := &i.mappings
	log.mu.Lock()
	defer log.mu.Unlock()
	if err != nil || ends.Sum() <= log.next {
		return log.inForce, err
	}
	inForce := slices.Clone(log.inForce)
	var fault error
	err = i.Cluster.Read(ctx, cluster.Partition{Topic: i.Cluster.Control}, log.next, ends.Sum(), func(record *kgo.Record) {
		var m TopicMapping
		control, err := records.DecodeControl(string(record.Value))
		if err != nil || control.Kind != records.KindMapping || json.Unmarshal([]byte(control.Body), &m) != nil {
			return
		}
		inForce = slices.DeleteFunc(inForce, func(old TopicMapping) bool { return old.Topic == m.Topic && (old.Kind == m.Kind || m.Text == "") })
		if m.PublishedAt = control.PublishedAt; m.Text == "" {
			return
		} else if m.compiled, err = mapping.Parse([]byte(m.Text)); err != nil {
			fault = retry.Permanent(fmt.Errorf("the mapping of topic %s is from a later release of Vigie: %w", m.Topic, err))
		}
		inForce = append(inForce, m)
	})
	if err = errors.Join(err, fault); err == nil {
		log.next, log.inForce = ends.Sum(), inForce
	}
	return log.inForce, err
}

func (i *Intake) sourceTopics(mappings []TopicMapping) []string {
	topics := i.Cluster.SourceTopics()
	for _, m := range mappings {
		topics = append(topics, m.Topic)
	}
	slices.Sort(topics)
	return slices.Compact(topics)
}

// Sources are the topics that ingest reads, less any that has been deleted.
func (i *Intake) Sources(ctx context.Context) ([]string, error) {
	mappings, err := i.Mappings(ctx)
	topics := i.sourceTopics(mappings)
	if err != nil || len(mappings) == 0 {
		return topics, err
	}
	details, err := i.Cluster.Admin.ListTopics(ctx, topics...)
	return slices.DeleteFunc(topics, func(topic string) bool { return errors.Is(details[topic].Err, kerr.UnknownTopicOrPartition) }), err
}
