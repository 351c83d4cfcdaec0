package service

import (
	"context"
	"fmt"

	"github.com/vigie-pricing/vigie/internal/alerts"
	"github.com/vigie-pricing/vigie/internal/cluster"
	"github.com/vigie-pricing/vigie/internal/estimator"
	"github.com/vigie-pricing/vigie/internal/ingest"
	"github.com/vigie-pricing/vigie/internal/monitor"
	"github.com/vigie-pricing/vigie/internal/pricer"
	"github.com/vigie-pricing/vigie/internal/warehouse"
)

func (p *process) connect(ctx context.Context, config cluster.Config) (err error) {
	if p.cluster, err = cluster.Connect(ctx, config, p.log); err != nil {
		return err
	}
	p.closers = append(p.closers, func() error {
		p.cluster.Close()
		return nil
	})
	return nil
}

func (p *process) intake() *ingest.Intake {
	if p.parts.Intake == nil {
		p.parts.Intake = &ingest.Intake{Cluster: p.cluster, Telemetry: p.parts.Telemetry, Decoder: p.decoder}
	}
	return p.parts.Intake
}

func (p *process) addIngest() {
	p.workers = append(p.workers, &ingest.Service{Intake: p.intake(), Log: p.log})
}

func (p *process) addPricer(dir, url string, config pricer.Config) (err error) {
	p.parts.Owners = &cluster.Owners{Cluster: p.cluster}
	if dir, err = pricer.StateDir(dir, p.cluster.Generation); err != nil {
		return fmt.Errorf("removing the state of an earlier generation: %w", err)
	}
	if p.parts.Pricer, err = pricer.New(p.cluster, dir, url, config, p.parts.Telemetry, p.log); err == nil {
		p.parts.Linker, err = pricer.NewLinker(p.cluster, dir, url, config, p.parts.Telemetry, p.log)
	}
	p.workers = append(p.workers, p.parts.Pricer, p.parts.Linker)
	return err
}

// addMonitor serves every route, so that clients need one address.
func (p *process) addMonitor(m Monitoring) error {
	store, err := warehouse.Open(m.ClickHouse, p.cluster.Generation)
	if err != nil {
		return err
	}
	p.closers = append(p.closers, store.Close)
	p.parts.Intake, p.parts.Owners = p.intake(), &cluster.Owners{Cluster: p.cluster}
	p.parts.Monitor = &monitor.Service{Cluster: p.cluster, Warehouse: store, Telemetry: p.parts.Telemetry, Log: p.log, Sources: p.parts.Intake.Sources, AwaitPricers: p.parts.Pricer != nil}
	p.parts.Alerts = &alerts.Service{Config: m.Delivery, Monitor: p.parts.Monitor, Log: p.log}
	p.parts.Estimator = &estimator.Service{Monitor: p.parts.Monitor, Log: p.log}
	p.parts.Mirror = &monitor.Mirror{MirrorConfig: m.Memory, Monitor: p.parts.Monitor}
	store.Memory, p.parts.Limits = p.parts.Mirror.Current, m.Limits
	p.parts.Monitor.WatchLag()
	p.workers = append(p.workers, p.parts.Monitor, p.parts.Mirror, p.parts.Alerts, p.parts.Estimator)
	return nil
}
