// Package kafka runs Apache Kafka brokers for the tests that need more than scripts/kafka gives: several of them, or security.
package kafka

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/vigie-pricing/vigie/internal/testkit/deployment"
	"github.com/vigie-pricing/vigie/internal/testkit/relay"
)

// Broker is also a controller. Clients reach it through its relay, and the other brokers directly.
type Broker struct {
	Relay *relay.Relay

	t         testing.TB
	dir, jars string
	command   *exec.Cmd
}

// Start skips the test unless VIGIE_TEST_KAFKA_JARS is set. properties may secure the listener named CLIENT.
func Start(t testing.TB, count int, properties string, formatFlags ...string) (brokers []*Broker) {
	jars := os.Getenv("VIGIE_TEST_KAFKA_JARS")
	if jars == "" {
		t.Skip("it needs Apache Kafka: see make test-kafka and make chaos")
	}
	var controllers, voters []string
	for id := range count {
		controllers = append(controllers, deployment.FreeAddress(t))
		voters = append(voters, fmt.Sprint(id, "@", controllers[id]))
	}
	var formatting sync.WaitGroup
	for id := range count {
		client, inner := deployment.FreeAddress(t), deployment.FreeAddress(t)
		b := &Broker{Relay: relay.Start(t, client, nil), t: t, dir: t.TempDir(), jars: jars}
		text := fmt.Sprintf(`process.roles=broker,controller
node.id=%d
listeners=CLIENT://%s,INNER://%s,CONTROLLER://%s
advertised.listeners=CLIENT://%s,INNER://%[3]s
listener.security.protocol.map=CLIENT:PLAINTEXT,INNER:PLAINTEXT,CONTROLLER:PLAINTEXT
inter.broker.listener.name=INNER
controller.listener.names=CONTROLLER
controller.quorum.voters=%[6]s
log.dirs=%s/data
group.initial.rebalance.delay.ms=0
auto.create.topics.enable=false
offsets.topic.num.partitions=3
offsets.topic.replication.factor=%d
default.replication.factor=%[8]d
min.insync.replicas=%d
log.cleaner.dedupe.buffer.size=4000000
%s
`, id, client, inner, controllers[id], b.Relay.Addr, strings.Join(voters, ","), b.dir, count, count/2+1, properties)
		if err := os.WriteFile(filepath.Join(b.dir, "server.properties"), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		formatting.Go(func() {
			arguments := append([]string{"kafka.tools.StorageTool", "format", "--cluster-id", "dmlnaWUtdGVzdC1rYWZrYQ", "--config", "server.properties"}, formatFlags...)
			if output, err := b.java(arguments...).CombinedOutput(); err != nil {
				t.Errorf("formatting a broker's storage: %v\n%s", err, output)
			}
		})
		brokers = append(brokers, b)
		t.Cleanup(b.Kill)
	}
	if formatting.Wait(); t.Failed() {
		t.FailNow()
	}
	for _, b := range brokers {
		b.Start()
	}
	for _, b := range brokers {
		b.Await()
	}
	return brokers
}

// java favours a quick start over peak speed.
func (b *Broker) java(arguments ...string) *exec.Cmd {
	command := exec.Command("java", append([]string{"-Xmx700m", "-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-Djava.io.tmpdir=" + b.dir, "-cp", b.jars + "/*"}, arguments...)...)
	command.Dir = b.dir
	return deployment.Tied(command)
}

// Start returns before the broker serves.
func (b *Broker) Start() {
	log, err := os.Create(filepath.Join(b.dir, "log"))
	if err == nil {
		defer log.Close()
		b.command = b.java("kafka.Kafka", "server.properties")
		b.command.Stdout, b.command.Stderr = log, log
		err = b.command.Start()
	}
	if err != nil {
		b.t.Fatal(err)
	}
}

// Await returns once it serves.
func (b *Broker) Await() {
	deployment.Eventually(b.t, "a broker to start", func() bool {
		log, _ := os.ReadFile(filepath.Join(b.dir, "log"))
		if strings.Contains(string(log), "Exiting Kafka") {
			b.t.Fatalf("a broker stopped:\n%s", log[max(len(log)-4000, 0):])
		}
		return strings.Contains(string(log), "Kafka Server started")
	})
}

// Kill sends SIGKILL, and waits.
func (b *Broker) Kill() {
	if b.command != nil {
		_, _ = b.command.Process.Kill(), b.command.Wait() // it may have ended already
		b.command = nil
	}
}
