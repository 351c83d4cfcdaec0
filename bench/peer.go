package main

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
)

// Peer is the Kafka Streams program. The tags make it flags.
type Peer struct {
	PeerDir string   `default:"bench/kafkastreams" help:"The folder of the Kafka Streams program."`
	Java    string   `default:"java" env:"VIGIE_BENCH_JAVA" help:"The java command to run it with. Later versions are faster."`
	JVM     []string `name:"jvm" default:"-Xms512m,-Xmx512m,-XX:+UseParallelGC" help:"The options of its virtual machine."`
}

func (p *Peer) build(ctx context.Context) error {
	if output, err := exec.CommandContext(ctx, "mvn", "-B", "-q", "-f", filepath.Join(p.PeerDir, "pom.xml"), "compile").CombinedOutput(); err != nil {
		return fmt.Errorf("building the Kafka Streams program, which needs Maven and a JDK: %w\n%s", err, output)
	}
	return nil
}

// contender runs it with one of its processing guarantees.
func (p *Peer) contender(name, guarantee string) contender {
	return contender{name: name, prices: true, run: func(ctx context.Context, r *rig, records int64) (measured, error) {
		warmUp := r.config.TopicPrefix + warmUpTopic
		if _, err := r.Admin.CreateTopic(ctx, r.Cluster.Partitions, 1, nil, warmUp); err != nil {
			return measured{}, err
		}
		classes := filepath.Join(p.PeerDir, "target", "classes") + string(os.PathListSeparator) + filepath.Join(p.PeerDir, "target", "dependency", "*")
		peer, err := r.start(exec.CommandContext(ctx, p.Java, slices.Concat(p.JVM, []string{
			"--enable-native-access=ALL-UNNAMED", "-Dorg.slf4j.simpleLogger.defaultLogLevel=error", "-Djava.io.tmpdir=" + r.dir, "-cp", classes, "vigie.peer.Main",
			strings.Join(r.config.Brokers, ","), r.PolicyEvents, r.Prices, warmUp, guarantee, filepath.Join(r.dir, "rocksdb"), fmt.Sprint(records),
		})...))
		if err != nil {
			return measured{}, err
		}
		return r.measure(ctx, peer, never)
	}}
}

const warmUpTopic = "warm-up"
