// Package service wires Vigie's parts into processes: one of the three services,
// or all of them on the embedded broker and engine. Its structs are the flags.
package service

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"os"
	"runtime/pprof"
	"slices"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/vigie-pricing/vigie/internal/alerts"
	"github.com/vigie-pricing/vigie/internal/api"
	"github.com/vigie-pricing/vigie/internal/cluster"
	"github.com/vigie-pricing/vigie/internal/estimator"
	"github.com/vigie-pricing/vigie/internal/ingest"
	"github.com/vigie-pricing/vigie/internal/monitor"
	"github.com/vigie-pricing/vigie/internal/pricer"
	"github.com/vigie-pricing/vigie/internal/program"
	"github.com/vigie-pricing/vigie/internal/serde"
	"github.com/vigie-pricing/vigie/internal/telemetry"
	"github.com/vigie-pricing/vigie/internal/warehouse"
	"github.com/vigie-pricing/vigie/internal/web"
)

// Common are the flags of every service.
type Common struct {
	cluster.Config
	Registry   serde.Config `embed:""`
	Listen     string       `help:"The address to serve on." default:"${listen}" placeholder:"HOST:PORT"`
	LogLevel   slog.Level   `help:"debug, info, warn or error." default:"info" placeholder:"LEVEL"`
	CPUProfile string       `name:"cpu-profile" help:"Write a CPU profile of the whole run there, for go tool pprof." placeholder:"FILE"`
}

// process is one running program, as it is put together.
type process struct {
	log      *slog.Logger
	listener net.Listener
	server   *http.Server
	// handler answers 503 until the parts are there.
	handler atomic.Pointer[http.Handler]

	// now gives the day that the dashboard opens on.
	now     func() time.Time
	cluster *cluster.Cluster
	metrics *telemetry.Metrics
	decoder *serde.Decoder
	parts   api.Parts
	workers []worker
	// closers run last to first.
	closers []func() error
}

type worker interface {
	Run(context.Context) error
	Ready() bool
}

// run listens first, so that a taken port fails at once and probes are answered
// while assemble waits for Kafka. onReady is called once, with the URL.
func (c *Common) run(ctx context.Context, assemble func(*process) error, onReady func(url string)) (err error) {
	p := &process{now: time.Now, log: slog.New(slog.NewTextHandler(os.Stderr, &slog.HandlerOptions{Level: c.LogLevel}))}
	if p.metrics, err = telemetry.New(); err != nil {
		return err
	}
	if p.decoder, err = serde.New(c.Registry); err != nil {
		return program.Usage("%v", err)
	}
	if p.listener, err = new(net.ListenConfig).Listen(ctx, "tcp", c.Listen); err != nil {
		return fmt.Errorf("%w; choose another address with --listen", err)
	}
	p.parts = api.Parts{Ready: func() bool { return false }, Metrics: p.metrics.Handler, Log: p.log}
	p.handler.Store(new(api.Starting(p.parts)))
	requests, cancelRequests := context.WithCancel(context.WithoutCancel(ctx))
	defer cancelRequests()
	p.server = &http.Server{
		Handler:           http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { (*p.handler.Load()).ServeHTTP(w, r) }),
		ReadHeaderTimeout: 30 * time.Second,
		BaseContext:       func(net.Listener) context.Context { return requests },
	}
	served := make(chan error, 1)
	go func() { served <- p.server.Serve(p.listener) }()
	defer func() {
		err = errors.Join(err, p.server.Close())
		for _, closer := range slices.Backward(p.closers) {
			err = errors.Join(err, closer())
		}
	}()
	if err := p.profile(c.CPUProfile); err != nil {
		return err
	}
	if err := assemble(p); ctx.Err() != nil {
		return nil
	} else if err != nil {
		return err
	}
	return p.work(ctx, served, onReady)
}

func (p *process) profile(path string) error {
	if path == "" {
		return nil
	}
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	p.closers = append(p.closers, func() error {
		pprof.StopCPUProfile()
		return file.Close()
	})
	return pprof.StartCPUProfile(file)
}

// requestGrace lets requests under way finish while the workers still run.
const requestGrace = 3 * time.Second

func (p *process) work(ctx context.Context, served <-chan error, onReady func(url string)) error {
	p.parts.Ready = func() bool { return !slices.ContainsFunc(p.workers, func(w worker) bool { return !w.Ready() }) }
	handler := api.New(p.parts)
	if p.parts.Monitor != nil {
		handler = web.New(handler, p.now)
	}
	p.handler.Store(&handler)
	working, stop := context.WithCancel(context.WithoutCancel(ctx))
	defer stop()
	group, working := errgroup.WithContext(working)
	for _, w := range p.workers {
		group.Go(func() error { return w.Run(working) })
	}
	group.Go(func() error {
		defer stop()
		readiness := time.NewTicker(20 * time.Millisecond)
		defer readiness.Stop()
		for {
			select {
			case <-readiness.C:
				if p.parts.Ready() {
					readiness.Stop()
					onReady(p.url())
				}
			case err := <-served:
				return err
			case <-working.Done():
				return nil
			case <-ctx.Done():
				p.log.Debug("stopping")
				grace, cancel := context.WithTimeout(working, requestGrace)
				_ = p.server.Shutdown(grace) // what outlasts the grace is cut off
				cancel()
				return nil
			}
		}
	})
	return group.Wait()
}

// url is where this process can be reached.
func (p *process) url() string {
	host, port, _ := net.SplitHostPort(p.listener.Addr().String())
	if net.ParseIP(host).IsUnspecified() {
		host, _ = os.Hostname()
	}
	return "http://" + net.JoinHostPort(host, port)
}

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
		p.parts.Intake = &ingest.Intake{Cluster: p.cluster, Metrics: p.metrics, Decoder: p.decoder}
	}
	return p.parts.Intake
}

func (p *process) addIngest() {
	p.workers = append(p.workers, &ingest.Service{Intake: p.intake(), Log: p.log})
}

func (p *process) addPricer(dir, url string, config pricer.Config) (err error) {
	p.parts.Owners = &cluster.Owners{Cluster: p.cluster}
	if p.parts.Pricer, err = pricer.New(p.cluster, dir, url, config, p.metrics, p.log); err == nil {
		p.parts.Linker, err = pricer.NewLinker(p.cluster, dir, url, config, p.log)
	}
	p.workers = append(p.workers, p.parts.Pricer, p.parts.Linker)
	return err
}

// addMonitor serves every route, so that clients need one address.
func (p *process) addMonitor(dsn string, memory monitor.MirrorConfig, delivery alerts.Config) error {
	store, err := warehouse.Open(dsn)
	if err != nil {
		return err
	}
	p.closers = append(p.closers, store.Close)
	p.parts.Intake, p.parts.Owners = p.intake(), &cluster.Owners{Cluster: p.cluster}
	p.parts.Monitor = &monitor.Service{Cluster: p.cluster, Warehouse: store, Metrics: p.metrics, Log: p.log, Sources: p.parts.Intake.Sources, AwaitPricers: p.parts.Pricer != nil}
	p.parts.Alerts = &alerts.Service{Config: delivery, Monitor: p.parts.Monitor, Log: p.log}
	p.parts.Estimator = &estimator.Service{Monitor: p.parts.Monitor, Log: p.log}
	p.parts.Mirror = &monitor.Mirror{MirrorConfig: memory, Monitor: p.parts.Monitor}
	store.Memory = p.parts.Mirror.Current
	p.workers = append(p.workers, p.parts.Monitor, p.parts.Mirror, p.parts.Alerts, p.parts.Estimator)
	return nil
}
