// Package cluster connects Vigie to Kafka: it names the topics, creates those
// that are missing, and refuses a layout that would lose or misplace data.
package cluster

import (
	"context"
	"fmt"
	"log/slog"
	"slices"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/vigie-pricing/vigie/internal/retry"
	"github.com/vigie-pricing/vigie/schemas"
)

// MaxRecordBytes is the largest record that the internal topics take.
const MaxRecordBytes = 8 << 20

// What a producer holds before it blocks.
const maxBufferedRecords, maxBufferedBytes = 50_000, 32 << 20

// Patience is how long a caller's write waits for a broker that is down.
const Patience = 30 * time.Second

// Config is how to reach Kafka. The tags make it flags.
type Config struct {
	Brokers     []string `env:"VIGIE_BROKERS" help:"Kafka brokers." placeholder:"HOST:PORT"`
	TopicPrefix string   `help:"Put before every topic and group name, to share a cluster." placeholder:"TEXT"`
	Partitions  int32    `help:"Partitions of the topics that are created (default: 12, or 4 on the embedded broker). vigie rebuild changes it." placeholder:"N"`
	Replication int16    `help:"Replicas of the topics that are created (default: the broker's)." placeholder:"N"`
	InstanceID  string   `help:"A name that this process keeps across restarts, so that it gets its partitions back at once." placeholder:"NAME"`
	Security    Security `embed:"" prefix:"kafka-"`
}

// Topics are the names of the topics.
type Topics struct {
	// Sources are the topics that producers write, each with the kind of event that it implies.
	Sources                                               map[string]schemas.Kind
	PolicyEvents, Links, Prices, Control, Rejects, Alerts string
	generations                                           string
}

// Cluster is a checked connection.
type Cluster struct {
	Topics
	// Client produces to the partition that each record names.
	Client     *kgo.Client
	Admin      *kadm.Client
	Generation int
	// Partitions is the number in policy-events, and in prices.
	Partitions int32
	// Lineage changes when an internal topic is recreated.
	Lineage string

	config      Config
	security    []kgo.Opt
	layout      layout
	partitioner kgo.TopicPartitioner
}

// Open connects on first use. It is on the first generation until [Cluster.FindGeneration].
func Open(config Config) (c *Cluster, err error) {
	c = &Cluster{config: config, partitioner: kgo.StickyKeyPartitioner(nil).ForTopic(""), Generation: 1, Topics: topicsOf(config.TopicPrefix, 1)}
	if c.security, err = config.Security.options(); err == nil {
		c.Client, err = kgo.NewClient(c.Options()...)
	}
	if err != nil {
		return nil, fmt.Errorf("the Kafka settings: %w", err)
	}
	c.Admin = kadm.NewClient(c.Client)
	return c, nil
}

// Connect waits for Kafka, then creates and checks the topics.
func Connect(ctx context.Context, config Config, log *slog.Logger) (*Cluster, error) {
	c, err := Open(config)
	if err != nil {
		return nil, err
	}
	if err := retry.Do(ctx, log, "preparing the Kafka topics", c.prepare); err != nil {
		c.Close()
		return nil, err
	}
	return c, nil
}

// Close ends the connection.
func (c *Cluster) Close() { c.Client.Close() }

// Options are those of every client.
func (c *Cluster) Options(more ...kgo.Opt) []kgo.Opt {
	return slices.Concat([]kgo.Opt{
		kgo.SeedBrokers(c.config.Brokers...),
		kgo.ClientID("vigie"),
		// Behind a proxy, a broker that is down looks like one that hangs up at once.
		kgo.AlwaysRetryEOF(),
		kgo.MetadataMinAge(100 * time.Millisecond),
		kgo.RecordPartitioner(kgo.ManualPartitioner()),
		kgo.ProducerBatchMaxBytes(MaxRecordBytes - 1024),
		kgo.ProducerLinger(2 * time.Millisecond),
		kgo.MaxBufferedRecords(maxBufferedRecords),
		kgo.MaxBufferedBytes(maxBufferedBytes),
		kgo.FetchIsolationLevel(kgo.ReadCommitted()),
		kgo.FetchMaxBytes(4 << 20),
		kgo.FetchMaxPartitionBytes(512 << 10),
		kgo.FetchMaxWait(500 * time.Millisecond),
	}, c.security, more)
}

// Congested reports whether the next record produced might have to wait for room.
func (c *Cluster) Congested() bool {
	return c.Client.BufferedProduceRecords() > maxBufferedRecords/2 || c.Client.BufferedProduceBytes() > maxBufferedBytes/2
}

// Group is the consumer group of a service.
func (c *Cluster) Group(service string) string { return c.config.TopicPrefix + "vigie-" + service }

// MemberOptions are [Cluster.Options] for a member of a service's group.
func (c *Cluster) MemberOptions(service string, more ...kgo.Opt) []kgo.Opt {
	options := []kgo.Opt{kgo.ConsumerGroup(c.Group(service)), kgo.SessionTimeout(10 * time.Second), kgo.HeartbeatInterval(time.Second)}
	if c.config.InstanceID != "" {
		options = append(options, kgo.InstanceID(c.config.InstanceID))
	}
	return c.Options(slices.Concat(options, more)...)
}

// PartitionOf is where a policy's events and results go. The hash is that of
// Kafka's Java client.
func (c *Cluster) PartitionOf(policyID []byte) int32 {
	return int32(c.partitioner.Partition(&kgo.Record{Key: policyID}, int(c.Partitions)))
}
