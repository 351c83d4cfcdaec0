package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"os"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/vigie-pricing/vigie/internal/alerts"
	"github.com/vigie-pricing/vigie/internal/cli/render"
	"github.com/vigie-pricing/vigie/internal/client"
	"github.com/vigie-pricing/vigie/internal/jsontree"
	"github.com/vigie-pricing/vigie/internal/monitor"
	"github.com/vigie-pricing/vigie/internal/program"
	"github.com/vigie-pricing/vigie/internal/retry"
	"github.com/vigie-pricing/vigie/internal/service"
	"github.com/vigie-pricing/vigie/internal/simulate"
	"github.com/vigie-pricing/vigie/internal/tariff"
	"github.com/vigie-pricing/vigie/schemas"
)

// Demo runs everything on a simulated book, in a folder that it removes afterwards.
type Demo struct {
	Policies    int                  `default:"20000" help:"About how many policies are in force."`
	Seed        uint64               `default:"1" help:"The seed of the simulation."`
	Listen      string               `placeholder:"HOST:PORT" help:"The address to serve on (default: ${listen}, or a free port if that is taken)."`
	For         time.Duration        `placeholder:"DURATION" help:"Stop after events have flowed this long (default: until Ctrl-C)."`
	ChdbLibrary string               `env:"VIGIE_CHDB_LIBRARY" placeholder:"FILE" help:"A local copy of the embedded ClickHouse engine (default: fetched once, with npm)."`
	Memory      monitor.MirrorConfig `embed:""`
	Delivery    alerts.Config        `embed:""`
}

// DefaultListen is where vigie serves, and where its other commands look.
const DefaultListen = "127.0.0.1:8080"

const demoYears = 3

const demoTreaty = `{treaty: liability, covers: [liability], reporting_threshold: 500k, layers: [{priority: 200k, limit: 800k, reinstatements: 7}, {priority: 1M}]}`

// Run serves until it is stopped.
func (c *Demo) Run(ctx context.Context) error {
	now := time.Now()
	today := schemas.DateOf(now)
	book, err := simulate.New(simulate.Config{
		Seed: c.Seed, Policies: c.Policies, From: today.AddYears(-demoYears), Deteriorations: simulate.DemoDeteriorations(today),
	})
	if err != nil {
		return program.Usage("%v", err)
	}
	dir, err := os.MkdirTemp("", "vigie-demo-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	up := service.Up{Folder: service.Folder{Data: dir, ChdbLibrary: c.ChdbLibrary}, Monitoring: service.Monitoring{Memory: c.Memory, Delivery: c.Delivery}}
	d := &demo{Demo: c, book: book, start: now}
	up.Now = d.clock
	up.Listen, up.LogLevel = cmp.Or(c.Listen, freeAddress(ctx)), slog.LevelWarn

	ctx, stop := context.WithCancel(ctx)
	defer stop()
	group, running := errgroup.WithContext(ctx)
	ready := make(chan string, 1)
	group.Go(func() error { return up.Serve(running, func(url string) { ready <- url }) })
	group.Go(func() (err error) {
		defer stop()
		select {
		case url := <-ready:
			d.server = &client.Client{URL: url}
			err = d.play(running)
		case <-running.Done():
		}
		if running.Err() != nil {
			return nil
		}
		return err
	})
	return group.Wait()
}

func freeAddress(ctx context.Context) string {
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", DefaultListen)
	if err != nil || listener.Close() != nil {
		return "127.0.0.1:0"
	}
	return DefaultListen
}

type demo struct {
	*Demo
	book   *simulate.Book
	server *client.Client
	start  time.Time
	// hours have been simulated since the start, and lastPolicy is that of the last amendment sent.
	hours      atomic.Int64
	lastPolicy string
}

func (d *demo) clock() time.Time { return d.start.Add(time.Duration(d.hours.Load()) * time.Hour) }

func (d *demo) play(ctx context.Context) error {
	fmt.Printf("The dashboard is at %s\nLoading %d simulated years of %s policies.\n", d.server.URL, demoYears, render.Thousands(fmt.Sprint(d.Policies)))
	start := time.Now()
	for _, file := range simulate.Tariffs() {
		if _, err := d.server.Publish(ctx, tariff.Source{Text: string(file.Text)}, true); err != nil {
			return err
		}
	}
	if _, err := d.server.Post(ctx, "/v1/treaties", nil, "application/yaml", []byte(demoTreaty)); err != nil {
		return err
	}
	bar := newProgress("loading")
	sent, err := d.send(ctx, bar)
	if bar.done(); err != nil {
		return err
	}
	fmt.Printf("%s priced and stored in %.1f s.\n", render.Count(sent, "event"), time.Since(start).Seconds())
	// A very small book may have no fleet claim to estimate from, and is a demo all the same.
	if _, err := d.server.Post(ctx, estimatesPath, client.Waiting(), "application/json", []byte(`{"product": "fleet", "years": 3, "approve": true}`)); err != nil {
		warn("the fleets are not rated on experience: %v", err)
	}

	today, remote := schemas.DateOf(d.clock()), Remote{Server: d.server.URL, Output: Output{Format: "table"}}
	for _, section := range []struct {
		title  string
		report Report
	}{
		{"In force today, by product; fleets are also rated on their own claims", Report{By: []string{"product"}}},
		{"Earned over the last twelve months, by product and activity", Report{From: today.AddYears(-1), To: today, By: []string{"product", "activity"}}},
	} {
		fmt.Printf("\n%s\n\n", section.title)
		section.report.Remote = remote
		if err := section.report.Run(ctx); err != nil {
			return err
		}
	}
	fmt.Print("\nOpen alerts. A rise in frequency, one in severity and one in discounts were planted.\n\n")
	if err := (&AlertsList{Status: []string{"open"}, Paging: Paging{Limit: 12}, Remote: remote}).Run(ctx); err != nil {
		return err
	}
	fmt.Printf("\nIn another terminal, try:\n  export VIGIE_SERVER=%s\n  %[2]s report --by product,channel\n  %[2]s policy %[3]s --explain\n  %[2]s timeline %[3]s\n",
		d.server.URL, os.Args[0], d.lastPolicy)
	fmt.Printf("\nThe dashboard is at %s\nEvents keep flowing, a simulated hour each second. Ctrl-C stops the demo and removes its data.\n", d.server.URL)
	return d.flow(ctx)
}

// send sends all that was recorded before the clock, and waits for it to show.
func (d *demo) send(ctx context.Context, bar *progress) (sent int, err error) {
	const history = demoYears * 365 * 24 * time.Hour
	sender := d.server.Send(ctx, "simulation")
	for event := range d.book.Until(d.clock()) {
		if sent++; event.Type == schemas.TypeAmend && !event.Fleet {
			d.lastPolicy = event.PolicyID
		}
		bar.set(max(int64((history-d.clock().Sub(event.RecordedAt.Time()))/time.Hour), 0), int64(history/time.Hour)+1)
		if err := sender.Event(event, sent); err != nil {
			return sent, err
		}
	}
	if err := sender.Close(); err != nil {
		return sent, err
	}
	if sender.Receipt.RejectedCount > 0 {
		return sent, errors.New("a simulated event was rejected: " + sender.Receipt.Rejected[0].Reason)
	}
	return sent, d.server.Sync(ctx)
}

func (d *demo) flow(ctx context.Context) error {
	const secondsPerLine = 5
	total := 0
	for second := 1; d.For == 0 || time.Duration(second)*time.Second <= d.For; second++ {
		if err := retry.Sleep(ctx, time.Second); err != nil {
			return err
		}
		d.hours.Add(1)
		sent, err := d.send(ctx, &progress{})
		if total += sent; err != nil {
			return err
		}
		if second%secondsPerLine != 1 {
			continue
		}
		body, err := d.server.Get(ctx, "/v1/portfolio", query("on", schemas.DateOf(d.clock()), "measures", "premium,technical_price,ap_tp"))
		if err != nil {
			return err
		}
		report, err := jsontree.Parse(body)
		if err != nil {
			return err
		}
		book := report.Get("total")
		fmt.Printf("%s  %12s  premium %s  technical price %s  AP/TP %s\n", d.clock().UTC().Format("2006-01-02 15:04"), "+"+render.Count(total, "event"),
			render.Thousands(book.Get("premium").Text), render.Thousands(book.Get("technical_price").Text), render.Percent(book.Get("ap_tp")))
	}
	return nil
}
