package embedded

import (
	"bytes"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"
	"github.com/twmb/franz-go/pkg/sasl/scram"
)

const topic = "events"

var keptForEver = map[string]*string{
	"retention.ms":      new("-1"),
	"retention.bytes":   new("-1"),
	"max.message.bytes": new("8388608"),
}

func startBroker(t testing.TB, dir string) *Broker {
	t.Helper()
	b, err := StartBroker(dir, "")
	must(t, err)
	t.Cleanup(b.Close)
	return b
}

func kafkaClient(t testing.TB, addr string, opts ...kgo.Opt) (*kgo.Client, *kadm.Client) {
	t.Helper()
	client, err := kgo.NewClient(append(opts,
		kgo.SeedBrokers(addr), kgo.DefaultProduceTopic(topic), kgo.RequestRetries(0))...)
	must(t, err)
	t.Cleanup(client.Close)
	return client, kadm.NewClient(client)
}

func poll(t *testing.T, client *kgo.Client, n int) (records []*kgo.Record) {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	defer cancel()
	for len(records) < n {
		fetches := client.PollFetches(ctx)
		must(t, fetches.Err())
		records = append(records, fetches.Records()...)
	}
	return records
}

func TestBrokerRestart(t *testing.T) {
	for name, start := range map[string]func(*testing.T, string) (addr string, stop func()){
		"close": func(t *testing.T, dir string) (string, func()) {
			b := startBroker(t, dir)
			return b.Addr(), b.Close
		},
		"kill": func(t *testing.T, dir string) (string, func()) {
			addr, _, kill := startHost(t, "broker", dir)
			return addr, kill
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			ctx, dir := t.Context(), t.TempDir()
			// A member that lingered would outlast the test's patience.
			member := []kgo.Opt{
				kgo.ConsumerGroup("pricers"), kgo.ConsumeTopics(topic), kgo.DisableAutoCommit(),
				kgo.SessionTimeout(4 * patience), kgo.RebalanceTimeout(4 * patience),
			}
			large := make([]byte, 6<<20)
			rand.Read(large)

			addr, stop := start(t, dir)
			producer, admin := kafkaClient(t, addr, kgo.ProducerBatchMaxBytes(8<<20))
			created, err := admin.CreateTopic(ctx, 1, 1, keptForEver, topic)
			must(t, err)
			must(t, producer.ProduceSync(ctx, kgo.StringRecord("first"), kgo.SliceRecord(large)).FirstErr())
			consumer, _ := kafkaClient(t, addr, member...)
			poll(t, consumer, 2)
			commitWithMetadata(t, consumer, 1, "published=7")
			stop() // The consumer is still in the group.

			addr = startBroker(t, dir).Addr()
			_, admin = kafkaClient(t, addr)
			topics, err := admin.ListTopics(ctx)
			must(t, err)
			if got := topics[topic].ID; got != created.ID {
				t.Errorf("topic ID is %v, want %v", got, created.ID)
			}
			configs, err := admin.DescribeTopicConfigs(ctx, topic)
			must(t, err)
			values := map[string]string{}
			for _, c := range configs[0].Configs {
				values[c.Key] = c.MaybeValue()
			}
			for key, want := range keptForEver {
				if values[key] != *want {
					t.Errorf("%s is %q, want %q", key, values[key], *want)
				}
			}
			offsets, err := admin.FetchOffsets(ctx, "pricers")
			must(t, err)
			if got, _ := offsets.Lookup(topic, 0); got.At != 1 || got.Metadata != "published=7" {
				t.Errorf("committed offset is %+v, want 1 with its metadata", got)
			}
			consumer, _ = kafkaClient(t, addr, member...)
			if got := poll(t, consumer, 1)[0]; !bytes.Equal(got.Value, large) {
				t.Errorf("resumed at offset %d with %d bytes, want the large record", got.Offset, len(got.Value))
			}
		})
	}
}

func commitWithMetadata(t *testing.T, consumer *kgo.Client, offset int64, metadata string) {
	t.Helper()
	ctx := kgo.PreCommitFnContext(t.Context(), func(req *kmsg.OffsetCommitRequest) error {
		req.Topics[0].Partitions[0].Metadata = &metadata
		return nil
	})
	must(t, consumer.CommitRecords(ctx, &kgo.Record{Topic: topic, Offset: offset - 1}))
}

func TestBrokerRetention(t *testing.T) {
	ctx := t.Context()
	b := startBroker(t, t.TempDir())
	client, admin := kafkaClient(t, b.Addr())
	// The second topic shows that retention did run.
	for name, configs := range map[string]map[string]*string{topic: keptForEver, "brief": {"retention.ms": new("1000")}} {
		_, err := admin.CreateTopic(ctx, 1, 1, configs, name)
		must(t, err)
		old := &kgo.Record{Topic: name, Timestamp: time.Now().AddDate(-20, 0, 0)}
		must(t, client.ProduceSync(ctx, old).FirstErr())
	}

	b.cluster.ApplyRetention()

	starts, err := admin.ListStartOffsets(ctx)
	must(t, err)
	for name, want := range map[string]int64{topic: 0, "brief": 1} {
		if got, ok := starts.Lookup(name, 0); !ok || got.Offset != want {
			t.Errorf("%s starts at %+v, want %d", name, got, want)
		}
	}
}

func TestBrokerRefusesFolderInUse(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	startBroker(t, dir)
	if _, err := StartBroker(dir, ""); !errors.Is(err, ErrInUse) {
		t.Fatalf("got %v, want ErrInUse", err)
	}
}

// BenchmarkBrokerStart opens a log of two million records of 300 bytes that do
// not compress.
func BenchmarkBrokerStart(b *testing.B) {
	ctx, dir := b.Context(), b.TempDir()
	broker := startBroker(b, dir)
	client, admin := kafkaClient(b, broker.Addr())
	_, err := admin.CreateTopic(ctx, 4, 1, keptForEver, topic)
	must(b, err)
	produced := kgo.AbortingFirstErrPromise(client)
	for i := range 2_000_000 {
		value := make([]byte, 300)
		rand.Read(value)
		client.Produce(ctx, kgo.KeySliceRecord(fmt.Append(nil, i), value), produced.Promise())
	}
	must(b, produced.Err())
	broker.Close()

	for b.Loop() {
		broker, err := StartBroker(dir, "")
		must(b, err)
		broker.Close()
	}
}

func TestBrokerAdmitsKcat(t *testing.T) {
	if _, err := exec.LookPath("kcat"); err != nil {
		t.Skip("kcat is not installed")
	}
	b, err := StartBroker(t.TempDir(), "secret")
	must(t, err)
	t.Cleanup(b.Close)
	_, admin := kafkaClient(t, b.Addr(), kgo.SASL(scram.Auth{User: User, Pass: "secret"}.AsSha256Mechanism()))
	_, err = admin.CreateTopic(t.Context(), 1, 1, nil, topic)
	must(t, err)
	kcat := func(password string, args ...string) (string, error) {
		ctx, cancel := context.WithTimeout(t.Context(), patience)
		defer cancel()
		command := exec.CommandContext(ctx, "kcat", append(args, "-b", b.Addr(), "-t", topic, "-X", "security.protocol=SASL_PLAINTEXT",
			"-X", "sasl.mechanisms=SCRAM-SHA-256", "-X", "sasl.username="+User, "-X", "sasl.password="+password)...)
		command.Stdin = strings.NewReader("an event\n")
		output, err := command.CombinedOutput()
		return string(output), err
	}
	if output, err := kcat("wrong", "-L", "-m", "1"); err == nil {
		t.Errorf("a wrong password got in: %s", output)
	}
	if output, err := kcat("secret", "-P"); err != nil {
		t.Fatalf("producing: %v\n%s", err, output)
	}
	if output, err := kcat("secret", "-C", "-q", "-c", "1"); err != nil || output != "an event\n" {
		t.Errorf("consuming: %v\n%s", err, output)
	}
}
