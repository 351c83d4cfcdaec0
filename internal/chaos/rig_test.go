package chaos

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/vigie-pricing/vigie/internal/embedded"
	"github.com/vigie-pricing/vigie/internal/testkit/deployment"
	"github.com/vigie-pricing/vigie/internal/testkit/kafka"
	"github.com/vigie-pricing/vigie/internal/testkit/relay"
)

func TestMain(m *testing.M) {
	if os.Getenv("VIGIE_TEST_KAFKA_JARS") == "" {
		embedded.RunEngineChild()
		os.Exit(m.Run()) // it skips, so nothing need be built
	}
	os.Exit(deployment.Main(m))
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// rig is one ingest, three pricers and two monitors, with a spare of each, and their ClickHouse.
type rig struct {
	t        *testing.T
	brokers  []*kafka.Broker
	prefix   string
	dir      string
	engine   *embedded.Engine
	toEngine *relay.Relay
	producer *kgo.Client

	services, spares []*service
	// hasSmallDisk says that the first pricer's folder is a file system of its own.
	hasSmallDisk bool
}

func startRig(t *testing.T, brokers []*kafka.Broker, name string) *rig {
	r := &rig{t: t, brokers: brokers, prefix: name + ".", dir: t.TempDir(), toEngine: relay.Start(t, "", nil)}
	r.startEngine()
	t.Cleanup(func() { _ = r.engine.Close() })
	var seeds []string
	for _, b := range brokers {
		seeds = append(seeds, b.Relay.Addr)
	}
	r.producer = must(kgo.NewClient(kgo.SeedBrokers(seeds...), kgo.MetadataMinAge(100*time.Millisecond), kgo.UnknownTopicRetries(-1), kgo.AlwaysRetryEOF()))
	t.Cleanup(r.producer.Close)
	for _, name := range []string{"ingest1", "pricer1", "pricer2", "pricer3", "monitor1", "monitor2", "ingest+", "pricer+", "monitor+"} {
		address := deployment.FreeAddress(t)
		s := &service{name: name, program: name[:len(name)-1], url: "http://" + address, dir: filepath.Join(r.dir, name), log: filepath.Join(r.dir, name+".log")}
		s.flags = []string{"--brokers", strings.Join(seeds, ","), "--topic-prefix", r.prefix, "--partitions=6", "--listen", address}
		switch s.program {
		case "pricer":
			s.flags = append(s.flags, "--data", s.dir, "--checkpoint-every=300ms", "--batch-records=50", "--cache-mb=2")
		case "monitor":
			s.flags = append(s.flags, "--clickhouse", "clickhouse://vigie:chaos@"+r.toEngine.Addr+"/vigie")
		}
		// Some keep their partitions across a restart and some do not, and one monitor answers from ClickHouse alone.
		s.flags = append(s.flags, map[string][]string{"pricer1": {"--instance-id=p1"}, "monitor1": {"--instance-id=m1"}, "monitor2": {"--report-memory-mb=0"}}[name]...)
		if name == "pricer1" && os.Mkdir(s.dir, 0o700) == nil && exec.Command("mount", "-t", "tmpfs", "-o", "size=200m", "tmpfs", s.dir).Run() == nil {
			r.hasSmallDisk = true
			t.Cleanup(func() { _ = exec.Command("umount", s.dir).Run() })
		}
		t.Cleanup(func() {
			if s.stop(syscall.SIGKILL); t.Failed() {
				log, _ := os.ReadFile(s.log)
				t.Logf("%s printed:\n%s", name, log[max(len(log)-3000, 0):])
			}
		})
		if strings.HasSuffix(name, "+") {
			r.spares = append(r.spares, s)
			continue
		}
		r.services = append(r.services, s)
		if s.start(); name == "ingest1" {
			r.settle(s) // it makes the topics
		}
	}
	r.settle(r.services...)
	return r
}

func (r *rig) startEngine() {
	r.engine = must(embedded.StartEngine(r.t.Context(), embedded.EngineOptions{Dir: filepath.Join(r.dir, "clickhouse"), Password: "chaos", Library: os.Getenv("VIGIE_CHDB_LIBRARY")}))
	r.toEngine.Point(must(url.Parse(r.engine.DSN())).Host)
}

func (r *rig) of(program string) []*service {
	return slices.DeleteFunc(slices.Clone(r.services), func(s *service) bool { return s.program != program })
}

func (r *rig) settle(services ...*service) {
	for _, s := range services {
		deployment.Eventually(r.t, s.name+" to be ready", func() bool { return s.try("/readyz", nil) != nil })
	}
}

// call asks the monitors in turn until one answers, as every request can be repeated.
func (r *rig) call(route string, body []byte) (answer []byte) {
	monitors, turn := r.of("monitor"), 0
	deployment.Eventually(r.t, route, func() bool {
		turn++
		answer = monitors[turn%len(monitors)].try(route, body)
		return answer != nil
	})
	return answer
}

// service is started again whenever it ends by itself, as a service manager would.
type service struct {
	name, program, url, dir, log string
	flags                        []string

	mu      sync.Mutex
	process *os.Process
	wanted  bool
	ended   chan struct{}
}

func (s *service) start() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.wanted, s.ended = true, make(chan struct{})
	command := s.launch()
	go func(ended chan struct{}) {
		defer close(ended)
		for command != nil {
			_ = command.Wait()
			time.Sleep(100 * time.Millisecond)
			s.mu.Lock()
			if command = nil; s.wanted {
				command = s.launch()
			}
			s.mu.Unlock()
		}
	}(s.ended)
}

func (s *service) launch() *exec.Cmd {
	log := must(os.OpenFile(s.log, os.O_APPEND|os.O_CREATE|os.O_WRONLY, 0o600))
	defer log.Close()
	command := deployment.Tied(exec.Command(deployment.Program(s.program), s.flags...))
	command.Stdout, command.Stderr = log, log
	must(0, command.Start())
	s.process = command.Process
	return command
}

func (s *service) signal(signal os.Signal) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.process != nil {
		_ = s.process.Signal(signal) // it may have ended
	}
}

// stop kills one that has not ended within a few seconds.
func (s *service) stop(signal os.Signal) {
	s.mu.Lock()
	ended := s.ended
	s.wanted = false
	s.mu.Unlock()
	if s.signal(signal); ended != nil {
		defer time.AfterFunc(5*time.Second, func() { s.signal(syscall.SIGKILL) }).Stop()
		<-ended
	}
}

// try is nil unless the answer is 200, and prompt.
func (s *service) try(route string, body []byte) []byte {
	ctx, cancel := context.WithTimeout(context.Background(), 20*time.Second)
	defer cancel()
	method := map[bool]string{true: http.MethodGet, false: http.MethodPost}[body == nil]
	response, err := http.DefaultClient.Do(must(http.NewRequestWithContext(ctx, method, s.url+route, bytes.NewReader(body))))
	if err != nil {
		return nil
	}
	defer response.Body.Close()
	answer, err := io.ReadAll(response.Body)
	if response.StatusCode/100 == 4 {
		panic(fmt.Sprintf("%s: %s", route, answer))
	} else if err != nil || response.StatusCode != http.StatusOK {
		return nil
	}
	return answer
}

func (s *service) metric(name string) float64 {
	match := regexp.MustCompile(`(?m)^` + name + ` (\S+)$`).FindSubmatch(s.try("/metrics", nil))
	if match == nil {
		return 0
	}
	return must(strconv.ParseFloat(string(match[1]), 64))
}
