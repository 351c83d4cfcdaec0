package service

import (
	"cmp"
	"context"
	"os"
	"runtime/debug"

	"github.com/vigie-pricing/vigie/internal/pricer"
	"github.com/vigie-pricing/vigie/internal/program"
)

// Ingest is the ingest service.
type Ingest struct{ Common }

// Run serves until ctx ends.
func (c *Ingest) Run(ctx context.Context) error {
	return c.separately(ctx, "ingest", func(p *process) error {
		p.addIngest()
		return nil
	})
}

// Pricer is the pricer service.
type Pricer struct {
	Common
	Data      string        `help:"The folder for this pricer's state. It can be deleted, and is then rebuilt." required:"" placeholder:"DIR"`
	Advertise string        `help:"The URL at which other services reach this pricer (default: from --listen)." placeholder:"URL"`
	Tuning    pricer.Config `embed:""`
}

// Run serves until ctx ends.
func (c *Pricer) Run(ctx context.Context) error {
	// Most of its heap has no pointers, so collecting sooner costs little.
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(70)
	}
	return c.separately(ctx, "pricer", func(p *process) error { return p.addPricer(c.Data, cmp.Or(c.Advertise, p.url()), c.Tuning) })
}

// Monitor is the monitor service.
type Monitor struct {
	Common
	Monitoring
}

// Run serves until ctx ends.
func (c *Monitor) Run(ctx context.Context) error {
	if c.ClickHouse.DSN == "" {
		return program.Usage("missing flags: --clickhouse=DSN")
	}
	return c.separately(ctx, "monitor", func(p *process) error { return p.addMonitor(c.Monitoring) })
}

func (c *Common) separately(ctx context.Context, name string, add func(*process) error) error {
	if len(c.Kafka.Brokers) == 0 {
		return program.Usage("missing flags: --brokers=HOST:PORT")
	} else if name != "ingest" && c.Access.Enabled() && c.Access.ServiceSecret == "" {
		return program.Usage("with tokens or a provider, pricers and monitors need the same VIGIE_SERVICE_SECRET to call one another")
	}
	var running *process
	return c.run(ctx, name, func(p *process) error {
		running = p
		if err := p.connect(ctx, c.Kafka); err != nil {
			return err
		}
		return add(p)
	}, func(url string) { running.log.Info("ready", "url", url) })
}
