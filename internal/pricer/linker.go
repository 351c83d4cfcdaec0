package pricer

import (
	"context"
	"log/slog"
	"path/filepath"
	"time"

	"github.com/vigie-pricing/vigie/internal/cluster"
	"github.com/vigie-pricing/vigie/internal/link"
	"github.com/vigie-pricing/vigie/internal/telemetry"
	"github.com/vigie-pricing/vigie/state"
	"github.com/vigie-pricing/vigie/streams"
)

// Linker runs beside every pricer. Its topic has one partition, so one of them works and the others stand by.
type Linker struct{ stage *streams.Stage[*linking] }

const linkerDir = "linker"

// NewLinker takes the pricer's own folder, address and settings.
func NewLinker(c *cluster.Cluster, dir, url string, config Config, t *telemetry.Telemetry, log *slog.Logger) (*Linker, error) {
	stage, err := streams.New(streams.Options{
		Kafka: kafkaOptions(c, "linker", url), Group: c.Group("linker"), Input: c.Links, Output: c.PolicyEvents, Lineage: c.Lineage,
		Dir: filepath.Join(dir, linkerDir), CacheBytes: config.CacheMB << 18, MaxBatchRecords: config.BatchRecords, Log: log, Trace: t.Stage("link"),
		// Whoever waits for a result waits for the group's commit.
		CheckpointEvery: 20 * time.Millisecond,
	}, func(stream *streams.Partition) (*linking, error) {
		l := &linking{cluster: c, stream: stream}
		l.Stores = l
		return l, nil
	})
	return &Linker{stage}, err
}

// Run works until ctx ends.
func (l *Linker) Run(ctx context.Context) error { return l.stage.Run(ctx) }

// Ready reports whether the linker is restored, or stands by.
func (l *Linker) Ready() bool { return l.stage.Ready() }

// View lends the linker. The error may be [streams.ErrNotOwned] or [streams.ErrRestoring].
func (l *Linker) View(look func(*link.Linker) error) error {
	return l.stage.View(0, func(p *linking) error { return look(&p.Linker) })
}

// linking joins a linker to its stream.
type linking struct {
	link.Linker
	cluster *cluster.Cluster
	stream  *streams.Partition
}

func (l *linking) Process(offset int64, _, value string) error { return l.Apply(offset, value, l) }
func (*linking) Unsettled() (int64, bool)                      { return 0, false }
func (*linking) Advance() error                                { return nil }
func (*linking) EndBatch() error                               { return nil }
func (*linking) Flush() error                                  { return nil }
func (l *linking) Open(subject string) (state.Store, error)    { return l.stream.Rows(subject) }
func (l *linking) Wants(offset int64) bool                     { return offset >= l.stream.Published() }

func (l *linking) Send(policyID string, entry []byte) {
	l.stream.EmitTo(l.cluster.PolicyEvents, l.cluster.PartitionOf([]byte(policyID)), policyID, entry)
}
