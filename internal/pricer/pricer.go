// Package pricer runs a book on each partition that its consumer group gives
// it: policy-events in, prices out, with the state on local disk. It also runs the linker.
package pricer

import (
	"context"
	"errors"
	"log/slog"
	"path/filepath"
	"strconv"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/vigie-pricing/vigie/internal/book"
	"github.com/vigie-pricing/vigie/internal/cluster"
	"github.com/vigie-pricing/vigie/internal/tariff"
	"github.com/vigie-pricing/vigie/internal/telemetry"
	"github.com/vigie-pricing/vigie/streams"
)

// Config tunes a pricer. The tags make it flags.
type Config struct {
	CacheMB         int           `name:"cache-mb" help:"Memory for the policies in use, in MiB." default:"32"`
	CheckpointEvery time.Duration `help:"How often state is written to disk; a crash replays this much." default:"2s"`
	BatchRecords    int           `help:"The most records handled between two progress markers (default: all that were fetched)." placeholder:"N"`
}

// Service is one pricer.
type Service struct {
	cluster *cluster.Cluster
	stage   *streams.Stage[*partition]
}

// New makes a pricer whose state is in dir, and that other services reach at url.
func New(c *cluster.Cluster, dir, url string, config Config, t *telemetry.Telemetry, log *slog.Logger) (*Service, error) {
	library := new(tariff.Library)
	stage, err := streams.New(streams.Options{
		Kafka: kafkaOptions(c, "pricer", url), Group: c.Group("pricer"), Input: c.PolicyEvents, Output: c.Prices, Lineage: c.Lineage,
		Dir: dir, CacheBytes: config.CacheMB << 20, CheckpointEvery: config.CheckpointEvery, MaxBatchRecords: config.BatchRecords, Log: log, Trace: t.Stage("price"),
	}, func(stream *streams.Partition) (p *partition, err error) {
		p = &partition{stream: stream, links: c.Links, metrics: &t.Metrics}
		p.book, err = book.Open(p, library)
		return p, err
	})
	if err == nil {
		t.Watch(func(context.Context) []float64 { return []float64{float64(stage.Restoring())} },
			telemetry.Gauge{Name: "vigie.restore.remaining.records", Description: "Records that the pricer must replay before it answers for all its partitions."})
	}
	return &Service{cluster: c, stage: stage}, err
}

// kafkaOptions keep little on its way in or out, as that would outweigh the cache.
func kafkaOptions(c *cluster.Cluster, service, url string) []kgo.Opt {
	return c.MemberOptions(service, cluster.Advertise(url), kgo.FetchMaxPartitionBytes(192<<10), kgo.MaxBufferedRecords(16_000))
}

// StateDir is where a generation keeps its state, within a pricer's folder. That of earlier generations is removed.
func StateDir(dir string, generation int) (own string, err error) {
	own = dir
	for g := 2; g <= generation; g++ {
		err = errors.Join(err, streams.DeleteState(own), streams.DeleteState(filepath.Join(own, linkerDir)))
		own = filepath.Join(dir, "g"+strconv.Itoa(g))
	}
	return own, err
}

// Run works until ctx ends.
func (s *Service) Run(ctx context.Context) error { return s.stage.Run(ctx) }

// Ready reports whether all of the pricer's partitions are restored.
func (s *Service) Ready() bool { return s.stage.Ready() }

// View lends the book that holds a policy. The error may be
// [streams.ErrNotOwned] or [streams.ErrRestoring].
func (s *Service) View(policyID string, look func(*book.Book) error) error {
	return s.stage.View(s.cluster.PartitionOf([]byte(policyID)), func(p *partition) error { return look(p.book) })
}
