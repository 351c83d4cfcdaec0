package monitor

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"sync/atomic"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/vigie-pricing/vigie/internal/cluster"
	"github.com/vigie-pricing/vigie/internal/cube"
	"github.com/vigie-pricing/vigie/internal/retry"
	"github.com/vigie-pricing/vigie/schemas"
)

// MirrorConfig bounds the mirror. The tags make it flags.
type MirrorConfig struct {
	ReportMemoryMB uint `name:"report-memory-mb" default:"4096" placeholder:"N" help:"The most memory for the copy of the book that makes reports fast (default: ${default}). Past it, or with 0, ClickHouse answers them."`
}

// Mirror keeps a cube of the whole book: it reads ClickHouse once, then follows
// every partition of the prices topic, whichever monitor stores it.
type Mirror struct {
	MirrorConfig
	Monitor *Service

	current atomic.Pointer[mirrored]
}

// mirrored is a cube with the offsets that it has reached.
type mirrored struct {
	*cube.Cube
	reached cluster.Offsets
}

// Ready is always true: until the cube is loaded, ClickHouse answers.
func (*Mirror) Ready() bool { return true }

// Loaded reports whether there is a cube.
func (m *Mirror) Loaded() bool { return m.current.Load() != nil }

// Current is the cube once it has all that ClickHouse has now, so that whoever
// has waited for an event sees it. It is nil if that takes long.
func (m *Mirror) Current(ctx context.Context) *cube.Cube {
	const patience, poll = 2 * time.Second, 2 * time.Millisecond
	if !m.Loaded() {
		return nil
	}
	progress, err := m.Monitor.Warehouse.Progress(ctx, m.Monitor.Cluster)
	for start := time.Now(); err == nil && time.Since(start) < patience; err = retry.Sleep(ctx, poll) {
		if now := m.current.Load(); now == nil {
			break
		} else if now.reached.Behind(progress.Stored.Of(m.Monitor.Cluster.Prices)) == 0 {
			return now.Cube
		}
	}
	return nil
}

var errTooLarge = errors.New("the book outgrew --report-memory-mb")

// Run works until ctx ends.
func (m *Mirror) Run(ctx context.Context) error {
	if m.ReportMemoryMB > 0 {
		// Nothing depends on the mirror, so its failure ends nothing else.
		if err := retry.Do(ctx, m.Monitor.Log, "keeping the book in memory", m.run); ctx.Err() == nil {
			m.Monitor.Log.Warn("reports now come from ClickHouse, and are slower", "cause", err)
		}
	}
	<-ctx.Done()
	return nil
}

func (m *Mirror) run(ctx context.Context) error {
	defer m.current.Store(nil)
	if err := retry.Until(ctx, func(context.Context) (bool, error) { return m.Monitor.Ready(), nil }); err != nil {
		return err
	}
	c, book, taken := m.Monitor.Cluster, cube.New(), 0
	fits := func(results int) error {
		const checkEvery = 4096
		before := taken
		if taken += results; (before == 0 || taken/checkEvery > before/checkEvery) && uint(book.Bytes()>>20) >= m.ReportMemoryMB {
			return retry.Permanent(errTooLarge)
		}
		return nil
	}
	progress, err := m.Monitor.Warehouse.Progress(ctx, c)
	if err == nil {
		err = m.Monitor.Warehouse.Standing(ctx, func(r *schemas.Result) error {
			book.Restore(r)
			return fits(1)
		})
	}
	if err != nil {
		return err
	}
	m.Monitor.Log.Debug("the book is in memory", "rows", taken, "mib", book.Bytes()>>20)
	reached, starts := progress.Stored.Of(c.Prices), map[int32]kgo.Offset{}
	for id := range c.Partitions {
		starts[id] = kgo.NewOffset().At(reached[cluster.Partition{Topic: c.Prices, ID: id}])
	}
	client, err := kgo.NewClient(c.Options(kgo.ConsumePartitions(map[string]map[int32]kgo.Offset{c.Prices: starts}), kgo.ConsumeResetOffset(kgo.NoResetOffset()))...)
	if err != nil {
		return retry.Permanent(err)
	}
	defer client.Close()
	for err == nil {
		m.current.Store(&mirrored{book, maps.Clone(reached)})
		var results []*schemas.Result
		if results, err = poll(ctx, client, reached); err == nil {
			book.Apply(results)
			err = fits(len(results))
		}
	}
	return err
}

// poll gives the next results, and moves the offsets past them.
func poll(ctx context.Context, client *kgo.Client, reached cluster.Offsets) (results []*schemas.Result, err error) {
	fetches := client.PollFetches(ctx)
	if err := fetches.Err(); err != nil {
		return nil, fmt.Errorf("reading from Kafka: %w", err)
	}
	for record := range fetches.RecordsAll() {
		result := new(schemas.Result)
		if err := result.UnmarshalProto(string(record.Value)); err != nil {
			return nil, retry.Permanent(fmt.Errorf("topic %s, partition %d, offset %d: %w", record.Topic, record.Partition, record.Offset, err))
		} else if result.Progress == nil {
			results = append(results, result)
		}
		reached.Raise(cluster.Partition{Topic: record.Topic, ID: record.Partition}, record.Offset+1)
	}
	return results, nil
}
