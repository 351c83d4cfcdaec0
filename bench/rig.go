package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/vigie-pricing/vigie/internal/cluster"
	"github.com/vigie-pricing/vigie/internal/embedded"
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
	// published counts the tariffs.
	published int64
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

func (s Setup) withTwo(ctx context.Context, run func(first, second *rig) error) error {
	return s.with(ctx, func(first *rig) error {
		return s.with(ctx, func(second *rig) error { return run(first, second) })
	})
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

// startPricer starts a pricer with default settings, on whatever state the last one left.
func (r *rig) startPricer(ctx context.Context, flags ...string) (pricer *child, url string, err error) {
	return r.startService(ctx, "pricer", append(flags, "--data", r.stateDir(), "--cpu-profile", r.Profile)...)
}

func (r *rig) stateDir() string { return filepath.Join(r.dir, "state") }

// readyPricer also waits for it to catch up.
func (r *rig) readyPricer(ctx context.Context, flags ...string) (pricer *child, url string, took time.Duration, err error) {
	start := time.Now()
	if pricer, url, err = r.startPricer(ctx, flags...); err == nil {
		err = pricer.until(ctx, func() bool { return isReady(url) })
	}
	return pricer, url, time.Since(start), err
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
