package service

import (
	"cmp"
	"context"
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/gofrs/flock"

	"github.com/vigie-pricing/vigie/internal/alerts"
	"github.com/vigie-pricing/vigie/internal/embedded"
	"github.com/vigie-pricing/vigie/internal/monitor"
	"github.com/vigie-pricing/vigie/internal/pricer"
)

// Up is the three services in one process.
type Up struct {
	Common
	Data        string               `help:"The folder for everything that is kept." default:"vigie-data" placeholder:"DIR"`
	ClickHouse  string               `name:"clickhouse" env:"VIGIE_CLICKHOUSE" help:"An outside ClickHouse, as clickhouse://user:password@host:9000/database." placeholder:"DSN"`
	ChdbLibrary string               `env:"VIGIE_CHDB_LIBRARY" help:"A local copy of the embedded ClickHouse engine (default: fetched once, with npm)." placeholder:"FILE"`
	Tuning      pricer.Config        `embed:""`
	Memory      monitor.MirrorConfig `embed:""`
	Delivery    alerts.Config        `embed:""`
	// Now, if set, gives the day that the dashboard opens on.
	Now func() time.Time `kong:"-"`
}

// embeddedPartitions are few, as the embedded broker syncs each one to disk.
const embeddedPartitions = 4

// Run serves until ctx ends.
func (c *Up) Run(ctx context.Context) error {
	return c.Serve(ctx, func(url string) { fmt.Printf("Vigie is ready at %s, with its data in %s\n", url, c.Data) })
}

// Serve is Run with a choice of what to do, briefly, once it is ready.
func (c *Up) Serve(ctx context.Context, onReady func(url string)) error {
	dir, err := filepath.Abs(c.Data)
	if err == nil {
		err = os.MkdirAll(dir, 0o700)
	}
	if err != nil {
		return fmt.Errorf("the data folder: %w", err)
	}
	lock := flock.New(filepath.Join(dir, "lock"))
	if locked, err := lock.TryLock(); err != nil {
		return fmt.Errorf("locking the data folder: %w", err)
	} else if !locked {
		return fmt.Errorf("the folder %s is %w", c.Data, embedded.ErrInUse)
	}
	defer lock.Close()
	return c.run(ctx, func(p *process) error { return c.assemble(ctx, p, dir) }, onReady)
}

func (c *Up) assemble(ctx context.Context, p *process, dir string) error {
	config, dsn := c.Config, c.ClickHouse
	if c.Now != nil {
		p.now = c.Now
	}
	if dsn == "" {
		engine, err := embedded.StartEngine(ctx, embedded.EngineOptions{Dir: filepath.Join(dir, "clickhouse"), Library: c.ChdbLibrary, Progress: os.Stderr})
		if err != nil {
			return err
		}
		p.closers, p.workers, dsn = append(p.closers, engine.Close), append(p.workers, engineWatch{engine}), engine.DSN()
	}
	if len(config.Brokers) == 0 {
		broker, err := embedded.StartBroker(filepath.Join(dir, "kafka"))
		if err != nil {
			return err
		}
		p.closers = append(p.closers, func() error {
			broker.Close()
			return nil
		})
		config.Brokers, config.Partitions = []string{broker.Addr()}, cmp.Or(config.Partitions, embeddedPartitions)
		p.log.Info("the embedded Kafka broker is listening", "address", broker.Addr())
	} else if config.InstanceID == "" {
		// The folder is locked, so it names this process alone, and again after a crash.
		host, _ := os.Hostname()
		config.InstanceID = fmt.Sprintf("vigie-%.8x", sha256.Sum256([]byte(host+dir)))
	}
	if err := p.connect(ctx, config); err != nil {
		return err
	}
	p.addIngest()
	if err := p.addPricer(filepath.Join(dir, "pebble"), p.url(), c.Tuning); err != nil {
		return err
	}
	return p.addMonitor(dsn, c.Memory, c.Delivery)
}

// engineWatch stops the process when the embedded engine fails.
type engineWatch struct{ engine *embedded.Engine }

func (engineWatch) Ready() bool { return true }

func (w engineWatch) Run(ctx context.Context) error {
	select {
	case <-ctx.Done():
		return nil
	case <-w.engine.Done():
		return w.engine.Err()
	}
}
