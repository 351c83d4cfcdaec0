package cluster

import (
	"log/slog"
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kgo"
)

func TestUnsafeTopicsAreRefusedWithTheRemedy(t *testing.T) {
	recreate := func(c *Cluster, topic string) error {
		_, err := c.Admin.DeleteTopic(t.Context(), topic)
		return err
	}
	for want, harm := range map[string]func(*Cluster) error{
		"--add-config retention.ms=-1": func(c *Cluster) error {
			_, err := c.Admin.AlterTopicConfigs(t.Context(), []kadm.AlterConfig{{Name: "retention.ms", Value: new("604800000")}}, c.PolicyEvents)
			return err
		},
		"had 3 partitions and now has 4": func(c *Cluster) error {
			_, err := c.Admin.CreatePartitions(t.Context(), 1, c.PolicyEvents)
			return err
		},
		"control has 2 partitions and must have 1": func(c *Cluster) error {
			_, err := c.Admin.CreatePartitions(t.Context(), 1, c.Control)
			return err
		},
		"has lost the first 1 records": func(c *Cluster) error {
			var offsets kadm.Offsets
			offsets.AddOffset(c.PolicyEvents, 0, 1, -1)
			_, err := c.Admin.DeleteRecords(t.Context(), offsets)
			return err
		},
		"policy-events was recreated": func(c *Cluster) error { return recreate(c, c.PolicyEvents) },
		"the tariffs are lost":        func(c *Cluster) error { return recreate(c, c.Control) },
	} {
		t.Run(want, func(t *testing.T) {
			broker, err := kfake.NewCluster(kfake.NumBrokers(1))
			if err != nil {
				t.Fatal(err)
			}
			defer broker.Close()
			config := Config{Brokers: broker.ListenAddrs(), Partitions: 3}
			c, err := Connect(t.Context(), config, slog.Default())
			if err != nil {
				t.Fatal(err)
			}
			defer c.Close()
			if err = c.Client.ProduceSync(t.Context(), &kgo.Record{Topic: c.PolicyEvents}).FirstErr(); err == nil {
				err = harm(c)
			}
			if err != nil {
				t.Fatal(err)
			}
			if _, err := Connect(t.Context(), config, slog.Default()); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("the error is %v", err)
			}
		})
	}
}

// The hashes are those in the tests of Kafka's Java client.
func TestPartitionsAreThoseOfTheJavaClient(t *testing.T) {
	c := &Cluster{Partitions: 1000, partitioner: kgo.StickyKeyPartitioner(nil).ForTopic("")}
	for key, murmur2 := range map[string]int32{"21": -973932308, "foobar": -790332482, "abc": 479470107} {
		if got, want := c.PartitionOf([]byte(key)), murmur2&0x7fffffff%1000; got != want {
			t.Errorf("%s goes to partition %d, want %d", key, got, want)
		}
	}
}
