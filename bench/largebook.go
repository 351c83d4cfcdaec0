package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"time"

	"github.com/ClickHouse/clickhouse-go/v2"
	"golang.org/x/sync/errgroup"

	"github.com/vigie-pricing/vigie/internal/client"
	"github.com/vigie-pricing/vigie/internal/embedded"
	"github.com/vigie-pricing/vigie/internal/retry"
	"github.com/vigie-pricing/vigie/internal/simulate"
	"github.com/vigie-pricing/vigie/schemas"
)

// LargeBook is a simulated book that is sent through vigie up, and then copied
// inside ClickHouse, which is many times quicker than sending one as large.
type LargeBook struct {
	Bin      string `default:"bin" help:"The folder of the built programs."`
	Policies int    `default:"50000" help:"Those sent through vigie up."`
	Copies   int    `default:"20" help:"How many times larger the book is then made."`
	Years    int    `default:"3" help:"Of history."`
	Segments int    `default:"10000" help:"About how many the detectors get, over the three products."`
	Dir      string `placeholder:"DIR" help:"Keep the book there, or use the one that is (default: a folder that is removed)."`
}

// The book gets one more attribute, so that the number of segments can be chosen.
const districtAttribute = "district"

// With five zones and five activities, each district makes eleven segments in each product.
func (b *LargeBook) districts() int { return max(b.Segments/(3*11), 1) }

// with runs the engine on the book, which it makes if need be.
func (b *LargeBook) with(ctx context.Context, run func(dsn string) error) (err error) {
	if b.Dir == "" {
		if b.Dir, err = os.MkdirTemp("", "vigie-bench-"); err != nil {
			return err
		}
		defer os.RemoveAll(b.Dir)
	}
	engine, err := embedded.StartEngine(ctx, embedded.EngineOptions{Dir: filepath.Join(b.Dir, "clickhouse"), Library: os.Getenv("VIGIE_CHDB_LIBRARY"), Progress: os.Stderr})
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, engine.Close()) }()
	made := filepath.Join(b.Dir, fmt.Sprintf("made-%d-%d-%d-%d", b.Policies, b.Copies, b.Years, b.Segments))
	if _, err := os.Stat(made); err != nil {
		if err := b.serve(ctx, engine.DSN(), func(_ *child, server *client.Client) error { return b.load(ctx, server) }); err != nil {
			return err
		}
		debug.FreeOSMemory()
		if err := b.multiply(ctx, engine.DSN()); err != nil {
			return err
		} else if err := os.WriteFile(made, nil, 0o600); err != nil {
			return err
		}
	}
	fmt.Printf("%s simulated policies in force, with %d years of history; %d cores\n", thousands(float64(b.Copies*b.Policies)), b.Years, runtime.NumCPU())
	return run(engine.DSN())
}

func (b *LargeBook) serve(ctx context.Context, dsn string, use func(*child, *client.Client) error) error {
	return serve(ctx, b.Bin, []string{"--data", b.Dir, "--clickhouse", dsn}, use)
}

// inMemory lends a server once it has read the book.
func (b *LargeBook) inMemory(ctx context.Context, use func(*client.Client) error) error {
	return b.with(ctx, func(dsn string) error {
		return b.serve(ctx, dsn, func(up *child, server *client.Client) error {
			start := time.Now()
			err := up.until(ctx, func() bool {
				status, err := ask(ctx, server, "/v1/status")
				return err != nil || status.Get("in_memory").Text == "true" || retry.Sleep(ctx, time.Second) != nil
			})
			if err != nil {
				return err
			}
			fmt.Printf("The book was in memory %.0f s after the start\n", time.Since(start).Seconds())
			if err = use(server); err == nil {
				err = up.until(ctx, func() bool { return true })
				fmt.Printf("\nPeak memory of vigie up, without the engine: %s MiB\n", thousands(float64(up.peakKiB>>10)))
			}
			return err
		})
	})
}

// simulation has the demo's deteriorations, so that there are alerts.
func (b *LargeBook) simulation() (*simulate.Book, error) {
	return simulate.New(simulate.Config{Seed: 1, Policies: b.Policies, From: lastDay.AddYears(-b.Years), Deteriorations: simulate.DemoDeteriorations(lastDay)})
}

func (b *LargeBook) load(ctx context.Context, server *client.Client) error {
	if err := publishTariffs(ctx, server); err != nil {
		return err
	}
	book, err := b.simulation()
	if err != nil {
		return err
	}
	sender, sent := server.Send(ctx, "simulation"), 0
	for event := range book.Until(lastDay.Time()) {
		if sent++; event.Type == schemas.TypeIssue || event.Type == schemas.TypeEnter {
			event.Attributes = event.Attributes.AppendPatched(nil, schemas.Attributes{{Name: districtAttribute, Value: fmt.Sprint(sent % b.districts())}})
		}
		if err := sender.Event(event, sent); err != nil {
			return err
		}
	}
	if err := errors.Join(sender.Close(), server.Sync(ctx)); err != nil {
		return err
	}
	_, err = server.Post(ctx, "/v1/credibility/estimates", client.Waiting(), "application/json", []byte(`{"product": "fleet", "years": 2, "approve": true}`))
	return err
}

// multiply copies the tables that reports read, under other policies, clients, plates and districts.
func (b *LargeBook) multiply(ctx context.Context, dsn string) error {
	options, err := clickhouse.ParseDSN(dsn)
	if err != nil {
		return err
	}
	conn, err := clickhouse.Open(options)
	if err != nil {
		return err
	}
	defer conn.Close()
	var copies errgroup.Group
	copies.SetLimit(runtime.NumCPU())
	for n := 1; n < b.Copies; n++ {
		renamed := func(column string) string {
			return fmt.Sprintf("if(%[1]s = '', '', %[1]s || '#%d') AS %[1]s", column, n)
		}
		profile := fmt.Sprintf(", %s, %s, mapApply((k, v) -> (k, if(k = '%s', toString((toInt32OrZero(v) + %d) %% %d), v)), attributes) AS attributes",
			renamed("client_id"), renamed("plate"), districtAttribute, n, b.districts())
		for table, more := range map[string]string{"intervals": profile, "claims": profile, "experience": ""} {
			copies.Go(func() error {
				return conn.Exec(ctx, fmt.Sprintf("INSERT INTO %[1]s SELECT * REPLACE (%s%s) FROM (SELECT * FROM %[1]s WHERE position(policy_id, '#') = 0)", table, renamed("policy_id"), more))
			})
		}
	}
	if err := copies.Wait(); err != nil {
		return err
	}
	// Merges that the copies left behind would be timed with whatever comes next.
	for merges := uint64(1); err == nil && merges > 0; {
		if err = retry.Sleep(ctx, 2*time.Second); err == nil {
			err = conn.QueryRow(ctx, "SELECT count() FROM system.merges").Scan(&merges)
		}
	}
	return err
}
