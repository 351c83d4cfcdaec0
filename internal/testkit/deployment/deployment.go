// Package deployment runs the real programs for end-to-end tests.
//
// A deployment is `vigie up` on its embedded parts or, when asked, ingest, two
// pricers and a monitor as separate processes. With VIGIE_TEST_BROKERS set, as
// by scripts/kafka, it is always the latter, on those brokers, and events go in
// through kcat.
package deployment

import (
	"cmp"
	"crypto/rand"
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/ClickHouse/clickhouse-go/v2"
	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/vigie-pricing/vigie/internal/embedded"
)

// binDir holds the programs that Main built.
var binDir string

// Main builds the programs, as the tests themselves were built, and runs the tests.
func Main(m *testing.M) int {
	embedded.RunEngineChild()
	dir, err := os.MkdirTemp("", "vigie-bin-")
	if err != nil {
		fmt.Println(err)
		return 1
	}
	defer os.RemoveAll(dir)
	arguments := []string{"build", "-o", dir}
	if race() {
		// As in the Makefile, so that nothing is compiled twice; the tag spares compiling zstd's C.
		arguments = append(arguments, "-race")
	}
	if output, err := exec.Command("go", append(arguments, "github.com/vigie-pricing/vigie/cmd/...")...).CombinedOutput(); err != nil {
		fmt.Printf("building the programs: %v\n%s", err, output)
		return 1
	}
	binDir = dir
	return m.Run()
}

// Program is the path of one that Main built.
func Program(name string) string { return filepath.Join(binDir, name) }

// SkipUnderRace is for a test whose load is large, and whose paths smaller ones take too.
func SkipUnderRace(t testing.TB) {
	if race() {
		t.Skip("too slow under the race detector; make test and make test-kafka run it")
	}
}

func race() bool {
	info, ok := debug.ReadBuildInfo()
	return ok && slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"})
}

// Options choose a deployment.
type Options struct {
	// Separate asks for separate processes even with no outside broker.
	Separate   bool
	Partitions int
	// PricerFlags go to every pricer and MonitorFlags to the monitor, or both to vigie up.
	PricerFlags, MonitorFlags []string
	// Flags go to every service.
	Flags []string
	// Dir is a folder of vigie up to start from, even with an outside broker.
	Dir string
}

// Deployment is a running Vigie.
type Deployment struct {
	// URL is the address that serves every route.
	URL string
	// Brokers and TopicPrefix are set for separate processes.
	Brokers, TopicPrefix string
	Dir                  string
	Processes            []*Process

	t   testing.TB
	dsn string
}

// Start runs a deployment until the test ends, and returns once it is ready.
func Start(t testing.TB, options Options) *Deployment {
	d := &Deployment{t: t, Dir: t.TempDir(), Brokers: os.Getenv("VIGIE_TEST_BROKERS")}
	partitions := fmt.Sprint("--partitions=", cmp.Or(options.Partitions, 3))
	if options.Dir != "" {
		d.Dir, d.Brokers = options.Dir, ""
	}
	if d.Brokers == "" && !options.Separate {
		d.URL = d.add("vigie", slices.Concat([]string{"up", "--data", d.Dir, partitions}, options.PricerFlags, options.MonitorFlags, options.Flags)...).URL
	} else {
		d.startServers()
		service := func(program, name string, flags ...string) *Process {
			return d.add(program, append(slices.Concat(flags, options.Flags), "--brokers", d.Brokers, "--topic-prefix", d.TopicPrefix, "--instance-id", name, partitions)...)
		}
		service("ingest", "ingest")
		for _, name := range []string{"pricer1", "pricer2"} {
			service("pricer", name, append([]string{"--data", filepath.Join(d.Dir, "state", name)}, options.PricerFlags...)...)
		}
		d.URL = service("monitor", "monitor", append([]string{"--clickhouse", d.dsn}, options.MonitorFlags...)...).URL
	}
	t.Cleanup(d.Kill)
	d.Restart()
	return d
}

func (d *Deployment) startServers() {
	d.TopicPrefix = strings.ToLower(rand.Text()[:8]) + "."
	if d.Brokers == "" {
		broker, err := embedded.StartBroker(filepath.Join(d.Dir, "kafka"), "")
		d.must(err)
		d.t.Cleanup(broker.Close)
		d.Brokers = broker.Addr()
	}
	engine, err := embedded.StartEngine(d.t.Context(), embedded.EngineOptions{
		Dir: filepath.Join(d.Dir, "clickhouse"), Library: os.Getenv("VIGIE_CHDB_LIBRARY"),
	})
	d.must(err)
	d.t.Cleanup(func() { d.must(engine.Close()) })
	d.dsn = engine.DSN()
}

func (d *Deployment) must(err error) {
	d.t.Helper()
	if err != nil {
		d.t.Fatal(err)
	}
}

// In is the same deployment, failing a subtest rather than its parent.
func (d *Deployment) In(t testing.TB) *Deployment {
	own := *d
	own.t = t
	return &own
}

// Pricers are the processes that price.
func (d *Deployment) Pricers() []*Process {
	return slices.DeleteFunc(slices.Clone(d.Processes), func(p *Process) bool { return p.program != "pricer" && p.program != "vigie" })
}

// Restart starts the processes that are not running, and waits until all are ready.
func (d *Deployment) Restart() {
	d.t.Helper()
	for _, p := range d.Processes {
		p.Start()
	}
	for _, p := range d.Processes {
		Eventually(d.t, p.program+" to be ready", func() bool {
			if p.exited() {
				d.t.Fatalf("%s ended:\n%s", p.program, p.Output())
			}
			response, err := http.Get(p.URL + "/readyz")
			return err == nil && response.Body.Close() == nil && response.StatusCode == http.StatusOK
		})
	}
}

// Kill sends SIGKILL to every process.
func (d *Deployment) Kill() {
	for _, p := range d.Processes {
		p.End(syscall.SIGKILL)
	}
}

// Stop sends SIGTERM to every process, and fails the test unless each exits with 0.
func (d *Deployment) Stop() {
	d.t.Helper()
	for _, p := range d.Processes {
		if status := p.End(syscall.SIGTERM); status != 0 {
			d.t.Fatalf("%s exited with %d after SIGTERM:\n%s", p.program, status, p.Output())
		}
	}
}

// DeleteState deletes the state folders of stopped pricers.
func (d *Deployment) DeleteState() { d.must(os.RemoveAll(filepath.Join(d.Dir, "state"))) }

// DeleteDatabase drops the ClickHouse database. That of vigie up goes with its
// folder, so it must be stopped first.
func (d *Deployment) DeleteDatabase() {
	if d.dsn == "" {
		d.must(os.RemoveAll(filepath.Join(d.Dir, "clickhouse")))
	} else {
		d.SQL("DROP DATABASE vigie SYNC")
	}
}

// StoreFlags lead a command such as vigie rebuild to the deployment's Kafka and ClickHouse.
func (d *Deployment) StoreFlags() []string {
	if d.dsn == "" {
		return []string{"--data", d.Dir}
	}
	return []string{"--brokers", d.Brokers, "--topic-prefix", d.TopicPrefix, "--clickhouse", d.dsn}
}

// DSN is that of the database of separate processes.
func (d *Deployment) DSN() string { return d.dsn }

// SQL runs statements in the database of separate processes.
func (d *Deployment) SQL(statements ...string) {
	d.t.Helper()
	options, err := clickhouse.ParseDSN(d.dsn)
	d.must(err)
	conn, err := clickhouse.Open(options)
	d.must(err)
	defer conn.Close()
	for _, statement := range statements {
		d.must(conn.Exec(d.t.Context(), statement))
	}
}

// DeleteTopic deletes one of the topics of separate processes.
func (d *Deployment) DeleteTopic(name string) {
	d.t.Helper()
	admin, err := kadm.NewOptClient(kgo.SeedBrokers(d.Brokers))
	d.must(err)
	defer admin.Close()
	_, err = admin.DeleteTopic(d.t.Context(), d.TopicPrefix+name)
	d.must(err)
}
