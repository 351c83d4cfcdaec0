package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"time"

	"github.com/ClickHouse/clickhouse-go/v2"
	"golang.org/x/sync/errgroup"

	"github.com/vigie-pricing/vigie/internal/cli/render"
	"github.com/vigie-pricing/vigie/internal/client"
	"github.com/vigie-pricing/vigie/internal/drift"
	"github.com/vigie-pricing/vigie/internal/embedded"
	"github.com/vigie-pricing/vigie/internal/estimator"
	"github.com/vigie-pricing/vigie/internal/experience"
	"github.com/vigie-pricing/vigie/internal/simulate"
	"github.com/vigie-pricing/vigie/internal/tariff"
	"github.com/vigie-pricing/vigie/internal/warehouse"
	"github.com/vigie-pricing/vigie/schemas"
)

type monitorBench struct {
	Bin      string `default:"bin" help:"The folder of the built programs."`
	Policies int    `default:"100000" help:"Those sent through vigie up."`
	Copies   int    `default:"10" help:"How many times larger the book is then made, inside ClickHouse."`
	Years    int    `default:"2" help:"Of history; credibility needs two."`
	Segments int    `default:"10000" help:"About how many, over the three products."`
}

const (
	// A year fills the detectors' memory, which they must save and restore.
	warmUpDays = 365
	timedDays  = 3
	// The book gets one more attribute, so that the number of segments can be chosen.
	districtAttribute = "district"
)

func (b *monitorBench) Run(ctx context.Context) (err error) {
	dir, err := os.MkdirTemp("", "vigie-bench-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	engine, err := embedded.StartEngine(ctx, embedded.EngineOptions{Dir: filepath.Join(dir, "clickhouse"), Library: os.Getenv("VIGIE_CHDB_LIBRARY"), Progress: os.Stderr})
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, engine.Close()) }()
	if err := b.load(ctx, dir, engine.DSN()); err != nil {
		return err
	}
	debug.FreeOSMemory()
	if err := b.multiply(ctx, engine.DSN()); err != nil {
		return err
	}
	store, err := warehouse.Open(engine.DSN())
	if err != nil {
		return err
	}
	defer store.Close()
	if err := b.timeDays(ctx, store); err != nil {
		return err
	}
	return timeEstimates(ctx, store)
}

// timeEstimates estimates every product's credibility parameters, with the default settings.
func timeEstimates(ctx context.Context, store *warehouse.Warehouse) error {
	start, policies, claims := time.Now(), 0, 0
	for _, file := range simulate.Tariffs() {
		t, err := tariff.Parse(file.Text, nil)
		if err != nil {
			return err
		}
		estimate, err := estimator.Fit(ctx, store, estimator.EstimateRequest{Settings: experience.Settings{Product: t.Product}}, t.Covers())
		if err != nil {
			return err
		}
		policies, claims = policies+estimate.Policies, claims+estimate.Claims
	}
	fmt.Printf("Credibility of the three products, from %s policies and %s: %.2f s\n", thousands(float64(policies)), render.Count(claims, "claim"), time.Since(start).Seconds())
	return nil
}

// load sends the history through vigie up, and stops it.
func (b *monitorBench) load(ctx context.Context, dir, dsn string) error {
	command := exec.CommandContext(ctx, filepath.Join(b.Bin, "vigie"), "up", "--data", dir, "--listen", "127.0.0.1:0", "--log-level", "warn")
	command.Env = append(os.Environ(), "VIGIE_CLICKHOUSE="+dsn)
	output, err := command.StdoutPipe()
	if err != nil {
		return err
	}
	up, err := new(rig).start(command)
	if err != nil {
		return err
	}
	defer up.stop(ctx) //nolint:errcheck // the database is all that is needed of it
	ready, err := bufio.NewReader(output).ReadString(',')
	if err != nil {
		return err
	}
	_, address, found := strings.Cut(strings.TrimSuffix(ready, ","), "http://")
	if !found {
		return fmt.Errorf("vigie up printed no address: %q", ready)
	}
	server := &client.Client{URL: "http://" + address}
	for _, file := range simulate.Tariffs() {
		if _, err := server.Publish(ctx, tariff.Source{Text: string(file.Text)}, true); err != nil {
			return err
		}
	}
	book, err := simulation(b.Policies, b.Years)
	if err != nil {
		return err
	}
	sender, start, sent := server.Send(ctx, "simulation"), time.Now(), 0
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
	fmt.Printf("%s simulated policies; %d cores\n%s went from JSON to ClickHouse through vigie up at %s a second\n\n",
		thousands(float64(b.Policies)), runtime.NumCPU(), render.Count(sent, "event"), thousands(float64(sent)/time.Since(start).Seconds()))
	return nil
}

// With five zones and five activities, each district makes eleven segments in each product.
func (b *monitorBench) districts() int { return max(b.Segments/(3*11), 1) }

// multiply copies the tables that the monitor reads under other policy ids and districts,
// which is many times quicker than loading as large a book.
func (b *monitorBench) multiply(ctx context.Context, dsn string) error {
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
		for _, table := range []string{"intervals", "claims"} {
			copies.Go(func() error {
				return conn.Exec(ctx, fmt.Sprintf(`INSERT INTO %[1]s SELECT * REPLACE (policy_id || '#%[2]d' AS policy_id,
					mapApply((k, v) -> (k, if(k = '%[3]s', toString((toInt32OrZero(v) + %[2]d) %% %[4]d), v)), attributes) AS attributes)
					FROM (SELECT * FROM %[1]s WHERE position(policy_id, '#') = 0)`, table, n, districtAttribute, b.districts()))
			})
		}
	}
	if err := copies.Wait(); err != nil {
		return err
	}
	fmt.Printf("Copied to make %s policies\n", thousands(float64(b.Copies*b.Policies)))
	return nil
}

// timeDays does for each product what the monitor does each day: restore the
// detector, read the day, advance, and save.
func (b *monitorBench) timeDays(ctx context.Context, store *warehouse.Warehouse) error {
	first := lastDay - timedDays
	elapsed, segments := make([]time.Duration, timedDays), 0
	for _, product := range []string{"van", "fleet", "shop"} {
		m := &drift.Monitor{Product: product, By: [][]string{{districtAttribute}, {districtAttribute, "zone"}, {"activity", districtAttribute}}}
		for day := -1; day < timedDays; day++ {
			period := schemas.Period{From: first + schemas.Date(day), To: first + schemas.Date(day+1)}
			start, detector := time.Now(), drift.NewDetector(m)
			saved, err := store.Detector(ctx, "bench/"+product)
			if day < 0 {
				period.From = first - warmUpDays
			} else if err == nil {
				err = detector.UnmarshalBinary(saved.State)
			}
			if err != nil {
				return err
			}
			window, err := store.Window(ctx, warehouse.WindowQuery{Product: product, Variables: m.Variables(), Period: period})
			if err != nil {
				return err
			}
			detector.Advance(window)
			state, err := detector.MarshalBinary()
			if err = errors.Join(err, store.SaveDetector(ctx, &warehouse.SavedDetector{Monitor: "bench/" + product, State: state})); err != nil {
				return err
			}
			if day < 0 {
				segments += countSegments(m, window)
			} else {
				elapsed[day] += time.Since(start)
			}
		}
	}
	start := time.Now()
	if _, err := store.Extents(ctx, lastDay); err != nil {
		return err
	}
	check := time.Since(start)
	slices.Sort(elapsed)
	fmt.Printf("One day of %s, with every signal: %.2f s (median of %d days), of which %.2f s to check for loaded history\n",
		render.Count(segments, "segment"), (elapsed[timedDays/2] + check).Seconds(), timedDays, check.Seconds())
	return nil
}

func countSegments(m *drift.Monitor, window *drift.Window) int {
	seen := map[string]bool{}
	for _, cell := range window.Cells {
		for _, grouping := range m.By {
			key := fmt.Sprint(grouping)
			for _, name := range grouping {
				key += "\x00" + cell[slices.Index(m.Variables(), name)]
			}
			seen[key] = true
		}
	}
	return len(seen) + 1
}
