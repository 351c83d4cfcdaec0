// Package service wires Vigie's parts into processes: one of the three services,
// or all of them on the embedded broker and engine. Its structs are the flags.
package service

import (
	"context"
	"errors"
	"log/slog"
	"net"
	"net/http"
	"os"
	"runtime/pprof"
	"slices"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/vigie-pricing/vigie/internal/access"
	"github.com/vigie-pricing/vigie/internal/alerts"
	"github.com/vigie-pricing/vigie/internal/api"
	"github.com/vigie-pricing/vigie/internal/certificates"
	"github.com/vigie-pricing/vigie/internal/cluster"
	"github.com/vigie-pricing/vigie/internal/monitor"
	"github.com/vigie-pricing/vigie/internal/program"
	"github.com/vigie-pricing/vigie/internal/serde"
	"github.com/vigie-pricing/vigie/internal/telemetry"
	"github.com/vigie-pricing/vigie/internal/warehouse"
	"github.com/vigie-pricing/vigie/internal/web"
)

// Common are the flags of every service.
type Common struct {
	program.Settings
	Kafka      cluster.Config     `embed:"" group:"Kafka"`
	Registry   serde.Config       `embed:"" group:"Kafka"`
	Listen     string             `help:"The address to serve on. Beyond loopback, it needs tokens or a provider." default:"${listen}" placeholder:"HOST:PORT"`
	Access     access.Config      `embed:"" group:"Access"`
	TLS        certificates.Files `embed:"" group:"Access" prefix:"tls-"`
	Telemetry  telemetry.Config   `embed:"" group:"Telemetry"`
	LogLevel   slog.Level         `group:"Telemetry" help:"debug, info, warn or error." default:"info" placeholder:"LEVEL"`
	LogFormat  string             `group:"Telemetry" enum:"text,json" default:"text" help:"text or json."`
	CPUProfile string             `group:"Telemetry" name:"cpu-profile" help:"Write a CPU profile of the whole run there, for go tool pprof." placeholder:"FILE"`
}

// Monitoring are the flags of a monitor.
type Monitoring struct {
	ClickHouse warehouse.Config     `embed:"" group:"ClickHouse"`
	Memory     monitor.MirrorConfig `embed:"" group:"Reports"`
	Limits     api.Limits           `embed:"" group:"Reports"`
	Delivery   alerts.Config        `embed:"" group:"Alerts"`
}

// Settings are all that a configuration file may hold.
type Settings struct {
	Up
	Advertise string
}

// process is one running program, as it is put together.
type process struct {
	log      *slog.Logger
	listener net.Listener
	server   *http.Server
	scheme   string
	// handler answers 503 until the parts are there.
	handler atomic.Pointer[http.Handler]

	// now gives the day that the dashboard opens on.
	now     func() time.Time
	cluster *cluster.Cluster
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
func (c *Common) run(ctx context.Context, name string, assemble func(*process) error, onReady func(url string)) (err error) {
	p := &process{now: time.Now, log: c.logger()}
	p.parts = api.Parts{Ready: func() bool { return false }, Log: p.log}
	if p.parts.Telemetry, err = telemetry.New(ctx, c.Telemetry, name, program.Version(), p.log); err != nil {
		return program.Usage("%v", err)
	}
	defer p.parts.Telemetry.Close()
	if p.decoder, err = serde.New(c.Registry); err != nil {
		return program.Usage("%v", err)
	} else if err := c.listen(ctx, p, name == "vigie" || name == "monitor"); err != nil {
		return err
	}
	p.handler.Store(new(api.Starting(p.parts)))
	requests, cancelRequests := context.WithCancel(context.WithoutCancel(ctx))
	defer cancelRequests()
	p.server = &http.Server{
		Handler:           p.parts.Guard.Wrap(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { (*p.handler.Load()).ServeHTTP(w, r) })),
		IdleTimeout:       5 * time.Minute,
		ErrorLog:          slog.NewLogLogger(p.log.Handler(), slog.LevelWarn),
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
	p.parts.Telemetry.Watch(func(context.Context) []float64 { return []float64{map[bool]float64{true: 1}[p.parts.Ready()]} },
		telemetry.Gauge{Name: "vigie.ready", Description: "1 once the process has restored its state, and serves."})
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
	return p.scheme + "://" + net.JoinHostPort(host, port)
}
