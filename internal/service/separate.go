package service

import (
	"cmp"
	"context"

	"github.com/vigie-pricing/vigie/internal/alerts"
	"github.com/vigie-pricing/vigie/internal/monitor"
	"github.com/vigie-pricing/vigie/internal/pricer"
	"github.com/vigie-pricing/vigie/internal/program"
)

// Ingest is the ingest service.
type Ingest struct{ Common }

// Run serves until ctx ends.
func (c *Ingest) Run(ctx context.Context) error {
	return c.separately(ctx, func(p *process) error {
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
	return c.separately(ctx, func(p *process) error { return p.addPricer(c.Data, cmp.Or(c.Advertise, p.url()), c.Tuning) })
}

// Monitor is the monitor service.
type Monitor struct {
	Common
	ClickHouse string               `name:"clickhouse" env:"VIGIE_CLICKHOUSE" help:"ClickHouse, as clickhouse://user:password@host:9000/database." required:"" placeholder:"DSN"`
	Memory     monitor.MirrorConfig `embed:""`
	Delivery   alerts.Config        `embed:""`
}

// Run serves until ctx ends.
func (c *Monitor) Run(ctx context.Context) error {
	return c.separately(ctx, func(p *process) error { return p.addMonitor(c.ClickHouse, c.Memory, c.Delivery) })
}

func (c *Common) separately(ctx context.Context, add func(*process) error) error {
	if len(c.Brokers) == 0 {
		return program.Usage("missing flags: --brokers=HOST:PORT")
	}
	var running *process
	return c.run(ctx, func(p *process) error {
		running = p
		if err := p.connect(ctx, c.Config); err != nil {
			return err
		}
		return add(p)
	}, func(url string) { running.log.Info("ready", "url", url) })
}
