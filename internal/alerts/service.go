// Package alerts runs the detectors on the live book, keeps what they raise and
// what people do about it, and delivers it.
//
// Every alert, and every change to one, is a publication in the control topic,
// so alerts outlive ClickHouse and are never raised twice. Only the monitor that
// holds that topic detects; any monitor lists, acknowledges and backtests.
package alerts

import (
	"context"
	"errors"
	"log/slog"
	"net/url"
	"slices"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/vigie-pricing/vigie/internal/monitor"
	"github.com/vigie-pricing/vigie/internal/retry"
)

// Config says where alerts go. The tags make it flags.
type Config struct {
	Alertmanager []*url.URL    `env:"VIGIE_ALERTMANAGER" sep:" " placeholder:"URL" help:"An Alertmanager to send alerts to. It may repeat."`
	Webhook      []*url.URL    `env:"VIGIE_WEBHOOK" sep:" " placeholder:"URL" help:"A URL to post each change of an alert to. It may repeat."`
	SilentAfter  time.Duration `placeholder:"DURATION" help:"Alert when a source that has sent events sends none for this long (default: learnt from its rhythm)."`
}

// Validate refuses what is no web address.
func (c *Config) Validate() error {
	for _, target := range slices.Concat(c.Alertmanager, c.Webhook) {
		if target.Scheme != "http" && target.Scheme != "https" || target.Host == "" {
			return errors.New("--alertmanager and --webhook take a URL that starts with http:// or https://")
		}
	}
	return nil
}

// Service is the alerting side of a monitor.
type Service struct {
	Config
	Monitor *monitor.Service
	Log     *slog.Logger

	board    board
	monitors monitorCache
	// awaiting counts the callers of Await.
	awaiting atomic.Int32
}

// Ready is always true: alerts are as fresh as the monitor's database.
func (*Service) Ready() bool { return true }

// Run detects and delivers until ctx ends.
func (s *Service) Run(ctx context.Context) error {
	group, running := errgroup.WithContext(ctx)
	keep := func(what string, run func(context.Context) error) {
		group.Go(func() error { return retry.Do(running, s.Log, what, run) })
	}
	keep("detecting", s.whileLeading(new(watcher).step))
	keep("watching the sources", s.whileLeading(watchSources))
	for _, target := range s.Alertmanager {
		keep("sending to Alertmanager at "+target.Host, s.whileLeading((&alertmanager{url: target}).step))
	}
	for _, target := range s.Webhook {
		keep("posting to the webhook at "+target.Host, func(ctx context.Context) error { return s.postAll(ctx, target) })
	}
	if err := group.Wait(); ctx.Err() == nil {
		return err
	}
	return nil
}

// whileLeading repeats a step, which says how long to pause, on the leading monitor.
func (s *Service) whileLeading(step func(context.Context, *Service) (time.Duration, error)) func(context.Context) error {
	return func(ctx context.Context) (err error) {
		for err == nil {
			pause := 200 * time.Millisecond
			if s.Monitor.Leads() && s.Monitor.Ready() {
				pause, err = step(ctx, s)
			}
			if err == nil {
				err = retry.Sleep(ctx, pause)
			}
		}
		return err
	}
}
