package main

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"log/slog"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/vigie-pricing/vigie/internal/cluster"
	"github.com/vigie-pricing/vigie/internal/embedded"
	"github.com/vigie-pricing/vigie/internal/records"
	"github.com/vigie-pricing/vigie/internal/simulate"
	"github.com/vigie-pricing/vigie/internal/tariff"
	"github.com/vigie-pricing/vigie/schemas"
)

// Setup are the flags of every benchmark.
type Setup struct {
	Bin        string `default:"bin" help:"The folder of the built programs."`
	Partitions int32  `default:"4"`
	Profile    string `placeholder:"FILE" help:"Write the pricer's CPU profile there."`
}

// lastDay ends every simulated history, so that runs on different days compare.
var lastDay = schemas.NewDate(2026, 1, 1)

// rig is a broker with Vigie's topics, under a prefix of their own.
type rig struct {
	Setup
	*cluster.Cluster
	config     cluster.Config
	dir        string
	brokerKind string
	broker     *child
	children   []*child
}

func (s Setup) with(ctx context.Context, run func(*rig) error) (err error) {
	r := &rig{Setup: s, brokerKind: "Apache Kafka"}
	if r.dir, err = os.MkdirTemp("", "vigie-bench-"); err != nil {
		return err
	}
	defer func() {
		if r.broker != nil {
			_ = r.broker.Process.Kill() // it may have failed to start
		}
		err = errors.Join(err, os.RemoveAll(r.dir))
	}()
	brokers := os.Getenv("VIGIE_TEST_BROKERS")
	if brokers == "" {
		if brokers, err = r.startBroker(ctx); err != nil {
			return err
		}
	}
	r.config = cluster.Config{Brokers: strings.Split(brokers, ","), TopicPrefix: filepath.Base(r.dir) + ".", Partitions: s.Partitions}
	if r.Cluster, err = cluster.Connect(ctx, r.config, slog.Default()); err != nil {
		return err
	}
	defer r.Close()
	defer r.deleteTopics(ctx)
	return run(r)
}

// deleteTopics keeps many runs on one broker from filling its disk.
func (r *rig) deleteTopics(ctx context.Context) {
	for _, c := range r.children {
		if c != r.broker {
			_ = c.Process.Kill() // most have ended already
		}
	}
	topics, _ := r.Admin.ListTopics(ctx) // at worst they stay
	_, _ = r.Admin.DeleteTopics(ctx, slices.DeleteFunc(topics.Names(), func(name string) bool { return !strings.HasPrefix(name, r.config.TopicPrefix) })...)
}

func (r *rig) startBroker(ctx context.Context) (address string, err error) {
	r.brokerKind = "the embedded broker"
	command := exec.CommandContext(ctx, os.Args[0], "broker", filepath.Join(r.dir, "kafka"))
	output, err := command.StdoutPipe()
	if err == nil {
		r.broker, err = r.start(command)
	}
	if err == nil {
		address, err = bufio.NewReader(output).ReadString('\n')
	}
	return strings.TrimSpace(address), err
}

type brokerProcess struct {
	Dir string `arg:""`
}

func (c *brokerProcess) Run(ctx context.Context) error {
	broker, err := embedded.StartBroker(c.Dir, "")
	if err != nil {
		return err
	}
	defer broker.Close()
	fmt.Println(broker.Addr())
	<-ctx.Done()
	return nil
}

// simulation is a book with some years of history up to lastDay.
func simulation(policies, years int) (*simulate.Book, error) {
	return simulate.New(simulate.Config{Seed: 1, Policies: policies, From: lastDay.AddYears(-years)})
}

// publish writes the simulator's tariffs into every partition, as ingest would.
func (r *rig) publish(ctx context.Context) error {
	var texts []string
	for _, file := range simulate.Tariffs() {
		texts = append(texts, string(file.Text))
	}
	return r.publishTexts(ctx, texts...)
}

func (r *rig) publishTexts(ctx context.Context, tariffs ...string) error {
	for i, text := range tariffs {
		control := records.Control{Kind: records.KindTariff, Body: tariff.Source{Text: text}.Encode()}
		for partition := range r.Cluster.Partitions {
			record := &kgo.Record{Topic: r.PolicyEvents, Partition: partition, Value: records.AppendControlEntry(nil, 1, int64(i+2), control)}
			if err := r.Client.ProduceSync(ctx, record).FirstErr(); err != nil {
				return err
			}
		}
	}
	return nil
}

// load writes events to the log, as ingest would.
func (r *rig) load(ctx context.Context, events iter.Seq[*schemas.Event]) error {
	written := kgo.AbortingFirstErrPromise(r.Client)
	for event := range events {
		key := []byte(event.PolicyID)
		value := records.AppendEventEntry(nil, schemas.InstantOf(time.Now()), event)
		record := &kgo.Record{Topic: r.Links, Value: value}
		if len(key) > 0 {
			record.Topic, record.Partition, record.Key = r.PolicyEvents, r.PartitionOf(key), key
		}
		r.Client.Produce(ctx, record, written.Promise())
	}
	return written.Err()
}

func (r *rig) records(ctx context.Context, topic string) (int64, error) {
	ends, err := r.Ends(ctx, topic)
	return ends.Sum(), err
}

// read visits a topic's committed records, up to its present end.
func (r *rig) read(ctx context.Context, topic string, visit func(*kgo.Record) error) error {
	ends, err := r.Ends(ctx, topic)
	if err != nil {
		return err
	}
	client, err := kgo.NewClient(r.Options(kgo.ConsumeTopics(topic), kgo.KeepControlRecords())...)
	if err != nil {
		return err
	}
	defer client.Close()
	for read := (cluster.Offsets{}); read.Behind(ends) > 0 && err == nil; {
		fetches := client.PollFetches(ctx)
		for record := range fetches.RecordsAll() {
			if read.Raise(cluster.Partition{Topic: topic, ID: record.Partition}, record.Offset+1); !record.Attrs.IsControl() {
				err = cmp.Or(err, visit(record))
			}
		}
		err = cmp.Or(err, fetches.Err())
	}
	return err
}

// startPricer starts a pricer with default settings and no state.
func (r *rig) startPricer(ctx context.Context) (pricer *child, url string, err error) {
	state, err := os.MkdirTemp(r.dir, "state-")
	if err != nil {
		return nil, "", err
	}
	return r.startService(ctx, "pricer", "--data", state, "--cpu-profile", r.Profile)
}

func (r *rig) startService(ctx context.Context, name string, flags ...string) (service *child, url string, err error) {
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", "127.0.0.1:0")
	if err != nil {
		return nil, "", err
	}
	address := listener.Addr().String()
	if err := listener.Close(); err != nil {
		return nil, "", err
	}
	service, err = r.start(exec.CommandContext(ctx, filepath.Join(r.Bin, name), append(flags, "--brokers", strings.Join(r.config.Brokers, ","),
		"--topic-prefix", r.config.TopicPrefix, "--listen", address, "--log-level", "warn")...))
	return service, "http://" + address, err
}

// isReady is true of a pricer once it has applied all that its partitions held when it started.
func isReady(url string) bool {
	response, err := http.Get(url + "/readyz")
	if err != nil {
		return false
	}
	defer response.Body.Close()
	_, err = io.Copy(io.Discard, response.Body)
	return err == nil && response.StatusCode == http.StatusOK
}
