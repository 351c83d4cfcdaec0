package cli

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/user"
	"path/filepath"
	"slices"
	"time"

	"github.com/vigie-pricing/vigie/internal/cluster"
	"github.com/vigie-pricing/vigie/internal/embedded"
	"github.com/vigie-pricing/vigie/internal/pricer"
	"github.com/vigie-pricing/vigie/internal/program"
	"github.com/vigie-pricing/vigie/internal/records"
	"github.com/vigie-pricing/vigie/internal/retry"
	"github.com/vigie-pricing/vigie/internal/service"
	"github.com/vigie-pricing/vigie/internal/warehouse"
)

// Topics are the flags of a command that goes to Kafka itself: that of a vigie up's folder, or with --brokers an outside one.
type Topics struct {
	program.Settings
	service.Folder
	Kafka cluster.Config `embed:"" group:"Kafka"`

	closers []func()
	// ownsFolder says that no vigie up is running there.
	ownsFolder bool
}

// What a command needs of the services.
const (
	mayRun = iota
	stopped
	// stoppedOrNew also takes a folder that does not exist yet.
	stoppedOrNew
)

// open finds the generation in use. Call close afterwards, even if it fails.
func (t *Topics) open(ctx context.Context, need int) (*cluster.Cluster, error) {
	config := t.Kafka
	if len(config.Brokers) == 0 {
		if err := t.reachEmbedded(&config, need); err != nil {
			return nil, err
		}
	}
	c, err := cluster.Open(config)
	if err != nil {
		return nil, err
	}
	t.closers = append(t.closers, c.Close)
	// A service that was killed stays in its group until its session ends.
	reaching, cancel := context.WithTimeout(ctx, 20*time.Second)
	defer cancel()
	if err := c.FindGeneration(reaching); err != nil {
		return nil, fmt.Errorf("reaching Kafka: %w", err)
	} else if need == mayRun {
		return c, nil
	}
	running := ""
	err = retry.Until(reaching, func(ctx context.Context) (bool, error) {
		service, err := c.Running(ctx)
		running = cmp.Or(service, running)
		return service == "", err
	})
	if err != nil && running != "" {
		return nil, fmt.Errorf("a service (%s) is still running; stop them all first", running)
	}
	return c, err
}

func (t *Topics) reachEmbedded(config *cluster.Config, need int) error {
	if !t.HasBroker() && need != stoppedOrNew {
		return program.Usage("%s holds no data of vigie up; name its folder with --data, or outside brokers with --brokers", t.Data)
	}
	unlock, err := t.Lock()
	switch {
	case errors.Is(err, embedded.ErrInUse) && need == mayRun:
		return t.FindBroker(config)
	case errors.Is(err, embedded.ErrInUse):
		return fmt.Errorf("the folder %s is in use; stop vigie up first", t.Data)
	case err != nil:
		return err
	}
	t.closers, t.ownsFolder = append(t.closers, unlock), true
	stop, err := t.StartBroker(config)
	if err == nil {
		t.closers = append(t.closers, func() { _ = stop() }) // at worst a stale password is left
	}
	return err
}

func (t *Topics) close() {
	for _, closer := range slices.Backward(t.closers) {
		closer()
	}
}

// Stores are the flags of a command that replaces a generation.
type Stores struct {
	Topics
	ClickHouse warehouse.Config `embed:"" group:"ClickHouse"`
}

func (s *Stores) engineDir() string { return filepath.Join(s.Data, "clickhouse") }

// checkDatabase comes before any work, so that the old generation can be dropped once the new one is in use.
func (s *Stores) checkDatabase(ctx context.Context, generation int) error {
	if _, err := os.Stat(s.engineDir()); s.ClickHouse.DSN == "" && (err == nil || s.ownsFolder) {
		return nil
	} else if s.ClickHouse.DSN == "" {
		return program.Usage("--clickhouse is needed, to drop the old generation's database")
	}
	return s.withDatabase(generation, func(w *warehouse.Warehouse) error {
		_, err := w.Check(ctx, "")
		return err
	})
}

func (s *Stores) withDatabase(generation int, use func(*warehouse.Warehouse) error) error {
	w, err := warehouse.Open(s.ClickHouse, generation)
	if err == nil {
		err = errors.Join(use(w), w.Close())
	}
	if err != nil {
		return fmt.Errorf("ClickHouse: %w", err)
	}
	return nil
}

// note adds to the audit trail, in the name of the system's user.
func note(ctx context.Context, c *cluster.Cluster, format string, args ...any) error {
	name := "unknown"
	if self, err := user.Current(); err == nil {
		name = self.Username
	}
	host, _ := os.Hostname()                              // it is only a hint
	body, _ := json.Marshal(fmt.Sprintf(format, args...)) // text always encodes
	_, err := c.Publish(cluster.As(ctx, name+" on "+host), records.KindNote, string(body))
	return err
}

// switchTo puts a generation in use, and drops all the earlier ones.
func (s *Stores) switchTo(ctx context.Context, next *cluster.Cluster) error {
	if err := next.Switch(ctx); err != nil {
		return err
	}
	var faults error
	for generation := 1; generation < next.Generation; generation++ {
		if faults = errors.Join(faults, next.Delete(ctx, next.In(generation, 0).Internal()...)); s.ClickHouse.DSN != "" {
			faults = errors.Join(faults, s.withDatabase(generation, func(w *warehouse.Warehouse) error { return w.Drop(ctx) }))
		}
	}
	if _, err := os.Stat(s.StateDir()); err == nil {
		_, err = pricer.StateDir(s.StateDir(), next.Generation)
		faults = errors.Join(faults, err, os.RemoveAll(s.engineDir()))
	}
	if faults != nil {
		return fmt.Errorf("generation %d is in use, but not all of the old one is dropped; `vigie rebuild` tries again: %w", next.Generation, faults)
	}
	return nil
}
