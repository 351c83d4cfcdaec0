package chaos

import (
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"time"

	"github.com/vigie-pricing/vigie/internal/testkit/deployment"
	"github.com/vigie-pricing/vigie/internal/testkit/relay"
)

// fault strikes one target, and gives what ends it. Two at once never share a target.
type fault struct {
	kind, target string
	lasts        time.Duration
	strike       func() (heal func())
}

// A freeze outlasts a session, so the process wakes to find its partitions gone.
const briefly, pastSession = 2 * time.Second, 13 * time.Second

func pick[T any](random *rand.Rand, among []T) T { return among[random.IntN(len(among))] }

// faults are one of each kind, on targets drawn afresh.
func (r *rig) faults(random *rand.Rand) []fault {
	on := func(kind string, s *service, lasts time.Duration, strike func(*service) func()) fault {
		return fault{kind, s.name, lasts, func() func() { return strike(s) }}
	}
	ending := func(signal os.Signal, meanwhile func(dir string)) func(*service) func() {
		return func(s *service) func() {
			s.stop(signal)
			meanwhile(s.dir)
			return s.start
		}
	}
	freezing := func(s *service) func() {
		s.signal(syscall.SIGSTOP)
		return func() { s.signal(syscall.SIGCONT) }
	}
	nothing, broker, damage := func(string) {}, pick(random, r.brokers), rand.New(rand.NewPCG(random.Uint64(), 0))
	var all []fault
	for _, program := range []string{"ingest", "pricer", "monitor"} {
		all = append(all, on("kill "+program, pick(random, r.of(program)), briefly, ending(syscall.SIGKILL, nothing)),
			on("freeze "+program, pick(random, r.of(program)), pastSession, freezing))
	}
	all = append(all,
		on("remove a service", pick(random, r.services), 2*briefly, ending(syscall.SIGTERM, nothing)),
		on("add a service", pick(random, r.spares), 2*briefly, func(s *service) func() {
			s.start()
			return func() { s.stop(syscall.SIGTERM) }
		}),
		on("delete a state folder", pick(random, r.of("pricer")), briefly, ending(syscall.SIGKILL, empty)),
		on("corrupt a state folder", pick(random, r.of("pricer")), briefly, ending(syscall.SIGTERM, func(dir string) { corrupt(damage, dir) })),
		fault{"kill a broker", "kafka", briefly, func() func() {
			broker.Kill()
			return func() {
				broker.Start()
				broker.Await()
			}
		}},
		fault{"cut Kafka's connections", "kafka", briefly, func() func() {
			var relays []*relay.Relay
			for _, b := range r.brokers {
				relays = append(relays, b.Relay)
			}
			return cut(relays...)
		}},
		fault{"cut ClickHouse's connections", "clickhouse", briefly, func() func() { return cut(r.toEngine) }},
		fault{clickHouseDown, "clickhouse", 3 * briefly, func() func() {
			must(0, r.engine.Close())
			return r.startEngine
		}},
	)
	if r.hasSmallDisk {
		all = append(all, on("fill a disk", r.of("pricer")[0], 2*briefly, fill))
	}
	return all
}

const clickHouseDown = "kill ClickHouse"

func cut(relays ...*relay.Relay) (heal func()) {
	targets := make([]string, len(relays))
	for i, r := range relays {
		targets[i] = r.Point("")
	}
	return func() {
		for i, r := range relays {
			r.Point(targets[i])
		}
	}
}

func empty(dir string) {
	for _, entry := range must(os.ReadDir(dir)) {
		must(0, os.RemoveAll(filepath.Join(dir, entry.Name())))
	}
}

// corrupt overwrites some bytes of every file of pages, or else of the labels.
func corrupt(random *rand.Rand, dir string) {
	victims := pick(random, []string{".pages", ".pages", "LABEL"})
	must(0, filepath.WalkDir(dir, func(path string, entry fs.DirEntry, err error) error {
		if content, _ := os.ReadFile(path); len(content) > 0 && strings.Contains(entry.Name(), victims) {
			copy(content[random.IntN(len(content)):], "not what was written")
			return os.WriteFile(path, content, 0o600)
		}
		return err
	}))
}

// fill also asks the pricer to stop, which is when it writes the most. It is then started again and again on the full disk.
func fill(s *service) (heal func()) {
	filler := must(os.Create(filepath.Join(s.dir, "filler")))
	for err := error(nil); err == nil; {
		_, err = filler.Write(make([]byte, 1<<20))
	}
	must(0, filler.Close())
	s.stop(syscall.SIGTERM)
	s.start()
	return func() { must(0, os.Remove(filler.Name())) }
}

// checkWithoutClickHouse runs while nothing else is wrong. It gives the most that a monitor grew by.
func (r *rig) checkWithoutClickHouse(more func()) (grownMiB float64) {
	const memory, mostGrowthMiB = "process_resident_memory_bytes", 200
	priced := func() (sum float64) {
		for _, s := range r.of("pricer") {
			sum += s.metric("vigie_records_priced_total")
		}
		return sum
	}
	monitor, before := r.of("monitor")[0], priced()
	memoryBefore := monitor.metric(memory)
	more()
	deployment.Eventually(r.t, "pricing without ClickHouse", func() bool { return priced() > before })
	r.call("/v1/quotes", []byte(`{"on":"2025-01-01","events":[{"kind":"contract","policy_id":"new","type":"issue","product":"van","effective":"2025-01-01"}]}`))
	if grownMiB = (monitor.metric(memory) - memoryBefore) / (1 << 20); grownMiB > mostGrowthMiB {
		r.t.Errorf("a monitor grew by %.0f MiB without ClickHouse", grownMiB)
	}
	return grownMiB
}
