package service

import (
	"context"
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/vigie-pricing/vigie/internal/embedded"
	"github.com/vigie-pricing/vigie/internal/pricer"
)

// Up is the three services in one process.
type Up struct {
	Common
	Folder
	Tuning pricer.Config `embed:"" group:"Pricer"`
	Monitoring
	// Now, if set, gives the day that the dashboard opens on.
	Now func() time.Time `kong:"-"`
}

// Run serves until ctx ends.
func (c *Up) Run(ctx context.Context) error {
	return c.Serve(ctx, func(url string) { fmt.Printf("Vigie is ready at %s, with its data in %s\n", url, c.Data) })
}

// Serve is Run with a choice of what to do, briefly, once it is ready.
func (c *Up) Serve(ctx context.Context, onReady func(url string)) error {
	unlock, err := c.Lock()
	if err != nil {
		return err
	}
	defer unlock()
	return c.run(ctx, "vigie", func(p *process) error { return c.assemble(ctx, p) }, onReady)
}

func (c *Up) assemble(ctx context.Context, p *process) error {
	config, monitoring := c.Kafka, c.Monitoring
	if c.Now != nil {
		p.now = c.Now
	}
	if monitoring.ClickHouse.DSN == "" {
		engine, err := c.StartEngine(ctx)
		if err != nil {
			return err
		}
		p.closers, p.workers, monitoring.ClickHouse.DSN = append(p.closers, engine.Close), append(p.workers, engineWatch{engine}), engine.DSN()
	}
	if len(config.Brokers) == 0 {
		stop, err := c.StartBroker(&config)
		if err != nil {
			return err
		}
		p.closers = append(p.closers, stop)
		p.log.Info("the embedded Kafka broker is listening", "address", config.Brokers[0], "credentials", filepath.Join(c.Data, brokerFile))
	} else if config.InstanceID == "" {
		// The folder is locked, so it names this process alone, and again after a crash.
		host, _ := os.Hostname()
		dir, _ := filepath.Abs(c.Data)
		config.InstanceID = fmt.Sprintf("vigie-%.8x", sha256.Sum256([]byte(host+dir)))
	}
	if err := p.connect(ctx, config); err != nil {
		return err
	}
	p.addIngest()
	if err := p.addPricer(c.StateDir(), p.url(), c.Tuning); err != nil {
		return err
	}
	return p.addMonitor(monitoring)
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
